"""The chapter's figures."""

from collections import defaultdict
from collections.abc import Mapping
from statistics import fmean

import numpy as np

import replication as rp
from replication.datasets import AIR_CONDITIONING
from replication.distributions import get_distribution
from replication.estimators.nonparametric import total_time_on_test
from replication.papers.muth.aircraft import Row, printed
from replication.papers.muth.design import METHODS, Design
from replication.report.figures import (
    REFERENCE,
    Picture,
    canvas,
    legend_above,
    line,
    points,
    survival_steps,
)
from replication.report.schemes import scheme_picture
from replication.report.text import between
from replication.simulation.study import Results

FAMILY = get_distribution("muth")


def scheme() -> Picture:
    caption = (
        "Type-II censoring of the air-conditioning data: the test stops at the 17th of 27 failures."
    )
    return scheme_picture({"": rp.Sample.type2(AIR_CONDITIONING.sample().times[:17], 27)}, caption)


def densities() -> Picture:
    figure, axes = canvas(1, 2, 2.7)
    for axis, beta in zip(axes, (0.5, 2), strict=True):
        x = np.linspace(0, 3.5 * beta, 300)
        for index, alpha in enumerate((0, 0.25, 0.5, 0.75, 1)):
            axis.plot(
                x,
                np.exp(FAMILY.logpdf(x, {"alpha": alpha, "beta": beta})),
                label=f"α = {alpha:g}",
                **line(index),
            )
        axis.set(xlabel="x", ylabel="density", title=f"β = {beta:g}")
    legend_above(figure, axes[0], columns=3)
    return Picture(
        figure,
        "The paper's Figure 1, redrawn with the values of its simulation and the two ends of the "
        "range. β only stretches the axis.",
        "Muth densities: exponential at alpha 0, and increasingly humped as alpha nears 1.",
    )


def accuracy(design: Design, results: Results) -> Picture:
    """A nested-loop plot: every setting in turn, with beta averaged out, since it is a scale."""
    pooled = defaultdict(list)
    for row, (alpha, _, p, n) in design.items():
        pooled[alpha, p, n].append(results[row])
    keys = sorted(pooled)
    figure, axes = canvas(2, 1, 4.6, sharex=True)
    biases = []
    for axis, measure in zip(axes, ("bias", "MSE"), strict=True):
        for index, method in enumerate(METHODS):
            values = [
                fmean([own[method, "alpha", measure].value for own in pooled[key]]) for key in keys
            ]
            axis.plot(values, label=method, **points(index, mfc="none", markersize=3.5))
            biases += [f"{between(values, '.2f')} for {method}"] * (measure == "bias")
        axis.set_ylabel(f"{measure} for α")
    starts = [i for i, key in enumerate(keys) if not i or key[:2] != keys[i - 1][:2]]
    for axis in axes:
        axis.axhline(0, **REFERENCE)
        for start in starts:
            axis.axvline(start - 0.5, **REFERENCE | {"linewidth": 0.3})
    middles = (np.array(starts) + np.append(starts[1:], len(keys)) - 1) / 2
    axes[1].set_xticks(
        middles, [f"{keys[i][0]:g}\n{keys[i][1]:g}".replace("0.", ".") for i in starts]
    )
    axes[1].set_xlabel("α, and under it p; n grows within each strip")
    legend_above(figure, axes[0])
    point = f"The bias is {'; '.join(biases)}."
    return Picture(
        figure,
        "Our estimates of α in every setting, averaged over β, on which they do not depend. "
        f"MSP here is the usual one, with spacings one step wide. {point}",
        f"The bias and the MSE of three methods, setting by setting. {point}",
    )


def _survival(fit: rp.Fit, hours: np.ndarray) -> np.ndarray:
    return np.exp(get_distribution(fit.distribution).logsf(hours, fit.estimates))


def time_on_test(fits: Mapping[Row, rp.Fit]) -> Picture:
    figure, (left, right) = canvas(1, 2, 3.1)
    sample = fits[0, "Muth"].sample
    failed, run = total_time_on_test(sample)
    left.plot(failed, run, **points(0, linestyle="-", markersize=3))
    left.plot([0, 1], [0, 1], **REFERENCE)
    left.set(xlabel="share failed", ylabel="share of the time on test")
    times, survival = rp.kaplan_meier(sample)
    survival_steps(right, [0, *times], [1, *survival], "Kaplan-Meier")
    hours = np.linspace(0.01, 240, 200)
    for index, model in enumerate(model for censored, model in fits if not censored):
        right.plot(hours, _survival(fits[0, model], hours), label=model, **line(index))
    right.set(xlabel="hours", ylabel="survival")
    legend_above(figure, right, columns=3)
    inside = (failed > 0) & (failed < 1)
    return Picture(
        figure,
        f"Left, the paper's Figure 2, redrawn: the curve lies above the diagonal at "
        f"{(run > failed)[inside].sum()} of its {inside.sum()} inner points, and never by much. "
        "Right, the four fits that Table 7 tests.",
        "A total-time-on-test curve close to the diagonal, and four survival curves close to the "
        "Kaplan-Meier steps.",
    )


def censored_fits(fits: Mapping[Row, rp.Fit]) -> Picture:
    figure, (left, right) = canvas(1, 2, 3.1)
    levels = [censored for censored, model in fits if model == "Muth"]
    ours = [fits[level, "Muth"].estimates["beta"] for level in levels]
    theirs = [printed((level, "Muth"), "second parameter") for level in levels]
    left.plot(levels, ours, **points(0, linestyle="-"))
    left.plot(levels, theirs, **points(1, linestyle="--", mfc="none"))
    left.set(xlabel="units censored", ylabel="Muth's mean life β, hours", xticks=levels)
    fit, hours = fits[levels[-1], "Muth"], np.linspace(0, 130, 200)
    times, survival = rp.kaplan_meier(fit.sample)
    survival_steps(right, [0, *times], [1, *survival], "Kaplan-Meier")
    right.plot(hours, _survival(fit, hours), label="correct", **line(0))
    stated = {"alpha": printed((levels[-1], "Muth"), "first parameter"), "beta": theirs[-1]}
    right.plot(hours, np.exp(FAMILY.logsf(hours, stated)), label="printed", **line(1))
    right.set(xlabel="hours", ylabel=f"survival, {levels[-1]} censored")
    legend_above(figure, right)
    return Picture(
        figure,
        "Table 8's Muth fits beside the correct ones. At the heaviest censoring, the printed curve "
        "leaves the data.",
        "The correct mean life stays level as more units are censored, while the printed one rises "
        "steeply.",
    )
