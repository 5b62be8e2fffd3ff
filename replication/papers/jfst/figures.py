"""The chapter's figures."""

import numpy as np

import replication as rp
from replication.audit.printed import Cell, label, where
from replication.distributions import get_distribution
from replication.papers.jfst import bearings
from replication.papers.jfst.design import METHODS, TRUTH
from replication.papers.jfst.reproduction import Reproduction
from replication.report.comparison import comparison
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
from replication.report.text import greek

FAMILY = get_distribution("jfst")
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
            axis.plot(z, density, label=f"a = {a}, b = {b}", **line(index))
        axis.set(xlabel="z", title=title, ylim=(0, 0.6))
        axis.legend(loc="upper left", ncols=1 + (len(pairs) > 3), columnspacing=0.8)
    axes[0].set_ylabel("density")
    return Picture(
        figure,
        "The paper's Figure 1, redrawn with the shapes of its simulation. Small shapes give heavy "
        "tails, and a > b skews to the right.",
        "Skew t densities: three symmetric bells, and four that lean left or right.",
    )


def _by_failures(run: Reproduction, table: int, *column: str) -> tuple[np.ndarray, np.ndarray]:
    m = np.array([setting.scheme.m for setting in run.settings.values()])
    return m, np.array([run.ours[Cell(table, row, label(*column))].value for row in run.settings])


def accuracy(run: Reproduction) -> Picture:
    figure, (left, right) = canvas(1, 2)
    for index, method in enumerate(METHODS):
        m, mean = _by_failures(run, 1, method, "sigma", "mean")
        left.plot(m + index - 0.5, mean, label=method, **points(index, mfc="none"))
    for index, parameter in enumerate(TRUTH):
        (m, ml), (_, mml) = (_by_failures(run, 1, method, parameter, "MSE") for method in METHODS)
        right.plot(
            m + index - 0.5, mml / ml, label=greek(parameter), **points(index + 2, mfc="none")
        )
    for axis, name in ((left, "mean estimate of σ"), (right, "MSE of MML / MSE of ML")):
        axis.axhline(1, **REFERENCE)
        axis.set(xlabel="failures, m", ylabel=name)
        axis.legend()
    return Picture(
        figure,
        "Table 1, one point for each row. Both methods underestimate σ when failures are few. MML "
        "does so less, and pays for it in MSE.",
        "Mean estimates of sigma rising towards 1 with the number of failures, and MSE ratios near "
        "or above 1.",
    )


def variances(run: Reproduction) -> Picture:
    figure, axes = canvas(1, 2, sharey=True)
    for axis, parameter in zip(axes, TRUTH, strict=True):
        for index, method in enumerate(METHODS):
            (m, claimed), (_, actual) = (
                _by_failures(run, 2, method, kind, f"var {parameter}")
                for kind in ("information", "simulated")
            )
            axis.plot(m + index - 0.5, claimed / actual, label=method, **points(index, mfc="none"))
        axis.axhline(1, **REFERENCE)
        axis.set(xlabel="failures, m", title=greek(f"Variance of the estimate of {parameter}"))
    axes[0].set_ylabel("from information / simulated")
    legend_above(figure, axes[0])
    return Picture(
        figure,
        "Table 2. Observed information understates the variance, most of all for MML's estimate of "
        "σ.",
        "Ratios of claimed to actual variance, below 1 at few failures and rising towards it.",
    )


def intervals(run: Reproduction) -> Picture | None:
    return comparison(
        run.chapter.audit,
        {
            "Coverage": where(3, column="coverage"),
            "Length": where(3, column="length"),
        },
        {"μ": where(column="mu"), "σ": where(column="sigma")},
        "Table 3. The coverages lie on the diagonal, and all below 95%. The printed lengths lie "
        "above it, the more so the longer they are.",
    )


def quantile_plot() -> Picture:
    fit = bearings.analysis(23, "ML").stated
    expected = FAMILY.quantile(np.arange(1, 24) / 24, fit.estimates)
    figure, axis = canvas()
    axis.plot(expected, fit.sample.times, **points(0))
    axis.axline((50, 50), slope=1, **REFERENCE)
    axis.set(xlabel="fitted quantile at i / 24", ylabel=f"observed, {LIFE}")
    return Picture(
        figure,
        "The paper's Figure 2: the complete sample against the skew t at the printed shapes.",
        "A quantile plot whose 23 points follow the diagonal.",
    )


def fitted_densities() -> Picture:
    figure, axes = canvas(3, 2, 6.4)
    life = np.linspace(-10, 200, 300)
    for number, (m, left, right) in enumerate(
        zip(bearings.SCHEMES, axes[::2], axes[1::2], strict=True), start=3
    ):
        sample = bearings.sample(m)
        left.plot(np.arange(1, m + 1), sample.times, **points(0))
        left.set(
            xlabel="failure number",
            ylabel="life",
            title=f"Figure {number}: m = {m}",
            xlim=(0, 24),
            ylim=(0, 185),
        )
        for index, method in enumerate(METHODS):
            density = np.exp(FAMILY.logpdf(life, bearings.analysis(m, method).stated.estimates))
            right.plot(life, density, label=method, **line(index))
        right.plot(sample.times, np.zeros(m), "|", color=INK, markersize=9)
        right.set(xlabel=f"life, {LIFE}", ylabel="density", ylim=(-0.001, 0.017))
    legend_above(figure, axes[1])
    return Picture(
        figure,
        "The paper's Figures 3 to 5: each sample, and its two fitted densities at the printed "
        "shapes. Ticks mark the failures.",
        "Three rows of failure times beside right-skewed densities, in which ML and MML nearly "
        "coincide.",
    )


def profile_surface() -> Picture:
    figure, axes = canvas(1, 3, 3.0, sharey=True)
    a, b = np.meshgrid(np.geomspace(1, 1000, 46), np.geomspace(0.5, 30, 36))
    for axis, m in zip(axes, bearings.SCHEMES, strict=True):
        found = bearings.analysis(m, "ML")
        drop = found.highest - bearings.profile_surface(m, a, b)
        shades = axis.contourf(a, b, drop, [-1e-6, 0.1, 0.25, 0.5, 1, 2, 3], cmap="Blues_r")
        axis.plot(
            *bearings.STATED_SHAPES[m, "ML"],
            "X",
            color=RED,
            mec="white",
            ms=9,
            label="printed shapes",
        )
        axis.plot(
            *map(found.free.estimates.get, "ab"),
            "*",
            color="white",
            mec=INK,
            ms=11,
            label="maximum, if finite",
        )
        axis.set(xscale="log", yscale="log", xlabel="a", title=f"m = {m}")
    axes[0].set_ylabel("b")
    figure.colorbar(
        shades,
        ax=axes,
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


def coverage(run: Reproduction) -> Picture:
    figure, axes = canvas(1, 2, sharey=True)
    for axis, parameter in zip(axes, TRUTH, strict=True):
        own = [one for one in run.coverages if one.parameter == parameter]
        m = np.array([one.setting.scheme.m for one in own])
        axis.plot(
            m, [one.wald.value for one in own], label="Wald (the paper's)", **points(1, mfc="none")
        )
        axis.plot(m, [one.pivotal.value for one in own], label="pivotal", **points(0, mfc="none"))
        axis.axhline(0.95, **REFERENCE)
        axis.set(xlabel="failures, m", title=greek(f"Intervals for {parameter}"))
    axes[0].set_ylabel("coverage")
    legend_above(figure, axes[0])
    return Picture(
        figure,
        "Coverage of 95% intervals in every row of the design, for both methods.",
        "Pivotal coverages lie on the 95% line; Wald coverages lie below it, far below at few "
        "failures.",
    )
