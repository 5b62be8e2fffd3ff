"""The probability plot: time across, and the share failed on a scale that straightens the model.

That scale is called the paper. A location-scale family has a paper of its own, on which the height
of a share is its standard quantile. Any other model is drawn on Weibull paper, where the height is
the logarithm of the cumulative hazard.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from scipy.special import expit, logit

from replication.arrays import Floats
from replication.distributions.base import Values
from replication.distributions.location_scale import LocationScale
from replication.estimators.goodness import residuals
from replication.estimators.intervals.kinds import Interval
from replication.estimators.intervals.targets import QuantileTarget
from replication.estimators.methods.product_limit import has_known_order
from replication.estimators.nonparametric import kaplan_meier, lynden_bell, turnbull
from replication.estimators.problem import Problem
from replication.samples import Sample

MOST_POINTS = 400
BAND_POINTS = 12
# A paper is tabulated at these log odds of failure.
PAPER_LOG_ODDS = np.linspace(-32, 20, 521)
# Points at shares beyond these are left out.
LEAST_SHARE = 1e-12
MOST_SHARE = 1 - 1e-9
# A share is kept this far from 0 and 1 when its quantile is wanted.
QUANTILE_INSET = 1e-15
# Counts that differ by less than this share are equal, but for the rounding of their weights.
COUNT_TOLERANCE = 1e-9

# The plot always shows this share, and extends this far beyond its points in log odds.
ALWAYS_SHOWN = 0.1
VERTICAL_MARGIN = 0.7
# Across, 0 and 1 stand for the earliest and the latest time drawn. The axis spans the inner two of
# these positions, and a band that runs off is cut at the outer two.
POSITIONS_ACROSS = np.array([-3, -0.2, 1.2, 4])
# A logarithmic axis ends within this factor of 1, so that the ratio of its ends is a number.
LONGEST_TIME = 1e150
# The shares that may be labelled, with the roundest first.
TICKS = (0.5, 0.1, 0.9, 0.01, 0.99, 1e-3, 0.999, *10.0 ** -np.arange(4, 13), 0.05, 0.2, 0.02, 0.7)
# Two labels do not touch if they are further apart than the plot's height divided by this.
LABELS_IN_HEIGHT = 14
# A logarithmic axis is labelled at 1, 2 and 5 in each decade if its ends differ by a factor between
# these. A wider one has only powers of ten, and a narrower one has even steps.
NARROW_AXIS = 6
WIDE_AXIS = 300


def observed_name(sample: Sample) -> str:
    """Return what a legend calls the estimate of `steps_at`."""
    if sample.truncated:
        return "Lynden-Bell, scaled to the fit" if sample.is_all_truncated else "Lynden-Bell"
    return "Kaplan-Meier" if has_known_order(sample) else "Turnbull"


def observed_steps(sample: Sample) -> tuple[Floats, Floats, Floats]:
    """Return the times of the nonparametric estimate, and the survival before and after each.

    They are thinned for drawing. There are none for intervals under delayed entry, nor for some
    samples under right truncation.
    """
    if sample.truncated:
        times, after = lynden_bell(sample)
    elif has_known_order(sample):
        times, after = kaplan_meier(sample)
    elif sample.entered:
        return np.empty(0), np.empty(0), np.empty(0)
    else:
        times, after = turnbull(sample)
    before = np.append(1, after)[:-1]

    last_rank = max(len(times), 1)
    even_ranks = np.linspace(1, last_rank, MOST_POINTS // 2)
    # Even steps in the logarithm keep the first few failures, which a probability plot spreads out.
    early_ranks = np.geomspace(1, last_rank, MOST_POINTS // 2)
    ranks = np.unique(np.round([even_ranks, early_ranks]).astype(int))
    kept = ranks[: len(times)] - 1
    return times[kept], before[kept], after[kept]


def steps_at(
    problem: Problem, values: Values, covariates: Mapping[str, float]
) -> tuple[Floats, Floats, Floats]:
    """Return `observed_steps` with each unit moved to these covariates, keeping its own quantile.

    Under delayed entry, the model supplies the share that failed before anyone was watched. Under
    right truncation, it supplies the share that fails by the last cut-off.
    """
    sample = problem.sample
    as_hazards = residuals(sample, problem.family, values)
    if covariates:
        hazards, before, after = observed_steps(as_hazards)
        shares = (-np.expm1(-hazards)).clip(QUANTILE_INSET, 1 - QUANTILE_INSET)
        moved = [QuantileTarget(share, covariates).value(problem, values) for share in shares]
        times = np.ravel(moved)
    else:
        times, before, after = observed_steps(sample)

    entered = as_hazards.entered
    units = sum(rows.units[0] for rows in sample.blocks)
    if entered and entered.units[0] >= units * (1 - COUNT_TOLERANCE):
        reached_first_entry = np.exp(-entered.time.min())
        before = before * reached_first_entry
        after = after * reached_first_entry
    if as_hazards.truncated and sample.is_all_truncated:
        fails_by_last_cutoff = -np.expm1(-as_hazards.truncated.upper.max())
        before = 1 - (1 - before) * fails_by_last_cutoff
        after = 1 - (1 - after) * fails_by_last_cutoff
    return times, before, after


@dataclass(frozen=True)
class Paper:
    """The two scales of a probability plot."""

    heights: Floats  # at `PAPER_LOG_ODDS`
    has_log_time: bool

    @classmethod
    def of(cls, problem: Problem, values: Values) -> "Paper":
        """Return the family's own paper if the model is straight on one, and else Weibull paper."""
        hazard = np.logaddexp(0, PAPER_LOG_ODDS)
        if problem.family.is_location_scale and not problem.sample.causes:
            family = cast(LocationScale, problem.family)
            has_log_time = family.positive_times and family.log_time
            return cls(family.standard(values).at_hazard(hazard), has_log_time)
        return cls(np.log(hazard), problem.family.positive_times)

    def height(self, share: Any) -> Floats:
        """Return the height at which a share failed is drawn."""
        return np.interp(logit(np.clip(share, 0, 1)), PAPER_LOG_ODDS, self.heights)

    def share(self, height: Any) -> Floats:
        """Undo `height`."""
        return expit(np.interp(height, self.heights, PAPER_LOG_ODDS))


def probability_plot(
    axis: Any,
    problem: Problem,
    values: Values,
    covariates: Mapping[str, float],
    quantiles: Callable[[Floats], Interval],
) -> None:
    """Draw one sample's fit on Matplotlib axes. ``quantiles`` gives its line and band at shares."""
    times, failed = _plotting_positions(problem, values, covariates)
    lowest = logit(failed.min(initial=ALWAYS_SHOWN)) - VERTICAL_MARGIN
    highest = logit(failed.max(initial=ALWAYS_SHOWN)) + VERTICAL_MARGIN
    shares = expit(np.linspace(lowest, highest, BAND_POINTS))
    band = quantiles(shares)

    paper = Paper.of(problem, values)
    axis.set_xscale("log" if paper.has_log_time else "linear")
    axis.set_yscale("function", functions=(paper.height, paper.share))
    drawn_times = np.concatenate([times, band.estimate])
    far_left, left, right, far_right = _times_across(drawn_times, paper)

    axis.fill_betweenx(
        shares,
        np.clip(band.lower, far_left, far_right),
        np.clip(band.upper, far_left, far_right),
        color="C0",
        alpha=0.2,
        linewidth=0,
        label=f"{100 * band.level:g}% {band.kind} band",
    )
    fitted_label = f"fitted {problem.family.title}"
    axis.plot(band.estimate, shares, color="C0", linestyle="-", label=fitted_label)
    if len(times):
        name = observed_name(problem.sample)
        open_circles = {"marker": "o", "linestyle": "none", "mfc": "none", "markersize": 4.5}
        axis.plot(times, failed, color="0.15", label=name, **open_circles)

    _label_shares(axis, paper, shares[0], shares[-1])
    _label_times(axis, paper, left, right, problem.sample.time_unit)
    axis.grid(color="0.9", linewidth=0.6)
    axis.set_axisbelow(True)
    axis.legend(loc="upper left")


def _plotting_positions(
    problem: Problem, values: Values, covariates: Mapping[str, float]
) -> tuple[Floats, Floats]:
    """Return the times and the shares failed of the points that the paper can show.

    A point stands at the middle of a Kaplan-Meier step, or at the end of one of Turnbull's spans.
    """
    times, before, after = steps_at(problem, values, covariates)
    survival = (before + after) / 2 if has_known_order(problem.sample) else after
    failed = 1 - survival
    is_shown = (failed > LEAST_SHARE) & (failed < MOST_SHARE)
    if problem.family.positive_times:
        is_shown &= times > 0
    return times[is_shown], failed[is_shown]


def _times_across(drawn_times: Floats, paper: Paper) -> Floats:
    """Return the times at `POSITIONS_ACROSS`. None is negative unless a drawn time is."""
    if paper.has_log_time:
        places = np.log(drawn_times.clip(1 / LONGEST_TIME, LONGEST_TIME))
        across = POSITIONS_ACROSS * np.ptp(places) + places.min()
        return np.exp(across.clip(-np.log(LONGEST_TIME), np.log(LONGEST_TIME)))
    across = POSITIONS_ACROSS * np.ptp(drawn_times) + drawn_times.min()
    return across.clip(0) if drawn_times.min() >= 0 else across


def _label_shares(axis: Any, paper: Paper, low: float, high: float) -> None:
    """Set the vertical range, and label in it the roundest percentages that do not touch."""
    least_gap = (paper.height(high) - paper.height(low)) / LABELS_IN_HEIGHT
    ticks: list[float] = []
    for tick in TICKS:
        gaps = np.abs(paper.height(tick) - paper.height(ticks))
        if low <= tick <= high and (gaps > least_gap).all():
            ticks.append(tick)
    ticks.sort()
    axis.set_yticks(ticks, [f"{100 * tick:.10g}" for tick in ticks])
    axis.set(ylim=(low, high), ylabel="percent failed")


def _label_times(axis: Any, paper: Paper, left: float, right: float, unit: str) -> None:
    """Set the horizontal range, and label a logarithmic axis with ordinary numbers."""
    from matplotlib import ticker  # slow to import

    axis.set(xlim=(left, right), xlabel=f"time ({unit})" if unit else "time")
    if not paper.has_log_time:
        return
    if right / left > WIDE_AXIS:
        axis.xaxis.set_major_locator(ticker.LogLocator(subs=(1,)))
    elif right / left > NARROW_AXIS:
        axis.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    else:
        axis.xaxis.set_major_locator(ticker.MaxNLocator(5))
    axis.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axis.xaxis.set_minor_formatter(ticker.NullFormatter())
