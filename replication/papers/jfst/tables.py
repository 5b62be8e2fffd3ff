"""Tables 1 to 3: where each of the notebook's results stands in them, and their identities."""

from collections.abc import Callable, Iterator, Mapping, Set
from itertools import product

from replication.audit.agreement import agrees
from replication.audit.deviations import Change, deviations_of
from replication.audit.identities import Covariance, Covering, Identity, Moments, Within
from replication.audit.open_blocks import with_what_is_known
from replication.audit.printed import SEPARATOR, Cell, label
from replication.audit.verdicts import Audit, audit
from replication.papers.jfst import PAPER
from replication.papers.jfst.design import METHODS, TRUTH, Design
from replication.report.text import Html, Markdown, listing, out_of, say, table, with_error
from replication.simulation.measures import Value
from replication.simulation.study import Results

_TABLE_2 = {"variance": "simulated", "information": "information"}


def cell(row: str, method: str, parameter: str, measure: str) -> Cell:
    """The parameter ``both`` stands for the covariance of the two estimates."""
    if measure in _TABLE_2:
        entry = "cov" if parameter == "both" else f"var {parameter}"
        return Cell(2, row, label(method, _TABLE_2[measure], entry))
    return Cell(
        3 if measure in ("length", "coverage") else 1, row, label(method, parameter, measure)
    )


def cells(results: Results) -> dict[Cell, Value]:
    return {cell(row, *key): value for row, own in results.items() for key, value in own.items()}


def paper_replications(cell: Cell) -> float:
    """The paper ran 100,000 / m replications."""
    return 100_000 // int(cell.row.split("m=")[1].split(" ")[0])


def no_effect(cell: Cell) -> float:
    _, parameter, measure = cell.column.split(SEPARATOR)
    return TRUTH[parameter] if measure == "mean" else 0.95 * (measure == "coverage")


def printed_rows(results: Results) -> list[str]:
    return [*filter({cell.row for cell in PAPER.printed()}.__contains__, results)]


def judge(
    results: Results, reconstruction: Callable[[Set[str]], Results], changes: Mapping[str, Change]
) -> Audit:
    judged = audit(
        PAPER.printed(),
        cells(results),
        paper_replications,
        deviations_of(lambda made: cells(reconstruction(made)), changes),
        identities(printed_rows(results)),
        no_effect,
    )
    return with_what_is_known(judged, [])


def identities(rows: list[str]) -> Iterator[Identity]:
    for row, method in product(rows, METHODS):
        for parameter, truth in TRUTH.items():
            mean, variance, mse, coverage, length = (
                cell(row, method, parameter, measure)
                for measure in ("mean", "variance", "MSE", "coverage", "length")
            )
            runs = paper_replications(mean)
            moments = Moments(truth, mean=mean, variance=variance, mse=mse, replications=runs)
            yield from (moments, Within(coverage, high=1), Covering(coverage, length, moments))
        for measure in _TABLE_2:
            both, mu, sigma = (cell(row, method, name, measure) for name in ("both", *TRUTH))
            yield Covariance(both, (mu, sigma))


def length_clue(results: Results) -> Markdown:
    """From the printed numbers alone, in the rows of this run."""
    printed = PAPER.printed()
    pairs = [
        [printed[cell(*where, measure)] for measure in ("information", "length")]
        for where in product(printed_rows(results), METHODS, TRUTH)
    ]
    if not pairs:
        return Markdown("")
    # Each number may be off by a unit of its last digit.
    equal = sum(
        abs(3.92 * variance.value**0.5 - length.value)
        <= length.unit + 1.96 * variance.unit / variance.value**0.5
        for variance, length in pairs
    )
    variance, length = pairs[0]
    return say(rf"""
        For example, the printed variance {variance.text} gives
        $3.92\sqrt{{{variance.text}}}={3.92 * variance.value**0.5:.4f}$, and the printed length is
        {length.text}. To within their rounding, this holds for
        {out_of(equal, len(pairs), "length")} in this run's rows.
    """)


def _rows_that_agree(readings: Results, name: str) -> int:
    """In how many printed rows this reading gives MML's mean of sigma."""
    printed = PAPER.printed()
    count = 0
    for row in printed_rows(readings):
        mean = cell(row, "MML", "sigma", "mean")
        count += agrees(printed[mean], readings[row][name], paper_replications(mean))
    return count


def remark_evidence(readings: Results) -> str:
    """How often each reading agrees with Table 1. Empty if no such row was run."""
    rows = printed_rows(readings)
    if not rows:
        return ""
    own, *others = (_rows_that_agree(readings, name) for name in readings[rows[0]])
    return (
        "Without a replacement, MML's mean estimate of σ agrees with Table 1 in "
        f"{out_of(own, len(rows), 'row')} to which the Remark applies. The best of our other "
        f"readings agrees in {max(others) or 'none'}."
    )


def remark_summary(design: Design, readings: Results) -> Markdown:
    pairs = dict.fromkeys("({:g}, {:g})".format(*design[row][:2]) for row in readings)
    return say(
        f"In this run the rule applies to {out_of(len(readings), len(design), 'row')}, with the "
        f"shapes {listing(pairs)}. {remark_evidence(readings)}"
    )


def remark_table(readings: Results) -> Html:
    printed = PAPER.printed()
    names = list(next(iter(readings.values()), ()))
    rows = [
        [
            row,
            number.text if (number := printed.get(cell(row, "MML", "sigma", "mean"))) else "none",
            *(with_error(v) + f", {v.failed:,} failed" * bool(v.failed) for v in own.values()),
        ]
        for row, own in readings.items()
    ]
    return table(["Row", "Printed", *names], rows, folded="Mean estimate of σ under each reading")
