"""What the simulation says of the estimators, in figures and in words."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from statistics import fmean

import numpy as np

from replication.papers.muth.design import PARAMETERS, Design
from replication.report.failures import methods_in
from replication.report.figures import DASHES, REFERENCE, Picture, canvas, legend_above, points
from replication.report.text import Html, Markdown, between, greek, listing, out_of, say, table
from replication.simulation.study import Results

MOST_PANELS = 3
# What a setting of the design holds, in order. The share censored is p.
AXES = ("alpha", "beta", "p", "n")


@dataclass(frozen=True)
class Performance:
    design: Design
    results: Results

    @property
    def methods(self) -> list[str]:
        return methods_in(self.results)

    def values_of(self, axis: str) -> list[float]:
        """The values that the design takes on one of its four axes."""
        place = AXES.index(axis)
        return sorted({setting[place] for setting in self.design.values()})

    def relative(self, row: str, method: str, parameter: str, measure: str) -> float:
        """A bias or an MSE. For beta it is that of the estimate divided by the true value."""
        value = self.results[row][method, parameter, measure].value
        if parameter == "alpha":
            return value
        _, beta, _, _ = self.design[row]
        return value / beta**2 if measure == "MSE" else value / beta

    def _pooled(self, alpha: float, p: float, n: float, *key: str) -> float:
        """Averaged over beta, on which no relative measure depends."""
        rows = [
            row
            for row, (row_alpha, _, row_p, row_n) in self.design.items()
            if (row_alpha, row_p, row_n) == (alpha, p, n)
        ]
        return fmean(self.relative(row, *key) for row in rows)

    def figure(self, measure: str) -> Picture:
        """Against n, under the heaviest censoring, with a column of panels for each alpha."""
        every_alpha = self.values_of("alpha")
        p = max(self.values_of("p"))
        sizes = self.values_of("n")
        chosen = np.linspace(0, len(every_alpha) - 1, min(len(every_alpha), MOST_PANELS))
        alphas = [every_alpha[round(place)] for place in chosen]
        figure, axes = canvas(2, len(alphas), 4.0, sharex=True, sharey="row")
        for axis, (parameter, alpha) in zip(axes, product(PARAMETERS, alphas), strict=True):
            for index, method in enumerate(self.methods):
                values = [self._pooled(alpha, p, n, method, parameter, measure) for n in sizes]
                style = points(index, mfc="none", lw=1, linestyle=DASHES[index % len(DASHES)])
                axis.plot(sizes, values, label=method, **style)
            axis.axhline(0, **REFERENCE)
        for axis, alpha in zip(axes, alphas, strict=False):
            axis.set_title(f"α = {alpha:g}")
        axes[0].set_ylabel(rf"{measure} of $\hat\alpha$")
        axes[len(alphas)].set_ylabel(rf"{measure} of $\hat\beta/\beta$")
        figure.supxlabel("units on test, n", fontsize="medium")
        legend_above(figure, axes[0])
        return Picture(
            figure,
            f"The {measure} of each estimator, with {p:.0%} of the units censored. The upper row "
            "is for α, and the lower for β as a share of its true value.",
            f"The {measure} of {listing(self.methods)} against the sample size, for α and for β.",
            self._about_bias() if measure == "bias" else self._about_mse(),
        )

    def _everywhere(self, method: str, parameter: str, measure: str) -> list[float]:
        return [self.relative(row, method, parameter, measure) for row in self.design]

    def _about_bias(self) -> str:
        for_alpha = [
            f"{between(self._everywhere(method, 'alpha', 'bias'), '.2f')} for {method}"
            for method in self.methods
        ]
        for_beta = [self._everywhere(method, "beta", "bias") for method in self.methods]
        return (
            f"Over all the settings, drawn here or not, the bias for α is {listing(for_alpha)}. No "
            f"method's mean estimate of β is off by more than {np.nanmax(np.abs(for_beta)):.0%}."
        )

    def _about_mse(self) -> str:
        alpha, beta = (np.sqrt(self._everywhere("ML", name, "MSE")) for name in PARAMETERS)
        text = (
            "The root of an MSE is the size of a typical error. Over all the settings, drawn here "
            f"or not, ML's is {between(alpha, '.2f')} for α, whose whole range is 0 to 1. For β it "
            f"is {between(beta, '.0%')} of the true value."
        )
        lightest = min(self.values_of("p"))
        heaviest = max(self.values_of("p"))
        if lightest == heaviest:
            return text
        growth = [
            self._pooled(alpha, heaviest, n, "ML", "alpha", "MSE")
            / self._pooled(alpha, lightest, n, "ML", "alpha", "MSE")
            for alpha, n in product(self.values_of("alpha"), self.values_of("n"))
        ]
        return (
            f"{text} Censoring {heaviest:.0%} of the units, and not {lightest:.0%}, multiplies its "
            f"MSE for α by {between(growth, '.1f')}."
        )

    def _ratios(self, method: str, parameter: str) -> list[float]:
        """In each setting, the method's MSE over ML's."""
        own, ml = (self._everywhere(name, parameter, "MSE") for name in (method, "ML"))
        return [first / second for first, second in zip(own, ml, strict=True) if second]

    def wins(self, parameter: str, methods: list[str]) -> Counter[str]:
        """In how many settings each of these methods has the least MSE."""
        return Counter(
            min(methods, key=lambda method: own[method, parameter, "MSE"].value)
            for own in self.results.values()
        )

    def ranking(self) -> list[Html | Markdown]:
        names = {method: method for method in self.methods}
        rows = []
        sentences = []
        for parameter in PARAMETERS:
            wins = self.wins(parameter, self.methods)
            for method in self.methods:
                ratios = self._ratios(method, parameter)
                typical = between([float(np.median(ratios))] if ratios else [], ".2f")
                rows.append([parameter, method, wins[method], typical, between(ratios, ".2f")])
            sentences.append(self.about_winner(parameter, greek(parameter), names))
        header = ["For", "Method", "Settings won", "MSE / ML's, median", "and its range"]
        return [table(header, rows), say(" ".join(sentences))]

    def about_winner(
        self,
        parameter: str,
        name: str,
        methods: Mapping[str, str],
        measure: str = "least mean squared error",
    ) -> str:
        """Among these methods, each of which is given with its name in words."""
        ((winner, count),) = self.wins(parameter, list(methods)).most_common(1)
        share = out_of(count, len(self.design), "setting")
        return f"For {name}, {methods[winner]} has the {measure} in {share}."
