"""The figures of ``notebooks/your_data.ipynb``."""

from dataclasses import dataclass

import numpy as np

from replication.analysis.report import Analysis
from replication.arrays import Floats
from replication.estimators.plots import observed_name, observed_steps, steps_at
from replication.progress import progress
from replication.report.figures import BLUE, Picture, canvas, survival_steps
from replication.report.schemes import scheme_picture
from replication.report.text import Html, sentences
from replication.samples import Sample

# Each time on the survival curve costs an interval, so there are few.
BAND_POINTS = 14
# Their places within the range of the data, from 0 to 1. They are closest at early times.
BAND_POSITIONS = np.linspace(0.01, 1, BAND_POINTS) ** 1.5
NO_ESTIMATE = "There is no estimate to draw."


@dataclass(frozen=True)
class _ObservedCurve:
    """The estimate of the survival function that assumes no distribution."""

    label: str
    start: float  # the range of times that the figure shows
    end: float
    times: Floats  # at which it steps down; there may be none
    before: Floats  # its value just before each step
    after: Floats  # and just after


def scheme(analysis: Analysis) -> Picture:
    """Draw the life test as the file was understood."""
    return scheme_picture(
        {"": analysis.sample},
        "The test as it was understood. If this is not what happened, no number below is right.",
        height=3.4,
    )


def probability_plot(analysis: Analysis) -> Picture | Html:
    """Draw the fit's probability plot, or say that there is no estimate."""
    if not analysis.exists:
        return sentences([NO_ESTIMATE])
    figure, axis = canvas(height=3.6)
    with progress("Drawing the band", delay=2):
        analysis.fit.plot(axis, at=analysis.questions.at, **analysis.interval)
    return Picture(
        figure,
        "A probability plot. If the model is right the points follow the line; the earliest "
        "scatter most. The band holds for each percentage separately."
        + _remark_on_truncation(analysis.sample),
        "The share failed against time: observed points, the fitted line and a band around it.",
    )


def survival_curve(analysis: Analysis) -> Picture | Html:
    """Draw the fitted and the observed survival curve, or say that there is no estimate."""
    if not analysis.exists:
        return sentences([NO_ESTIMATE])
    fit = analysis.fit
    observed = _observed_curve(analysis)
    grid = observed.start + (observed.end - observed.start) * BAND_POSITIONS
    with progress("Drawing the band", delay=2):
        band = fit.reliability(grid, at=analysis.questions.at, **analysis.interval)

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
    if len(observed.times):
        times = [observed.start, *observed.times, observed.end]
        survival = [observed.before[0], *observed.after, observed.after[-1]]
        survival_steps(axis, times, survival, observed.label)
    axis.set(xlabel="time", ylabel="share surviving", xlim=(observed.start, None))
    axis.legend()
    return Picture(
        figure,
        "The fitted survival curve over the estimate that assumes no distribution. The band holds "
        "at each time separately, not for the whole curve at once."
        + _remark_on_truncation(analysis.sample),
        "A smooth falling curve within a shaded band, and a step function that follows it.",
    )


def _remark_on_truncation(sample: Sample) -> str:
    """Return the sentence that ends a caption under right truncation, if one is needed."""
    if not sample.truncated:
        return ""
    times, _, _ = observed_steps(sample)
    if not len(times):
        return (
            " Here only the fit is drawn. Under right truncation, the estimate that assumes no "
            "distribution needs timed failures, no delayed entry, and windows that overlap."
        )
    if sample.is_all_truncated:
        return (
            " Under right truncation the fit supplies the share that fails by the last cut-off, so "
            "the data can check only the form of the curve before it."
        )
    return ""


def _observed_curve(analysis: Analysis) -> _ObservedCurve:
    """Return the estimate that assumes no distribution, at the covariates of the predictions."""
    sample = analysis.sample
    fit = analysis.fit
    covariates = fit._covariates(analysis.questions.at)
    times, before, after = steps_at(fit._problem, fit.estimates, covariates)

    label = observed_name(sample)
    if sample.covariate_names and len(times):
        # The steps have been moved to other covariates, so the file's times do not bound them.
        label = f"{label}, adjusted to these covariates"
        last_time = times[-1]
    else:
        last_time = max(rows.time.max(initial=-np.inf) for rows in sample.blocks)
    start = times.min(initial=0)
    end = times.max(initial=last_time)
    return _ObservedCurve(label, start, end, times, before, after)
