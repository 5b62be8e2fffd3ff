"""Tables 1 and 2: where each of the notebook's results stands in them, and their identities."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from itertools import permutations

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
# One scheme's simulated MSEs and its exact ones, each under the estimators' names.
Mses = tuple[Mapping[str, Value], Mapping[str, float]]
# Given a row and the changes to make, its MSEs.
Reconstruction = Callable[[str, Set[str]], Mses]


def cells(findings: Findings, rows: Mapping[str, Mses]) -> dict[Cell, Value]:
    """Place each row's MSEs in Table 1, which is for theta, and Table 2, which is for sigma."""
    thetas = findings.names("theta")
    sigmas = findings.names("sigma")
    values: dict[Cell, Value] = {}
    for row, (simulated, exact) in rows.items():
        for name in thetas:
            values[Cell(1, row, label("simulated", name))] = simulated[name]
        for name in thetas:
            values[Cell(1, row, label("exact", name))] = Value(exact[name])
        for name in sigmas:
            values[Cell(2, row, label("simulated", name))] = simulated[name]
        for name in EXACT_SIGMAS:
            values[Cell(2, row, label("exact", name))] = Value(exact[name])
    return values


def printed_rows(rows: Iterable[str]) -> list[str]:
    """Return those of these rows that the paper prints."""
    in_paper = {cell.row for cell in PAPER.printed()}
    return [row for row in rows if row in in_paper]


def exact_rows(rows: Iterable[str]) -> list[str]:
    """Return those of these rows for which our copy has the exact MSEs of Table 2."""
    printed = PAPER.printed()
    return [row for row in rows if Cell(2, row, label("exact", "sigma20")) in printed]


def ranks_in(row: str) -> str:
    """Return the ranks in a row's label: "3~17" from "n=20 | 3~17"."""
    _, ranks = row.split(SEPARATOR)
    return ranks


def judge(
    findings: Findings, reconstruction: Reconstruction, changes: Mapping[str, Change]
) -> Audit:
    """Judge both tables against our MSEs, and try each of the ``changes`` on them."""

    def program(changes_made: Set[str]) -> dict[Cell, Value]:
        """Return what the printed rows would hold with these changes."""
        rows = printed_rows(findings.schemes)
        return cells(findings, {row: reconstruction(row, changes_made) for row in rows})

    ours = {row: (findings.simulated[row], findings.exact[row]) for row in findings.schemes}
    judged = audit(
        PAPER.printed(),
        cells(findings, ours),
        lambda _: PAPER_REPLICATIONS,
        deviations_of(program, changes),
        identities(findings),
    )
    repeated = repeated_rows()
    slipped_rows = OpenBlock(
        "Rows of Table 1",
        lambda cell: cell.table == 1 and cell.row in repeated,
        "each such row repeats, digit for digit, one with another first rank, whose MSEs must be "
        "different; the labels may have slipped, perhaps only in our copy",
    )
    return with_what_is_known(judged, [slipped_rows])


def identities(findings: Findings) -> Iterator[Identity]:
    """Yield the two kinds of relation that the printed exact MSEs must satisfy.

    None may be below the least MSE of a linear equivariant estimator. And the MSEs of theta1 and
    theta2 depend only on n and the first two ranks, so rows that share those must agree.
    """
    must_be_equal = defaultdict(list)
    for row, scheme in findings.schemes.items():
        for name in (*THETAS, *EXACT_SIGMAS):
            table = 1 if name in THETAS else 2
            cell = Cell(table, row, label("exact", name))
            yield Within(
                cell,
                findings.least_mse(row, name),
                bound="is below the least MSE of any linear equivariant estimator",
                assumption="that the row's label is right",
            )
            if name in ("theta1", "theta2"):
                must_be_equal[name, scheme.n, *scheme.ranks[:2]].append(cell)
    for group in must_be_equal.values():
        yield Equal(tuple(group), "differs from a row that has the same first two ranks")


def repeated_rows() -> set[str]:
    """Return the rows of Table 1 whose numbers are all those of a row with another first rank."""
    numbers = defaultdict(list)
    for cell, number in PAPER.printed().items():
        if cell.table == 1:
            numbers[cell.row].append(number)
    return {
        row
        for row, other in permutations(numbers, 2)
        if numbers[row] == numbers[other] and _first_rank(row) != _first_rank(other)
    }


def _first_rank(row: str) -> str:
    """Return the rank of the first timed failure, as the row's label writes it."""
    return ranks_in(row).replace("~", " ").split()[0]
