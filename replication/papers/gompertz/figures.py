"""The chapter's figures."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

import replication as rp
from replication.audit.printed import where
from replication.datasets import MGUS
from replication.distributions import get_distribution
from replication.distributions.naming import values_for_cause
from replication.estimators.nonparametric import cumulative_incidence
from replication.papers.gompertz import TABLES, calibration, design, study
from replication.papers.gompertz.design import CAUSES, TRUTH
from replication.papers.gompertz.reproduction import Reproduction
from replication.report.comparison import comparison
from replication.report.figures import (
    BLUE,
    COLOURS,
    GREY,
    REFERENCE,
    Picture,
    canvas,
    legend_above,
    line,
    points,
)
from replication.report.schemes import scheme_picture
from replication.report.text import greek


def scheme() -> Picture:
    setting = design.settings([5], list(TRUTH.values()), "fixed")["R5"]
    sample = setting.simulate(np.random.default_rng(4), 1)
    return scheme_picture(
        {"": sample},
        "The paper's scheme R5: 30 units, 10 failures of two causes, and most removals early.",
        3.1,
    )


def existence(run: Reproduction) -> Picture:
    figure, axis = canvas()
    series = {"cause 1": ("exists", "1"), "cause 2": ("exists", "2"), "both": ("exists", "both")}
    for index, (name, key) in enumerate(series.items()):
        axis.plot(run.across(key), label=name, **points(index, mfc="none"))
    axis.axhline(1, **REFERENCE)
    axis.set_xticks(
        range(len(run.settings)),
        [f"{name.split(',')[0].lstrip('R')}\n{s.scheme.m}" for name, s in run.settings.items()],
    )
    axis.set(xlabel="scheme, and under it m", ylabel="share with an ML estimate", ylim=(0, 1.03))
    legend_above(figure, axis)
    return Picture(
        figure,
        "How often the ML estimate exists. By Theorem 1, nearly every point would lie on the line "
        "at 1.",
        "The share of samples with an estimate grows with m but stays far below 1.",
    )


def tails(run: Reproduction) -> Picture:
    figure, axes = canvas(1, 2, sharey=True)
    sizes = sorted({setting.scheme.m for setting in run.settings.values()})[:4]
    for axis, own in zip(axes, ("alpha", "beta"), strict=True):
        for index, m in enumerate(sizes):
            rows = [
                run.results[name] for name, setting in run.settings.items() if setting.scheme.m == m
            ]
            shares = np.mean(
                [
                    [row[own + c, "above", x].value for x in study.THRESHOLDS]
                    for row in rows
                    for c in CAUSES
                ],
                axis=0,
            )
            axis.plot(
                study.THRESHOLDS,
                np.where(shares > 0, shares, np.nan),
                label=f"m = {m}",
                **points(index, linestyle="-", linewidth=0.8),
            )
        axis.plot(study.THRESHOLDS, 1 / study.THRESHOLDS, color=GREY, linestyle="--", label="1 / x")
        axis.set(xscale="log", yscale="log", xlabel="x", title=greek(f"ML estimate of {own}"))
    axes[0].set_ylabel("share above x")
    legend_above(figure, axes[0], columns=3)
    return Picture(
        figure,
        "The tails of the ML estimates, where they exist. A tail parallel to 1/x has no mean. For "
        "β it grows rarer with m, and the library's limit on β cuts off its far end.",
        "Tail probabilities on logarithmic axes, running parallel to a line of slope minus one.",
    )


def agreement(run: Reproduction, measures: tuple[str, str], caption: str) -> Picture | None:
    panels = {
        measure[0].upper() + measure[1:]: where(row=measure, column="prior 1")
        for measure in measures
    }
    return comparison(
        run.chapter.audit,
        panels,
        {greek(name): where(first, first + 1) for name, first in TABLES.items()},
        caption,
        log=("MSE", "Length"),
    )


def estimates(run: Reproduction) -> Picture | None:
    return agreement(
        run,
        ("bias", "MSE"),
        "Tables 3, 5, 7 and 9 under Prior 1. The printed values bear no relation to ours.",
    )


def intervals(run: Reproduction) -> Picture | None:
    caption = (
        "Tables 4, 6, 8 and 10 under Prior 1. The printed intervals are up to hundreds of "
        "times too short, yet all claim close to 95%."
    )
    return agreement(run, ("length", "coverage"), caption)


def ranks(run: Reproduction) -> Picture:
    figure, axes = canvas(2, 2, 4.0, sharey=True)
    found, share = run.calibration, 1 / calibration.BINS
    reach = 1.96 * np.sqrt(share * (1 - share) / found.size)
    for axis, name in zip(axes, TRUTH, strict=True):
        axis.bar(np.arange(1, calibration.BINS + 1), found.shares[name], color=BLUE)
        axis.axhspan(share - reach, share + reach, color=GREY, alpha=0.35, linewidth=0)
        axis.set_xticks([1, 5, calibration.BINS])
        axis.set(xlabel="posterior decile", title=f"{greek(name)}: p = {found.p_value(name):.2f}")
    figure.supylabel("share of truths", fontsize="medium")
    return Picture(
        figure,
        "Simulation-based calibration. Each bar should end within the grey band 19 times in 20; p "
        "is from a χ² test of uniformity.",
        "Four flat histograms of the posterior decile in which the true value fell.",
    )


def incidence(fit: rp.Fit) -> Picture:
    family, months = get_distribution(fit.distribution), np.linspace(0, 360, 721)
    laws = values_for_cause(fit.estimates, fit.sample.causes)
    log_survival = [family.logsf(months, law) for law in laws]
    times, observed = cumulative_incidence(MGUS.sample())
    figure, axis = canvas()
    for index, (cause, law, own) in enumerate(
        zip(fit.sample.causes, laws, log_survival, strict=True)
    ):
        density = np.exp(family.logpdf(months, law) - own + np.sum(log_survival, axis=0))
        axis.step(
            [0, *times],
            [0, *observed[cause]],
            where="post",
            color=COLOURS[index],
            linestyle="-",
            linewidth=0.9,
            label=f"{cause}, observed",
        )
        axis.plot(
            months,
            cumulative_trapezoid(density, months, initial=0),
            label=f"{cause}, Gompertz",
            **line(index, linestyle=("--", ":")[index]),
        )
    axis.set(
        xlabel="months since diagnosis", ylabel="cumulative incidence", xlim=(0, 360), ylim=(0, 0.9)
    )
    legend_above(figure, axis, columns=2)
    return Picture(
        figure,
        "The chance that each event has come first by a given time. The steps are the "
        "Aalen-Johansen estimates, which assume no distribution.",
        "Fitted incidence curves close to the observed steps: death rises to about 0.8, and "
        "progression to about 0.13.",
    )
