"""The notebook's simulated and exact MSEs together, and how they rank the estimators."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from replication.audit.agreement import STANDARD_ERRORS
from replication.papers.comparisons import TIE
from replication.papers.exponential.design import UNKNOWN_LOCATION, hatted
from replication.report.text import Html, Markdown, between, listing, out_of, say, table
from replication.samples import MultiplyType2
from replication.simulation.study import Results

# The estimators of sigma about which we give advice.
ADVISED_ON = ("sigma11", "sigma21", "sigma22", "sigma23", "ML")


@dataclass(frozen=True)
class Findings:
    """The schemes of one run with their MSEs, each under the label of its row.

    An MSE is in units of sigma². Only the linear estimators have an exact one.
    """

    schemes: Mapping[str, MultiplyType2]
    simulated: Results  # by row, and then by estimator
    exact: Mapping[str, Mapping[str, float]]  # likewise

    def names(self, parameter: str) -> list[str]:
        """Return the simulated estimators of "theta" or "sigma", with any that a reader added."""
        first_row = next(iter(self.simulated.values()))
        # theta0 stands for the known location, and is no estimator.
        return sorted(name for name in first_row if name.startswith(parameter) and name != "theta0")

    @property
    def with_unknown_location(self) -> list[str]:
        """The estimators of sigma that plug in an estimate of theta."""
        return [name for name in self.names("sigma") if not name.endswith("0")]

    @property
    def added(self) -> list[str]:
        """The estimators of sigma with an unknown location that are a reader's own."""
        return [name for name in self.with_unknown_location if name not in UNKNOWN_LOCATION]

    @property
    def advised_on(self) -> list[str]:
        """The estimators of sigma whose efficiencies are shown: our choice, and a reader's own."""
        return [*ADVISED_ON, *self.added]

    def least_mse(self, row: str, name: str) -> float:
        """Return the least MSE of any linear equivariant estimator that knows what this knows."""
        if name.startswith("theta"):
            return self.exact[row]["best theta"]
        if name.endswith("0"):
            return self.exact[row]["best sigma, theta known"]
        return self.exact[row]["best sigma"]

    def efficiency(self, row: str, name: str) -> float:
        """Return the MSE of the best linear equivariant estimator, divided by this estimator's.

        For a linear estimator both are exact. For any other, both come from the same simulated
        samples, and the best is the one that does not know theta.
        """
        if name in self.exact[row]:
            return self.least_mse(row, name) / self.exact[row][name]
        return self.simulated[row]["best sigma"].value / self.simulated[row][name].value

    def rows(self, with_gaps: bool) -> list[str]:
        """Return the rows that do, or that do not, miss a failure between two timed ones."""
        return [
            row
            for row, scheme in self.schemes.items()
            if (np.diff(scheme.ranks) > 1).any() == with_gaps
        ]

    def simulation_check(self) -> Markdown:
        """Say how often a linear estimator's simulated MSE agrees with its exact one."""
        agrees = []
        for row, mses in self.simulated.items():
            for name, simulated in mses.items():
                if name in self.exact[row]:
                    difference = abs(simulated.value - self.exact[row][name])
                    agrees.append(difference <= STANDARD_ERRORS * simulated.mcse)
        return say(f"""
            For the linear estimators, the simulation and the exact formula check each other. They
            are within three Monte Carlo errors in {out_of(sum(agrees), len(agrees), "case")}.
        """)

    def leaders(self, row: str) -> list[str]:
        """Return the estimators of sigma, with theta unknown, that are best in this row or tie."""
        efficiencies = {name: self.efficiency(row, name) for name in self.with_unknown_location}
        least_for_a_tie = (1 - TIE) * max(efficiencies.values())
        return [name for name, value in efficiencies.items() if value > least_for_a_tie]

    def _efficiency_range(self, rows: list[str], name: str) -> str:
        """Return an estimator's efficiencies in these rows, as in "72% to 100%"."""
        return between((self.efficiency(row, name) for row in rows), ".0%")

    @property
    def safest(self) -> str:
        """The estimator of sigma whose least efficiency over these schemes is greatest."""

        def least_efficiency(name: str) -> float:
            return min(self.efficiency(row, name) for row in self.schemes)

        return max(self.with_unknown_location, key=least_efficiency)

    def advice(self) -> Markdown:
        """List the estimators' efficiencies by the kind of scheme, and name the safest."""
        all_rows = list(self.schemes)
        first_timed = [row for row, scheme in self.schemes.items() if scheme.ranks[0] == 1]
        first_missed = [row for row in all_rows if row not in first_timed]
        # For the estimators whose efficiency depends on it, the rows of each kind of scheme.
        kinds_of_scheme = {
            "sigma11": {
                "without gaps": self.rows(with_gaps=False),
                "with gaps": self.rows(with_gaps=True),
            },
            "sigma21": {"if the first failure is timed": first_timed, "if it is not": first_missed},
        }
        lines = []
        for name in self.advised_on:
            kinds = kinds_of_scheme.get(name, {"throughout": all_rows})
            ranges = [
                f"{self._efficiency_range(rows, name)} {kind}"
                for kind, rows in kinds.items()
                if rows
            ]
            lines.append(f"- {hatted(name)} has an efficiency of {listing(ranges)}.")
        return say(
            "\n".join(lines),
            f"So of the estimators in `SCALES`, **{hatted(self.safest)} is the safest** in these "
            f"schemes. Its efficiency is {self._efficiency_range(all_rows, self.safest)}, and no "
            "other has a better worst case.",
        )

    def advice_table(self) -> Html:
        """Return a folded table of the efficiencies and the best estimators in each scheme."""
        rows = []
        for row in self.schemes:
            efficiencies = [f"{self.efficiency(row, name):.1%}" for name in self.advised_on]
            leaders = ", ".join(hatted(name) for name in self.leaders(row))
            rows.append([row, *efficiencies, leaders])
        symbols = [hatted(name) for name in self.advised_on]
        header = ["Scheme", *symbols, f"The best in SCALES, to within {TIE:.0%}"]
        return table(header, rows, folded="The efficiencies in each scheme")
