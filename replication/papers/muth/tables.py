"""Tables 1 to 6: where the notebook's results stand in them, and what they say of themselves."""

from collections.abc import Callable, Iterator, Mapping, Set
from itertools import product
from math import inf
from typing import Any

import numpy as np
from scipy.special import chdtri

from replication.audit.deviations import Change, Deviation, deviations_of
from replication.audit.identities import Identity, Moments
from replication.audit.open_blocks import with_what_is_known
from replication.audit.printed import Cell, label, where
from replication.audit.trials import Trial
from replication.audit.verdicts import Audit, audit
from replication.papers.muth import PAIRS, PAPER
from replication.papers.muth.design import METHODS, PARAMETERS, Design, Setting
from replication.report.text import (
    Markdown,
    greek,
    listing,
    say,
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
