"""The figures of the method: the worked sample, and what the correct results teach."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.papers.skew_normal.design import TRUTH, Design, share_censored
from replication.report.failures import methods_in
from replication.report.figures import INK, REFERENCE, Picture, canvas, legend_above, line, points
from replication.report.text import between, greek, listing, number
from replication.report.worked import draw_tangent
from replication.simulation.study import Results


def sample(y: Floats, x: Floats, survivors: Floats, lines: Mapping[str, Floats]) -> Picture:
    """Draw the worked sample, with a line for each intercept and slope in ``lines``.

    The three arrays have one entry for each failure.
    """
    figure, axis = canvas(height=2.9)
    axis.plot(x, y, label="failed", **points(0, ms=6))
    arrow = {"arrowstyle": "->", "color": INK}
    for height, stress, count in zip(y, x, survivors, strict=True):
        if count:
            axis.annotate("", (stress, height + 0.8), (stress, height + 0.06), arrowprops=arrow)
            axis.text(stress + 0.05, height + 0.55, f"{count} lived longer")
    ends = np.array([x.min() - 0.3, x.max() + 0.8])
    for index, (name, (intercept, slope)) in enumerate(lines.items(), start=1):
        axis.plot(ends, intercept + slope * ends, label=name, **line(index))
    axis.set(xlabel="stress, x", ylabel="logarithm of life, y", xlim=ends, xticks=np.unique(x))
    axis.set_ylim(y.min() - 0.6, y.max() + 1)
    legend_above(figure, axis)
    if not lines:
        return Picture(
            figure,
            caption="Our worked sample. An arrow stands for the units that were still working.",
            alt="Five failures at two stresses, with arrows above the last.",
        )
    return Picture(
        figure,
        caption="The worked sample again, with the fitted medians and the least-squares line.",
        alt="Five failures at two stresses, with a least-squares line below the other fitted "
        "lines.",
        reading="Least squares sees only the failures, and runs through the middle of them. The "
        "other lines know of the survivors, so they run higher, and most of all where more units "
        "survived. Those lines can hardly be told apart.",
    )


def shapes(density: Callable[..., Any]) -> Picture:
    """Draw the notebook's density, a function of z and the slant, at four slants."""
    figure, axis = canvas(height=2.5)
    z = np.linspace(-3.5, 3.5, 300)
    for index, slant in enumerate((0, 1, 4, -4)):
        axis.plot(z, density(z, slant), label=f"λ = {number(slant, 'g')}", **line(index))
    axis.set(xlabel="z", ylabel="density")
    axis.legend()
    return Picture(
        figure,
        caption="Skew-normal densities.",
        alt="A normal density, a slightly shifted one, and two that lean strongly right and left.",
        reading=r"At $\lambda=0$ the law is normal. A positive slant moves it to the right and "
        r"gives it a longer right tail, and a negative one does the opposite. At $\lambda=1$, the "
        "most that the paper simulates, it has moved but is still nearly symmetric.",
    )


def iterations(paths: Mapping[str, Floats], target: float) -> Picture:
    """Draw the intercept at each step of two iterations, with the ML estimate as the target."""
    figure, axis = canvas(height=2.7)
    for index, (name, path) in enumerate(paths.items()):
        axis.plot(path, label=name, **points(1 - index, linestyle="-", lw=1))
    axis.axhline(target, **REFERENCE)
    axis.set(xlabel="step", ylabel="intercept, θ₀")
    axis.locator_params(axis="x", integer=True)
    legend_above(figure, axis)
    return Picture(
        figure,
        caption="The iteration on our sample, from least squares. The grey line is the ML "
        "estimate.",
        alt="One path that jumps from side to side of a line, and one that settles on it.",
        reading="The full steps jump over the maximum from side to side, and the jumps grow. So "
        "even the corrected iteration fails on our sample. The damped steps go only a part of the "
        "way each time, and settle.",
    )


def tangents(
    pull: Callable[..., Floats], t: Floats, z: Floats, survivors: Floats, slopes: Floats
) -> Picture:
    """Draw the pull of each of the first two failures, with the tangent that MML uses.

    The pull is minus the derivative of a failure's term in the log-likelihood, as a function of
    its error and its survivors. Each failure was expected at ``t``, and came at ``z``.
    """
    figure, axes = canvas(1, 2, 2.8, sharey=True)

    def pull_with(count: int, errors: Floats) -> Floats:
        return pull(errors, np.full(len(errors), count))

    for i, axis in enumerate(axes):
        grid = t[i] + np.linspace(-2, 2, 200)
        draw_tangent(axis, partial(pull_with, survivors[i]), grid, t[i], slopes[i], z[i])
        axis.set(xlabel="z", title=f"Failure {i + 1}, with R = {survivors[i]}")
    axes[0].set_ylabel("pull, z − γ")
    legend_above(figure, axes[0], columns=2)
    return Picture(
        figure,
        caption="MML's approximation, for the first two failures of our sample. Where each fell is "
        "its z at the MML estimates.",
        alt="Two nearly straight rising curves with their tangents. The second is the steeper.",
        reading="Without survivors, the pull is almost a straight line already. Survivors make it "
        "steeper, and bend it a little. Either way the tangent stays close, so MML will be close "
        "to ML.",
    )


def biases(design: Design, results: Results) -> Picture:
    """Draw each estimator's bias against the number of failures, in a panel for each parameter."""
    methods = methods_in(results)
    failures = np.array([2 * n - sum(survivors) for _, n, survivors in design.values()])
    figure, axes = canvas(1, len(TRUTH), 2.8, sharey=True)
    sentences = []
    for axis, (parameter, truth) in zip(axes, TRUTH.items(), strict=True):
        ranges = []
        for index, method in enumerate(methods):
            bias = [results[row][method, parameter, "mean"].value - truth for row in design]
            axis.plot(failures, bias, label=method, **points(index, mfc="none", ms=3.5))
            ranges.append(f"{between(bias, '.2f')} by {method}")
        axis.axhline(0, **REFERENCE)
        axis.set_title(greek(f"For {parameter}"))
        sentences.append(greek(f"For {parameter}, the bias is {listing(ranges)}."))
    axes[0].set_ylabel("bias")
    figure.supxlabel("failures, N", fontsize="medium")
    legend_above(figure, axes[0])
    return Picture(
        figure,
        caption="The bias of each estimator, with one point for each setting. The true σ is 1.",
        alt="Biases of the intercept, the slope and the scale, against the number of failures.",
        reading=" ".join(sentences),
    )


def cost(design: Design, results: Results) -> Picture:
    """Draw each other estimator's MSE as a multiple of ML's, against the share censored."""
    rivals = [method for method in methods_in(results) if method != "ML"]
    shares = [share_censored(setting) for setting in design.values()]
    figure, axes = canvas(len(rivals), len(TRUTH), 0.7 + 1.9 * len(rivals), sharey="row")
    all_ratios: dict[str, list[float]] = {method: [] for method in rivals}
    for axis, (method, parameter) in zip(axes, product(rivals, TRUTH), strict=True):
        ratios = []
        for row in design:
            mse = results[row][method, parameter, "MSE"].value
            ratios.append(mse / results[row]["ML", parameter, "MSE"].value)
        all_ratios[method] += ratios
        axis.plot(shares, ratios, **points(1 + rivals.index(method), mfc="none", ms=3.5))
        axis.axhline(1, **REFERENCE)
        axis.set_title(greek(f"{method}, for {parameter}"))
        axis.ticklabel_format(useOffset=False)
    figure.supxlabel("share of the units censored", fontsize="medium")
    figure.supylabel("its MSE / ML's", fontsize="medium")
    ranges = [f"{between(ratios, '.3f')} for {method}" for method, ratios in all_ratios.items()]
    return Picture(
        figure,
        caption="The mean squared error (MSE) as a multiple of ML's. Above the line, ML is the "
        "better.",
        alt="Ratios of mean squared errors against the share censored, for the three parameters.",
        reading=f"Over all the settings and parameters, the multiple is {listing(ranges)}. Mind "
        "the scale of the vertical axis.",
    )
