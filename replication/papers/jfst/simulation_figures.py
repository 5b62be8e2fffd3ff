"""The figures of the simulation: bias, MSE, estimated variance and coverage, against m."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from replication.arrays import Floats, Ints
from replication.papers.jfst.coverage import Coverage, summary
from replication.papers.jfst.design import LEVEL, TRUTH, Design, schemes_of, shapes_of
from replication.report.failures import methods_in
from replication.report.figures import INK, REFERENCE, Picture, canvas, legend_above, points
from replication.report.slider import Frame, Slider
from replication.report.text import between, greek, listing, out_of
from replication.samples import Progressive
from replication.simulation.study import Results

# One pair of shapes is named apart if its ratio of MSEs exceeds all the others' by this much.
NOTABLE_EXCESS = 0.05
# The number to draw for a row, a method and a parameter.
ValueOf = Callable[[str, str, str], float]
# For each method and parameter, the number drawn in each row of the design.
Drawn = dict[tuple[str, str], Floats]


def _failures(design: Design) -> Ints:
    """Return the number of failures m in each row of the design."""
    return np.array([scheme.m for scheme in schemes_of(design).values()])


def _against_failures(
    design: Design, results: Results, value_of: ValueOf, target: float, name: str
) -> tuple[Figure, Drawn]:
    """Plot the quantity ``name`` against m, with a panel for each parameter.

    A line marks the ``target`` that a perfect method would reach. The values that were drawn are
    returned with the figure.
    """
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


def _at_fewest_and_most(design: Design, series: list[Floats], form: str) -> str:
    """Give the range of these series in the rows with the fewest failures, and with the most."""
    m = _failures(design)
    values = np.array(series)
    ranges = []
    for count in sorted({m.min(), m.max()}):
        in_those_rows = values[:, m == count].ravel()
        ranges.append(f"{between(in_those_rows, form)} with {count} failures")
    return listing(ranges)


def biases(design: Design, results: Results) -> Picture:
    """Draw the bias of each estimator against the number of failures."""

    def bias(row: str, method: str, parameter: str) -> float:
        return results[row][method, parameter, "mean"].value - TRUTH[parameter]

    figure, drawn = _against_failures(design, results, bias, target=0, name="bias")
    sentences = []
    for method in methods_in(results):
        ranges = _at_fewest_and_most(design, [drawn[method, "sigma"]], ".2f")
        sentences.append(f"{method}'s bias for σ is {ranges}.")
    sentences.append(
        "A negative bias there understates the spread of the lives. The bias for μ can go either "
        "way, with the skew and the scheme. Both shrink as failures accumulate."
    )
    return Picture(
        figure,
        "The bias of each estimator, with one point for each setting. The true σ is 1.",
        "Biases of the estimates of μ and of σ, against the number of failures.",
        " ".join(sentences),
    )


def _mses(design: Design, results: Results, method: str, parameter: str) -> Floats:
    """Return a method's MSE for a parameter in each row of the design."""
    return np.array([results[row][method, parameter, "MSE"].value for row in design])


def cost(design: Design, results: Results) -> Picture:
    """Draw each other method's MSE as a multiple of ML's, with a row of panels for each."""
    rivals = [method for method in methods_in(results) if method != "ML"]
    failures = _failures(design)
    shapes = np.array([f"{a:g}, {b:g}" for a, b in shapes_of(design).values()])
    figure, axes = canvas(len(rivals), 2, 0.8 + 2.1 * len(rivals), sharey="row")
    sentences = []
    for axis, (method, parameter) in zip(axes, product(rivals, TRUTH), strict=True):
        ratios = _mses(design, results, method, parameter) / _mses(design, results, "ML", parameter)
        for index, pair in enumerate(dict.fromkeys(shapes)):
            has_pair = shapes == pair
            axis.plot(failures[has_pair], ratios[has_pair], label=pair, **points(index, mfc="none"))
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
    """Give the range of the ratios of MSEs, and name the worst pair of shapes if it stands out.

    ``shapes`` holds the label of the pair in each row, as ``ratios`` holds the ratio.
    """
    opening = greek(f"For {parameter}, {method}'s MSE is")
    worst_pair = shapes[np.nan_to_num(ratios).argmax()]
    with_other_pairs = ratios[shapes != worst_pair]
    if len(with_other_pairs) and ratios.max() > with_other_pairs.max() + NOTABLE_EXCESS:
        return (
            f"{opening} {between(with_other_pairs, '.2f')} times ML's, except with the shapes "
            f"({worst_pair}), where it reaches {ratios.max():.2f}."
        )
    return f"{opening} {between(ratios, '.2f')} times ML's."


def variances(design: Design, results: Results) -> Picture:
    """Draw the mean variance by observed information, over the variance of the estimates."""

    def ratio(row: str, method: str, parameter: str) -> float:
        """Return the estimated variance over the actual one."""
        estimated = results[row][method, parameter, "information"].value
        return estimated / results[row][method, parameter, "variance"].value

    name = "estimated / actual variance"
    figure, drawn = _against_failures(design, results, ratio, target=1, name=name)
    sentences = []
    for method in methods_in(results):
        series = [drawn[method, parameter] for parameter in TRUTH]
        ranges = _at_fewest_and_most(design, series, ".2f")
        sentences.append(f"For {method}, the ratio is {ranges}.")
    return Picture(
        figure,
        "The mean of the estimated variance, over the variance that the estimates really have.",
        "Ratios of estimated to actual variance, against the number of failures.",
        f"A point below the line means standard errors that are too small. {' '.join(sentences)}",
    )


def intervals(design: Design, results: Results) -> Picture:
    """Draw the coverage of the Wald intervals against the number of failures."""

    def share(row: str, method: str, parameter: str) -> float:
        return results[row][method, parameter, "coverage"].value

    figure, drawn = _against_failures(design, results, share, target=LEVEL, name="coverage")
    ranges = _at_fewest_and_most(design, list(drawn.values()), ".1%")
    return Picture(
        figure,
        "The share of 95% Wald intervals that hold the true value. The line is at 95%.",
        "Coverage against the number of failures, with a line at 95%.",
        f"The coverage is {ranges}. A low estimate of σ does harm twice: it shortens both "
        "intervals, and it moves the one for σ away from the truth.",
    )


def coverage(design: Design, cases: list[Coverage]) -> Picture:
    """Draw the coverage of Wald and pivotal intervals, with a row of panels for each method.

    All the cases are drawn hollow. Each frame of the slider fills in those of one scheme.
    """
    methods = list(dict.fromkeys(case.method for case in cases))
    scheme_in = schemes_of(design)
    schemes = {scheme_in[case.row].notation: scheme_in[case.row] for case in cases}
    figure, axes = canvas(len(methods), 2, 0.9 + 1.6 * len(methods), sharex=True, sharey=True)
    filled_marks: dict[str, list[Any]] = {notation: [] for notation in schemes}
    for axis, (method, parameter) in zip(axes, product(methods, TRUTH), strict=True):
        in_panel = [case for case in cases if (case.method, case.parameter) == (method, parameter)]
        _plot_coverages(axis, scheme_in, in_panel, mfc="none", alpha=0.6)
        if axis is axes[0]:  # before the filled marks repeat the labels
            legend_above(figure, axis)
        for notation in schemes:
            filled = _under_scheme(notation, scheme_in, in_panel)
            filled_marks[notation] += _plot_coverages(axis, scheme_in, filled, mec=INK, ms=6.5)
        axis.axhline(LEVEL, **REFERENCE)
        axis.set_title(greek(f"{method}, for {parameter}"))
    figure.supxlabel("failures, m", fontsize="medium")
    figure.supylabel("coverage", fontsize="medium")

    frames = []
    for scheme in sorted(schemes.values(), key=lambda scheme: scheme.m):
        title = f"{scheme.notation}: {scheme.m} failures of {scheme.n}"
        reading = _about_coverage(_under_scheme(scheme.notation, scheme_in, cases))
        frames.append(Frame(title, reading, filled_marks[scheme.notation]))
    settings = out_of(len({case.row for case in cases}), len(design), "setting")
    return Picture(
        figure,
        f"The coverage of both kinds of 95% interval, in {settings}. The filled marks are those "
        "of one scheme, at first one with the fewest failures.",
        "Coverage against the number of failures: "
        f"{between((case.pivotal.value for case in cases), '.0%')} for pivotal intervals, and "
        f"{between((case.wald.value for case in cases), '.0%')} for Wald intervals.",
        summary(cases),
        Slider("Scheme", frames),
    )


def _plot_coverages(
    axis: Any, scheme_in: Mapping[str, Progressive], cases: list[Coverage], **style: Any
) -> list[Any]:
    """Plot both coverages of each case against the m of its row, and return what was drawn."""
    m = [scheme_in[case.row].m for case in cases]
    wald = [case.wald.value for case in cases]
    pivotal = [case.pivotal.value for case in cases]
    return [
        *axis.plot(m, wald, label="Wald", **points(1, **style)),
        *axis.plot(m, pivotal, label="pivotal", **points(0, **style)),
    ]


def _under_scheme(
    notation: str, scheme_in: Mapping[str, Progressive], cases: list[Coverage]
) -> list[Coverage]:
    """Return the cases whose row has the scheme of this notation."""
    return [case for case in cases if scheme_in[case.row].notation == notation]


def _about_coverage(cases: list[Coverage]) -> str:
    """Give the range of both coverages, in the cases of one scheme."""
    wald = between((case.wald.value for case in cases), ".1%")
    pivotal = between((case.pivotal.value for case in cases), ".1%")
    return f"Under this scheme, Wald intervals cover {wald}, and pivotal ones {pivotal}."
