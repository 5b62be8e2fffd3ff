"""Wald intervals beside pivotal ones."""

from dataclasses import dataclass
from itertools import product

from replication.audit.agreement import STANDARD_ERRORS
from replication.papers.jfst.design import LEVEL, TRUTH
from replication.report.failures import methods_in
from replication.report.text import Html, between, out_of, table
from replication.simulation.measures import Value, with_pivot_error
from replication.simulation.study import Results


@dataclass(frozen=True)
class Coverage:
    """How often the two kinds of interval cover, for one row, method and parameter."""

    row: str
    method: str
    parameter: str
    wald: Value
    pivotal: Value
    length_ratio: float  # the pivotal interval's mean length over the Wald interval's


def compare(wald: Results, pivotal: Results) -> list[Coverage]:
    """Pair the results of the two simulations, in the rows that have pivotal intervals."""
    cases = []
    for row, method, parameter in product(pivotal, methods_in(wald), TRUTH):
        wald_coverage = wald[row][method, parameter, "coverage"]
        pivotal_coverage = with_pivot_error(pivotal[row][method, parameter, "coverage"])
        wald_length = wald[row][method, parameter, "length"].value
        pivotal_length = pivotal[row][method, parameter, "length"].value
        ratio = pivotal_length / wald_length
        cases.append(Coverage(row, method, parameter, wald_coverage, pivotal_coverage, ratio))
    return cases


def _falls_short(coverage: Value) -> bool:
    """Return whether a coverage is below the level by more than chance explains."""
    return coverage.value < LEVEL - STANDARD_ERRORS * coverage.mcse


def _is_nominal(coverage: Value) -> bool:
    """Return whether a coverage is as close to the level as chance allows."""
    return abs(coverage.value - LEVEL) <= STANDARD_ERRORS * coverage.mcse


def summary(cases: list[Coverage]) -> str:
    """Say how often each kind of interval keeps its level, and what the pivotal one costs."""
    short = sum(_falls_short(case.wald) for case in cases)
    nominal = sum(_is_nominal(case.pivotal) for case in cases)
    errors = between((case.pivotal.mcse for case in cases), ".3f")
    length_ratios = between((case.length_ratio for case in cases), ".2f")
    return f"""
        A pivotal coverage here has a Monte Carlo error of
        {errors}. It is within three such errors of 95% in
        **{out_of(nominal, len(cases), "case")}**. The Wald interval falls short by more than three
        of its own in {out_of(short, len(cases), "case")}. The price is length: the pivotal
        interval is {length_ratios} times as long.
    """


def coverage_table(cases: list[Coverage]) -> Html:
    """Return a folded table of both coverages and the ratio of the lengths, in every case."""
    header = ["Row", "Method", "Parameter", "Wald", "Pivotal", "Length ratio"]
    rows = []
    for case in cases:
        length_ratio = between([case.length_ratio], ".2f")
        rows.append((case.row, case.method, case.parameter, case.wald, case.pivotal, length_ratio))
    return table(header, rows, folded="Coverage in every row")
