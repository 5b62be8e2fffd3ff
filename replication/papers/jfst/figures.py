"""The figures of the derivation: the law, the worked sample, and the tangents of MML."""

from collections.abc import Callable
from functools import partial

import numpy as np

import replication as rp
from replication.arrays import Floats, Ints
from replication.papers.jfst.bearings import FAMILY
from replication.papers.jfst.design import TRUTH
from replication.report.figures import GREY, REFERENCE, Picture, canvas, legend_above, line
from replication.report.schemes import scheme_picture
from replication.report.slider import Frame, Slider
from replication.report.text import number
from replication.report.worked import draw_tangent

# The notebook's psi(z, R, a, b), which returns the pull of a failure at z, and its slope. The pull
# is minus the derivative of the failure's term in the log-likelihood, with R units withdrawn at it.
Psi = Callable[..., tuple[Floats, Floats]]


def scheme(sample: rp.Sample) -> Picture:
    """Draw the worked sample, with one line for each unit."""
    caption = (
        "Our worked sample. Each line is one unit, from the start of the test until it fails or "
        "is withdrawn."
    )
    return scheme_picture({"": sample}, caption, height=2.6)


def densities() -> Picture:
    """Draw the standard density for several symmetric and skewed pairs of shapes."""
    figure, axes = canvas(1, 2, 2.7, sharey=True)
    z = np.linspace(-6, 6, 400)
    panels = {"Symmetric": [(1, 1), (3, 3), (15, 15)], "Skewed": [(6, 3), (9, 3), (3, 6), (3, 9)]}
    for axis, (title, pairs) in zip(axes, panels.items(), strict=True):
        for index, (a, b) in enumerate(pairs):
            density = np.exp(FAMILY.logpdf(z, TRUTH | {"a": a, "b": b}))
            axis.plot(z, density, label=f"{a}, {b}", **line(index))
        axis.set(xlabel="z", title=f"{title}: (a, b)", ylim=(0, 0.62))
        axis.legend(loc="upper left", ncols=2, columnspacing=0.6, handlelength=1.4, borderpad=0)
    axes[0].set_ylabel("density")
    return Picture(
        figure,
        "Skew t densities, in the manner of the paper's Figure 1, with (1, 1) added.",
        "Skew t densities: three symmetric bells, and four that lean left or right.",
        "Equal shapes give a symmetric law, and small ones give heavy tails. With $a>b$ the law "
        "leans to the right, and its bulk moves away from $z=0$.",
    )


def pulls(psi: Psi, removed: Ints, a: float, b: float) -> Picture:
    """Draw the pull of a failure with no withdrawals, and with the scheme's first number."""
    figure, axis = canvas(height=2.8)
    z = np.linspace(-5, 5, 300)
    axis.plot(z, z, label="normal law", color=GREY, linestyle=":")
    distinct_counts = dict.fromkeys([0, int(removed[0])])
    for index, count in enumerate(distinct_counts):
        pull, _ = psi(z, count, a, b)
        axis.plot(z, pull, label=f"skew t, R = {count}", **line(index))
    axis.axhline(0, **REFERENCE)
    axis.set(xlabel="standardised failure time, z", ylabel="pull, ψ(z)")
    axis.legend()
    return Picture(
        figure,
        f"The pull of one failure, with a = {a:g} and b = {b:g}, when R units are withdrawn at it.",
        "A straight line for the normal law, and S-shaped curves that turn back in both tails.",
        "Under the normal law, the pull grows without limit. Under the skew t it levels off and "
        "then fades, so an outlier pulls little on μ. Withdrawn units lift the curve. They were "
        "still working, so they always argue for a longer life.",
    )


def tangents(psi: Psi, t: Floats, z: Floats, removed: Ints, a: float, b: float) -> Picture:
    """Draw the tangent that MML takes to the pull, with one frame for each failure.

    Each failure is expected at its ``t``, fell at its ``z``, and has its ``removed`` withdrawals.
    """
    figure, axis = canvas(height=3.1)
    places = np.concatenate([t, z])
    grid = np.linspace(places.min() - 1.5, places.max() + 1.5, 120)

    def pull(count: int, at: Floats) -> Floats:
        return psi(at, count, a, b)[0]

    frames = []
    for i, count in enumerate(removed):
        height, slope = map(float, psi(t[i], count, a, b))
        on_curve = float(pull(count, z[i]))
        on_tangent = height + slope * (z[i] - t[i])
        drawn = draw_tangent(axis, partial(pull, count), grid, t[i], slope, z[i])
        drawn.append(axis.text(0.02, 0.93, f"Failure {i + 1}", transform=axis.transAxes))
        reading = (
            f"It was expected at {number(t[i], '.2f')}, and fell at {number(z[i], '.2f')}. Its "
            f"pull there is {number(on_curve, '.3f')}, and the tangent gives "
            f"{number(on_tangent, '.3f')}."
        )
        frames.append(Frame(f"{i + 1}, with {count} withdrawn", reading, drawn))
        if i == 0:  # before the later frames repeat the labels
            legend_above(figure, axis, columns=2)
    curves = np.array([pull(count, grid) for count in removed])
    axis.set(xlabel="z", ylabel="pull, ψ", ylim=(curves.min() - 0.8, curves.max() + 0.8))
    return Picture(
        figure,
        "MML's approximation, for one failure of our sample. Where it fell is its z at the MML "
        "estimates.",
        "A curve with its tangent, and a failure marked near the point of contact.",
        "Each failure has a tangent of its own. Near the point of contact, it can hardly be told "
        "from the curve. Far from it the two part, because the curve bends and the line does not. "
        "So MML is close to ML unless a failure comes far from its expected place.",
        Slider("Failure", frames),
    )
