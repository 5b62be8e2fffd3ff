"""Tables 1 and 2: where each of the notebook's results stands in them, and their identities."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from itertools import product

from replication.audit.deviations import deviations_of
from replication.audit.identities import Equal, Identity, Within
from replication.audit.printed import SEPARATOR, Cell, label
from replication.audit.verdicts import Audit, Entry, audit
from replication.papers.exponential import PAPER
from replication.papers.exponential.design import EXACT_SIGMAS, SIGMAS, THETAS
from replication.papers.exponential.findings import Findings
from replication.report.text import Html, counted, listing, out_of, table
from replication.simulation.measures import Value

PAPER_REPLICATIONS = 10_000
# One scheme's simulated and exact MSEs.
Mses = tuple[Mapping[str, Value], Mapping[str, float]]


def cells(rows: Mapping[str, Mses]) -> dict[Cell, Value]:
    values: dict[Cell, Value] = {}
    for row, (simulated, exact) in rows.items():
        for number, names, exact_names in ((1, THETAS, THETAS), (2, SIGMAS, EXACT_SIGMAS)):
            values |= {Cell(number, row, label("simulated", k)): simulated[k] for k in names}
            values |= {Cell(number, row, label("exact", k)): Value(exact[k]) for k in exact_names}
    return values


def printed_rows(rows: Iterable[str]) -> list[str]:
    return [*filter({cell.row for cell in PAPER.printed()}.__contains__, rows)]


def exact_rows(rows: Iterable[str]) -> list[str]:
    """Those for which our copy has the exact MSEs of Table 2."""
    printed = PAPER.printed()
    return [row for row in rows if Cell(2, row, label("exact", "sigma20")) in printed]


def judge(
    found: Findings, reconstruction: Callable[[str, Set[str]], Mses], changes: Mapping[str, str]
) -> Audit:
    def program(made: Set[str]) -> dict[Cell, Value]:
        return cells({row: reconstruction(row, made) for row in found.schemes})

    return audit(
        PAPER.printed(),
        cells({row: (found.simulated[row], found.exact[row]) for row in found.schemes}),
        lambda _: PAPER_REPLICATIONS,
        deviations_of(program, changes),
        identities(found),
    )


def identities(found: Findings) -> Iterator[Identity]:
    twins = defaultdict(list)
    for (row, scheme), name in product(found.schemes.items(), (*THETAS, *EXACT_SIGMAS)):
        cell = Cell(1 if name in THETAS else 2, row, label("exact", name))
        yield Within(
            cell,
            found.least_mse(row, name),
            bound="is below the least MSE of any linear equivariant estimator",
            assumption="that the row's label is right",
        )
        if name in ("theta1", "theta2"):
            twins[name, scheme.n, *scheme.ranks[:2]].append(cell)
    for same in twins.values():
        yield Equal(tuple(same), "differs from a row that has the same first two ranks")


def without_cause(judged: Audit) -> dict[Entry, list[str]]:
    """Each miss that no deviation regenerates, and the other rows that print the same number."""
    printed = PAPER.printed()
    return {
        entry: [
            cell.row.split(SEPARATOR)[1]
            for cell, number in printed.items()
            if number == entry.printed
            and cell != entry.cell
            and cell.row.split(SEPARATOR)[0] == entry.cell.row.split(SEPARATOR)[0]
            and cell._replace(row="") == entry.cell._replace(row="")
        ]
        for entry in judged.select()
        if entry.verdict != "reproduced" and not entry.has_cause
    }


def unexplained(judged: Audit) -> Html:
    misses = without_cause(judged)
    if not misses:
        return Html("<p>Nothing: every number of this run is reproduced or has a cause shown.</p>")
    places = []
    for number in dict.fromkeys(entry.cell.table for entry in misses):
        own = dict.fromkeys(e.cell.row for e in misses if e.cell.table == number)
        ranks = listing(row.split(SEPARATOR)[1] for row in own)
        places.append(f"Table {number} at {ranks if len(own) < 5 else counted(len(own), 'row')}")
    text = f"No cause is shown for {counted(len(misses), 'number')}: {'; '.join(places)}."
    if repeated := sum(map(bool, misses.values())):
        text += (
            f" The same digits stand elsewhere in the same column for "
            f"{out_of(repeated, len(misses), 'number')}, as if rows had slipped, perhaps only in "
            "our copy. We could match those only by choosing a source for each from the printed "
            "values, which would explain nothing."
        )
    rows = [
        [*e.cell, e.printed and e.printed.text, f"{e.ours.value:.4f}", "; ".join(others) or "–"]
        for e, others in misses.items()
    ]
    header = ["Table", "Row", "Column", "Printed", "Ours", "Also printed at"]
    return Html(f"<p>{text}</p>" + table(header, rows, folded="The numbers without a cause").source)
