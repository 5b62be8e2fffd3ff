"""The figures of the simulation, the real data and the audit."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy.integrate import cumulative_trapezoid

import replication as rp
from replication.audit.printed import Selector, where
from replication.audit.verdicts import Audit
from replication.distributions import get_distribution
from replication.distributions.naming import values_for_cause
from replication.estimators.nonparametric import cumulative_incidence
from replication.papers.gompertz import PAPER, TABLES, calibration, lengths
from replication.papers.gompertz.design import CAUSES, Design
from replication.report.comparison import comparison, reconstructed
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
from replication.report.text import between, greek, out_of
from replication.simulation.study import Results


def _negative_biases(table: int) -> Selector:
    return lambda cell: where(table, row="bias")(cell) and PAPER.printed()[cell].value < 0


BY_PARAMETER = {greek(name): where(first, first + 1) for name, first in TABLES.items()}
# For each argument about the printed numbers: its panels, what they hold, and which are in logs.
PANELS = {
    "prior 0": (
        {f"Bias of {greek(name)}": _negative_biases(first) for name, first in TABLES.items()},
        "The printed biases under Prior 0, and those of the slipped sampler, in the blocks where "
        "it is accepted. A bias that is printed without its minus sign is left out.",
        (),
    ),
    "ML": (
        {"Bias": where(row="bias"), "Length": where(row="length")},
        "The printed ML results for α, and those at the true β.",
        (),
    ),
    "lengths": (
        {"Lengths for α": where(4, 6), "Lengths for β": where(8, 10)},
        "The printed lengths under Prior 1, against the ranges of the slipped estimates and "
        "against the true lengths.",
        ("Lengths for α", "Lengths for β"),
    ),
}


def existence(design: Design, results: Results) -> Picture:
    figure, axis = canvas()
    for index, k in enumerate(CAUSES):
        shares = [own["exists", k].value for own in results.values()]
        axis.plot(shares, label=f"cause {k}", **points(index, mfc="none"))
    axis.axhline(1, **REFERENCE)
    names = [f"{row.split(',')[0].lstrip('R')}\n{scheme.m}" for row, (scheme, _) in design.items()]
    axis.set_xticks(range(len(design)), names)
    axis.set(xlabel="scheme, and under it m", ylabel="share with an ML estimate", ylim=(0, 1.03))
    legend_above(figure, axis)
    return Picture(
        figure,
        "How often the ML estimate exists, among the samples in which both causes occur. By the "
        "paper's theorem, every point would lie on the line at 1.",
        "For each scheme and cause, the share of samples with an estimate, beside a line at 1.",
    )


def tails(design: Design, results: Results) -> Picture:
    figure, axes = canvas(1, 2, sharey=True)
    sizes = sorted({scheme.m for scheme, _ in design.values()})[:4]
    keys = (key[-1] for key in next(iter(results.values())) if key[:2] == ("ML", "beta1"))
    limits = np.array([key for key in keys if not isinstance(key, str)])
    for axis, own in zip(axes, ("alpha", "beta"), strict=True):
        for index, m in enumerate(sizes):
            rows = [results[row] for row, (scheme, _) in design.items() if scheme.m == m]
            above = [
                [r["ML", f"{own}{k}", x].value for x in limits] for r, k in product(rows, CAUSES)
            ]
            shares = np.mean(above, axis=0)
            style = points(index, linestyle="-", linewidth=0.8)
            axis.plot(limits, np.where(shares > 0, shares, np.nan), label=f"m = {m}", **style)
        axis.plot(limits, 1 / limits, color=GREY, linestyle="--", label="1 / x")
        axis.set(xscale="log", yscale="log", xlabel="x", title=greek(f"ML estimate of {own}"))
    axes[0].set_ylabel("share above x")
    legend_above(figure, axes[0], columns=3)
    return Picture(
        figure,
        "The share of the ML estimates that exceed x, where they exist. The most extreme estimates "
        "of β overflow the computer's numbers, and are missing.",
        "Tail probabilities on logarithmic axes, beside a line of slope minus one.",
        "A tail that runs parallel to the dashed line has no mean. So we judge ML by medians. For "
        "β, the slow tail needs a cause that strikes only at the last two failures. As m grows, "
        "that becomes too rare for a simulation to show.",
    )


def bayes_against_ml(design: Design, results: Results) -> Picture:
    figure, axes = canvas(2, 2, 4.2, sharex=True)
    m = [scheme.m for scheme, _ in design.values()]
    errors: dict[str, list[float]] = {"ML": [], "Bayes": []}
    for axis, name in zip(axes, TABLES, strict=True):
        for index, method in enumerate(errors):
            own = [results[row]["paired", name, method, "error"].value for row in design]
            axis.plot(m, own, label=method, **points(index, mfc="none"))
            errors[method] += own
        axis.set(title=greek(f"For {name}"), ylim=(0, None))
    figure.supxlabel("failures, m", fontsize="medium")
    figure.supylabel("median size of the error", fontsize="medium")
    legend_above(figure, axes[0])
    ratios = np.divide(errors["Bayes"], errors["ML"])
    ratios = ratios[np.isfinite(ratios)]
    reading = "No scheme of this run has enough ML estimates for a comparison."
    if len(ratios):
        wins = out_of(int((ratios < 1).sum()), len(ratios), "case")
        reading = (
            f"A case is one scheme and one parameter. Bayes has the smaller error in {wins}. "
            f"Its median error is {between(ratios, '.2f')} times ML's."
        )
    return Picture(
        figure,
        "ML against the posterior mean under Prior 1, with one point for each scheme. Both are "
        "measured on the samples in which ML has an estimate.",
        "Median errors of two methods against the number of failures, for the four parameters.",
        reading,
    )


def length_bound(rows: Design) -> Picture | None:
    pairs = list(lengths.pairs(rows))
    if not pairs:
        return None
    figure, axis = canvas(height=3.0)
    for index, name in enumerate(TABLES):
        own = [pair for pair in pairs if pair.parameter == name]
        least, printed = zip(
            *((p.least_when_covering, p.most_when_covering) for p in own), strict=True
        )
        axis.plot(least, printed, label=greek(name), **points(index, mfc="none"))
    axis.set(xscale="log", yscale="log")
    ends = axis.get_xlim()
    axis.plot(ends, ends, **REFERENCE)
    axis.set(xlabel="the least that the exact posterior allows", ylabel="printed length / coverage")
    legend_above(figure, axis)
    return Picture(
        figure,
        "The printed credible intervals under Prior 1, against the bound on their length.",
        "Printed lengths against their lower bound, on logarithmic axes, with the diagonal.",
        "A point below the line is too short to have come from the exact posterior.",
    )


def _under_prior_1(judged: Audit, measures: Sequence[str], caption: str) -> list[Picture]:
    panels = {m[0].upper() + m[1:]: where(row=m, column="prior 1") for m in measures}
    return comparison(judged, panels, BY_PARAMETER, caption, log=("MSE", "Length"))


def estimates(judged: Audit) -> list[Picture]:
    caption = "Tables 3, 5, 7 and 9 under Prior 1."
    return _under_prior_1(judged, ("bias", "MSE"), caption)


def intervals(judged: Audit) -> list[Picture]:
    caption = "Tables 4, 6, 8 and 10 under Prior 1. The coverages are all printed near 95%."
    return _under_prior_1(judged, ("length", "coverage"), caption)


def reconstruction(judged: Audit, argument: str, deviations: Sequence[str]) -> list[Picture]:
    # The lengths have one deviation, whose figure is of interest even if it fails.
    return reconstructed(judged, deviations, *PANELS[argument], rejected_too=argument == "lengths")


def ranks(found: calibration.Calibration) -> Picture:
    figure, axes = canvas(2, 2, 4.0, sharey=True)
    share = 1 / calibration.BINS
    reach = 1.96 * np.sqrt(share * (1 - share) / found.size)
    for axis, name in zip(axes, TABLES, strict=True):
        axis.bar(np.arange(1, calibration.BINS + 1), found.shares[name], color=BLUE)
        axis.axhspan(share - reach, share + reach, color=GREY, alpha=0.35, linewidth=0)
        axis.set_xticks([1, 5, calibration.BINS])
        axis.set(
            xlabel="posterior decile", title=f"{greek(name)}: p-value {found.p_value(name):.2f}"
        )
    figure.supylabel("share of truths", fontsize="medium")
    return Picture(
        figure,
        f"The posterior decile in which the true value fell, in {found.size:,} tests. Each "
        "p-value is from a χ² test that all deciles are equally likely.",
        "Four flat histograms of the posterior decile in which the true value fell.",
        "Each bar should end within the grey band 19 times in 20. A wrong posterior would give a "
        f"slope or a bowl, and a tiny p-value. The least here is "
        f"{min(map(found.p_value, TABLES)):.2f}.",
    )


def incidence(fit: rp.Fit) -> Picture:
    family = get_distribution(fit.distribution)
    months = np.linspace(0, 360, 721)
    laws = values_for_cause(fit.estimates, fit.sample.causes)
    log_survival = [family.logsf(months, law) for law in laws]
    times, observed = cumulative_incidence(fit.sample)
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
        "Most patients die before the disease progresses, so the curve for progression stays low. "
        "The fitted curves follow the steps, except in the first year or two. There are more early "
        "deaths than a constant hazard allows, and a Gompertz hazard cannot fall.",
    )
