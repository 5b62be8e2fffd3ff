"""The chapter's figures."""

from collections import defaultdict

import numpy as np

import replication as rp
from replication.audit.printed import Cell, where
from replication.distributions import get_distribution
from replication.estimators.nonparametric import total_time_on_test
from replication.papers.muth import PAPER, aircraft
from replication.papers.muth.design import METHODS
from replication.papers.muth.reproduction import Reproduction
from replication.report.comparison import comparison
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

FAMILY = get_distribution("muth")


def scheme() -> Picture:
    caption = (
        "Type-II censoring of the air-conditioning data: the test stops at the 17th of 27 failures."
    )
    return scheme_picture({"": aircraft.sample(10)}, caption)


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
    legend_above(figure, axes[0], columns=5)
    return Picture(
        figure,
        "The paper's Figure 1, redrawn with the values of its simulation and the two ends of the "
        "range. β only stretches the axis.",
        "Muth densities: exponential at alpha 0, and increasingly humped as alpha nears 1.",
    )


def accuracy(run: Reproduction) -> Picture:
    """A nested-loop plot: every setting in turn, with beta averaged out, since it is a scale."""
    pooled = defaultdict(list)
    for name, setting in run.settings.items():
        pooled[setting.alpha, setting.censored, setting.n].append(run.results[name])
    keys = sorted(pooled)
    figure, axes = canvas(2, 1, 4.6, sharex=True)
    for axis, measure in zip(axes, ("bias", "MSE"), strict=True):
        for index, method in enumerate(METHODS):
            values = [
                np.mean([own[method, "alpha", measure].value for own in pooled[key]])
                for key in keys
            ]
            axis.plot(values, label=method, **points(index, mfc="none"))
        axis.set_ylabel(f"{measure} for α")
    starts = [i for i, key in enumerate(keys) if not i or key[:2] != keys[i - 1][:2]]
    for axis in axes:
        axis.axhline(0, **REFERENCE)
        for start in starts:
            axis.axvline(start - 0.5, **REFERENCE | {"linewidth": 0.3})
    middles = (np.array(starts) + np.append(starts[1:], len(keys)) - 1) / 2
    axes[1].set_xticks(middles, [f"{keys[i][0]:g}\n{keys[i][1]:g}" for i in starts], fontsize=8)
    axes[1].set_xlabel("α, and under it the censored proportion; n grows within each strip")
    legend_above(figure, axes[0])
    return Picture(
        figure,
        "Our values for Tables 1 to 6. ML overestimates α in small samples, and standard maximum "
        "spacing underestimates it.",
        "Bias and MSE by setting for three methods; both shrink as n grows within each strip.",
    )


def agreement(run: Reproduction) -> Picture | None:
    return comparison(
        run.chapter.audit,
        {
            "Bias of α": where(column="alpha . bias"),
            "MSE of α": where(column="alpha . MSE"),
            "MSE of β": where(column="beta . MSE"),
        },
        {method: where(1, 2, 3, 4, 5, 6, row=f" {method}$") for method in METHODS},
        "Tables 1 to 6, printed against ours. The wide scatter is the paper's Monte Carlo error. "
        "The MSP biases lie off the diagonal as a group.",
        log=("MSE of α", "MSE of β"),
    )


def time_on_test() -> Picture:
    figure, (left, right) = canvas(1, 2, 3.1)
    left.plot(*total_time_on_test(aircraft.sample(0)), **points(0, linestyle="-", markersize=3))
    left.plot([0, 1], [0, 1], **REFERENCE)
    left.set(xlabel="share failed", ylabel="scaled total time on test")
    times, survival = rp.kaplan_meier(aircraft.sample(0))
    survival_steps(right, [0, *times], [1, *survival], "Kaplan-Meier")
    hours = np.linspace(0.01, 240, 200)
    for index, (model, (name, *_)) in enumerate(aircraft.MODELS.items()):
        right.plot(
            hours,
            np.exp(get_distribution(name).logsf(hours, aircraft.fit(0, model).estimates)),
            label=model,
            **line(index),
        )
    right.set(xlabel="hours", ylabel="survival")
    right.legend()
    return Picture(
        figure,
        "Left, the paper's Figure 2: the curve lies a little above the diagonal of a constant "
        "hazard. Right, the four fits that Table 7 tests.",
        "A slightly concave TTT curve, and four survival curves close to the Kaplan-Meier steps.",
    )


def censored_fits() -> Picture:
    figure, (left, right) = canvas(1, 2, 3.1)
    printed, levels = PAPER.printed(), aircraft.LEVELS
    left.plot(
        levels,
        [aircraft.fit(c, "Muth").estimates["beta"] for c in levels],
        label="correct",
        **points(0, linestyle="-"),
    )
    stated = [printed[Cell(8, aircraft.row(c, "Muth"), "second parameter")].value for c in levels]
    left.plot(levels, stated, label="printed", **points(1, linestyle="--", mfc="none"))
    left.set(xlabel="units censored", ylabel="Muth's mean life β, hours")
    left.legend()
    times, survival = rp.kaplan_meier(aircraft.sample(10))
    survival_steps(right, [0, *times], [1, *survival], "Kaplan-Meier")
    hours = np.linspace(0, 130, 200)
    for index, (name, fit) in enumerate(
        (("correct", aircraft.fit(10, "Muth")), ("own times", aircraft.own_value_fit(10, "Muth")))
    ):
        right.plot(hours, np.exp(FAMILY.logsf(hours, fit.estimates)), label=name, **line(index))
    right.set(xlabel="hours", ylabel="survival, 10 censored")
    right.legend()
    return Picture(
        figure,
        "Table 8. Censoring should leave the estimated life about where it was. In the paper it "
        "climbs, and the fitted curve leaves the data.",
        "The correct mean life stays level as more units are censored, while the printed one rises "
        "steeply.",
    )
