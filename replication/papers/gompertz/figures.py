"""The figures of the simulation, the real data and the audit."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

import replication as rp
from replication.arrays import Floats
from replication.audit.printed import Selector, where
from replication.audit.verdicts import Audit
from replication.distributions import get_distribution
from replication.distributions.naming import values_for_cause
from replication.estimators.nonparametric import cumulative_incidence
from replication.papers.gompertz import PAPER, lengths
from replication.papers.gompertz.calibration import BINS, Calibration
from replication.papers.gompertz.design import (
    CAUSES,
    PARAMETERS,
    SYMBOLS,
    Design,
    Row,
    rows_by_failures,
)
from replication.papers.gompertz.tables import ESTIMATE_TABLES, INTERVAL_TABLES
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

MOST_TAIL_CURVES = 4  # one for each of the smallest numbers of failures
BY_PARAMETER = {
    greek(parameter): where(ESTIMATE_TABLES[parameter], INTERVAL_TABLES[parameter])
    for parameter in PARAMETERS
}


class Layout(NamedTuple):
    """What a figure of printed against reconstructed values shows."""

    panels: Mapping[str, Selector]  # the cells under each title
    caption: str
    logarithmic: Sequence[str] = ()  # the titles of the panels that have logarithmic axes
    shows_rejected: bool = False


def _negative_biases(parameter: str) -> Selector:
    """Return a selector of this parameter's biases that are printed with a minus sign."""
    is_bias = where(ESTIMATE_TABLES[parameter], row="bias")
    return lambda place: is_bias(place) and PAPER.printed()[place].value < 0


# For each section of the notebook's audit.
LAYOUTS = {
    "prior 0": Layout(
        {f"Bias of {greek(parameter)}": _negative_biases(parameter) for parameter in PARAMETERS},
        "The printed biases under Prior 0, and those of the slipped sampler, in the blocks where "
        "it is accepted. A bias that is printed without its minus sign is left out.",
    ),
    "ML": Layout(
        {"Bias": where(row="bias"), "Length": where(row="length")},
        "The printed ML results for α, and those at the true β.",
    ),
    "lengths": Layout(
        {"Lengths for α": where(4, 6), "Lengths for β": where(8, 10)},
        "The printed lengths under Prior 1, against the ranges of the slipped estimates and "
        "against the true lengths.",
        logarithmic=("Lengths for α", "Lengths for β"),
        # The lengths have one deviation, whose figure is of interest even if it fails.
        shows_rejected=True,
    ),
}


def existence(design: Design, results: Results) -> Picture:
    """Draw how often each cause has an ML estimate, scheme by scheme."""
    figure, axis = canvas()
    for index, cause in enumerate(CAUSES):
        shares = [row["exists", cause].value for row in results.values()]
        axis.plot(shares, label=f"cause {cause}", **points(index, mfc="none"))
    axis.axhline(1, **REFERENCE)
    tick_labels = []
    for row, (scheme, _) in design.items():
        short_name = row.split(",")[0].removeprefix("R")  # such as "4", or "n=60" for a new plan
        tick_labels.append(f"{short_name}\n{scheme.m}")
    axis.set_xticks(range(len(design)), tick_labels)
    axis.set(xlabel="scheme, and under it m", ylabel="share with an ML estimate", ylim=(0, 1.03))
    legend_above(figure, axis)
    return Picture(
        figure,
        caption="How often the ML estimate exists, among the samples in which both causes occur. "
        "By the paper's theorem, every point would lie on the line at 1.",
        alt="For each scheme and cause, the share of samples with an estimate, beside a line at 1.",
    )


def tails(design: Design, results: Results) -> Picture:
    """Draw the share of the ML estimates above x, beside the tail 1/x, which has no mean."""
    figure, axes = canvas(1, 2, sharey=True)
    thresholds = _tail_thresholds(results)
    curves = list(rows_by_failures(design).items())[:MOST_TAIL_CURVES]
    for axis, symbol in zip(axes, SYMBOLS, strict=True):
        for index, (m, rows) in enumerate(curves):
            shares = _shares_above([results[row] for row in rows], symbol, thresholds)
            positive = np.where(shares > 0, shares, np.nan)
            style = points(index, linestyle="-", linewidth=0.8)
            axis.plot(thresholds, positive, label=f"m = {m}", **style)
        axis.plot(thresholds, 1 / thresholds, color=GREY, linestyle="--", label="1 / x")
        axis.set(xscale="log", yscale="log", xlabel="x", title=greek(f"ML estimate of {symbol}"))
    axes[0].set_ylabel("share above x")
    legend_above(figure, axes[0], columns=3)
    return Picture(
        figure,
        caption="The share of the ML estimates that exceed x, where they exist. The most extreme "
        "estimates of β overflow the computer's numbers, and are missing.",
        alt="Tail probabilities on logarithmic axes, beside a line of slope minus one.",
        reading="A tail that runs parallel to the dashed line has no mean. So we judge ML by "
        "medians. For β, the slow tail needs a cause that strikes only at the last two failures. "
        "As m grows, that becomes too rare for a simulation to show.",
    )


def _tail_thresholds(results: Results) -> Floats:
    """Return the values x above which the notebook counts ML's estimates.

    It stores each such share with the number x in the place of a measure's name.
    """
    first_row = next(iter(results.values()))
    measures = [key[-1] for key in first_row if key[:2] == ("ML", "beta1")]
    return np.array([measure for measure in measures if not isinstance(measure, str)])


def _shares_above(rows: Sequence[Row], symbol: str, thresholds: Floats) -> Floats:
    """Return the share of ML's estimates above each threshold, averaged over rows and causes."""
    shares = []
    for row, cause in product(rows, CAUSES):
        shares.append([row["ML", f"{symbol}{cause}", x].value for x in thresholds])
    return np.mean(shares, axis=0)


def bayes_against_ml(design: Design, results: Results) -> Picture:
    """Draw the median errors of ML and of the posterior mean, against the number of failures."""
    figure, axes = canvas(2, 2, 4.2, sharex=True)
    failures = [scheme.m for scheme, _ in design.values()]
    all_errors: dict[str, list[float]] = {"ML": [], "Bayes": []}
    for axis, parameter in zip(axes, PARAMETERS, strict=True):
        for index, method in enumerate(all_errors):
            errors = [results[row]["paired", parameter, method, "error"].value for row in design]
            axis.plot(failures, errors, label=method, **points(index, mfc="none"))
            all_errors[method] += errors
        axis.set(title=greek(f"For {parameter}"), ylim=(0, None))
    figure.supxlabel("failures, m", fontsize="medium")
    figure.supylabel("median size of the error", fontsize="medium")
    legend_above(figure, axes[0])
    return Picture(
        figure,
        caption="ML against the posterior mean under Prior 1, with one point for each scheme. Both "
        "are measured on the samples in which ML has an estimate.",
        alt="Median errors of two methods against the number of failures, for the four parameters.",
        reading=_about_error_ratios(np.divide(all_errors["Bayes"], all_errors["ML"])),
    )


def _about_error_ratios(ratios: Floats) -> str:
    """Return in words how the median errors of Bayes compare with ML's, from their ratios."""
    known = ratios[np.isfinite(ratios)]
    if not len(known):
        return "No scheme of this run has enough ML estimates for a comparison."
    wins = out_of(int((known < 1).sum()), len(known), "case")
    return (
        f"A case is one scheme and one parameter. Bayes has the smaller error in {wins}. "
        f"Its median error is {between(known, '.2f')} times ML's."
    )


def length_bound(rows: Design) -> Picture | None:
    """Draw the printed lengths against their bound (G16), or return None without printed rows."""
    if not rows:
        return None
    figure, axis = canvas(height=3.0)
    for index, parameter in enumerate(PARAMETERS):
        pairs = [pair for pair in lengths.pairs(rows) if pair.parameter == parameter]
        least = [pair.least_when_covering for pair in pairs]
        printed = [pair.most_when_covering for pair in pairs]
        axis.plot(least, printed, label=greek(parameter), **points(index, mfc="none"))
    axis.set(xscale="log", yscale="log")
    ends = axis.get_xlim()
    axis.plot(ends, ends, **REFERENCE)
    axis.set(xlabel="the least that the exact posterior allows", ylabel="printed length / coverage")
    legend_above(figure, axis)
    return Picture(
        figure,
        caption="The printed credible intervals under Prior 1, against the bound on their length.",
        alt="Printed lengths against their lower bound, on logarithmic axes, with the diagonal.",
        reading="A point below the line is too short to have come from the exact posterior.",
    )


def estimates(judged: Audit) -> list[Picture]:
    """Draw the printed biases and MSEs under Prior 1 against ours."""
    panels = {
        "Bias": where(row="bias", column="prior 1"),
        "MSE": where(row="MSE", column="prior 1"),
    }
    caption = "Tables 3, 5, 7 and 9 under Prior 1."
    return comparison(judged, panels, BY_PARAMETER, caption, log=["MSE"])


def intervals(judged: Audit) -> list[Picture]:
    """Draw the printed lengths and coverages under Prior 1 against ours."""
    panels = {
        "Length": where(row="length", column="prior 1"),
        "Coverage": where(row="coverage", column="prior 1"),
    }
    caption = "Tables 4, 6, 8 and 10 under Prior 1. The coverages are all printed near 95%."
    return comparison(judged, panels, BY_PARAMETER, caption, log=["Length"])


def reconstruction(judged: Audit, section: str, deviations: Sequence[str]) -> list[Picture]:
    """Draw the printed numbers against the values with and without a section's deviations."""
    layout = LAYOUTS[section]
    return reconstructed(
        judged,
        deviations,
        layout.panels,
        layout.caption,
        log=layout.logarithmic,
        rejected_too=layout.shows_rejected,
    )


def ranks(calibration: Calibration) -> Picture:
    """Draw a histogram of each true value's posterior decile, with a pointwise 95% band."""
    figure, axes = canvas(2, 2, 4.0, sharey=True)
    expected = 1 / BINS
    margin = 1.96 * np.sqrt(expected * (1 - expected) / calibration.size)
    p_values = {parameter: calibration.p_value(parameter) for parameter in PARAMETERS}
    for axis, (parameter, p_value) in zip(axes, p_values.items(), strict=True):
        axis.bar(np.arange(1, BINS + 1), calibration.shares[parameter], color=BLUE)
        axis.axhspan(expected - margin, expected + margin, color=GREY, alpha=0.35, linewidth=0)
        axis.set_xticks([1, 5, BINS])
        axis.set(xlabel="posterior decile", title=f"{greek(parameter)}: p-value {p_value:.2f}")
    figure.supylabel("share of truths", fontsize="medium")
    return Picture(
        figure,
        caption=f"The posterior decile in which the true value fell, in {calibration.size:,} "
        "tests. Each p-value is from a χ² test that all deciles are equally likely.",
        alt="Four flat histograms of the posterior decile in which the true value fell.",
        reading="Each bar should end within the grey band 19 times in 20. A wrong posterior would "
        "give a slope or a bowl, and a tiny p-value. The least here is "
        f"{min(p_values.values()):.2f}.",
    )


def incidence(fit: rp.Fit) -> Picture:
    """Draw the fitted and the observed cumulative incidence of the patients' two events."""
    months = np.linspace(0, 360, 721)
    fitted = _fitted_incidence(fit, months)
    times, observed = cumulative_incidence(fit.sample)
    dashes = ("--", ":")
    figure, axis = canvas()
    for index, cause in enumerate(fit.sample.causes):
        axis.step(
            [0, *times],
            [0, *observed[cause]],
            where="post",
            color=COLOURS[index],
            linestyle="-",
            linewidth=0.9,
            label=f"{cause}, observed",
        )
        style = line(index, linestyle=dashes[index])
        axis.plot(months, fitted[index], label=f"{cause}, Gompertz", **style)
    axis.set(
        xlabel="months since diagnosis", ylabel="cumulative incidence", xlim=(0, 360), ylim=(0, 0.9)
    )
    legend_above(figure, axis, columns=2)
    return Picture(
        figure,
        caption="The chance that each event has come first by a given time. The steps are the "
        "Aalen-Johansen estimates, which assume no distribution.",
        alt="Fitted incidence curves close to the observed steps: death rises to about 0.8, and "
        "progression to about 0.13.",
        reading="Most patients die before the disease progresses, so the curve for progression "
        "stays low. The fitted curves follow the steps, except in the first year or two. There are "
        "more early deaths than a constant hazard allows, and a Gompertz hazard cannot fall.",
    )


def _fitted_incidence(fit: rp.Fit, times: Floats) -> list[Floats]:
    """Return, for each cause, the chance that it has struck first by each of these times.

    That is the integral from 0 of its hazard times the chance of having escaped every cause.
    """
    family = get_distribution(fit.distribution)
    laws = values_for_cause(fit.estimates, fit.sample.causes)
    log_survivals = [family.logsf(times, law) for law in laws]
    log_overall_survival = np.sum(log_survivals, axis=0)
    curves = []
    for law, log_survival in zip(laws, log_survivals, strict=True):
        log_hazard = family.logpdf(times, law) - log_survival
        density = np.exp(log_hazard + log_overall_survival)
        curves.append(cumulative_trapezoid(density, times, initial=0))
    return curves
