"""The chapter's figures."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import product
from typing import Any

import numpy as np

import replication as rp
from replication.arrays import Floats, Ints
from replication.papers.jfst.bearings import FAMILY, Bearings
from replication.papers.jfst.coverage import Coverage, summary
from replication.papers.jfst.design import TRUTH, Design
from replication.report.failures import methods_in
from replication.report.figures import (
    GREY,
    INK,
    RED,
    REFERENCE,
    Picture,
    canvas,
    legend_above,
    line,
    points,
)
from replication.report.schemes import scheme_picture
from replication.report.slider import Frame, Slider
from replication.report.text import between, greek, listing, number, out_of
from replication.report.worked import draw_tangent
from replication.simulation.study import Results

LIFE = "millions of revolutions"
# One pair of shapes is named apart if its ratio of MSEs exceeds all the others' by this much.
NOTABLE = 0.05
# The notebook's function of that name.
Psi = Callable[..., tuple[Floats, Floats]]
# Of a row, a method and a parameter.
ValueOf = Callable[[str, str, str], float]


def scheme(sample: rp.Sample) -> Picture:
    caption = (
        "Our worked sample. Each line is one unit, from the start of the test until it fails or "
        "is withdrawn."
    )
    return scheme_picture({"": sample}, caption, height=2.6)


def densities() -> Picture:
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
    figure, axis = canvas(height=2.8)
    z = np.linspace(-5, 5, 300)
    axis.plot(z, z, label="normal law", color=GREY, linestyle=":")
    for index, count in enumerate(dict.fromkeys([0, int(removed[0])])):
        axis.plot(z, psi(z, count, a, b)[0], label=f"skew t, R = {count}", **line(index))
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
    """One frame for each failure of the worked sample, whose residuals are ``z``."""
    figure, axis = canvas(height=3.1)
    places = np.concatenate([t, z])
    grid = np.linspace(places.min() - 1.5, places.max() + 1.5, 120)

    def pull(count: int, places: Floats) -> Floats:
        return psi(places, count, a, b)[0]

    frames = []
    for i, count in enumerate(removed):
        height, slope = map(float, psi(t[i], count, a, b))
        drawn = draw_tangent(axis, partial(pull, count), grid, t[i], slope, z[i])
        drawn.append(axis.text(0.02, 0.93, f"Failure {i + 1}", transform=axis.transAxes))
        reading = (
            f"It was expected at {number(t[i], '.2f')}, and fell at {number(z[i], '.2f')}. Its "
            f"pull there is {number(float(pull(count, z[i])), '.3f')}, and the tangent gives "
            f"{number(height + slope * (z[i] - t[i]), '.3f')}."
        )
        frames.append(Frame(f"{i + 1}, with {count} withdrawn", reading, drawn))
        if i == 0:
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


def _failures(design: Design) -> Ints:
    return np.array([scheme.m for *_, scheme in design.values()])


def _for_each_parameter(
    design: Design, results: Results, value_of: ValueOf, target: float, name: str
) -> tuple[Any, dict[tuple[str, str], Floats]]:
    """A panel of ``value_of(row, method, parameter)`` against m, and the values drawn."""
    figure, axes = canvas(1, 2, 2.8, sharey=True)
    methods = methods_in(results)
    drawn = {}
    for axis, parameter in zip(axes, TRUTH, strict=True):
        for index, method in enumerate(methods):
            values = np.array([value_of(row, method, parameter) for row in design])
            shift = index - (len(methods) - 1) / 2  # so that the methods' points do not overlap
            axis.plot(_failures(design) + shift, values, label=method, **points(index, mfc="none"))
            drawn[method, parameter] = values
        axis.axhline(target, **REFERENCE)
        axis.set(xlabel="failures, m", title=greek(f"For {parameter}"))
    axes[0].set_ylabel(name)
    legend_above(figure, axes[0])
    return figure, drawn


def _at_fewest_and_most(design: Design, drawn: Mapping[Any, Floats], form: str) -> str:
    """The range of the values with the fewest failures, and with the most."""
    m = _failures(design)
    values = np.array(list(drawn.values()))
    return listing(
        f"{between(values[:, m == count].ravel(), form)} with {count} failures"
        for count in dict.fromkeys((m.min(), m.max()))
    )


def biases(design: Design, results: Results) -> Picture:
    def bias(row: str, method: str, parameter: str) -> float:
        return results[row][method, parameter, "mean"].value - TRUTH[parameter]

    figure, drawn = _for_each_parameter(design, results, bias, 0, "bias")
    about_mu = (
        "A negative bias there understates the spread of the lives. The bias for μ can go either "
        "way, with the skew and the scheme. Both shrink as failures accumulate."
    )
    sentences = [
        f"{method}'s bias for σ is {_at_fewest_and_most(design, {method: values}, '.2f')}."
        for (method, parameter), values in drawn.items()
        if parameter == "sigma"
    ]
    return Picture(
        figure,
        "The bias of each estimator, with one point for each setting. The true σ is 1.",
        "Biases of the estimates of μ and of σ, against the number of failures.",
        " ".join([*sentences, about_mu]),
    )


def mse_ratios(design: Design, results: Results, method: str, parameter: str) -> Floats:
    """In each setting, this method's MSE over ML's."""
    own, ml = (
        np.array([results[row][name, parameter, "MSE"].value for row in design])
        for name in (method, "ML")
    )
    return own / ml


def cost(design: Design, results: Results) -> Picture:
    """One row of panels for each rival of ML."""
    rivals = [method for method in methods_in(results) if method != "ML"]
    shapes = np.array([f"{a:g}, {b:g}" for a, b, _ in design.values()])
    figure, axes = canvas(len(rivals), 2, 0.8 + 2.1 * len(rivals), sharey="row")
    sentences = []
    for axis, (method, parameter) in zip(axes, product(rivals, TRUTH), strict=True):
        ratios = mse_ratios(design, results, method, parameter)
        for index, pair in enumerate(dict.fromkeys(shapes)):
            own = shapes == pair
            axis.plot(_failures(design)[own], ratios[own], label=pair, **points(index, mfc="none"))
        axis.axhline(1, **REFERENCE)
        axis.set(xlabel="failures, m", title=greek(f"{method}, for {parameter}"))
        sentences.append(_about_cost(method, parameter, ratios, shapes))
    figure.supylabel("its MSE / ML's MSE", fontsize="medium")
    handles, labels = axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=4, title="shapes a, b")
    return Picture(
        figure,
        "The mean squared error (MSE) as a multiple of ML's. Above the line, ML is the better.",
        "Ratios of mean squared errors against the number of failures, marked by the shapes.",
        " ".join(sentences),
    )


def _about_cost(method: str, parameter: str, ratios: Floats, shapes: np.ndarray) -> str:
    opening = greek(f"For {parameter}, {method}'s MSE is")
    is_worst = shapes == shapes[np.nan_to_num(ratios).argmax()]
    if is_worst.all() or not ratios.max() > ratios[~is_worst].max() + NOTABLE:
        return f"{opening} {between(ratios, '.2f')} times ML's."
    return (
        f"{opening} {between(ratios[~is_worst], '.2f')} times ML's, except with the shapes "
        f"({shapes[is_worst][0]}), where it reaches {ratios.max():.2f}."
    )


def variances(design: Design, results: Results) -> Picture:
    def ratio(row: str, *key: str) -> float:
        estimated = results[row][*key, "information"].value
        return estimated / results[row][*key, "variance"].value

    figure, drawn = _for_each_parameter(design, results, ratio, 1, "estimated / actual variance")
    sentences = []
    for method in methods_in(results):
        own = {parameter: drawn[method, parameter] for parameter in TRUTH}
        sentences.append(f"For {method}, the ratio is {_at_fewest_and_most(design, own, '.2f')}.")
    return Picture(
        figure,
        "The mean of the estimated variance, over the variance that the estimates really have.",
        "Ratios of estimated to actual variance, against the number of failures.",
        f"A point below the line means standard errors that are too small. {' '.join(sentences)}",
    )


def intervals(design: Design, results: Results) -> Picture:
    def share(row: str, *key: str) -> float:
        return results[row][*key, "coverage"].value

    figure, drawn = _for_each_parameter(design, results, share, 0.95, "coverage")
    return Picture(
        figure,
        "The share of 95% Wald intervals that hold the true value. The line is at 95%.",
        "Coverage against the number of failures, with a line at 95%.",
        f"The coverage is {_at_fewest_and_most(design, drawn, '.1%')}. A low estimate of σ does "
        "harm twice: it shortens both intervals, and it moves the one for σ away from the truth.",
    )


def quantile_plot(bearings: Bearings) -> Picture:
    row = next(iter(bearings.free))
    times = bearings.free[row].sample.times
    expected = FAMILY.quantile(
        np.arange(1, len(times) + 1) / (len(times) + 1), bearings.values(row)
    )
    figure, axis = canvas(height=2.8)
    axis.plot(expected, times, **points(0))
    axis.axline((50, 50), slope=1, **REFERENCE)
    axis.set(xlabel=f"fitted quantile at i / {len(times) + 1}", ylabel=LIFE)
    return Picture(
        figure,
        "In the manner of the paper's Figure 2: the complete sample against the skew t at the "
        "printed shapes.",
        "A quantile plot of the bearings' lives, whose points follow the diagonal.",
        "The points follow the diagonal, though the longest lives lie somewhat above it.",
    )


def fitted_densities(bearings: Bearings) -> Picture:
    samples = {m: fit.sample for (m, _), fit in bearings.free.items()}
    figure, axes = canvas(len(samples), 1, 0.6 + 1.2 * len(samples), sharex=True, sharey=True)
    life = np.linspace(-10, 200, 300)
    for axis, (m, sample) in zip(axes, samples.items(), strict=True):
        rows = [row for row in bearings.limits if row[0] == m]
        for index, row in enumerate(rows):
            density = np.exp(FAMILY.logpdf(life, bearings.values(row)))
            axis.plot(life, density, label=row[1], **line(index))
        axis.plot(sample.times, np.zeros(m), "|", color=INK, markersize=9)
        axis.set(title=f"m = {m}", ylabel="density")
    axes[-1].set_xlabel(LIFE)
    legend_above(figure, axes[0])
    return Picture(
        figure,
        "In the manner of the paper's Figures 3 to 5: the fitted densities of each sample, at the "
        "printed shapes. Ticks mark the failures.",
        "Right-skewed densities fitted to three samples, over ticks at the failure times.",
        "The paper's two methods give almost the same curve. The samples do not: the more of the "
        "short-lived bearings are withdrawn, the further the curve moves to the right.",
    )


def profile_surface(bearings: Bearings) -> Picture:
    rows = [row for row in bearings.free if row[1] == "ML"]
    figure, axes = canvas(1, len(rows), 3.4, sharey=True)
    a, b = np.meshgrid(np.geomspace(1, 1000, 46), np.geomspace(0.5, 30, 36))
    for axis, row in zip(axes, rows, strict=True):
        drop = bearings.highest[row] - bearings.surface(row, a, b)
        shades = axis.contourf(a, b, drop, [-1e-6, 0.1, 0.25, 0.5, 1, 2, 3], cmap="Blues_r")
        axis.plot(*bearings.shapes[row], "X", color=RED, mec="white", ms=9, label="printed shapes")
        best = map(bearings.free[row].estimates.get, "ab")
        axis.plot(*best, "*", color="white", mec=INK, ms=11, label="maximum, if finite")
        axis.set(xscale="log", yscale="log", xlabel="a", title=f"m = {row[0]}")
        axis.set_xticks([1, 10, 100], ["1", "10", "100"])
    axes[0].set_ylabel("b")
    axes[0].set_yticks([1, 3, 10, 30], ["1", "3", "10", "30"])
    figure.colorbar(
        shades,
        ax=axes,
        location="bottom",
        label="log-likelihood below the top",
        format=lambda x, _: f"{abs(round(x, 2)):g}",
    )
    legend_above(figure, axes[0])
    return Picture(
        figure,
        "The profile likelihood of the shapes. Everything shaded is within 3 of the top, and so "
        "inside an approximate 95% region.",
        "Three contour plots, each a long ridge that runs off to large a, with the printed shapes "
        "to one side of the top.",
        "Each shaded region is a long ridge, along which the likelihood hardly changes. With "
        "m = 23 the ridge rises for ever as $a$ grows, so no finite pair is the maximum.",
    )


def coverage(design: Design, cases: list[Coverage]) -> Picture:
    """One row of panels for each method, and one frame for each scheme."""
    methods = list(dict.fromkeys(case.method for case in cases))
    schemes = {design[case.row][2].notation: design[case.row][2] for case in cases}
    figure, axes = canvas(len(methods), 2, 0.9 + 1.6 * len(methods), sharex=True, sharey=True)
    marks: dict[str, list[Any]] = {notation: [] for notation in schemes}

    def draw(axis: Any, own: list[Coverage], **style: Any) -> list[Any]:
        m = [design[case.row][2].m for case in own]
        wald = [case.wald.value for case in own]
        pivotal = [case.pivotal.value for case in own]
        return [
            *axis.plot(m, wald, label="Wald", **points(1, **style)),
            *axis.plot(m, pivotal, label="pivotal", **points(0, **style)),
        ]

    for axis, (method, parameter) in zip(axes, product(methods, TRUTH), strict=True):
        own = [case for case in cases if (case.method, case.parameter) == (method, parameter)]
        draw(axis, own, mfc="none", alpha=0.6)
        if axis is axes[0]:
            legend_above(figure, axis)
        for notation in schemes:
            marks[notation] += draw(axis, _under(notation, design, own), mec=INK, ms=6.5)
        axis.axhline(0.95, **REFERENCE)
        axis.set_title(greek(f"{method}, for {parameter}"))
    settings = out_of(len({case.row for case in cases}), len(design), "setting")
    frames = [
        Frame(
            f"{notation}: {scheme.m} failures of {scheme.n}",
            _about_coverage(_under(notation, design, cases)),
            marks[notation],
        )
        for notation, scheme in sorted(schemes.items(), key=lambda item: item[1].m)
    ]
    figure.supxlabel("failures, m", fontsize="medium")
    figure.supylabel("coverage", fontsize="medium")
    return Picture(
        figure,
        f"The coverage of both kinds of 95% interval, in {settings}. The filled marks are those "
        "of one scheme, at first one with the fewest failures.",
        "Coverage against the number of failures: "
        f"{between((c.pivotal.value for c in cases), '.0%')} for pivotal intervals, and "
        f"{between((c.wald.value for c in cases), '.0%')} for Wald intervals.",
        summary(cases),
        Slider("Scheme", frames),
    )


def _under(notation: str, design: Design, cases: list[Coverage]) -> list[Coverage]:
    return [case for case in cases if design[case.row][2].notation == notation]


def _about_coverage(cases: list[Coverage]) -> str:
    wald = between((case.wald.value for case in cases), ".1%")
    pivotal = between((case.pivotal.value for case in cases), ".1%")
    return f"Under this scheme, Wald intervals cover {wald}, and pivotal ones {pivotal}."
