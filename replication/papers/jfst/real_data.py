"""The real-data section's figures and tables, for the ball bearings or for a reader's data."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import stats

import replication as rp
from replication.datasets import BALL_BEARINGS
from replication.errors import InputError
from replication.papers.jfst.bearings import REGION
from replication.papers.own_data import described, draw_survival, is_dataset, is_progressive
from replication.report.figures import INK, Picture, canvas
from replication.report.text import Html, Markdown, between, counted, number, say, table

Shapes = tuple[float, float]
# Each method's estimates of mu and sigma.
Estimates = Mapping[str, tuple[float, float]]


def best_shapes(profile: Mapping[Shapes, rp.Fit]) -> Shapes:
    """The pair with the highest log-likelihood, among those at which there is a fit."""
    fitted = [shapes for shapes, fit in profile.items() if fit.status == "ok"]
    if not fitted:
        raise InputError(f"These data have no fit. {next(iter(profile.values())).message}")
    return max(fitted, key=lambda shapes: profile[shapes].loglik)


def introduction(sample: rp.Sample) -> Markdown | Html:
    if not is_dataset(sample, BALL_BEARINGS):
        return described(sample)
    return say("""
        These are the paper's data: the lives of 23 deep-groove ball bearings, in millions of
        revolutions. Lieblein and Zelen (1956) published them. None is censored.
    """)


@dataclass(frozen=True)
class RealData:
    sample: rp.Sample
    profile: Mapping[Shapes, rp.Fit]

    @cached_property
    def is_the_papers(self) -> bool:
        return is_dataset(self.sample, BALL_BEARINGS)

    @cached_property
    def best(self) -> Shapes:
        return best_shapes(self.profile)

    @cached_property
    def drops(self) -> dict[Shapes, float]:
        """How far each pair's log-likelihood is below the best. NaN if it has no fit."""
        top = self.profile[self.best].loglik
        return {shapes: top - fit.loglik for shapes, fit in self.profile.items()}

    @cached_property
    def form(self) -> str:
        """Enough digits to show differences on the scale of the data's own spread."""
        times = self.sample.times
        extra = np.log10(np.abs(times).max() / np.ptp(times))
        return f"#.{4 + max(int(extra), 0)}g"

    @property
    def plausible(self) -> list[Shapes]:
        return [shapes for shapes, drop in self.drops.items() if drop < REGION]

    def profile_figure(self) -> Picture:
        a_values, b_values = (sorted(set(axis)) for axis in zip(*self.profile, strict=True))
        drops = np.array([[self.drops[a, b] for a in a_values] for b in b_values])
        figure, axis = canvas(height=3.0)
        axis.imshow(drops, cmap="Blues_r", vmin=-3, vmax=REGION, origin="lower", aspect="auto")
        for (row, column), drop in np.ndenumerate(drops):
            form = ".1f" if drop < 100 else ".0f"
            axis.text(column, row, number(drop, form), ha="center", va="center", color=INK)
        axis.set_xticks(range(len(a_values)), [f"{a:g}" for a in a_values])
        axis.set_yticks(range(len(b_values)), [f"{b:g}" for b in b_values])
        axis.set(xlabel="a", ylabel="b")
        best = "The best pair is a = {:g}, b = {:g}.".format(*self.best)
        return Picture(
            figure,
            "How far the log-likelihood of each pair of shapes lies below the best one's. The "
            f"shaded pairs are within {REGION:g} of it.",
            f"A grid of log-likelihoods over the two shapes. {best}",
            f"{best} {self._about_edge()}{self._about_region()}",
        )

    def _about_edge(self) -> str:
        values = [shape for shapes in self.profile for shape in shapes]
        if not {min(values), max(values)} & set(self.best):
            return ""
        return "It lies on the edge of the grid, so the likelihood may go on rising beyond it. "

    def _about_region(self) -> str:
        text = (
            f"The data rule out a pair only if it is more than {REGION:g} below the top, which is "
            "half the 95% point of χ² with two degrees of freedom. That leaves "
            f"{counted(len(self.plausible), 'pair')}."
        )
        if len(self.plausible) < 2:
            return text
        fits = [self.profile[shapes] for shapes in self.plausible]
        locations = between((fit.estimates["mu"] for fit in fits), self.form)
        medians = between((stats.jf_skew_t.median(*_arguments(fit)) for fit in fits), self.form)
        return (
            f"{text} Among them the estimate of μ runs from {locations}, and that of the median "
            f"life from {medians}. The meaning of μ changes with the shapes, so report a quantile."
        )

    def estimates(self, estimates: Estimates) -> list[Html | Markdown]:
        rows = []
        for method, (mu, sigma) in estimates.items():
            quantiles = stats.jf_skew_t.ppf([0.1, 0.5], *self.best, mu, sigma)
            rows.append([method, *(number(value, self.form) for value in (mu, sigma, *quantiles))])
        median = stats.jf_skew_t.median(*self.best)
        text = "These shapes are equal, so μ is the median life."
        if self.best[0] != self.best[1]:
            multiple = number(median, ".2f")
            text = (
                f"At these shapes the median of $z$ is {multiple}, so the median life is μ plus "
                f"{multiple} times σ. With a strong skew, μ can thus lie far from the lives, and "
                "even be negative."
            )
        return [table(["Method", "mu", "sigma", "10% fail by", "Median life"], rows), say(text)]

    def survival_figure(self, estimates: Estimates) -> Picture:
        laws = {
            method: stats.jf_skew_t(*self.best, mu, sigma)
            for method, (mu, sigma) in estimates.items()
            if np.isfinite(sigma)
        }
        figure, axis = canvas(height=2.9)
        unit = "millions of revolutions" if self.is_the_papers else "life"
        draw_survival(axis, self.sample, {method: law.sf for method, law in laws.items()}, unit)
        axis.legend()
        return Picture(
            figure,
            "The fitted survival functions. The steps are the Kaplan-Meier estimate, which is the "
            "share surviving as the data show it, with no law assumed.",
            "Smooth falling survival curves, drawn over the steps of the data.",
            self._about_estimates(estimates),
        )

    def _about_estimates(self, estimates: Estimates) -> str:
        if not is_progressive(self.sample):
            return (
                "Only ML is shown. The other estimators need to know how many units left at each "
                "failure, and these data are not a progressive Type-II sample."
            )
        _, ml_sigma = estimates["ML"]
        sentences = []
        for method, (_, sigma) in estimates.items():
            if not np.isfinite(sigma):
                sentences.append(f"{method} has no estimate for these data.")
            elif method != "ML":
                sentences.append(f"{method}'s scale is {sigma / ml_sigma:.2f} times ML's.")
        return " ".join([*sentences, "A curve that stays near the steps describes the data well."])


def _arguments(fit: rp.Fit) -> list[float]:
    """In SciPy's order."""
    return [fit.estimates[name] for name in ("a", "b", "mu", "sigma")]
