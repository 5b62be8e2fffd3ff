"""What the simulation says of the estimators, in figures and in words."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from statistics import fmean

import numpy as np

from replication.papers.muth.design import PARAMETERS, Design, Setting, settings_of
from replication.report.failures import methods_in
from replication.report.figures import DASHES, REFERENCE, Picture, canvas, legend_above, points
from replication.report.text import Html, Markdown, between, greek, listing, out_of, say, table
from replication.simulation.study import Results

MOST_PANELS = 3  # in one row of a figure


@dataclass(frozen=True)
class Performance:
    """The design of the simulation with its results, which have each method's bias and MSE."""

    design: Design
    results: Results

    @cached_property
    def settings(self) -> dict[str, Setting]:
        """The setting of each row."""
        return settings_of(self.design)

    @property
    def methods(self) -> list[str]:
        """The methods that were simulated, with any that a reader added."""
        return methods_in(self.results)

    def values_of(self, field: str) -> list[float]:
        """Return in rising order the values that the design gives to a field of `Setting`."""
        return sorted({getattr(setting, field) for setting in self.settings.values()})

    def relative(self, row: str, method: str, parameter: str, measure: str) -> float:
        """Return a "bias" or an "MSE": for beta, that of the estimate over the true value."""
        value = self.results[row][method, parameter, measure].value
        if parameter == "alpha":
            return value
        beta = self.settings[row].beta
        return value / beta**2 if measure == "MSE" else value / beta

    def _pooled(
        self, alpha: float, p: float, n: float, method: str, parameter: str, measure: str
    ) -> float:
        """Return a relative measure, averaged over beta because it does not depend on it."""
        rows = [
            row
            for row, setting in self.settings.items()
            if (setting.alpha, setting.p, setting.n) == (alpha, p, n)
        ]
        return fmean(self.relative(row, method, parameter, measure) for row in rows)

    def _in_every_row(self, method: str, parameter: str, measure: str) -> list[float]:
        """Return a relative measure in each row of the design."""
        return [self.relative(row, method, parameter, measure) for row in self.design]

    def _alphas_to_draw(self) -> list[float]:
        """Return as many of the design's alphas as a figure has room for, evenly spread."""
        alphas = self.values_of("alpha")
        places = np.linspace(0, len(alphas) - 1, min(len(alphas), MOST_PANELS))
        return [alphas[round(place)] for place in places]

    def figure(self, measure: str) -> Picture:
        """Draw the "bias" or the "MSE" against n, under the design's heaviest censoring.

        There is a row of panels for each parameter, and a column for each true alpha.
        """
        alphas = self._alphas_to_draw()
        p = max(self.values_of("p"))
        sizes = self.values_of("n")
        figure, axes = canvas(2, len(alphas), 4.0, sharex=True, sharey="row")
        for axis, (parameter, alpha) in zip(axes, product(PARAMETERS, alphas), strict=True):
            for index, method in enumerate(self.methods):
                values = [self._pooled(alpha, p, n, method, parameter, measure) for n in sizes]
                style = points(index, mfc="none", lw=1, linestyle=DASHES[index % len(DASHES)])
                axis.plot(sizes, values, label=method, **style)
            axis.axhline(0, **REFERENCE)
        upper_row = axes[: len(alphas)]
        lower_row = axes[len(alphas) :]
        for axis, alpha in zip(upper_row, alphas, strict=True):
            axis.set_title(f"α = {alpha:g}")
        upper_row[0].set_ylabel(rf"{measure} of $\hat\alpha$")
        lower_row[0].set_ylabel(rf"{measure} of $\hat\beta/\beta$")
        figure.supxlabel("units on test, n", fontsize="medium")
        legend_above(figure, axes[0])
        return Picture(
            figure,
            f"The {measure} of each estimator, with {p:.0%} of the units censored. The upper row "
            "is for α, and the lower for β as a share of its true value.",
            f"The {measure} of {listing(self.methods)} against the sample size, for α and for β.",
            self._about_bias() if measure == "bias" else self._about_mse(),
        )

    def _about_bias(self) -> str:
        """Give the range of each method's bias for alpha, and the largest bias for beta."""
        for_alpha = [
            f"{between(self._in_every_row(method, 'alpha', 'bias'), '.2f')} for {method}"
            for method in self.methods
        ]
        for_beta = [self._in_every_row(method, "beta", "bias") for method in self.methods]
        return (
            f"Over all the settings, drawn here or not, the bias for α is {listing(for_alpha)}. No "
            f"method's mean estimate of β is off by more than {np.nanmax(np.abs(for_beta)):.0%}."
        )

    def _about_mse(self) -> str:
        """Give ML's typical errors, and say how much censoring raises its MSE for alpha."""
        for_alpha = between(np.sqrt(self._in_every_row("ML", "alpha", "MSE")), ".2f")
        for_beta = between(np.sqrt(self._in_every_row("ML", "beta", "MSE")), ".0%")
        text = (
            "The root of an MSE is the size of a typical error. Over all the settings, drawn here "
            f"or not, ML's is {for_alpha} for α, whose whole range is 0 to 1. For β it "
            f"is {for_beta} of the true value."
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

    def _mse_ratios(self, method: str, parameter: str) -> list[float]:
        """Return the method's MSE over ML's, in each setting in which ML's is not 0."""
        mses = self._in_every_row(method, parameter, "MSE")
        ml_mses = self._in_every_row("ML", parameter, "MSE")
        return [mse / ml_mse for mse, ml_mse in zip(mses, ml_mses, strict=True) if ml_mse]

    def wins(self, parameter: str, methods: list[str]) -> Counter[str]:
        """Count the settings in which each of these methods has the least MSE among them."""
        wins = Counter[str]()
        for measures in self.results.values():
            mses = {method: measures[method, parameter, "MSE"].value for method in methods}
            wins[min(mses, key=mses.__getitem__)] += 1
        return wins

    def ranking(self) -> list[Html | Markdown]:
        """Show each method's wins and its MSE against ML's, and name each parameter's winner."""
        names = {method: method for method in self.methods}
        rows = []
        sentences = []
        for parameter in PARAMETERS:
            wins = self.wins(parameter, self.methods)
            for method in self.methods:
                ratios = self._mse_ratios(method, parameter)
                median = float(np.median(ratios)) if ratios else np.nan
                typical = between([median], ".2f")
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
        """Say which of these methods most often has the least MSE for a parameter.

        The sentence calls the parameter ``name``, and each method by its value in ``methods``.
        ``measure`` is its wording of what the winner has.
        """
        winner, count = self.wins(parameter, list(methods)).most_common(1)[0]
        share = out_of(count, len(self.design), "setting")
        return f"For {name}, {methods[winner]} has the {measure} in {share}."
