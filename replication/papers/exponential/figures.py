"""The chapter's figures."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import replication as rp
from replication.audit.printed import SEPARATOR
from replication.papers.exponential.design import THETAS, parse_ranks
from replication.papers.exponential.findings import RIVALS, Findings
from replication.report.figures import REFERENCE, Picture, canvas, legend_above, points
from replication.report.schemes import scheme_picture
from replication.report.text import between, greek


def scheme() -> Picture:
    sample = rp.simulate(
        "exponential", {"theta": 1, "sigma": 2}, parse_ranks("2~6 10~19", 20), seed=3
    )
    return scheme_picture(
        {"": sample},
        "The scheme `2~6 10~19` with 20 units: the first failure, the seventh to ninth, and the "
        "last are not timed.",
    )


def _plot_by_scheme(axis: Any, found: Findings, series: Mapping[str, list[float]]) -> None:
    rows = [row.removeprefix("n=").replace(SEPARATOR, ":  ") for row in found.schemes]
    for index, (name, values) in enumerate(series.items()):
        axis.plot(values, np.arange(len(rows)), label=greek(name), **points(index, mfc="none"))
    axis.set(yticks=range(len(rows)), ylim=(len(rows) - 0.5, -0.5))
    axis.set_yticklabels([row if len(row) < 18 else row[:15] + "…" for row in rows])
    axis.grid(axis="y", linewidth=0.3)


def _by_scheme(
    found: Findings, series: Mapping[str, list[float]], quantity: str
) -> tuple[Any, Any]:
    figure, axis = canvas(height=1.1 + 0.19 * len(found.schemes))
    _plot_by_scheme(axis, found, series)
    axis.set(xlabel=quantity, ylabel="n: ranks")
    legend_above(figure, axis, columns=5)
    return figure, axis


def locations(found: Findings) -> Picture:
    exact = found.exact.values()
    series = {name: [mses[name] for mses in exact] for name in THETAS}
    figure, axis = _by_scheme(found, series, "exact MSE / σ²")
    axis.set_xscale("log")
    axis.xaxis.set_major_formatter("{x:g}")
    axis.xaxis.set_minor_formatter("")
    second, third = (
        between((mses[name] / mses["theta1"] for mses in exact), ".2f") for name in THETAS[1:]
    )
    point = f"As a multiple of θ₁'s MSE, θ₂'s is {second}, and θ₃'s is {third}."
    return Picture(
        figure,
        f"Our exact values for Table 1. {point}",
        f"The MSEs of the three location estimators, on a logarithmic axis, by scheme. {point}",
    )


def scales(found: Findings) -> Picture:
    """One panel for each way of getting theta, with the three estimators of sigma in it."""
    simulated = list(found.simulated.values())

    def relative(name: str, to: str) -> list[float]:
        return [mses[name].value / mses[to].value for mses in simulated]

    figure, axes = canvas(1, 4, 1.35 + 0.19 * len(simulated), sharey=True)
    for location, axis in enumerate(axes):
        series = {f"sigma{kind}": relative(f"sigma{kind}{location}", "sigma30") for kind in "123"}
        _plot_by_scheme(axis, found, series)
        axis.axvline(1, **REFERENCE)
        axis.set_title(greek(f"theta{location}") if location else "θ known")
    axes[0].set_ylabel("n: ranks")
    figure.supxlabel("simulated MSE / the BLUE's with θ known", fontsize="medium")
    legend_above(figure, axes[0])
    first, second = (
        between(np.ravel([relative(f"sigma{kind}{i}", f"sigma3{i}") for i in range(4)]), ".2f")
        for kind in "12"
    )
    point = f"With the same θ, the MSE of σ₂ is {second} times that of σ₃, and that of σ₁ {first}."
    return Picture(
        figure,
        f"Our values for Table 2, with one panel and scale for each θ that is plugged in. {point}",
        f"The MSEs of the three scale estimators by scheme, for each estimate of θ. {point}",
    )


def efficiencies(found: Findings) -> Picture:
    series = {name: [found.efficiency(row, name) for row in found.schemes] for name in RIVALS}
    figure, axis = _by_scheme(found, series, "least linear MSE / its MSE")
    axis.axvline(1, **REFERENCE)
    return Picture(
        figure,
        "Efficiency for σ, with θ unknown, against the best linear equivariant estimator. The "
        "linear estimators' values are exact. σ₁₁ and ML are linear only without gaps, so they are "
        "compared on the same simulated samples.",
        "The efficiencies of five estimators of σ by scheme, which run from "
        f"{between(np.ravel([*series.values()]), '.0%')}.",
    )
