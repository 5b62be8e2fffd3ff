"""The figures of the simulation: bias, MSE, estimated variance and coverage, against m."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import numpy as np

from replication.arrays import Floats, Ints
from replication.papers.jfst.coverage import Coverage, summary
from replication.papers.jfst.design import TRUTH, Design
from replication.report.failures import methods_in
from replication.report.figures import (
    INK,
    REFERENCE,
    Picture,
    canvas,
    legend_above,
    points,
)
from replication.report.slider import Frame, Slider
from replication.report.text import between, greek, listing, out_of
from replication.simulation.study import Results

# One pair of shapes is named apart if its ratio of MSEs exceeds all the others' by this much.
NOTABLE = 0.05
# Of a row, a method and a parameter.
ValueOf = Callable[[str, str, str], float]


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
