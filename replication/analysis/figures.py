"""The report's figures."""

import numpy as np

import replication as rp
from replication.analysis.report import Analysis
from replication.arrays import Floats
from replication.distributions import get_distribution
from replication.estimators.goodness import residuals
from replication.estimators.nonparametric import turnbull
from replication.estimators.solvers.product_limit import has_known_order
from replication.report.figures import BLUE, REFERENCE, Picture, canvas, points, survival_steps
from replication.report.schemes import scheme_picture
from replication.report.text import Html, sentences

MOST_POINTS = 400
BAND_POINTS = 20
NO_ESTIMATE = "There is no estimate to draw."


def scheme(analysis: Analysis) -> Picture:
    return scheme_picture(
        {"": analysis.sample},
        "The test as it was understood. If this is not what happened, no number below is right.",
        3.4,
    )


def _steps(sample: rp.Sample) -> tuple[Floats, Floats, Floats]:
    """Times, and the survival before and after each, thinned for drawing."""
    times, after = (rp.kaplan_meier if has_known_order(sample) else turnbull)(sample)
    # Even steps in the logarithm keep the first few failures, which a probability plot spreads out.
    spaced = [
        np.linspace(1, len(times), MOST_POINTS // 2),
        np.geomspace(1, len(times), MOST_POINTS // 2),
    ]
    kept = np.unique(np.round(spaced).astype(int)) - 1
    return times[kept], np.append(1, after)[kept], after[kept]


def _residual_steps(analysis: Analysis) -> tuple[Floats, Floats, Floats]:
    fit = analysis.fit
    return _steps(residuals(fit.sample, get_distribution(fit.distribution), fit.estimates))


def probability_plot(analysis: Analysis) -> Picture | Html:
    if not analysis.exists or not analysis.sample.failures[0]:
        return sentences([NO_ESTIMATE])
    hazard, before, after = _residual_steps(analysis)
    observed = (before + after) / 2 if has_known_order(analysis.sample) else after
    shown = (hazard > 0) & (observed > 1e-9) & (observed < 1) & np.isfinite(hazard)
    x, y = np.log(hazard[shown]), np.log(-np.log(observed[shown]))
    figure, axis = canvas(height=3.6)
    axis.plot(x, y, **points(0, mfc="none"))
    ends = np.array([np.min([x, y], initial=-1) - 0.3, np.max([x, y], initial=-2) + 0.3])
    axis.plot(ends, ends, **REFERENCE)
    shares = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9, 0.999])
    places = np.log(-np.log1p(-shares))
    inside = (
        (ends[0] < places)
        & (places < ends[1])
        & ((np.ptp(ends) < 7) | ~np.isin(shares, [0.02, 0.05, 0.2]))
    )
    for side in (axis.xaxis, axis.yaxis):
        side.set_ticks(places[inside], [f"{100 * share:g}" for share in shares[inside]])
    axis.set(xlabel="percent failed, by the model", ylabel="percent failed, observed")
    return Picture(
        figure,
        "A probability plot, with both axes stretched as on Weibull paper. If the model is right "
        "the points follow the line; the earliest scatter most.",
        "The observed against the fitted share failed at each failure, with the line of equality.",
    )


def survival_curve(analysis: Analysis) -> Picture | Html:
    if not analysis.exists or not analysis.sample.failures[0]:
        return sentences([NO_ESTIMATE])
    sample, fit = analysis.sample, analysis.fit
    name = "Kaplan-Meier" if has_known_order(sample) else "Turnbull"
    times, _, survival = _steps(sample)
    end = max(rows.time.max(initial=-np.inf) for rows in sample.blocks)
    if sample.covariate_names:
        # Each unit is moved to the chosen covariates, keeping its place in its own distribution.
        hazard, _, survival = _residual_steps(analysis)
        times = fit.quantile(
            (-np.expm1(-hazard)).clip(1e-12, 1 - 1e-12), "wald", at=analysis.at
        ).estimate
        name, end = f"{name}, adjusted to these covariates", times[-1]
    start, end = min(0.0, times[0]), max(end, times[-1])
    grid = start + (end - start) * np.linspace(0.01, 1, BAND_POINTS) ** 1.5
    band = fit.reliability(grid, **analysis.prediction_options)
    figure, axis = canvas(height=3.4)
    axis.fill_between(
        grid,
        band.lower,
        band.upper,
        color=BLUE,
        alpha=0.2,
        linewidth=0,
        label=f"{100 * band.level:g}% {band.kind} band",
    )
    axis.plot(grid, band.estimate, color=BLUE, label=f"fitted {fit.distribution}")
    survival_steps(axis, [start, *times, end], [1, *survival, survival[-1]], name)
    axis.set(xlabel="time", ylabel="share surviving")
    axis.legend()
    return Picture(
        figure,
        "The fitted survival curve over the estimate that assumes no distribution. The band holds "
        "at each time separately, not for the whole curve at once.",
        "A smooth falling curve within a shaded band, and a step function that follows it.",
    )
