"""The figures of the audit, and of the real data."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

import replication as rp
from replication.audit.printed import where
from replication.audit.verdicts import Audit
from replication.papers.skew_normal import PAPER, theory
from replication.papers.skew_normal.bounds import Bounds
from replication.papers.skew_normal.design import METHODS, MOMENTS, TRUTH, Design, mml_over_ml
from replication.papers.skew_normal.tables import cell, cells
from replication.papers.skew_normal.teaching import share_censored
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
from replication.simulation.study import Results

BY_METHOD = {method: where(row=f" {method}$") for method in METHODS}
MEANS = {f"Mean of {greek(name)}": where(column=f"{name} . mean") for name in TRUTH}
VARIANCES = {"Variances": where(column="variance")}
# For each argument about the printed numbers: its panels, and what they hold.
PANELS = {
    "ML": (MEANS | VARIANCES, "The slipped ML, in the blocks where it is accepted."),
    "MML": (
        {
            "Mean of σ": MEANS["Mean of σ"],
            "Length for θ₁": where(column="length . theta1"),
        },
        "The slipped MML, in the blocks where it is accepted.",
    ),
    "labels": (
        {"Mean of σ": MEANS["Mean of σ"], "MSE of σ": where(column="sigma . MSE")},
        "The cells in which we set a slipped result on another line, or in another table.",
    ),
    "coverage": (
        {f"Coverage of {greek(name)}, %": where(column=name) for name in ("theta0", "theta1")},
        "The slipped ML's coverage of its own mean; without the change, of the truth.",
    ),
    "Table 6": (
        {"Mean of θ₀": MEANS["Mean of θ₀"]} | VARIANCES,
        "ML's intercepts in Table 6, and those of $f/F$ alone.",
    ),
}


def type_one_errors(judged: Audit) -> Picture:
    figure, axes = canvas(1, 2, 2.6, sharey=True)
    for axis, table in zip(axes, (2, 3), strict=True):
        # The printed cells come first, so that they line up with ours.
        entries = sorted(judged.of_table(table), key=lambda entry: not entry.printed)
        axis.plot([e.ours.value for e in entries], label="ours", **points(0))
        if printed := [e.printed.value for e in entries if e.printed]:
            axis.plot(printed, label="printed", **points(1, mfc="none"))
        axis.axhline(0.05, **REFERENCE)
        axis.set(xlabel="cell, in the table's order", title=f"Table {table}")
    axes[0].set_ylabel("type I error")
    legend_above(figure, axes[0])
    return Picture(
        figure,
        "Type I errors at λ = 0.7, beside the nominal 5%.",
        "Type I errors for the intercept and the slope, scattered about a line at 0.05.",
        f"Ours are {between((e.ours.value for t in (2, 3) for e in judged.of_table(t)), '.3f')}. "
        "The printed ones scatter more if they come from fewer runs.",
    )


def efficiency(design: Design, results: Results) -> Picture | None:
    """For the printed rows in ``design``."""
    if not design:
        return None
    printed = PAPER.printed()
    shares = [share_censored(setting) for setting in design.values()]
    theirs = [
        printed[cell(setting, "MML", "all", "Def")].value
        / printed[cell(setting, "ML", "all", "Def")].value
        for setting in design.values()
    ]
    ours = [mml_over_ml(results[row], "all", "Def") for row in design]
    figure, axis = canvas(height=2.8)
    axis.plot(shares, theirs, label="printed", **points(1, mfc="none"))
    axis.plot(shares, ours, label="ours", **points(0, ms=3.5))
    axis.axhline(1, **REFERENCE)
    axis.set(xlabel="share of units censored", ylabel="MML's Def / ML's")
    legend_above(figure, axis)
    return Picture(
        figure,
        "The total MSE of MML as a multiple of ML's, in each row of Tables 4 to 7.",
        "Printed and recomputed ratios of total mean squared errors, against the share censored.",
        f"The printed multiple is {between(theirs, '.3f')}, and ours is {between(ours, '.3f')}.",
    )


def moments(judged: Audit) -> list[Picture]:
    caption = "Tables 4 to 7, printed against ours."
    return comparison(judged, MEANS | VARIANCES, BY_METHOD, caption)


def intervals(judged: Audit) -> list[Picture]:
    panels = {"Length": where(column="length"), "Coverage, %": where(column="coverage")}
    return comparison(judged, panels, BY_METHOD, "Tables 8 to 11, printed against ours.")


def reconstruction(judged: Audit, argument: str, deviations: Sequence[str]) -> list[Picture]:
    # Where an argument has a single block or two small ones, even a rejected fit is of interest.
    rejected_too = argument not in ("ML", "MML")
    return reconstructed(judged, deviations, *PANELS[argument], rejected_too=rejected_too)


def evidence(bounds: Bounds, results: Results) -> Picture | None:
    if not bounds.rows:
        return None
    figure, (left, right) = canvas(1, 2, 3.2)
    sources: dict[str, Any] = {"printed": PAPER.printed(), "ours": cells(bounds.rows, results)}
    for index, (source, numbers) in zip((1, 0), sources.items(), strict=True):
        variances = []
        intercepts = []
        for setting, method, name in product(bounds.rows.values(), METHODS, TRUTH):
            mean, variance = (numbers[cell(setting, method, name, k)].value for k in MOMENTS[:2])
            bound = theory.variance_bound(setting, name, (mean - TRUTH[name],) * 2)
            variances.append((bound, variance / bound))
            if (method, name) == ("MML", "sigma"):
                exact, _ = bounds.exact_means(setting, mean)["theta0"]
                intercepts.append((exact, numbers[cell(setting, method, "theta0", "mean")].value))
        for axis, found in ((left, variances), (right, intercepts)):
            axis.plot(*np.transpose(found), label=source, **points(index, mfc="none", ms=3.5))
    left.axhline(1, **REFERENCE)
    right.axline((0, 0), slope=1, **REFERENCE)
    left.set(xlabel="Cramér-Rao bound", ylabel="tabled variance / bound")
    right.set(xlabel="exact mean of MML's θ₀", ylabel="tabled mean")
    legend_above(figure, left)
    return Picture(
        figure,
        "Two of the bounds, applied to the printed tables and to ours.",
        "Printed and recomputed variances relative to their bound, and MML's mean intercepts "
        "against their exact values.",
        "Monte Carlo error aside, no variance can lie below the line on the left, and every mean "
        "must lie on the line on the right. The next table counts the points that stray too far.",
    )


def life_stress(fit: rp.Fit, simulations: int) -> Picture:
    sample = fit.sample
    figure, axes = canvas(1, 2, 3.2, sharey=True)
    volts = np.geomspace(150, 370, 6)
    for axis, temperature in zip(axes, (170, 180), strict=True):
        for index, (rows, name) in enumerate(
            ((sample.failed, "failed"), (sample.right, "4 still working"))
        ):
            own = rows.covariates[:, 0] == temperature
            style = points(0) if index == 0 else points(7, marker="^", mfc="none", markersize=8)
            axis.plot(
                np.exp(rows.covariates[own, 1]), np.exp(rows.time[0, own]), label=name, **style
            )
        lives = {"median": 0.5, "10% have failed": 0.1}
        found = [
            fit.quantile(
                list(lives.values()),
                at={"temperature": temperature, "log_voltage": x},
                simulations=simulations,
            )
            for x in np.log(volts)
        ]
        curves = np.exp([(one.estimate, one.lower, one.upper) for one in found]).T
        for index, (name, (life, lower, upper)) in enumerate(zip(lives, curves, strict=True), 1):
            axis.plot(volts, life, label=name, **line(index))
            axis.fill_between(volts, lower, upper, color=COLOURS[index], alpha=0.18, linewidth=0)
        axis.set(xscale="log", yscale="log", xlabel="volts", title=f"{temperature} °C")
        for side, ticks in (
            (axis.xaxis, [150, 200, 250, 350]),
            (axis.yaxis, [100, 300, 1000, 3000]),
        ):
            side.set_ticks(ticks, map(str, ticks))
            side.set_minor_formatter("")
    axes[0].set_ylabel("hours")
    legend_above(figure, axes[0], columns=2)
    return Picture(
        figure,
        "The capacitors' life against stress, with skew-normal errors at λ = −3 and pointwise 95% "
        "pivotal bands.",
        "On logarithmic axes, life falls along straight lines as voltage rises, and is shorter at "
        "the higher temperature.",
        "On these logarithmic axes, the inverse power law is a straight line. The bands widen "
        "towards 150 volts, where there are no data. That is the price of extrapolating.",
    )
