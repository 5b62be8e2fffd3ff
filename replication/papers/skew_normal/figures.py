"""The figures of the audit, and of the real data."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

import replication as rp
from replication.audit.printed import Cell, Printed, Selector, where
from replication.audit.verdicts import Audit
from replication.papers.skew_normal import PAPER, theory
from replication.papers.skew_normal.bounds import Bounds
from replication.papers.skew_normal.design import (
    COEFFICIENTS,
    METHODS,
    NOMINAL_TYPE_ONE_ERROR,
    TRUTH,
    Design,
    mml_over_ml,
    share_censored,
)
from replication.papers.skew_normal.tables import TYPE_ONE_TABLES, cell, cells, printed_value
from replication.report.comparison import comparison, reconstructed
from replication.report.figures import (
    COLOURS,
    REFERENCE,
    Picture,
    canvas,
    legend_above,
    line,
    points,
)
from replication.report.text import between, greek
from replication.simulation.measures import Value
from replication.simulation.study import Results

# The numbers in the tables' cells, either the paper's or ours.
Tabled = Mapping[Cell, Printed | Value]

# The index of each series' colour and marker.
OURS = 0
PRINTED = 1
FAILED = 0
STILL_WORKING = 7

BY_METHOD = {method: where(row=f" {method}$") for method in METHODS}
MEANS = {f"Mean of {greek(name)}": where(column=f"{name} . mean") for name in TRUTH}
VARIANCES = {"Variances": where(column="variance")}


class Layout(NamedTuple):
    """What a figure of printed against reconstructed values shows."""

    panels: Mapping[str, Selector]  # the cells under each title
    caption: str
    # Where a section has a single block or two small ones, even a rejected fit is of interest.
    shows_rejected: bool = False


# For each section of the notebook's audit.
LAYOUTS = {
    "ML": Layout(MEANS | VARIANCES, "The slipped ML, in the blocks where it is accepted."),
    "MML": Layout(
        {"Mean of σ": MEANS["Mean of σ"], "Length for θ₁": where(column="length . theta1")},
        "The slipped MML, in the blocks where it is accepted.",
    ),
    "labels": Layout(
        {"Mean of σ": MEANS["Mean of σ"], "MSE of σ": where(column="sigma . MSE")},
        "The cells in which we set a slipped result on another line, or in another table.",
        shows_rejected=True,
    ),
    "coverage": Layout(
        {f"Coverage of {greek(name)}, %": where(column=name) for name in COEFFICIENTS},
        "The slipped ML's coverage of its own mean; without the change, of the truth.",
        shows_rejected=True,
    ),
    "Table 6": Layout(
        {"Mean of θ₀": MEANS["Mean of θ₀"]} | VARIANCES,
        "ML's intercepts in Table 6, and those of $f/F$ alone.",
        shows_rejected=True,
    ),
}

# The curves drawn through the capacitors' lives, each with the share that has failed by then.
LIFE_QUANTILES = {"median": 0.5, "10% have failed": 0.1}


def type_one_errors(judged: Audit) -> Picture:
    """Draw the type I errors of Tables 2 and 3, printed and ours, beside the nominal level."""
    figure, axes = canvas(1, 2, 2.6, sharey=True)
    all_ours = []
    for axis, table in zip(axes, TYPE_ONE_TABLES.values(), strict=True):
        # The printed cells come first, so that they line up with ours.
        entries = sorted(judged.of_table(table), key=lambda entry: not entry.printed)
        ours = [entry.ours.value for entry in entries]
        printed = [entry.printed.value for entry in entries if entry.printed]
        axis.plot(ours, label="ours", **points(OURS))
        if printed:
            axis.plot(printed, label="printed", **points(PRINTED, mfc="none"))
        axis.axhline(NOMINAL_TYPE_ONE_ERROR, **REFERENCE)
        axis.set(xlabel="cell, in the table's order", title=f"Table {table}")
        all_ours += ours
    axes[0].set_ylabel("type I error")
    legend_above(figure, axes[0])
    return Picture(
        figure,
        caption="Type I errors at λ = 0.7, beside the nominal 5%.",
        alt="Type I errors for the intercept and the slope, scattered about a line at 0.05.",
        reading=f"Ours are {between(all_ours, '.3f')}. The printed ones scatter more if they come "
        "from fewer runs.",
    )


def efficiency(rows: Design, results: Results) -> Picture | None:
    """Draw MML's deficiency over ML's in these printed rows, or return None if there are none."""
    if not rows:
        return None
    shares = [share_censored(setting) for setting in rows.values()]
    printed = [
        printed_value(setting, "MML", "all", "Def") / printed_value(setting, "ML", "all", "Def")
        for setting in rows.values()
    ]
    ours = [mml_over_ml(results[row], "all", "Def") for row in rows]
    figure, axis = canvas(height=2.8)
    axis.plot(shares, printed, label="printed", **points(PRINTED, mfc="none"))
    axis.plot(shares, ours, label="ours", **points(OURS, ms=3.5))
    axis.axhline(1, **REFERENCE)
    axis.set(xlabel="share of units censored", ylabel="MML's Def / ML's")
    legend_above(figure, axis)
    return Picture(
        figure,
        caption="The total MSE of MML as a multiple of ML's, in each row of Tables 4 to 7.",
        alt="Printed and recomputed ratios of total mean squared errors, against the share "
        "censored.",
        reading=f"The printed multiple is {between(printed, '.3f')}, and ours is "
        f"{between(ours, '.3f')}.",
    )


def moments(judged: Audit) -> list[Picture]:
    """Draw the printed means and variances against ours."""
    return comparison(judged, MEANS | VARIANCES, BY_METHOD, "Tables 4 to 7, printed against ours.")


def intervals(judged: Audit) -> list[Picture]:
    """Draw the printed lengths and coverages against ours."""
    panels = {"Length": where(column="length"), "Coverage, %": where(column="coverage")}
    return comparison(judged, panels, BY_METHOD, "Tables 8 to 11, printed against ours.")


def reconstruction(judged: Audit, section: str, deviations: Sequence[str]) -> list[Picture]:
    """Draw the printed numbers against the values with and without a section's deviations."""
    layout = LAYOUTS[section]
    return reconstructed(
        judged, deviations, layout.panels, layout.caption, rejected_too=layout.shows_rejected
    )


def evidence(bounds: Bounds, results: Results) -> Picture | None:
    """Draw the variances and MML's intercepts against theory, or return None without rows."""
    if not bounds.rows:
        return None
    figure, (left, right) = canvas(1, 2, 3.2)

    def draw(numbers: Tabled, label: str, index: int) -> None:
        """Add one source's points to both panels."""
        style = points(index, mfc="none", ms=3.5)
        left.plot(*_variances_against_bound(bounds.rows, numbers), label=label, **style)
        right.plot(*_intercepts_against_exact(bounds, numbers), label=label, **style)

    draw(PAPER.printed(), "printed", PRINTED)
    draw(cells(bounds.rows, results), "ours", OURS)
    left.axhline(1, **REFERENCE)
    right.axline((0, 0), slope=1, **REFERENCE)
    left.set(xlabel="Cramér-Rao bound", ylabel="tabled variance / bound")
    right.set(xlabel="exact mean of MML's θ₀", ylabel="tabled mean")
    legend_above(figure, left)
    return Picture(
        figure,
        caption="Two of the bounds, applied to the printed tables and to ours.",
        alt="Printed and recomputed variances relative to their bound, and MML's mean intercepts "
        "against their exact values.",
        reading="Monte Carlo error aside, no variance can lie below the line on the left, and "
        "every mean must lie on the line on the right. The next table counts the points that "
        "stray too far.",
    )


def _variances_against_bound(rows: Design, numbers: Tabled) -> tuple[list[float], list[float]]:
    """Return each variance's Cramér-Rao bound at the tabled bias, and its ratio to that bound."""
    bounds = []
    ratios = []
    for setting, method, parameter in product(rows.values(), METHODS, TRUTH):
        bias = numbers[cell(setting, method, parameter, "mean")].value - TRUTH[parameter]
        variance = numbers[cell(setting, method, parameter, "variance")].value
        bound = theory.variance_bound(setting, parameter, (bias, bias))
        bounds.append(bound)
        ratios.append(variance / bound)
    return bounds, ratios


def _intercepts_against_exact(bounds: Bounds, numbers: Tabled) -> tuple[list[float], list[float]]:
    """Return MML's mean intercepts as the tabled means of sigma imply them, and as tabled."""
    exact = []
    tabled = []
    for setting in bounds.rows.values():
        mean_sigma = numbers[cell(setting, "MML", "sigma", "mean")].value
        exact.append(bounds.exact_means(setting, mean_sigma)["theta0"].mean)
        tabled.append(numbers[cell(setting, "MML", "theta0", "mean")].value)
    return exact, tabled


def life_stress(fit: rp.Fit, simulations: int) -> Picture:
    """Draw the capacitors' lives against voltage, with fitted quantiles, at each temperature.

    The fit is to log hours, with the covariates temperature and log voltage in that order. The
    pivotal bands come from so many ``simulations``.
    """
    figure, axes = canvas(1, 2, 3.2, sharey=True)
    for axis, temperature in zip(axes, (170, 180), strict=True):
        _draw_lives(axis, fit.sample, temperature)
        _draw_quantiles(axis, fit, temperature, simulations)
        axis.set(xscale="log", yscale="log", xlabel="volts", title=f"{temperature} °C")
        _label_only(axis.xaxis, [150, 200, 250, 350])
        _label_only(axis.yaxis, [100, 300, 1000, 3000])
    axes[0].set_ylabel("hours")
    legend_above(figure, axes[0], columns=2)
    return Picture(
        figure,
        caption="The capacitors' life against stress, with skew-normal errors at λ = −3 and "
        "pointwise 95% pivotal bands.",
        alt="On logarithmic axes, life falls along straight lines as voltage rises, and is shorter "
        "at the higher temperature.",
        reading="On these logarithmic axes, the inverse power law is a straight line. The bands "
        "widen towards 150 volts, where there are no data. That is the price of extrapolating.",
    )


def _draw_lives(axis: Any, sample: rp.Sample, temperature: int) -> None:
    """Draw the hours of the failures and of the survivors at one temperature, against volts."""
    survivor_style = points(STILL_WORKING, marker="^", mfc="none", markersize=8)
    for rows, label, style in (
        (sample.failed, "failed", points(FAILED)),
        (sample.right, "4 still working", survivor_style),
    ):
        temperatures, log_volts = rows.covariates.T
        is_shown = temperatures == temperature
        log_hours = rows.time[0, is_shown]
        axis.plot(np.exp(log_volts[is_shown]), np.exp(log_hours), label=label, **style)


def _draw_quantiles(axis: Any, fit: rp.Fit, temperature: int, simulations: int) -> None:
    """Draw each of `LIFE_QUANTILES` with its band, in hours against volts, at one temperature."""
    volts = np.geomspace(150, 370, 6)
    shares = list(LIFE_QUANTILES.values())
    log_hours = []
    for log_voltage in np.log(volts):
        stresses = {"temperature": temperature, "log_voltage": log_voltage}
        quantiles = fit.quantile(shares, at=stresses, simulations=simulations)
        log_hours.append((quantiles.estimate, quantiles.lower, quantiles.upper))
    curves = np.exp(log_hours).T  # with shape (quantiles, 3, volts)
    for index, (label, curve) in enumerate(zip(LIFE_QUANTILES, curves, strict=True), start=1):
        hours, lower, upper = curve
        axis.plot(volts, hours, label=label, **line(index))
        axis.fill_between(volts, lower, upper, color=COLOURS[index], alpha=0.18, linewidth=0)


def _label_only(side: Any, ticks: list[int]) -> None:
    """Label these ticks of a logarithmic axis as plain numbers, and no others."""
    side.set_ticks(ticks, [str(tick) for tick in ticks])
    side.set_minor_formatter("")
