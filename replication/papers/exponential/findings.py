"""The notebook's simulated and exact MSEs together, and how they rank the estimators."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from replication.audit.agreement import STANDARD_ERRORS
from replication.papers.exponential.design import UNKNOWN_LOCATION
from replication.report.text import Html, Markdown, between, greek, listing, out_of, say, table
from replication.samples import MultiplyType2
from replication.simulation.study import Results

NEAR_TIE = 0.01
RIVALS = ("sigma11", "sigma21", "sigma22", "sigma23", "ML")


@dataclass(frozen=True)
class Findings:
    schemes: Mapping[str, MultiplyType2]
    simulated: Results
    exact: Mapping[str, Mapping[str, float]]

    def least_mse(self, row: str, name: str) -> float:
        """Of any linear estimator that knows what this one knows."""
        if name.startswith("theta"):
            return self.exact[row]["best theta"]
        return self.exact[row]["best sigma, theta known" if name.endswith("0") else "best sigma"]

    def efficiency(self, row: str, name: str) -> float:
        """Exact for a linear estimator. Any other is set against the best on the same samples."""
        if name in self.exact[row]:
            return self.least_mse(row, name) / self.exact[row][name]
        return self.simulated[row]["best sigma"].value / self.simulated[row][name].value

    def rows(self, with_gaps: bool) -> list[str]:
        return [
            row
            for row, scheme in self.schemes.items()
            if (np.diff(scheme.ranks) > 1).any() == with_gaps
        ]

    def simulation_check(self) -> Markdown:
        agreeing = [
            abs(value.value - self.exact[row][name]) <= STANDARD_ERRORS * value.mcse
            for row, values in self.simulated.items()
            for name, value in values.items()
            if name in self.exact[row]
        ]
        return say(f"""
            For the linear estimators, the simulation and the exact formula check each other. They
            are within three Monte Carlo errors in {out_of(sum(agreeing), len(agreeing), "case")}.
        """)

    def leaders(self, row: str) -> list[str]:
        """The paper's estimators of sigma that are best here, or nearly tie with the best."""
        own = {name: self.efficiency(row, name) for name in UNKNOWN_LOCATION}
        return [name for name in own if own[name] > (1 - NEAR_TIE) * max(own.values())]

    def _range(self, rows: list[str], name: str) -> str:
        return between((self.efficiency(row, name) for row in rows), ".0%")

    def advice(self) -> Markdown:
        gapped, parts = self.rows(with_gaps=True), []
        for rows, kind in ((self.rows(with_gaps=False), "without"), (gapped, "with")):
            if rows:
                ranges = listing(f"{self._range(rows, name)} for {greek(name)}" for name in RIVALS)
                parts.append(f"In this run's schemes {kind} gaps, the efficiency is {ranges}.")
        if safe := [
            k for k in UNKNOWN_LOCATION if gapped and all(k in self.leaders(r) for r in gapped)
        ]:
            parts.append(
                f"Of the paper's estimators, take {greek(listing(safe, 'or'))} when there are "
                f"gaps: each is within {NEAR_TIE:.0%} of its best in every such scheme here."
            )
        elif gapped:
            parts.append("With gaps, no one of the paper's estimators leads in every scheme.")
        return say(" ".join(parts))

    def advice_table(self) -> Html:
        rows = [
            [row, *(f"{self.efficiency(row, k):.1%}" for k in RIVALS), ", ".join(self.leaders(row))]
            for row in self.schemes
        ]
        header = ["Scheme", *RIVALS, f"The paper's best, to within {NEAR_TIE:.0%}"]
        return table(header, rows, folded="The efficiencies in each scheme")
