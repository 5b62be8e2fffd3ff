"""Simulated and exact MSEs together, and how they rank the estimators."""

from collections.abc import Mapping
from dataclasses import dataclass

from replication.audit.agreement import STANDARD_ERRORS
from replication.audit.printed import SEPARATOR
from replication.papers.exponential import study
from replication.report.text import Html, table
from replication.samples import MultiplyType2
from replication.simulation.study import Results

UNKNOWN_LOCATION = [name for name in study.SIGMAS if not name.endswith("0")]


@dataclass(frozen=True)
class Findings:
    schemes: Mapping[str, MultiplyType2]
    simulated: Results
    exact: Mapping[str, Mapping[str, float]]

    def mse(self, row: str, name: str) -> float:
        """Exact where the estimator is linear, and otherwise simulated."""
        return self.exact[row].get(name) or self.simulated[row][name].value

    def efficiency(self, row: str, name: str) -> float:
        return self.exact[row]["best theta" if "theta" in name else "best sigma"] / self.mse(
            row, name
        )

    def simulation_agrees(self) -> list[bool]:
        """For every linear estimator in every scheme."""
        return [
            abs(value.value - self.exact[row][name]) <= STANDARD_ERRORS * value.mcse
            for row, values in self.simulated.items()
            for name, value in values.items()
            if name in self.exact[row]
        ]

    def advice_table(self) -> Html:
        rows = []
        for row, simulated in self.simulated.items():
            best = min(UNKNOWN_LOCATION, key=lambda name: round(simulated[name].value, 9))
            shown = (best, "sigma23", "ML", "theta3")
            rows.append(
                [
                    *row.split(SEPARATOR),
                    best,
                    *(f"{self.efficiency(row, name):.0%}" for name in shown),
                ]
            )
        header = ["n", "Ranks", "Least MSE", "Its efficiency", "sigma23", "ML of sigma", "theta3"]
        return table(header, rows, folded="The paper's best scale estimator in each scheme")
