"""The chapter's figures."""

import numpy as np

import replication as rp
from replication.audit.printed import where
from replication.distributions import get_distribution
from replication.papers.skew_normal import beyond, theory
from replication.papers.skew_normal.design import Setting
from replication.papers.skew_normal.reproduction import Reproduction
from replication.report.comparison import comparison
from replication.report.figures import (
    COLOURS,
    REFERENCE,
    Picture,
    canvas,
    legend_above,
    line,
    points,
)
from replication.report.schemes import scheme_picture

BY_METHOD = {method: where(row=f" {method}$") for method in ("ML", "MML")}


def scheme() -> Picture:
    values = {"intercept": 5, "x": -1.5, "sigma": 1, "lambda": 0.7}
    sample = rp.simulate("skewnormal", values, Setting(0.7, 10, (3, 1)).scheme, seed=2)
    caption = (
        "Two stresses with 10 units each. The test stops with 3 survivors at the lower "
        "stress (above), and with 1 at the higher."
    )
    return scheme_picture({"": sample}, caption)


def shapes() -> Picture:
    figure, (left, right) = canvas(1, 2, 2.7)
    z = np.linspace(-3.5, 3.5, 300)
    for index, slant in enumerate((0, 1, 4)):
        density = np.exp(
            get_distribution("skewnormal").logpdf(z, {"mu": 0, "sigma": 1, "lambda": slant})
        )
        left.plot(z, density, label=f"λ = {slant}", **line(index))
    slants = np.linspace(0, 20, 200)
    skewness, kurtosis = np.transpose([theory.shape_moments(slant) for slant in slants])
    right.plot(slants, skewness, label="skewness", **line(3, linestyle="-"))
    right.plot(slants, kurtosis - 3, label="kurtosis − 3", **line(4, linestyle="--"))
    left.set(xlabel="z", ylabel="density")
    right.set(xlabel="λ", ylabel="moment")
    left.legend()
    right.legend()
    return Picture(
        figure,
        "Table 1. The paper's simulation stops at λ = 1, where the law is still nearly normal.",
        "Three skew-normal densities, and skewness and excess kurtosis rising to limits below 1.",
    )


def type_one_errors(run: Reproduction) -> Picture:
    figure, axes = canvas(1, 2, 2.6, sharey=True)
    for axis, table in zip(axes, (2, 3), strict=True):
        entries = run.chapter.audit.select(where(table))
        axis.plot([e.ours.value for e in entries], label="ours", **points(0))
        axis.plot(
            [e.printed.value for e in entries if e.printed],
            label="printed",
            **points(1, mfc="none"),
        )
        axis.axhline(0.05, **REFERENCE)
        axis.set(xlabel="cell, in the table's order", title=f"Table {table}")
    axes[0].set_ylabel("type I error")
    legend_above(figure, axes[0])
    return Picture(
        figure,
        "Tables 2 and 3. Both sets scatter about the nominal 5%.",
        "Type I errors near 0.05 in every cell.",
    )


def moments(run: Reproduction) -> Picture | None:
    names = {"θ₀": "theta0", "θ₁": "theta1", "σ": "sigma"}
    panels = {
        f"{m.capitalize()} of {shown}": where(4, 5, 6, 7, column=f"{name} . {m}")
        for shown, name in names.items()
        for m in ("mean", "variance")
    }
    caption = (
        "Tables 4 to 7, printed against ours. Correct estimators of θ₀ and θ₁ are almost "
        "unbiased; the printed ones are off by up to half of σ."
    )
    return comparison(run.chapter.audit, panels, BY_METHOD, caption)


def intervals(run: Reproduction) -> Picture | None:
    return comparison(
        run.chapter.audit,
        {
            "Length": where(column="length"),
            "Coverage, %": where(column="coverage"),
        },
        BY_METHOD,
        "Tables 8 to 11. Our ML and MML lengths coincide, so the short printed MML intervals are "
        "not a property of the method.",
    )


def evidence(run: Reproduction) -> Picture:
    figure, (left, right) = canvas(1, 2, 3.2)
    for index, (name, found) in (
        (1, ("printed", run.printed_evidence)),
        (0, ("ours", run.our_evidence)),
    ):
        style = points(index, mfc="none", markersize=3.5, label=name)
        left.plot(found.variances[:, 1], found.variances[:, 0] / found.variances[:, 1], **style)
        right.plot(found.intercepts[:, 1], found.intercepts[:, 0], **style)
    left.axhline(1, **REFERENCE)
    right.axline((0, 0), slope=1, **REFERENCE)
    left.set(xlabel="Cramér-Rao bound", ylabel="tabled variance / bound")
    right.set(xlabel="exact mean of MML's θ₀", ylabel="tabled mean")
    legend_above(figure, left)
    return Picture(
        figure,
        "Two tests that use no simulation. Left, no variance can lie below the line, Monte Carlo "
        "error aside. Right, every point must lie on the line.",
        "Our variances lie at or just above the bound, and our means on the diagonal. Many printed "
        "values do neither.",
    )


def life_stress() -> Picture:
    sample = beyond.capacitors(log_time=True)
    fit = rp.fit(sample, "skewnormal", fixed={"lambda": -3})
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
        for index, (share, name) in enumerate(((0.5, "median"), (0.1, "B10 life")), start=1):
            found = [
                fit.quantile(
                    share, at={"temperature": temperature, "log_voltage": x}, simulations=1_999
                )
                for x in np.log(volts)
            ]
            life, lower, upper = np.exp([(one.estimate, one.lower, one.upper) for one in found]).T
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
    )
