"""The report's figures."""

import numpy as np

from replication.analysis.report import Analysis
from replication.estimators.methods.product_limit import has_known_order
from replication.estimators.plots import steps_at
from replication.progress import progress
from replication.report.figures import BLUE, Picture, canvas, survival_steps
from replication.report.schemes import scheme_picture
from replication.report.text import Html, sentences

BAND_POINTS = 14
NO_ESTIMATE = "There is no estimate to draw."


def scheme(analysis: Analysis) -> Picture:
    return scheme_picture(
        {"": analysis.sample},
        "The test as it was understood. If this is not what happened, no number below is right.",
        3.4,
    )


def probability_plot(analysis: Analysis) -> Picture | Html:
    if not analysis.exists:
        return sentences([NO_ESTIMATE])
    figure, axis = canvas(height=3.6)
    with progress("Drawing the band", delay=2):
        analysis.fit.plot(axis, at=analysis.questions.at, **analysis.interval)
    return Picture(
        figure,
        "A probability plot. If the model is right the points follow the line; the earliest "
        "scatter most. The band holds for each percentage separately.",
        "The share failed against time: observed points, the fitted line and a band around it.",
    )


def survival_curve(analysis: Analysis) -> Picture | Html:
    if not analysis.exists:
        return sentences([NO_ESTIMATE])
    sample = analysis.sample
    fit = analysis.fit
    at = analysis.questions.at
    name = "Kaplan-Meier" if has_known_order(sample) else "Turnbull"
    times, before, survival = steps_at(fit._problem, fit.estimates, fit._covariates(at))
    end = max(rows.time.max(initial=-np.inf) for rows in sample.blocks)
    if sample.covariate_names and len(times):
        name = f"{name}, adjusted to these covariates"
        end = times[-1]
    start = times.min(initial=0)
    end = times.max(initial=end)
    grid = start + (end - start) * np.linspace(0.01, 1, BAND_POINTS) ** 1.5
    with progress("Drawing the band", delay=2):
        band = fit.reliability(grid, at=at, **analysis.interval)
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
    if len(times):
        survival_steps(axis, [start, *times, end], [before[0], *survival, survival[-1]], name)
    axis.set(xlabel="time", ylabel="share surviving")
    axis.legend()
    return Picture(
        figure,
        "The fitted survival curve over the estimate that assumes no distribution. The band holds "
        "at each time separately, not for the whole curve at once.",
        "A smooth falling curve within a shaded band, and a step function that follows it.",
    )
