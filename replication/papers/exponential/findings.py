"""The notebook's simulated and exact MSEs together, and how they rank the estimators."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from replication.audit.agreement import STANDARD_ERRORS
from replication.papers.comparisons import TIE
from replication.papers.exponential.design import UNKNOWN_LOCATION, hatted
from replication.report.text import Html, Markdown, between, listing, out_of, say, table
from replication.samples import MultiplyType2
from replication.simulation.study import Results

# The estimators of sigma about which we give advice.
RIVALS = ("sigma11", "sigma21", "sigma22", "sigma23", "ML")


@dataclass(frozen=True)
class Findings:
    schemes: Mapping[str, MultiplyType2]
    simulated: Results
    exact: Mapping[str, Mapping[str, float]]

    def names(self, parameter: str) -> list[str]:
        """The estimators of theta, or of sigma, that were run. A reader may have added some."""
        simulated = next(iter(self.simulated.values()))
        return sorted(name for name in simulated if name.startswith(parameter) and name != "theta0")

    @property
    def with_unknown_location(self) -> list[str]:
        return [name for name in self.names("sigma") if not name.endswith("0")]

    @property
    def added(self) -> list[str]:
        return [name for name in self.with_unknown_location if name not in UNKNOWN_LOCATION]

    @property
    def rivals(self) -> list[str]:
        return [*RIVALS, *self.added]

    def least_mse(self, row: str, name: str) -> float:
        """Of any linear equivariant estimator that knows what this one knows."""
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
        """The estimators of sigma that are best here, or nearly tie with the best."""
        own = {name: self.efficiency(row, name) for name in self.with_unknown_location}
        return [name for name in own if own[name] > (1 - TIE) * max(own.values())]

    def _range(self, rows: list[str], name: str) -> str:
        return between((self.efficiency(row, name) for row in rows), ".0%")

    @property
    def safest(self) -> str:
        """The estimator of sigma whose least efficiency over these schemes is greatest."""
        return max(
            self.with_unknown_location,
            key=lambda name: min(self.efficiency(row, name) for row in self.schemes),
        )

    def advice(self) -> Markdown:
        everywhere = list(self.schemes)
        timed = [row for row, scheme in self.schemes.items() if scheme.ranks[0] == 1]
        late = [row for row in everywhere if row not in timed]
        # Each estimator, a kind of scheme, and the rows of that kind.
        cases = [
            ("sigma11", "without gaps", self.rows(with_gaps=False)),
            ("sigma11", "with gaps", self.rows(with_gaps=True)),
            ("sigma21", "if the first failure is timed", timed),
            ("sigma21", "if it is not", late),
            ("sigma22", "throughout", everywhere),
            ("sigma23", "throughout", everywhere),
            *((name, "throughout", everywhere) for name in ("ML", *self.added)),
        ]
        lines = []
        for name, own in groupby(cases, key=lambda case: case[0]):
            ranges = [f"{self._range(rows, name)} {kind}" for _, kind, rows in own if rows]
            lines.append(f"- {hatted(name)} has an efficiency of {listing(ranges)}.")
        return say(
            "\n".join(lines),
            f"So of the estimators in `SCALES`, **{hatted(self.safest)} is the safest** in these "
            f"schemes. Its efficiency is {self._range(everywhere, self.safest)}, and no other "
            "has a better worst case.",
        )

    def advice_table(self) -> Html:
        rows = []
        for row in self.schemes:
            efficiencies = [f"{self.efficiency(row, name):.1%}" for name in self.rivals]
            rows.append([row, *efficiencies, ", ".join(map(hatted, self.leaders(row)))])
        header = ["Scheme", *map(hatted, self.rivals), f"The best in SCALES, to within {TIE:.0%}"]
        return table(header, rows, folded="The efficiencies in each scheme")
