"""The paper's Wald intervals beside pivotal ones."""

from collections.abc import Mapping
from dataclasses import dataclass

from replication.audit.agreement import STANDARD_ERRORS
from replication.audit.printed import label
from replication.papers.jfst import design
from replication.simulation.measures import Value, with_pivot_error
from replication.simulation.study import Results


@dataclass(frozen=True)
class Coverage:
    """The paper's interval beside the pivotal one, for one row, method and parameter."""

    setting: design.Setting
    method: str
    parameter: str
    wald: Value
    pivotal: Value
    length_ratio: float

    @property
    def wald_falls_short(self) -> bool:
        return self.wald.value < 0.95 - STANDARD_ERRORS * self.wald.mcse

    @property
    def pivotal_is_nominal(self) -> bool:
        return abs(self.pivotal.value - 0.95) <= STANDARD_ERRORS * self.pivotal.mcse


def compare_coverages(settings: Mapping[str, design.Setting], results: Results) -> list[Coverage]:
    return [
        Coverage(
            setting,
            method,
            parameter,
            results[row][3, label(method, parameter, "coverage")],
            with_pivot_error(results[row]["pivotal", label(method, parameter, "coverage")]),
            results[row]["pivotal", label(method, parameter, "length")].value
            / results[row][3, label(method, parameter, "length")].value,
        )
        for row, setting in settings.items()
        for method in design.METHODS
        for parameter in design.TRUTH
    ]
