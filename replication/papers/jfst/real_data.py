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
from replication.papers.jfst.design import Shapes
from replication.papers.own_data import described, draw_survival, is_dataset, is_progressive
from replication.report.figures import INK, Picture, canvas
from replication.report.text import Html, Markdown, between, counted, number, say, table

# Each method's estimates of mu and sigma.
Estimates = Mapping[str, tuple[float, float]]
# A log-likelihood this far below the best is written without its decimal.
LARGE_DROP = 100


def best_shapes(profile: Mapping[Shapes, rp.Fit]) -> Shapes:
    """Return the pair with the highest log-likelihood, among those at which there is a fit."""
    fitted = [shapes for shapes, fit in profile.items() if fit.status == "ok"]
    if not fitted:
        first_fit = next(iter(profile.values()))
        raise InputError(f"These data have no fit. {first_fit.message}")
    return max(fitted, key=lambda shapes: profile[shapes].loglik)


def introduction(sample: rp.Sample) -> Markdown | Html:
    """Say where the paper's data come from, or how a reader's own were understood."""
    if not is_dataset(sample, BALL_BEARINGS):
        return described(sample)
    return say("""
        These are the paper's data: the lives of 23 deep-groove ball bearings, in millions of
        revolutions. Lieblein and Zelen (1956) published them. None is censored.
    """)


@dataclass(frozen=True)
class RealData:
    """A sample with its ML fits over a grid of shapes, and what the page says of them."""

    sample: rp.Sample
    profile: Mapping[Shapes, rp.Fit]  # with the shapes fixed at each pair

    @cached_property
    def is_the_papers(self) -> bool:
        """Whether the sample is the paper's ball bearings."""
        return is_dataset(self.sample, BALL_BEARINGS)

    @cached_property
    def best(self) -> Shapes:
        """The pair of shapes on the grid that has the highest log-likelihood."""
        return best_shapes(self.profile)

    @cached_property
    def drops(self) -> dict[Shapes, float]:
        """How far each pair's log-likelihood is below the best, or NaN if the pair has no fit."""
        top = self.profile[self.best].loglik
        return {shapes: top - fit.loglik for shapes, fit in self.profile.items()}

    @cached_property
    def time_format(self) -> str:
        """A format with enough digits to show differences on the scale of the data's spread."""
        times = self.sample.times
        shared_digits = np.log10(np.abs(times).max() / np.ptp(times))
        return f"#.{4 + max(int(shared_digits), 0)}g"

    @property
    def plausible(self) -> list[Shapes]:
        """The pairs of shapes that lie inside the 95% region."""
        return [shapes for shapes, drop in self.drops.items() if drop < REGION]

    def profile_figure(self) -> Picture:
        """Draw the grid of shapes, with how far each pair's log-likelihood is below the best."""
        a_values = sorted({a for a, _ in self.profile})
        b_values = sorted({b for _, b in self.profile})
        drops = np.array([[self.drops[a, b] for a in a_values] for b in b_values])
        figure, axis = canvas(height=3.0)
        axis.imshow(drops, cmap="Blues_r", vmin=-3, vmax=REGION, origin="lower", aspect="auto")
        for (row, column), drop in np.ndenumerate(drops):
            form = ".1f" if drop < LARGE_DROP else ".0f"
            axis.text(column, row, number(drop, form), ha="center", va="center", color=INK)
        axis.set_xticks(range(len(a_values)), [f"{a:g}" for a in a_values])
        axis.set_yticks(range(len(b_values)), [f"{b:g}" for b in b_values])
        axis.set(xlabel="a", ylabel="b")
        best_a, best_b = self.best
        about_best = f"The best pair is a = {best_a:g}, b = {best_b:g}."
        return Picture(
            figure,
            "How far the log-likelihood of each pair of shapes lies below the best one's. The "
            f"shaded pairs are within {REGION:g} of it.",
            f"A grid of log-likelihoods over the two shapes. {about_best}",
            f"{about_best} {self._about_edge()}{self._about_region()}",
        )

    def _about_edge(self) -> str:
        """Warn if the best pair lies on the edge of the grid, and otherwise say nothing."""
        on_grid = [shape for shapes in self.profile for shape in shapes]
        edges = (min(on_grid), max(on_grid))
        if not any(shape in edges for shape in self.best):
            return ""
        return "It lies on the edge of the grid, so the likelihood may go on rising beyond it. "

    def _about_region(self) -> str:
        """Count the plausible pairs, and say how much mu and the median life vary among them."""
        text = (
            f"The data rule out a pair only if it is more than {REGION:g} below the top, which is "
            "half the 95% point of χ² with two degrees of freedom. That leaves "
            f"{counted(len(self.plausible), 'pair')}."
        )
        if len(self.plausible) < 2:
            return text
        fits = [self.profile[shapes] for shapes in self.plausible]
        locations = between((fit.estimates["mu"] for fit in fits), self.time_format)
        medians = between((_median_life(fit) for fit in fits), self.time_format)
        return (
            f"{text} Among them the estimate of μ runs from {locations}, and that of the median "
            f"life from {medians}. The meaning of μ changes with the shapes, so report a quantile."
        )

    def estimates(self, estimates: Estimates) -> list[Html | Markdown]:
        """Return a table of each method's estimates at the best shapes, and say what mu means."""
        a, b = self.best
        rows = []
        for method, (mu, sigma) in estimates.items():
            tenth, median = stats.jf_skew_t.ppf([0.1, 0.5], a, b, mu, sigma)
            shown = [number(value, self.time_format) for value in (mu, sigma, tenth, median)]
            rows.append([method, *shown])
        if a == b:
            text = "These shapes are equal, so μ is the median life."
        else:
            multiple = number(stats.jf_skew_t.median(a, b), ".2f")
            text = (
                f"At these shapes the median of $z$ is {multiple}, so the median life is μ plus "
                f"{multiple} times σ. With a strong skew, μ can thus lie far from the lives, and "
                "even be negative."
            )
        return [table(["Method", "mu", "sigma", "10% fail by", "Median life"], rows), say(text)]

    def survival_figure(self, estimates: Estimates) -> Picture:
        """Draw each method's fitted survival function over the Kaplan-Meier estimate."""
        curves = {
            method: stats.jf_skew_t(*self.best, mu, sigma).sf
            for method, (mu, sigma) in estimates.items()
            if np.isfinite(sigma)
        }
        figure, axis = canvas(height=2.9)
        unit = "millions of revolutions" if self.is_the_papers else "life"
        draw_survival(axis, self.sample, curves, unit)
        axis.legend()
        return Picture(
            figure,
            "The fitted survival functions. The steps are the Kaplan-Meier estimate, which is the "
            "share surviving as the data show it, with no law assumed.",
            "Smooth falling survival curves, drawn over the steps of the data.",
            self._about_estimates(estimates),
        )

    def _about_estimates(self, estimates: Estimates) -> str:
        """Set each method's scale against ML's, or say why ML stands alone."""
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


def _median_life(fit: rp.Fit) -> float:
    """Return the median of the fitted law."""
    values = fit.estimates
    return stats.jf_skew_t.median(values["a"], values["b"], values["mu"], values["sigma"])
