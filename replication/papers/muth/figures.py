"""The figures of the Muth law, of the three criteria, and of Table 8's censored fits."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

import replication as rp
from replication.arrays import Floats
from replication.distributions import get_distribution
from replication.papers.muth.aircraft import Row, printed, printed_estimates
from replication.papers.muth.real_data import survival
from replication.report.figures import (
    INK,
    ORANGE,
    REFERENCE,
    Picture,
    canvas,
    legend_above,
    line,
    points,
    survival_steps,
)
from replication.report.schemes import scheme_picture
from replication.report.slider import Frame, Slider
from replication.report.text import number

FAMILY = get_distribution("muth")
# The multiples of the estimated beta at which the slider of the criteria stands.
SCALE_FACTORS = (0.6, 0.7, 0.8, 0.9, 0.95, 1, 1.05, 1.1, 1.2, 1.4, 1.7)


def scheme(sample: rp.Sample) -> Picture:
    """Draw the worked sample, with one line for each unit."""
    caption = "Our worked sample. Each line is one unit, until it fails or the test stops."
    return scheme_picture({"": sample}, caption, height=2.2)


def law(hazard: Callable[..., Floats], cumulative_hazard: Callable[..., Floats]) -> Picture:
    """Draw the hazard and the density for several alphas, by the notebook's two functions."""
    figure, (left, right) = canvas(1, 2, 2.9)
    z = np.linspace(0, 3, 300)
    for index, alpha in enumerate((0, 0.25, 0.5, 0.75, 1)):
        rate = hazard(z, alpha, 1)
        left.plot(z, rate, label=f"α = {alpha:g}", **line(index))
        density = rate * np.exp(-cumulative_hazard(z, alpha, 1))
        right.plot(z, density, **line(index))
    left.set(xlabel="age x", ylabel="hazard", ylim=(0, 4))
    right.set(xlabel="life x", ylabel="density")
    legend_above(figure, left, columns=3)
    return Picture(
        figure,
        "The Muth law with β = 1. The right panel is in the manner of the paper's Figure 1.",
        "Hazards that rise ever more steeply as alpha grows, and densities that become humped.",
        r"At $\alpha=0$ the hazard is flat, so an old unit is as good as a new one. The larger "
        r"$\alpha$, the safer a new unit is and the faster it wears out. The lives then gather "
        "more closely around their mean.",
    )


def profiles(samples: Mapping[str, rp.Sample]) -> Picture:
    """Draw each sample's log-likelihood against alpha, with the best beta at each alpha."""
    figure, axes = canvas(1, len(samples), 2.6, sharey=True)
    alphas = np.linspace(0, 1, 41)
    for axis, (title, sample) in zip(axes, samples.items(), strict=True):
        best = rp.fit(sample, "muth")
        logliks = [rp.fit(sample, "muth", fixed={"alpha": alpha}).loglik for alpha in alphas]
        axis.plot(alphas, np.array(logliks) - best.loglik, **line(0))
        axis.plot(best.estimates["alpha"], 0, clip_on=False, **points(1, ms=7))
        axis.set(xlabel="α", title=title, xlim=(0, 1), ylim=(-2.5, 0.2))
    axes[0].set_ylabel("log-likelihood less its top")
    return Picture(
        figure,
        "The log-likelihood at each α, with the best β for that α. The square is the ML estimate.",
        "One curve with a rounded top inside the range, and one that is highest at its left end.",
        "A top inside the range has slope 0, and Newton's method finds it. A top on the boundary "
        "has not, so it does not solve the likelihood equations. It is the ML estimate all the "
        "same. Notice also how little the left curve falls: our sample says little about α.",
    )


def _criteria_frame(
    left: Any,
    right: Any,
    sample: rp.Sample,
    cdf: Callable[[Floats], Floats],
    grid: Floats,
    title: str,
) -> Frame:
    """Draw one fitted distribution function on both axes, and return that as a frame.

    The left axis gets the gaps that LS squares, and the right the pieces that MSP multiplies.
    """
    x = sample.times
    curve = cdf(grid)
    at_failures = cdf(x)
    targets = _shares_failed(sample)
    ends = np.array([0, *at_failures, 1])
    pieces = np.diff(ends)
    # The pieces are drawn with a blank at each end. A short piece keeps most of its length.
    blanks = np.minimum(0.01, pieces / 4)
    near_left_edge = np.full(len(pieces), 0.03 * grid[-1])
    drawn = [
        *left.plot(grid, curve, label="fitted F", **line(0)),
        left.vlines(x, at_failures, targets, ORANGE, linewidth=2.5, label="gaps, or pieces"),
        *right.plot(grid, curve, **line(0)),
        right.hlines(at_failures, 0, x, **REFERENCE),
        right.vlines(x, 0, at_failures, **REFERENCE),
        *right.plot(x, at_failures, "o", color=INK, ms=3),
        right.vlines(near_left_edge, ends[:-1] + blanks, ends[1:] - blanks, ORANGE, linewidth=4),
    ]

    squares = ((at_failures - targets) ** 2).sum()
    survivors = sample.n - len(x)
    with np.errstate(divide="ignore"):  # tied failures leave a piece of length 0
        log_spacings = np.log(pieces).sum() + survivors * np.log(pieces[-1])
    reading = (
        f"LS wants the sum of the squared gaps to be least: it is {squares:.4f}. "
        f"MSP wants M to be greatest: it is {number(log_spacings, '.2f')}."
    )
    return Frame(title, reading, drawn)


def _shares_failed(sample: rp.Sample) -> Floats:
    """Return i / n for each failure of a Type-II sample, which is what LS aims at."""
    return np.arange(1, len(sample.times) + 1) / sample.n


def criteria(
    sample: rp.Sample, cumulative_hazard: Callable[..., Floats], alpha: float, beta: float
) -> Picture:
    """Draw what LS and MSP each measure, with a frame for each of several scales near ``beta``."""
    figure, (left, right) = canvas(1, 2, 2.9, sharey=True)
    grid = np.linspace(0, 1.25 * sample.times[-1], 80)
    left.plot(sample.times, _shares_failed(sample), label="i / n", zorder=3, **points(7, ms=4))

    def cdf(scale: float, times: Floats) -> Floats:
        return -np.expm1(-cumulative_hazard(times, alpha, scale))

    frames = []
    for factor in SCALE_FACTORS:
        scale = factor * beta
        frame = _criteria_frame(left, right, sample, partial(cdf, scale), grid, f"β = {scale:.3g}")
        frames.append(frame)
        if len(frames) == 1:  # before the later frames repeat the labels
            legend_above(figure, left)
    for axis, title in ((left, "Least squares"), (right, "Maximum spacing")):
        axis.set(xlabel="hours", title=title, xlim=(0, grid[-1]), ylim=(0, 1))
    left.set_ylabel("share failed")
    return Picture(
        figure,
        "Two other ways to judge a fit, both drawn at first at the ML estimates of our sample.",
        "A rising curve with vertical gaps to five points, and the same curve cutting the vertical "
        "axis into six pieces.",
        "On the left, LS moves the curve to shorten the orange gaps. On the right, MSP moves it to "
        "even out the orange pieces. The top piece stays longer, because it also holds the units "
        "that survived.",
        Slider("Scale", frames, start=SCALE_FACTORS.index(1)),
    )


def censored_fits(fits: Mapping[Row, rp.Fit]) -> Picture:
    """Draw Table 8's Muth fits beside the correct ones.

    The left panel has beta at each level of censoring, and the right has the survival functions
    at the heaviest.
    """
    figure, (left, right) = canvas(1, 2, 3.1)
    levels = [censored for censored, model in fits if model == "Muth"]
    our_betas = [fits[level, "Muth"].estimates["beta"] for level in levels]
    their_betas = [printed((level, "Muth"), "second parameter") for level in levels]
    left.plot(levels, our_betas, **points(0, linestyle="-"))
    left.plot(levels, their_betas, **points(1, linestyle="--", mfc="none"))
    left.set(xlabel="units censored", ylabel="Muth's mean life β, hours", xticks=levels)

    heaviest = levels[-1]
    fit = fits[heaviest, "Muth"]
    their_alpha, their_beta = printed_estimates((heaviest, "Muth"))
    hours = np.linspace(0, 130, 200)
    their_survival = np.exp(FAMILY.logsf(hours, {"alpha": their_alpha, "beta": their_beta}))
    times, steps = rp.kaplan_meier(fit.sample)
    survival_steps(right, [0, *times], [1, *steps], "Kaplan-Meier")
    right.plot(hours, survival(fit, hours), label="correct", **line(0))
    right.plot(hours, their_survival, label="printed", **line(1))
    right.set(xlabel="hours", ylabel=f"survival, {heaviest} censored")
    legend_above(figure, right)
    return Picture(
        figure,
        "Table 8's Muth fits beside the correct ones.",
        "The correct mean life stays level as more units are censored, while the printed one rises "
        "steeply.",
        "Censoring hides information, but it should leave an estimate about where it was. The "
        "correct mean life does stay level, while the printed one climbs. At the heaviest "
        "censoring, the printed curve leaves the data.",
    )
