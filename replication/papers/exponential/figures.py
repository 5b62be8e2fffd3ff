"""The figures of the exponential chapter: its worked sample, and the MSEs by scheme."""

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
UNBIASED = 3  # the key of the best linear unbiased estimator in the notebook's SCALES


def scheme(sample: rp.Sample) -> Picture:
    """Draw the worked sample, with one line for each unit."""
    caption = "Our worked sample. Each line is one unit, and the units are sorted by their lives."
    return scheme_picture({"": sample}, caption, height=2.5)


def spacings(times: Floats, plan: rp.MultiplyType2, theta: float) -> Picture:
    """Draw a test along one time axis, with an arrow over each spacing.

    ``times`` are the timed failures. The unseen ones are placed evenly within their spacings.
    """
    figure, axis = canvas(height=2.3)
    ends = np.append(theta, times)  # of the spacings
    ranks = np.append(0, plan.ranks)
    # The threshold, and then every failure up to the last timed one.
    events = np.interp(np.arange(ranks[-1] + 1), ranks, ends)
    unseen = np.delete(events, ranks)

    axis.axhline(0, **REFERENCE)
    axis.plot(times, np.zeros(len(times)), label="timed failure", **points(0, ms=7))
    axis.plot(unseen, np.zeros(len(unseen)), "x", color=ORANGE, mew=2, ms=7, label="unseen failure")
    axis.plot(theta, 0, "|", color=INK, ms=14)
    axis.annotate("θ", (theta, 0), (-10, -3), textcoords="offset points")

    # Below the axis, the units alive between two failures.
    for failed, (start, end) in enumerate(pairwise(events)):
        axis.text((start + end) / 2, -0.45, plan.n - failed, ha="center", color=INK)
    axis.text(theta, -0.9, "units alive during each wait", color=INK)

    # Above it, the spacings.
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
    """Draw the tangents of both AMLEs, for a spacing expected at ``delta`` that came to ``d``."""
    # The value of 1 / (e^d - 1) at delta is p, and its slope there is -q.
    p = 1 / np.expm1(delta)
    q = p * (1 + p)
    grid = np.linspace(0.35 * delta, 2.2 * delta, 200)
    figure, (left, right) = canvas(1, 2, 2.8)
    draw_tangent(left, lambda x: 1 / np.expm1(x), grid, delta, -q, d)
    left.set(xlabel="d", title="First: $1/(e^d-1)$")
    draw_tangent(right, lambda x: x / np.expm1(x), grid, delta, p - q * delta, d)
    right.set(xlabel="d", title="Second: $d/(e^d-1)$")
    legend_above(figure, left, columns=2)
    return Picture(
        figure,
        "The two tangents, for the spacing of our sample that hides the most failures.",
        "A strongly curved function with its tangent, and an almost straight one with its tangent.",
        "The first function bends sharply, so its tangent is good only near $\\delta$. The second "
        "is almost straight already, and its tangent is good over this whole range. So we may "
        "expect $\\hat\\sigma_2$ to stay the closer to ML.",
    )


def _scheme_label(row: str) -> str:
    """Return a row's label for an axis: "20:  3~17" for "n=20 | 3~17", cut if it is long."""
    text = row.removeprefix("n=").replace(SEPARATOR, ":  ")
    return text if len(text) <= LONGEST_LABEL else text[:LONGEST_LABEL] + "…"


def _dot_plot(
    findings: Findings, series: Mapping[str, list[float]], quantity: str
) -> tuple[Any, Any]:
    """Plot each estimator's values with one line for each scheme, and return figure and axis."""
    labels = [_scheme_label(row) for row in findings.schemes]
    figure, axis = canvas(height=1.2 + 0.19 * len(labels))
    for index, (name, values) in enumerate(series.items()):
        axis.plot(values, np.arange(len(labels)), label=hatted(name), **points(index, mfc="none"))
    axis.set_yticks(range(len(labels)), labels)
    axis.set(xlabel=quantity, ylabel="n: ranks", ylim=(len(labels) - 0.5, -0.5))
    axis.grid(axis="y", linewidth=0.3)
    legend_above(figure, axis, columns=5)
    return figure, axis


def locations(findings: Findings) -> Picture:
    """Draw the exact MSE of each estimator of theta in each scheme."""
    exact = findings.exact.values()
    names = findings.names("theta")
    series = {name: [mses[name] for mses in exact] for name in names}
    figure, axis = _dot_plot(findings, series, "exact MSE / σ²")
    axis.set_xscale("log")
    axis.xaxis.set_major_formatter("{x:g}")
    axis.xaxis.set_minor_formatter("")

    multiples = []
    for name in names[1:]:
        ratios = [mses[name] / mses["theta1"] for mses in exact]
        multiples.append(f"{between(ratios, '.2f')} for {hatted(name)}")
    efficiency = between((findings.efficiency(row, "theta3") for row in findings.schemes), ".1%")
    return Picture(
        figure,
        "The exact MSE of each estimator of θ, in each scheme. Further left is better.",
        "The MSEs of the location estimators by scheme, on a logarithmic axis.",
        f"As a multiple of the MSE of θ̂₁, the MSE is {listing(multiples)}. The least MSE that any "
        f"linear equivariant estimator can have is {efficiency} of that of θ̂₃.",
    )


def _relative_mses(findings: Findings, kind: object, guess: object) -> Floats:
    """Return an estimator's simulated MSE in each scheme, over the BLUE's with theta known."""
    name = f"sigma{kind}{guess}"
    rows = findings.simulated.values()
    return np.array([mses[name].value / mses["sigma30"].value for mses in rows])


def scales(findings: Findings, kinds: Sequence[object], guesses: Sequence[object]) -> Picture:
    """Draw the simulated MSEs of the estimators of sigma, grouped by the theta that they plug in.

    ``kinds`` are the keys of the notebook's ``SCALES``, and ``guesses`` those of its
    ``LOCATIONS``, among which 0 stands for a known theta.
    """
    figure, axis = canvas(height=3.2)
    for index, kind in enumerate(kinds):
        shift = 0.7 * (index + 0.5) / len(kinds) - 0.35  # from the middle of the group
        places = np.repeat(np.arange(len(guesses)) + shift, len(findings.simulated))
        values = np.ravel([_relative_mses(findings, kind, guess) for guess in guesses])
        axis.plot(places, values, label=hatted(f"sigma{kind}"), **points(index, mfc="none"))
    axis.axhline(1, **REFERENCE)
    for border in np.arange(len(guesses) - 1) + 0.5:
        axis.axvline(border, color=GREY, linewidth=0.3, linestyle="-")
    titles = [hatted(f"theta{guess}") if guess else "θ known" for guess in guesses]
    axis.set_xticks(range(len(guesses)), titles)
    axis.set(xlabel="the θ that is plugged in", ylabel="MSE / the BLUE's with θ known")
    legend_above(figure, axis)
    return Picture(
        figure,
        "The simulated MSE of each estimator of σ, as a multiple of the MSE that the BLUE has when "
        "θ is known. There is one point for each scheme, and lower is better.",
        "The relative MSEs of the scale estimators, in a group for each estimate of θ.",
        _about_scales(findings, kinds, guesses),
    )


def _about_scales(findings: Findings, kinds: Sequence[object], guesses: Sequence[object]) -> str:
    """Say what estimating theta costs the BLUE, and how the other estimators compare with it."""
    of_blue = {guess: _relative_mses(findings, UNBIASED, guess) for guess in guesses}
    by_guess = [
        f"{between(of_blue[guess], '.2f')} with {hatted(f'theta{guess}')}"
        for guess in guesses
        if guess
    ]
    against_blue = []
    for kind in kinds:
        if kind != UNBIASED:
            ratios = [_relative_mses(findings, kind, guess) / of_blue[guess] for guess in guesses]
            against_blue.append(f"{between(np.ravel(ratios), '.2f')} for {hatted(f'sigma{kind}')}")
    return f"""
        From group to group, we see what it costs not to know θ. For the BLUE, the multiple is
        {listing(by_guess)}.

        Within a group, we can set each estimator against the BLUE with the same θ. That ratio of
        MSEs is {listing(against_blue)}.
        """


def efficiencies(findings: Findings) -> Picture:
    """Draw the efficiency in each scheme of the estimators of sigma about which we advise."""
    series = {}
    for name in findings.advised_on:
        series[name] = [findings.efficiency(row, name) for row in findings.schemes]
    figure, axis = _dot_plot(findings, series, "efficiency")
    axis.axvline(1, **REFERENCE)
    all_values = np.ravel(list(series.values()))
    return Picture(
        figure,
        "The efficiency of estimators of σ, with θ unknown. The values for the linear estimators "
        "are exact. The others are set against the best linear one on the same simulated samples.",
        "The efficiencies of several estimators of σ by scheme, which run from "
        f"{between(all_values, '.0%')}.",
        findings.advice().source,
    )
