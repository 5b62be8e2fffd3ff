"""Tables 1 to 6: where the notebook's results stand in them, and what they say of themselves."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Set
from itertools import product
from math import hypot, inf, sqrt
from statistics import fmean, geometric_mean
from typing import Any

import numpy as np
from scipy.special import chdtri

from replication.audit.agreement import STANDARD_ERRORS, chance_misses
from replication.audit.deviations import Change, Deviation, deviations_of
from replication.audit.identities import Identity, Moments
from replication.audit.open_blocks import with_what_is_known
from replication.audit.printed import Cell, label, where
from replication.audit.trials import Trial
from replication.audit.verdicts import Audit, audit
from replication.papers.muth import PAIRS, PAPER
from replication.papers.muth.design import METHODS, PARAMETERS, Design, Setting
from replication.report.text import (
    Html,
    Markdown,
    greek,
    listing,
    out_of,
    say,
    section_needs,
    table,
)
from replication.simulation.measures import Value
from replication.simulation.study import Results

UNPRINTED = 0
# Given a row and the changes to make, its results.
Reconstruction = Callable[[str, Set[str]], Mapping[Any, Value]]


def cell(setting: Setting, method: str, *column: str) -> Cell:
    alpha, beta, p, n = setting
    if (alpha, beta) not in PAIRS:
        block = f"alpha={alpha:g}, beta={beta:g}, p={p:g}"
        return Cell(UNPRINTED, label(block, f"n={n}", method), label(*column))
    row = label(f"p={p:g}", f"n={n}", method)
    return Cell(PAIRS.index((alpha, beta)) + 1, row, label(*column))


def cells(design: Design, results: Mapping[str, Mapping[Any, Value]]) -> dict[Cell, Value]:
    return {
        cell(design[row], *key): value
        for row, own in results.items()
        for key, value in own.items()
        if key[2] in ("bias", "MSE")
    }


def printed_rows(design: Design) -> Design:
    printed = PAPER.printed()
    return {row: s for row, s in design.items() if cell(s, "ML", "alpha", "bias") in printed}


def numbers(design: Design) -> list[int]:
    """The tables that have some of this run's settings."""
    return [
        number for number, pair in enumerate(PAIRS, 1) if pair in {s[:2] for s in design.values()}
    ]


def winners(design: Design, results: Results) -> list[Html | Markdown]:
    """For each table, how often each of the paper's methods has the least MSE."""
    printed = PAPER.printed()
    rows = printed_rows(design)
    if not rows:
        return []
    theirs = defaultdict[int, Counter[str]](Counter)
    ours = defaultdict[int, Counter[str]](Counter)
    for (row, setting), name in product(rows.items(), PARAMETERS):
        at = {method: cell(setting, method, name, "MSE") for method in METHODS}
        number = at["ML"].table
        ours[number][min(METHODS, key=lambda one: results[row][one, name, "MSE"].value)] += 1
        # Printed MSEs often tie in their last digit, and a tie has no winner.
        first, second, _ = sorted(METHODS, key=lambda one: printed[at[one]].value)
        is_tied = printed[at[first]].value == printed[at[second]].value
        theirs[number]["tied" if is_tied else first] += 1

    def counts(wins: Counter[str]) -> str:
        return ", ".join(f"{name} {count}" for name, count in wins.most_common())

    lines = [[number, counts(theirs[number]), counts(ours[number])] for number in ours]
    leaders = [sum(wins.values(), Counter[str]()) for wins in (theirs, ours)]
    in_print, in_ours = (max(METHODS, key=wins.__getitem__) for wins in leaders)
    return [
        table(["Table", "Least MSE, as printed", "Least MSE, ours"], lines),
        say(f"""
            Each setting counts twice, once for each parameter. In the printed tables, **{in_print}
            wins most often**, in {out_of(leaders[0][in_print], leaders[0].total(), "case")}. In
            ours, {in_ours} does, in {leaders[1][in_ours]}.
        """),
    ]


def implied_replications() -> tuple[float, float, float]:
    """An estimate with its 95% limits, from ML's biases of alpha in the twin tables."""
    printed = PAPER.printed()
    squares = []
    for first in filter(where(1, 3, 5, row="ML", column="alpha . bias"), printed):
        twins = [first, first._replace(table=first.table + 1)]
        biases = np.array([printed[twin].value for twin in twins])
        mses = np.array(
            [printed[one._replace(column=label("alpha", "MSE"))].value for one in twins]
        )
        squares.append(np.diff(biases)[0] ** 2 / (mses - biases**2).sum())
    low, high = chdtri(len(squares), [0.975, 0.025]) / sum(squares)
    return len(squares) / sum(squares), low, high


def about_replications() -> Markdown:
    estimate, low, high = implied_replications()
    first, second = (
        PAPER.printed()[cell((*pair, 0, 30), "ML", "alpha", "bias")] for pair in PAIRS[:2]
    )
    return say(f"""
        For example, Tables 1 and 2 begin with the biases {first.text} and {second.text}, for the
        same quantity. Averaged over all such pairs for ML, the formula gives about **{estimate:.0f}
        replications** (95% interval {low:.0f} to {high:.0f}). No value of ours enters it.

        We assume that number in every tolerance. With so few, a printed MSE has a standard error of
        about {sqrt(2 / estimate):.0%} of its size, and most biases cannot be told from 0.
    """)


def _deviations(
    design: Design, reconstruction: Reconstruction, changes: Mapping[str, Change]
) -> list[Deviation]:
    def program(made: Set[str]) -> dict[Cell, Value]:
        return cells(design, {row: reconstruction(row, made) for row in printed_rows(design)})

    return deviations_of(program, changes)


def judge(
    design: Design, results: Results, reconstruction: Reconstruction, changes: Mapping[str, Change]
) -> Audit:
    runs, fewest, _ = implied_replications()
    judged = audit(
        PAPER.printed(),
        cells(design, results),
        lambda _: runs,
        _deviations(design, reconstruction, changes),
        identities(design),
        fewest_replications=lambda _: fewest,
    )
    return with_what_is_known(judged, [])


def at_fewest_replications(judged: Audit) -> Markdown:
    """Which accepted deviations would not be, had the paper run as few as it may have."""
    runs, fewest, _ = implied_replications()
    ours = {entry.cell: entry.ours for entry in judged.entries}
    accepted = [trial.deviation for trial in judged.trials if trial.is_accepted]
    if not accepted:
        return Markdown("")
    lost = [
        one.name
        for one in accepted
        if not Trial.of(one, PAPER.printed(), ours, lambda _: fewest).is_accepted
    ]
    result = (
        f"we would not accept {greek(listing(lost, 'or'))}" if lost else "we would accept the same"
    )
    return say(f"""
        These trials assume {runs:.0f} replications. At {fewest:.0f}, the lower end of that
        estimate, {result}.
    """)


def identities(design: Design) -> Iterator[Identity]:
    for setting, method in product(design.values(), METHODS):
        for name, truth, limits in zip(PARAMETERS, setting, ((0, 1), (0, inf)), strict=False):
            bias, mse = (cell(setting, method, name, measure) for measure in ("bias", "MSE"))
            yield Moments(truth, bias=bias, mse=mse, limits=limits)


def _mse_ratio(pairs: list[tuple[Setting, Setting]], parameters: tuple[str, ...]) -> float:
    """The typical ratio of the printed MSEs, in the first setting of each pair over the second."""
    printed = PAPER.printed()
    return geometric_mean(
        abs(printed[cell(top, *key, "MSE")].value / printed[cell(bottom, *key, "MSE")].value) or 1
        for (top, bottom), key in product(pairs, product(METHODS, parameters))
    )


def sample_size_clue(design: Design) -> Markdown | None:
    pairs = [(s, (*s[:3], 100)) for s in printed_rows(design).values() if s[3] == 200]
    if not pairs:
        return section_needs(False, "This run has no printed row with n = 200.")
    return say(f"""
        In this run's rows, the printed MSEs at $n=200$ are typically
        {_mse_ratio(pairs, PARAMETERS):.2f} times those at $n=100$.
    """)


def scale_clue(design: Design) -> Markdown | None:
    doubled = [s for s in printed_rows(design).values() if s[1] == 2]
    if not any(s[0] == 0.5 for s in doubled):
        return section_needs(False, "This run has no row of Table 4.")
    ratios = []
    for alpha in dict.fromkeys(s[0] for s in doubled):
        pairs = [(s, (alpha, 0.5, *s[2:])) for s in doubled if s[0] == alpha]
        ratios.append(f"{_mse_ratio(pairs, ('beta',)):.1f} at α = {alpha:g}")
    return say(f"In this run's rows, the printed ratio is typically {listing(ratios)}.")


def paired_test(
    design: Design, reconstruction: Reconstruction, changes: Mapping[str, Change], ranked: Results
) -> Html:
    """Each reading of a criterion, against the printed differences between its biases and ML's."""
    printed = PAPER.printed()
    runs = implied_replications()[0]
    rows = printed_rows(design)
    complete = [row for row in ranked if row in rows]
    made = set(changes)
    standard = set(changes) - {"two-step spacings"}
    readings: dict[tuple[str, str], Mapping[str, Mapping[Any, Value]]] = {
        ("MSP", "the usual spacings"): {row: reconstruction(row, standard) for row in rows},
        ("MSP", "two steps"): {row: reconstruction(row, made) for row in rows},
        **{
            ("MSP", placebo): {row: reconstruction(row, standard | {placebo}) for row in rows}
            for placebo in changes["two-step spacings"].placebos
        },
        ("LS", "i / (n + 1)"): {row: ranked[row] for row in complete},
        ("LS", "i / n"): {row: reconstruction(row, made) for row in complete},
    }

    def gap(row: str, method: str, ours: Value) -> float:
        own, ml = (printed[cell(design[row], one, "alpha", "bias")] for one in (method, "ML"))
        error = hypot(ours.mcse, ours.spread / sqrt(runs), own.unit / sqrt(6))
        return (own.value - ml.value - ours.value) / error

    lines = []
    best = dict[str, tuple[float, str, bool]]()
    for (method, reading), found in readings.items():
        if gaps := [
            gap(row, method, own[method, "alpha", "minus ML"]) for row, own in found.items()
        ]:
            typical = sqrt(fmean(one**2 for one in gaps))
            misses = sum(abs(one) > STANDARD_ERRORS for one in gaps)
            lines.append([method, reading, len(gaps), misses, f"{typical:.2f}"])
            score = (typical, reading, misses > chance_misses(len(gaps)))
            best[method] = min(best.get(method, score), score)
    closer = " ".join(
        f"For {method}, the closest reading is <i>{reading}</i>"
        + (", though it too misses more often than chance would." if is_off else ".")
        for method, (_, reading, is_off) in best.items()
    )
    return Html(
        "<p>The table sets each printed difference from ML, in the bias of α, against ours. The "
        f"right reading leaves a typical gap near 1 standard error. {closer}</p>"
        + table(["Method", "Reading", "Rows", "Beyond 3 errors", "Typical gap"], lines).source
    )
