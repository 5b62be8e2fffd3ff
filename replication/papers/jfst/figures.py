"""The chapter's figures."""

from collections.abc import Callable
from typing import Any

import numpy as np

import replication as rp
from replication.arrays import Floats
from replication.papers.jfst.bearings import FAMILY, Bearings
from replication.papers.jfst.coverage import Coverage
from replication.papers.jfst.design import METHODS, TRUTH, Design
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
from replication.report.schemes import scheme_picture
from replication.report.text import between, greek
from replication.simulation.study import Results

LIFE = "millions of revolutions"


def scheme() -> Picture:
    plan = rp.Progressive.parse("(3,0,4,0,3)")
    sample = rp.simulate("jfst", {"mu": 6, "sigma": 1.5, "a": 6, "b": 6}, plan, seed=1)
    caption = (
        "The paper's first scheme: of 15 units, 3 leave at the first failure, 4 at the third "
        "and 3 at the fifth."
    )
    return scheme_picture({"": sample}, caption, height=2.6)


def densities() -> Picture:
    figure, axes = canvas(1, 2, 2.7, sharey=True)
    z = np.linspace(-6, 6, 400)
    panels = {"Symmetric": [(1, 1), (3, 3), (15, 15)], "Skewed": [(6, 3), (9, 3), (3, 6), (3, 9)]}
    for axis, (title, pairs) in zip(axes, panels.items(), strict=True):
        for index, (a, b) in enumerate(pairs):
            density = np.exp(FAMILY.logpdf(z, TRUTH | {"a": a, "b": b}))
            axis.plot(z, density, label=f"{a}, {b}", **line(index))
        axis.set(xlabel="z", title=f"{title}: (a, b)", ylim=(0, 0.62))
        axis.legend(loc="upper left", ncols=2, columnspacing=0.6, handlelength=1.4, borderpad=0)
    axes[0].set_ylabel("density")
    return Picture(
        figure,
        "In the manner of the paper's Figure 1, with the shapes of its simulation and (1, 1) "
        "added. Small shapes give heavy tails, and a > b skews to the right.",
        "Skew t densities: three symmetric bells, and four that lean left or right.",
    )


def tangent(psi: Callable[..., tuple[Floats, Floats]], anchors: Floats, times: Floats) -> Picture:
    """For a = b = 3, at a failure where nobody is withdrawn; ``times`` are its simulated values."""
    figure, axis = canvas(height=2.8)
    z = np.linspace(-4.2, 3, 300)
    axis.plot(z, psi(z, 0, 3, 3)[0], color=INK, label="ψ")
    for index, (place, name) in enumerate(((0, "first failure"), (len(anchors) // 2, "middle"))):
        value, slope = psi(anchors[place], 0, 3, 3)
        ends = np.quantile(times[:, place], [0.05, 0.95])
        axis.plot(ends, value + slope * (ends - anchors[place]), label=name, **line(index, lw=2.2))
        axis.plot(anchors[place], value, **points(index))
    axis.set(xlabel="z", ylabel="ψ(z)")
    axis.legend()
    return Picture(
        figure,
        "MML's approximation, for a complete sample of 15 with a = b = 3. Each tangent is drawn "
        "over the middle 90% of its failure's times. The first failure wanders furthest, and does "
        "so where ψ bends most.",
        "An S-shaped curve with two tangents. The one in the middle follows the curve, and the one "
        "in the left tail parts from it.",
    )


def _by_failures(design: Design, results: Results, *key: str) -> tuple[Floats, Floats]:
    m = np.array([scheme.m for *_, scheme in design.values()])
    return m, np.array([results[row][key].value for row in design])


def accuracy(design: Design, results: Results) -> Picture:
    figure, (left, right) = canvas(1, 2, 2.8)
    means = {}
    for index, method in enumerate(METHODS):
        m, mean = _by_failures(design, results, method, "sigma", "mean")
        left.plot(m + index - 0.5, mean, label=method, **points(index, mfc="none"))
        means[method] = between(mean, ".2f")
    for index, parameter in enumerate(TRUTH):
        (m, ml), (_, mml) = (_by_failures(design, results, k, parameter, "MSE") for k in METHODS)
        style = points(index + 2, mfc="none")
        right.plot(m + index - 0.5, mml / ml, label=greek(parameter), **style)
    for axis, name in ((left, "mean estimate of σ"), (right, "MSE of MML / MSE of ML")):
        axis.axhline(1, **REFERENCE)
        axis.set(xlabel="failures, m", ylabel=name)
        axis.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, borderpad=0)
    point = f"The true σ is 1; ML's mean estimate is {means['ML']}, and MML's {means['MML']}."
    return Picture(
        figure,
        f"Our values for Table 1, one point for each row. {point}",
        f"Mean estimates of σ, and ratios of the MSEs, against the number of failures. {point}",
    )


def _for_each_parameter(
    design: Design, value_of: Callable[[str, str, str], float], target: float, title: str, name: str
) -> tuple[Any, list[float]]:
    """A panel of ``value_of(row, method, parameter)`` against m, and all the values drawn."""
    figure, axes = canvas(1, 2, 2.8, sharey=True)
    m, drawn = np.array([scheme.m for *_, scheme in design.values()]), []
    for axis, parameter in zip(axes, TRUTH, strict=True):
        for index, method in enumerate(METHODS):
            values = [value_of(row, method, parameter) for row in design]
            axis.plot(m + index - 0.5, values, label=method, **points(index, mfc="none"))
            drawn += values
        axis.axhline(target, **REFERENCE)
        axis.set(xlabel="failures, m", title=greek(f"{title} {parameter}"))
    axes[0].set_ylabel(name)
    legend_above(figure, axes[0])
    return figure, drawn


def variances(design: Design, results: Results) -> Picture:
    def ratio(row: str, *key: str) -> float:
        claimed, actual = (results[row][*key, k].value for k in ("information", "variance"))
        return claimed / actual

    figure, ratios = _for_each_parameter(
        design, ratio, 1, "Estimate of", "claimed / actual variance"
    )
    point = f"Observed information claims {between(ratios, '.0%')} of the actual variance."
    return Picture(
        figure,
        f"Our values for Table 2. {point} A point below the line means standard errors that are "
        "too small.",
        f"Ratios of claimed to actual variance against the number of failures. {point}",
    )


def intervals(design: Design, results: Results) -> Picture:
    def share(row: str, *key: str) -> float:
        return results[row][*key, "coverage"].value

    figure, covered = _for_each_parameter(design, share, 0.95, "Intervals for", "coverage")
    point = f"The 95% Wald intervals cover {between(covered, '.0%')} of the time."
    return Picture(
        figure,
        f"Our values for Table 3. {point}",
        f"Coverage against the number of failures, with a line at 95%. {point}",
    )


def quantile_plot(bearings: Bearings) -> Picture:
    row = next(iter(bearings.free))
    times = bearings.free[row].sample.times
    expected = FAMILY.quantile(
        np.arange(1, len(times) + 1) / (len(times) + 1), bearings.values(row)
    )
    figure, axis = canvas(height=2.8)
    axis.plot(expected, times, **points(0))
    axis.axline((50, 50), slope=1, **REFERENCE)
    axis.set(xlabel=f"fitted quantile at i / {len(times) + 1}", ylabel=LIFE)
    return Picture(
        figure,
        "In the manner of the paper's Figure 2: the complete sample against the skew t at the "
        "printed shapes.",
        "A quantile plot of the bearings' lives, whose points follow the diagonal.",
    )


def fitted_densities(bearings: Bearings) -> Picture:
    samples = {m: fit.sample for (m, _), fit in bearings.free.items()}
    figure, axes = canvas(len(samples), 2, 0.4 + 1.8 * len(samples))
    life = np.linspace(-10, 200, 300)
    for (m, sample), left, right in zip(samples.items(), axes[::2], axes[1::2], strict=True):
        left.plot(np.arange(1, m + 1), sample.times, **points(0, markersize=3))
        left.set(xlabel="failure", ylabel="life", title=f"m = {m}", xlim=(0, 24), ylim=(0, 185))
        for index, method in enumerate(METHODS):
            density = np.exp(FAMILY.logpdf(life, bearings.values((m, method))))
            right.plot(life, density, label=method, **line(index))
        right.plot(sample.times, np.zeros(m), "|", color=INK, markersize=9)
        right.set(xlabel="life", ylabel="density", ylim=(-0.001, 0.017))
    legend_above(figure, axes[1])
    return Picture(
        figure,
        "In the manner of the paper's Figures 3 to 5: each sample, and its two fitted densities at "
        f"the printed shapes. Lives are in {LIFE}, and ticks mark the failures.",
        "Rows of failure times beside right-skewed densities fitted by ML and by MML.",
    )


def profile_surface(bearings: Bearings) -> Picture:
    rows = [row for row in bearings.free if row[1] == "ML"]
    figure, axes = canvas(1, len(rows), 3.4, sharey=True)
    a, b = np.meshgrid(np.geomspace(1, 1000, 46), np.geomspace(0.5, 30, 36))
    for axis, row in zip(axes, rows, strict=True):
        drop = bearings.highest[row] - bearings.surface(row, a, b)
        shades = axis.contourf(a, b, drop, [-1e-6, 0.1, 0.25, 0.5, 1, 2, 3], cmap="Blues_r")
        axis.plot(*bearings.shapes[row], "X", color=RED, mec="white", ms=9, label="printed shapes")
        best = map(bearings.free[row].estimates.get, "ab")
        axis.plot(*best, "*", color="white", mec=INK, ms=11, label="maximum, if finite")
        axis.set(xscale="log", yscale="log", xlabel="a", title=f"m = {row[0]}")
        axis.set_xticks([1, 10, 100], ["1", "10", "100"])
    axes[0].set_ylabel("b")
    axes[0].set_yticks([1, 3, 10, 30], ["1", "3", "10", "30"])
    figure.colorbar(
        shades,
        ax=axes,
        location="bottom",
        label="log-likelihood below the top",
        format=lambda x, _: f"{abs(round(x, 2)):g}",
    )
    legend_above(figure, axes[0])
    return Picture(
        figure,
        "The profile likelihood of the shapes. Everything shaded is within 3 of the top, and so "
        "inside an approximate 95% region.",
        "Three contour plots, each a long ridge that runs off to large a, with the printed shapes "
        "to one side of the top.",
    )


def coverage(design: Design, cases: list[Coverage]) -> Picture:
    figure, axes = canvas(1, 2, 2.8, sharey=True)
    for axis, parameter in zip(axes, TRUTH, strict=True):
        own = [one for one in cases if one.parameter == parameter]
        m = [design[one.row][2].m for one in own]
        axis.plot(m, [one.wald.value for one in own], label="Wald", **points(1, mfc="none"))
        axis.plot(m, [one.pivotal.value for one in own], label="pivotal", **points(0, mfc="none"))
        axis.axhline(0.95, **REFERENCE)
        axis.set(xlabel="failures, m", title=greek(f"Intervals for {parameter}"))
    axes[0].set_ylabel("coverage")
    legend_above(figure, axes[0])
    return Picture(
        figure,
        "Coverage of 95% intervals in every row of our simulation, for both methods.",
        "Coverage against the number of failures: "
        f"{between((c.pivotal.value for c in cases), '.0%')} for pivotal intervals, and "
        f"{between((c.wald.value for c in cases), '.0%')} for Wald intervals.",
    )
