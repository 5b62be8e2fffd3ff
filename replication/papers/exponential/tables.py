"""Tables 1 and 2: where each of the notebook's results stands in them, and their identities."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from itertools import permutations, product

from replication.audit.deviations import Change, deviations_of
from replication.audit.identities import Equal, Identity, Within
from replication.audit.open_blocks import OpenBlock, with_what_is_known
from replication.audit.printed import SEPARATOR, Cell, label
from replication.audit.verdicts import Audit, audit
from replication.papers.exponential import PAPER
from replication.papers.exponential.design import EXACT_SIGMAS, THETAS
from replication.papers.exponential.findings import Findings
from replication.simulation.measures import Value

PAPER_REPLICATIONS = 10_000
# One scheme's simulated and exact MSEs.
Mses = tuple[Mapping[str, Value], Mapping[str, float]]


def cells(found: Findings, rows: Mapping[str, Mses]) -> dict[Cell, Value]:
    values: dict[Cell, Value] = {}
    for (row, (simulated, exact)), number in product(rows.items(), (1, 2)):
        names = found.names("theta" if number == 1 else "sigma")
        for name in names:
            values[Cell(number, row, label("simulated", name))] = simulated[name]
        for name in names if number == 1 else EXACT_SIGMAS:
            values[Cell(number, row, label("exact", name))] = Value(exact[name])
    return values


def printed_rows(rows: Iterable[str]) -> list[str]:
    return [*filter({cell.row for cell in PAPER.printed()}.__contains__, rows)]


def exact_rows(rows: Iterable[str]) -> list[str]:
    """Those for which our copy has the exact MSEs of Table 2."""
    printed = PAPER.printed()
    return [row for row in rows if Cell(2, row, label("exact", "sigma20")) in printed]


def judge(
    found: Findings, reconstruction: Callable[[str, Set[str]], Mses], changes: Mapping[str, Change]
) -> Audit:
    def program(made: Set[str]) -> dict[Cell, Value]:
        return cells(found, {row: reconstruction(row, made) for row in printed_rows(found.schemes)})

    judged = audit(
        PAPER.printed(),
        cells(found, {row: (found.simulated[row], found.exact[row]) for row in found.schemes}),
        lambda _: PAPER_REPLICATIONS,
        deviations_of(program, changes),
        identities(found),
    )
    known = (
        "each such row repeats, digit for digit, one with another first rank, whose MSEs must be "
        "different; the labels may have slipped, perhaps only in our copy"
    )
    repeated = repeated_rows()
    block = OpenBlock("Rows of Table 1", lambda c: c.table == 1 and c.row in repeated, known)
    return with_what_is_known(judged, [block])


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


def repeated_rows() -> set[str]:
    """The rows of Table 1 whose numbers are all those of a row with another first rank."""
    numbers = defaultdict(list)
    for cell, number in PAPER.printed().items():
        if cell.table == 1:
            numbers[cell.row].append(number)

    def first_rank(row: str) -> str:
        return row.split(SEPARATOR)[1].replace("~", " ").split()[0]

    return {
        row
        for row, other in permutations(numbers, 2)
        if numbers[row] == numbers[other] and first_rank(row) != first_rank(other)
    }
