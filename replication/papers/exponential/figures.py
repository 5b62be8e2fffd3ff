"""The chapter's figures."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import replication as rp
from replication.audit.printed import SEPARATOR, where
from replication.papers.exponential.design import parse_ranks
from replication.papers.exponential.reproduction import Reproduction
from replication.report.comparison import comparison
from replication.report.figures import REFERENCE, Picture, canvas, legend_above, points
from replication.report.schemes import scheme_picture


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
    run: Reproduction, series: Mapping[str, list[float]], quantity: str
) -> tuple[Any, Any]:
    rows = [row.replace(SEPARATOR, ":  ") for row in run.findings.schemes]
    figure, axis = canvas(height=1.1 + 0.19 * len(rows))
    for index, (name, values) in enumerate(series.items()):
        axis.plot(values, np.arange(len(rows)), label=name, **points(index, mfc="none"))
    axis.set(xlabel=quantity, yticks=range(len(rows)), ylim=(len(rows) - 0.5, -0.5))
    axis.set_yticklabels([row if len(row) < 34 else row[:31] + "..." for row in rows], fontsize=8)
    axis.grid(axis="y", linewidth=0.3)
    legend_above(figure, axis, columns=5)
    return figure, axis


def locations(run: Reproduction) -> Picture:
    exact = run.findings.exact.values()
    series = {rf"$\hat\theta_{i}$": [mses[f"theta{i}"] for mses in exact] for i in (1, 2, 3)}
    figure, axis = _by_scheme(run, series, "exact MSE / σ²")
    axis.set_xscale("log")
    return Picture(
        figure,
        r"Table 1. Removing the bias gains nothing, for $\hat\theta_1$ and $\hat\theta_2$ have the "
        r"same MSE in these schemes. $\hat\theta_3$ about halves it, or better.",
        "For each scheme, the third location estimator's MSE lies well to the left of the other "
        "two.",
    )


def scales(run: Reproduction) -> Picture | None:
    return comparison(
        run.chapter.audit,
        {
            "Simulated MSEs": where(2, column="simulated"),
            '"Exact" MSEs': where(2, column="exact"),
        },
        {
            "θ known": where(column="0$"),
            **{rf"with $\hat\theta_{i}$": where(column=f"{i}$") for i in (1, 2, 3)},
        },
        r'Table 2. The simulated values leave the diagonal only with $\hat\theta_2$. The "exact" '
        r"ones also do with $\hat\theta_3$, and in the schemes with gaps.",
    )


def efficiencies(run: Reproduction) -> Picture:
    found = run.findings
    names = {
        r"$\hat\sigma_{11}$": "sigma11",
        r"$\hat\sigma_{21}$": "sigma21",
        r"$\hat\sigma_{22}$": "sigma22",
        r"$\hat\sigma_{23}$": "sigma23",
        "ML": "ML",
    }
    series = {
        shown: [found.efficiency(row, name) for row in found.schemes]
        for shown, name in names.items()
    }
    figure, axis = _by_scheme(run, series, "least linear MSE / its MSE")
    axis.axvline(1, **REFERENCE)
    return Picture(
        figure,
        r"Efficiency for $\sigma$, with $\theta$ unknown. $\hat\sigma_{11}$ and ML are not linear, "
        r"so their points are simulated and can stray past 1.",
        "Efficiencies by scheme. The estimators that plug in the first or second location fall "
        "furthest below 1.",
    )
