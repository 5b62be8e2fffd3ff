"""The probability plot: time across, and the share failed on a scale that straightens the model."""

from collections.abc import Callable, Mapping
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
from replication.estimators.nonparametric import kaplan_meier, turnbull
from replication.estimators.problem import Problem
from replication.samples import Sample

MOST_POINTS = 400
BAND_POINTS = 12
_TICKS = (0.5, 0.1, 0.9, 0.01, 0.99, 1e-3, 0.999, *10.0 ** -np.arange(4, 13), 0.05, 0.2, 0.02, 0.7)


def observed_steps(sample: Sample) -> tuple[Floats, Floats, Floats]:
    """Times, and the survival before and after each, thinned for drawing."""
    if not has_known_order(sample) and sample.entered:
        return np.empty(0), np.empty(0), np.empty(0)
    times, after = kaplan_meier(sample) if has_known_order(sample) else turnbull(sample)
    # Even steps in the logarithm keep the first few failures, which a probability plot spreads out.
    spaced = [
        space(1, max(len(times), 1), MOST_POINTS // 2) for space in (np.linspace, np.geomspace)
    ]
    kept = (np.unique(np.round(spaced).astype(int)) - 1)[: len(times)]
    return times[kept], np.append(1, after)[kept], after[kept]


def steps_at(
    problem: Problem, values: Values, covariates: Mapping[str, float]
) -> tuple[Floats, Floats, Floats]:
    """`observed_steps` with each unit moved to these covariates, keeping its own quantile.

    Under delayed entry, the model supplies the share that failed before anyone was watched.
    """
    sample = problem.sample
    hazards = residuals(sample, problem.family, values)
    times, before, after = observed_steps(hazards if covariates else sample)
    if covariates:
        shares = (-np.expm1(-times)).clip(1e-15, 1 - 1e-15)
        moved = [QuantileTarget(share, covariates).value(problem, values) for share in shares]
        times = np.ravel(moved)
    late = hazards.entered
    if late and late.units[0] >= sum(rows.units[0] for rows in sample.blocks) * (1 - 1e-9):
        before, after = (survival * np.exp(-late.time.min()) for survival in (before, after))
    return times, before, after


def probability_plot(
    axis: Any,
    problem: Problem,
    values: Values,
    covariates: Mapping[str, float],
    quantiles: Callable[[Floats], Interval],
) -> None:
    family = problem.family
    sample = problem.sample
    times, before, after = steps_at(problem, values, covariates)
    failed = 1 - ((before + after) / 2 if has_known_order(sample) else after)
    shown = (failed > 1e-12) & (failed < 1 - 1e-9) & ((times > 0) | (not family.positive_times))
    times = times[shown]
    failed = failed[shown]
    ends = logit([failed.min(initial=0.1), failed.max(initial=0.1)]) + np.array([-0.7, 0.7])
    forward, back = _paper(problem, values)
    shares = expit(np.linspace(ends[0], ends[1], BAND_POINTS))
    band = quantiles(shares)

    is_straight = family.is_location_scale and not sample.causes
    is_log = family.positive_times and (not is_straight or getattr(family, "log_time", False))
    axis.set_xscale("log" if is_log else "linear")
    axis.set_yscale("function", functions=(forward, back))
    scale, unscale = (np.log, np.exp) if is_log else (np.positive, np.positive)
    drawn = scale(np.concatenate([times, band.estimate]))
    margins = np.array([-3, -0.2, 1.2, 4])
    least, left, right, most = unscale(margins * np.ptp(drawn) + drawn.min())
    lower, upper = (np.clip(end, least, most) for end in (band.lower, band.upper))
    label = f"{100 * band.level:g}% {band.kind} band"
    axis.fill_betweenx(shares, lower, upper, color="C0", alpha=0.2, linewidth=0, label=label)
    axis.plot(band.estimate, shares, color="C0", linestyle="-", label=f"fitted {family.title}")
    if len(times):
        name = "Kaplan-Meier" if has_known_order(sample) else "Turnbull"
        style = {"marker": "o", "linestyle": "none", "mfc": "none", "markersize": 4.5}
        axis.plot(times, failed, color="0.15", label=name, **style)
    ticks = _spread_out(forward, shares[0], shares[-1])
    axis.set_yticks(ticks, [f"{100 * tick:.10g}" for tick in ticks])
    unit = f" ({sample.time_unit})" if sample.time_unit else ""
    axis.set(
        xlim=(left, right), ylim=shares[[0, -1]], xlabel=f"time{unit}", ylabel="percent failed"
    )
    if is_log:
        _plain_numbers(axis.xaxis, right / left)
    axis.grid(color="0.9", linewidth=0.6)
    axis.set_axisbelow(True)
    axis.legend(loc="upper left")


def _paper(problem: Problem, values: Values) -> tuple[Callable, Callable]:
    """A location-scale family's own paper, and Weibull paper for any other model."""
    log_odds = np.linspace(-32, 20, 521)
    hazard = np.logaddexp(0, log_odds)
    height = np.log(hazard)
    if problem.family.is_location_scale and not problem.sample.causes:
        height = cast(LocationScale, problem.family).standard(values).at_hazard(hazard)

    def forward(share: Floats) -> Floats:
        return np.interp(logit(np.clip(share, 0, 1)), log_odds, height)

    return forward, lambda place: expit(np.interp(place, height, log_odds))


def _spread_out(forward: Callable, low: float, high: float) -> list[float]:
    """The roundest shares whose labels do not touch."""
    ticks: list[float] = []
    least = (forward(high) - forward(low)) / 14
    for tick in _TICKS:
        if low <= tick <= high and all(abs(forward(tick) - forward(t)) > least for t in ticks):
            ticks.append(tick)
    return sorted(ticks)


def _plain_numbers(side: Any, span: float) -> None:
    from matplotlib import ticker

    steps = (1,) if span > 300 else (1, 2, 5)
    side.set_major_locator(ticker.LogLocator(subs=steps) if span > 6 else ticker.MaxNLocator(5))
    side.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    side.set_minor_formatter(ticker.NullFormatter())
