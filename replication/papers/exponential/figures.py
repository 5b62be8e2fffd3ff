"""The chapter's figures."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import replication as rp
from replication.audit.printed import SEPARATOR
from replication.papers.exponential.design import EXACT_SIGMAS, THETAS, parse_ranks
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


def _by_scheme(
    found: Findings, series: Mapping[str, list[float]], quantity: str
) -> tuple[Any, Any]:
    rows = [row.removeprefix("n=").replace(SEPARATOR, ":  ") for row in found.schemes]
    figure, axis = canvas(height=1.1 + 0.19 * len(rows))
    for index, (name, values) in enumerate(series.items()):
        axis.plot(values, np.arange(len(rows)), label=greek(name), **points(index, mfc="none"))
    axis.set(xlabel=quantity, yticks=range(len(rows)), ylim=(len(rows) - 0.5, -0.5))
    axis.set_yticklabels([row if len(row) < 18 else row[:15] + "…" for row in rows])
    axis.set_ylabel("n: ranks")
    axis.grid(axis="y", linewidth=0.3)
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
    series = {
        name: [mses[name] / mses["sigma20"] for mses in found.exact.values()]
        for name in EXACT_SIGMAS[1:]
    }
    figure, axis = _by_scheme(found, series, "exact MSE / MSE with θ known")
    axis.axvline(1, **REFERENCE)
    point = "; ".join(f"{greek(name)}, {between(own, '.2f')}" for name, own in series.items())
    return Picture(
        figure,
        f"Our exact values for Table 2, as multiples of σ₂₀'s MSE: {point}.",
        f"The MSEs of the linear AMLE with each estimate of θ, relative to knowing θ: {point}.",
    )


def efficiencies(found: Findings) -> Picture:
    series = {name: [found.efficiency(row, name) for row in found.schemes] for name in RIVALS}
    figure, axis = _by_scheme(found, series, "least linear MSE / its MSE")
    axis.axvline(1, **REFERENCE)
    return Picture(
        figure,
        "Efficiency for σ, with θ unknown. The linear estimators' values are exact. σ₁₁ and ML are "
        "linear only without gaps, so they are set against the best linear estimator on the same "
        "simulated samples.",
        "The efficiencies of five estimators of σ by scheme, which run from "
        f"{between(np.ravel([*series.values()]), '.0%')}.",
    )
