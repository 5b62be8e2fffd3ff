"""Wald intervals beside pivotal ones."""

from dataclasses import dataclass
from itertools import product

from replication.audit.agreement import STANDARD_ERRORS
from replication.papers.jfst.design import TRUTH
from replication.report.failures import methods_in
from replication.report.text import Html, between, out_of, table
from replication.simulation.measures import Value, with_pivot_error
from replication.simulation.study import Results


@dataclass(frozen=True)
class Coverage:
    row: str
    method: str
    parameter: str
    wald: Value
    pivotal: Value
    length_ratio: float


def compare(wald: Results, pivotal: Results) -> list[Coverage]:
    return [
        Coverage(
            row,
            *key,
            wald[row][*key, "coverage"],
            with_pivot_error(pivotal[row][*key, "coverage"]),
            pivotal[row][*key, "length"].value / wald[row][*key, "length"].value,
        )
        for row, key in product(pivotal, product(methods_in(wald), TRUTH))
    ]


def summary(cases: list[Coverage]) -> str:
    short = sum(c.wald.value < 0.95 - STANDARD_ERRORS * c.wald.mcse for c in cases)
    nominal = sum(abs(c.pivotal.value - 0.95) <= STANDARD_ERRORS * c.pivotal.mcse for c in cases)
    return f"""
        A pivotal coverage here has a Monte Carlo error of
        {between((c.pivotal.mcse for c in cases), ".3f")}. It is within three such errors of 95% in
        **{out_of(nominal, len(cases), "case")}**. The Wald interval falls short by more than three
        of its own in {out_of(short, len(cases), "case")}. The price is length: the pivotal
        interval is {between((c.length_ratio for c in cases), ".2f")} times as long.
    """


def coverage_table(cases: list[Coverage]) -> Html:
    header = ["Row", "Method", "Parameter", "Wald", "Pivotal", "Length ratio"]
    rows = [
        (c.row, c.method, c.parameter, c.wald, c.pivotal, between([c.length_ratio], ".2f"))
        for c in cases
    ]
    return table(header, rows, folded="Coverage in every row")
