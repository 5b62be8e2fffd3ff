"""The chapter's figures."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

import replication as rp
from replication.arrays import Floats
from replication.audit.printed import SEPARATOR
from replication.papers.exponential.design import hatted
from replication.papers.exponential.findings import Findings
from replication.report.figures import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    REFERENCE,
    Picture,
    canvas,
    legend_above,
    points,
)
from replication.report.schemes import scheme_picture
from replication.report.text import between, listing
from replication.report.worked import draw_tangent

# A scheme's label is cut beyond this many characters, which the paper's never reach.
LONGEST_LABEL = 26


def scheme(sample: rp.Sample) -> Picture:
    caption = "Our worked sample. Each line is one unit, and the units are sorted by their lives."
    return scheme_picture({"": sample}, caption, height=2.5)


def spacings(times: Floats, plan: rp.MultiplyType2, theta: float) -> Picture:
    """The test along one axis, with the unseen failures placed evenly within their spacings."""
    figure, axis = canvas(height=2.3)
    ends = np.append(theta, times)
    ranks = np.append(0, plan.ranks)
    failures = np.interp(np.arange(ranks[-1] + 1), ranks, ends)
    unseen = np.delete(failures, ranks)
    axis.axhline(0, **REFERENCE)
    axis.plot(times, 0 * times, label="timed failure", **points(0, ms=7))
    axis.plot(unseen, 0 * unseen, "x", color=ORANGE, mew=2, ms=7, label="unseen failure")
    axis.plot(theta, 0, "|", color=INK, ms=14)
    axis.annotate("θ", (theta, 0), (-10, -3), textcoords="offset points")
    for alive, middle in zip(
        range(plan.n, 0, -1), (failures[1:] + failures[:-1]) / 2, strict=False
    ):
        axis.text(middle, -0.45, alive, ha="center", color=INK)
    axis.text(theta, -0.9, "units alive during each wait", color=INK)
    for j, (start, end) in enumerate(pairwise(ends), start=1):
        arrow = {"arrowstyle": "<->", "color": BLUE, "shrinkA": 0, "shrinkB": 0}
        axis.annotate("", (start, 0.35), (end, 0.35), arrowprops=arrow)
        axis.text((start + end) / 2, 0.5, f"$D_{{{j}}}$", ha="center", color=BLUE)
    margin = 0.06 * (ends[-1] - theta)
    axis.set(xlabel="hours", yticks=[], ylim=(-1.1, 1), xlim=(theta - margin, ends[-1] + margin))
    axis.spines["left"].set_visible(False)
    legend_above(figure, axis)
    return Picture(
        figure,
        "The spacings of our sample. We know neither θ nor the times of the unseen failures, so "
        "those marks are only placed plausibly.",
        "A time axis with timed and unseen failures, and an arrow over each spacing.",
    )


def tangents(delta: float, d: float) -> Picture:
    """For a spacing that is expected at ``delta``, and came to ``d``."""
    p = 1 / np.expm1(delta)
    q = p * (1 + p)
    grid = np.linspace(0.35 * delta, 2.2 * delta, 200)
    panels = {
        "First: $1/(e^d-1)$": (lambda d: 1 / np.expm1(d), -q),
        "Second: $d/(e^d-1)$": (lambda d: d / np.expm1(d), p - q * delta),
    }
    figure, axes = canvas(1, 2, 2.8)
    for axis, (title, (curve, slope)) in zip(axes, panels.items(), strict=True):
        draw_tangent(axis, curve, grid, delta, slope, d)
        axis.set(xlabel="d", title=title)
    legend_above(figure, axes[0], columns=2)
    return Picture(
        figure,
        "The two tangents, for the spacing of our sample that hides the most failures.",
        "A strongly curved function with its tangent, and an almost straight one with its tangent.",
        "The first function bends sharply, so its tangent is good only near $\\delta$. The second "
        "is almost straight already, and its tangent is good over this whole range. So we may "
        "expect $\\hat\\sigma_2$ to stay the closer to ML.",
    )


def _by_scheme(
    found: Findings, series: Mapping[str, list[float]], quantity: str
) -> tuple[Any, Any]:
    figure, axis = canvas(height=1.2 + 0.19 * len(found.schemes))
    rows = [row.removeprefix("n=").replace(SEPARATOR, ":  ") for row in found.schemes]
    for index, (name, values) in enumerate(series.items()):
        axis.plot(values, np.arange(len(rows)), label=hatted(name), **points(index, mfc="none"))
    labels = [row if len(row) <= LONGEST_LABEL else row[:LONGEST_LABEL] + "…" for row in rows]
    axis.set_yticks(range(len(rows)), labels)
    axis.set(xlabel=quantity, ylabel="n: ranks", ylim=(len(rows) - 0.5, -0.5))
    axis.grid(axis="y", linewidth=0.3)
    legend_above(figure, axis, columns=5)
    return figure, axis


def locations(found: Findings) -> Picture:
    exact = found.exact.values()
    names = found.names("theta")
    series = {name: [mses[name] for mses in exact] for name in names}
    figure, axis = _by_scheme(found, series, "exact MSE / σ²")
    axis.set_xscale("log")
    axis.xaxis.set_major_formatter("{x:g}")
    axis.xaxis.set_minor_formatter("")
    multiples = [
        f"{between((mses[name] / mses['theta1'] for mses in exact), '.2f')} for {hatted(name)}"
        for name in names[1:]
    ]
    efficiency = between((found.efficiency(row, "theta3") for row in found.schemes), ".1%")
    return Picture(
        figure,
        "The exact MSE of each estimator of θ, in each scheme. Further left is better.",
        "The MSEs of the location estimators by scheme, on a logarithmic axis.",
        f"As a multiple of the MSE of θ̂₁, the MSE is {listing(multiples)}. The least MSE that any "
        f"linear equivariant estimator can have is {efficiency} of that of θ̂₃.",
    )


def scales(found: Findings, kinds: Sequence[object], guesses: Sequence[object]) -> Picture:
    """For these keys of the notebook's ``SCALES`` and ``LOCATIONS``."""
    simulated = list(found.simulated.values())

    def relative(kind: object, guess: object) -> Floats:
        return np.array([m[f"sigma{kind}{guess}"].value / m["sigma30"].value for m in simulated])

    figure, axis = canvas(height=3.2)
    for index, kind in enumerate(kinds):
        shift = 0.7 * (index + 0.5) / len(kinds) - 0.35
        places = np.repeat(np.arange(len(guesses)) + shift, len(simulated))
        values = np.ravel([relative(kind, guess) for guess in guesses])
        axis.plot(places, values, label=hatted(f"sigma{kind}"), **points(index, mfc="none"))
    axis.axhline(1, **REFERENCE)
    for border in np.arange(len(guesses) - 1) + 0.5:
        axis.axvline(border, color=GREY, linewidth=0.3, linestyle="-")
    titles = [hatted(f"theta{guess}") if guess else "θ known" for guess in guesses]
    axis.set_xticks(range(len(guesses)), titles)
    axis.set(xlabel="the θ that is plugged in", ylabel="MSE / the BLUE's with θ known")
    legend_above(figure, axis)
    against_blue = []
    for kind in (kind for kind in kinds if kind != 3):
        ratios = np.ravel([relative(kind, guess) / relative(3, guess) for guess in guesses])
        against_blue.append(f"{between(ratios, '.2f')} for {hatted(f'sigma{kind}')}")
    by_guess = [
        f"{between(relative(3, guess), '.2f')} with {title}"
        for guess, title in zip(guesses, titles, strict=True)
        if guess
    ]
    return Picture(
        figure,
        "The simulated MSE of each estimator of σ, as a multiple of the MSE that the BLUE has when "
        "θ is known. There is one point for each scheme, and lower is better.",
        "The relative MSEs of the scale estimators, in a group for each estimate of θ.",
        f"""
        From group to group, we see what it costs not to know θ. For the BLUE, the multiple is
        {listing(by_guess)}.

        Within a group, we can set each estimator against the BLUE with the same θ. That ratio of
        MSEs is {listing(against_blue)}.
        """,
    )


def efficiencies(found: Findings) -> Picture:
    series = {name: [found.efficiency(row, name) for row in found.schemes] for name in found.rivals}
    figure, axis = _by_scheme(found, series, "efficiency")
    axis.axvline(1, **REFERENCE)
    return Picture(
        figure,
        "The efficiency of estimators of σ, with θ unknown. The values for the linear estimators "
        "are exact. The others are set against the best linear one on the same simulated samples.",
        "The efficiencies of several estimators of σ by scheme, which run from "
        f"{between(np.ravel([*series.values()]), '.0%')}.",
        found.advice().source,
    )
