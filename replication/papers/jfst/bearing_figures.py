"""The figures of the audit of Table 5: the fits to the ball bearings, and their shapes."""

import numpy as np

from replication.papers.jfst.bearings import FAMILY, REGION, Bearings
from replication.report.figures import (
    INK,
    RED,
    REFERENCE,
    Picture,
    canvas,
    legend_above,
    line,
    points,
)

LIFE = "millions of revolutions"
# How far below its top the log-likelihood has a contour. The first allows for rounding error.
CONTOURS = [-1e-6, 0.1, 0.25, 0.5, 1, 2, REGION]


def quantile_plot(bearings: Bearings) -> Picture:
    """Draw the complete sample against the quantiles of ML's fit at the printed shapes."""
    row = bearings.first_row
    times = bearings.free[row].sample.times
    positions = np.arange(1, len(times) + 1) / (len(times) + 1)
    expected = FAMILY.quantile(positions, bearings.values(row))
    figure, axis = canvas(height=2.8)
    axis.plot(expected, times, **points(0))
    axis.axline((50, 50), slope=1, **REFERENCE)
    axis.set(xlabel=f"fitted quantile at i / {len(times) + 1}", ylabel=LIFE)
    return Picture(
        figure,
        "In the manner of the paper's Figure 2: the complete sample against the skew t at the "
        "printed shapes.",
        "A quantile plot of the bearings' lives, whose points follow the diagonal.",
        "The points follow the diagonal, though the longest lives lie somewhat above it.",
    )


def fitted_densities(bearings: Bearings) -> Picture:
    """Draw each method's density at the printed shapes, with one panel for each sample."""
    samples = {m: fit.sample for (m, _), fit in bearings.free.items()}
    figure, axes = canvas(len(samples), 1, 0.6 + 1.2 * len(samples), sharex=True, sharey=True)
    life = np.linspace(-10, 200, 300)
    for axis, (m, sample) in zip(axes, samples.items(), strict=True):
        methods = [method for failures, method in bearings.limits if failures == m]
        for index, method in enumerate(methods):
            density = np.exp(FAMILY.logpdf(life, bearings.values((m, method))))
            axis.plot(life, density, label=method, **line(index))
        axis.plot(sample.times, np.zeros(m), "|", color=INK, markersize=9)
        axis.set(title=f"m = {m}", ylabel="density")
    axes[-1].set_xlabel(LIFE)
    legend_above(figure, axes[0])
    return Picture(
        figure,
        "In the manner of the paper's Figures 3 to 5: the fitted densities of each sample, at the "
        "printed shapes. Ticks mark the failures.",
        "Right-skewed densities fitted to three samples, over ticks at the failure times.",
        "The paper's two methods give almost the same curve. The samples do not: the more of the "
        "short-lived bearings are withdrawn, the further the curve moves to the right.",
    )


def profile_surface(bearings: Bearings) -> Picture:
    """Draw the contours of ML's profile likelihood over the shapes, for each sample."""
    failure_counts = [m for m, method in bearings.free if method == "ML"]
    figure, axes = canvas(1, len(failure_counts), 3.4, sharey=True)
    a, b = np.meshgrid(np.geomspace(1, 1000, 46), np.geomspace(0.5, 30, 36))
    for axis, m in zip(axes, failure_counts, strict=True):
        row = (m, "ML")
        drop = bearings.highest[row] - bearings.profile_loglik(row, a, b)
        shades = axis.contourf(a, b, drop, CONTOURS, cmap="Blues_r")
        axis.plot(*bearings.shapes[row], "X", color=RED, mec="white", ms=9, label="printed shapes")
        best = bearings.free[row].estimates
        axis.plot(
            best["a"], best["b"], "*", color="white", mec=INK, ms=11, label="maximum, if finite"
        )
        axis.set(xscale="log", yscale="log", xlabel="a", title=f"m = {m}")
        axis.set_xticks([1, 10, 100], ["1", "10", "100"])
    axes[0].set_ylabel("b")
    axes[0].set_yticks([1, 3, 10, 30], ["1", "3", "10", "30"])
    figure.colorbar(
        shades,
        ax=axes,
        location="bottom",
        label="log-likelihood below the top",
        format=lambda drop, _: f"{abs(round(drop, 2)):g}",  # the first contour reads 0
    )
    legend_above(figure, axes[0])
    return Picture(
        figure,
        "The profile likelihood of the shapes. Everything shaded is within 3 of the top, and so "
        "inside an approximate 95% region.",
        "Three contour plots, each a long ridge that runs off to large a, with the printed shapes "
        "to one side of the top.",
        "Each shaded region is a long ridge, along which the likelihood hardly changes. With "
        "m = 23 the ridge rises for ever as $a$ grows, so no finite pair is the maximum.",
    )
