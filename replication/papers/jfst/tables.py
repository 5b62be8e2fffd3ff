"""Tables 1 to 3: where each of the notebook's results stands in them, and their identities."""

from collections.abc import Callable, Iterator, Mapping, Set
from functools import partial
from itertools import product

from replication.audit.deviations import Change, deviations_of
from replication.audit.identities import Covariance, Covering, Identity, Moments, Within
from replication.audit.open_blocks import with_what_is_known
from replication.audit.printed import SEPARATOR, Cell, Printed, label
from replication.audit.verdicts import Audit, audit
from replication.papers.jfst import PAPER
from replication.papers.jfst.design import LEVEL, METHODS, TRUTH
from replication.report.text import Markdown, out_of, say
from replication.simulation.measures import Value
from replication.simulation.study import Results

# The paper simulated this many failures for each row: it ran 100,000 / m replications.
PAPER_FAILURES = 100_000
Z = 1.96  # the normal quantile of a 95% interval
# The measures that stand in Table 2, and the heading of each.
_TABLE_2 = {"variance": "simulated", "information": "information"}
_TABLE_3 = ("length", "coverage")


def cell(row: str, method: str, parameter: str, measure: str) -> Cell:
    """Return where a result stands. The parameter "both" is for the two estimates' covariance."""
    if measure in _TABLE_2:
        entry = "cov" if parameter == "both" else f"var {parameter}"
        return Cell(2, row, label(method, _TABLE_2[measure], entry))
    number = 3 if measure in _TABLE_3 else 1
    return Cell(number, row, label(method, parameter, measure))


def cells(results: Results) -> dict[Cell, Value]:
    """Place each of the simulation's results in Tables 1 to 3."""
    values = {}
    for row, measures in results.items():
        for (method, parameter, measure), value in measures.items():
            values[cell(row, method, parameter, measure)] = value
    return values


def paper_replications(cell: Cell) -> float:
    """Return the number of replications that the paper ran, from the m in the row's label."""
    m = int(cell.row.split("m=")[1].split(" ")[0])
    return PAPER_FAILURES // m


def no_effect(cell: Cell) -> float:
    """Return what a cell would hold with nothing to find: the true value, the level, or 0."""
    _, parameter, measure = cell.column.split(SEPARATOR)
    if measure == "mean":
        return TRUTH[parameter]
    return LEVEL if measure == "coverage" else 0.0


def printed_rows(results: Results) -> list[str]:
    """Return those rows of these results that the paper prints."""
    in_paper = {cell.row for cell in PAPER.printed()}
    return [row for row in results if row in in_paper]


def judge(
    results: Results, reconstruction: Callable[[Set[str]], Results], changes: Mapping[str, Change]
) -> Audit:
    """Judge Tables 1 to 3 against our results, and try each of the ``changes`` on them.

    ``reconstruction`` gives the results again, with a set of those changes made.
    """
    judged = audit(
        PAPER.printed(),
        cells(results),
        paper_replications,
        deviations_of(lambda changes_made: cells(reconstruction(changes_made)), changes),
        identities(printed_rows(results)),
        no_effect,
    )
    return with_what_is_known(judged, [])


def identities(rows: list[str]) -> Iterator[Identity]:
    """Yield the relations that the printed numbers of these rows must satisfy among themselves."""
    for row, method in product(rows, METHODS):
        for parameter, truth in TRUTH.items():
            cell_of = partial(cell, row, method, parameter)
            moments = Moments(
                truth,
                mean=cell_of("mean"),
                variance=cell_of("variance"),
                mse=cell_of("MSE"),
                replications=paper_replications(cell_of("mean")),
            )
            yield moments
            yield Within(cell_of("coverage"), high=1)
            yield Covering(cell_of("coverage"), cell_of("length"), moments)
        for measure in _TABLE_2:
            variances = (cell(row, method, "mu", measure), cell(row, method, "sigma", measure))
            yield Covariance(cell(row, method, "both", measure), variances)


def _wald_length(variance: Printed) -> float:
    """Return the length of a 95% Wald interval for an estimate of this variance."""
    return 2 * Z * variance.value**0.5


def _gives_length(variance: Printed, length: Printed) -> bool:
    """Return whether the printed variance gives the printed length, to within their rounding."""
    # Each may be off by a unit of its last digit. The variance's is scaled by the root's slope.
    allowance = length.unit + Z * variance.unit / variance.value**0.5
    return abs(_wald_length(variance) - length.value) <= allowance


def length_clue(results: Results) -> Markdown:
    """Say how many of Table 3's lengths follow from Table 2's variances, in this run's rows.

    Only printed numbers enter.
    """
    printed = PAPER.printed()
    pairs = []
    for row, method, parameter in product(printed_rows(results), METHODS, TRUTH):
        variance = printed[cell(row, method, parameter, "information")]
        length = printed[cell(row, method, parameter, "length")]
        pairs.append((variance, length))
    if not pairs:
        return Markdown("")
    following = sum(_gives_length(variance, length) for variance, length in pairs)
    variance, length = pairs[0]
    return say(rf"""
        For example, the printed variance {variance.text} gives
        $3.92\sqrt{{{variance.text}}}={_wald_length(variance):.4f}$, and the printed length is
        {length.text}. To within their rounding, this holds for
        {out_of(following, len(pairs), "length")} in this run's rows.
    """)
