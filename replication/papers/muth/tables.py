"""Tables 1 to 6: where the notebook's results stand in them, and how they are judged."""

from collections.abc import Callable, Iterator, Mapping, Set
from itertools import product
from math import inf
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtri

from replication.audit.deviations import Change, deviations_of
from replication.audit.identities import Identity, Moments
from replication.audit.open_blocks import with_what_is_known
from replication.audit.printed import Cell, Printed, label, where
from replication.audit.trials import Trial
from replication.audit.verdicts import Audit, audit
from replication.papers.muth import PAIRS, PAPER
from replication.papers.muth.design import METHODS, Design, Setting, settings_of
from replication.report.text import Markdown, greek, listing, say
from replication.simulation.measures import Value
from replication.simulation.study import Results

# The number of the table for settings that belong to none of the paper's.
UNPRINTED = 0
# The range of each parameter, and so of its estimates.
LIMITS = {"alpha": (0, 1), "beta": (0, inf)}
# One row's results, each under a method, a parameter and a measure.
RowResults = Mapping[Any, Value]
# Given a row and the changes to make, its results.
Reconstruction = Callable[[str, Set[str]], RowResults]


class ImpliedReplications(NamedTuple):
    """An estimate of how many replications the paper ran, with its 95% limits."""

    estimate: float
    fewest: float
    most: float


def cell(setting: Setting, method: str, parameter: str, measure: str) -> Cell:
    """Return where a result stands: in the table of its alpha and beta, if the paper has one."""
    alpha, beta, p, n = setting
    column = label(parameter, measure)
    if (alpha, beta) in PAIRS:
        number = PAIRS.index((alpha, beta)) + 1
        return Cell(number, label(f"p={p:g}", f"n={n}", method), column)
    block = f"alpha={alpha:g}, beta={beta:g}, p={p:g}"
    return Cell(UNPRINTED, label(block, f"n={n}", method), column)


def printed_number(setting: Setting, method: str, parameter: str, measure: str) -> Printed:
    """Return the "bias" or the "MSE" that the paper prints for one of its own settings."""
    return PAPER.printed()[cell(setting, method, parameter, measure)]


def cells(design: Design, results: Mapping[str, RowResults]) -> dict[Cell, Value]:
    """Place the biases and the MSEs among the simulation's results in the tables."""
    settings = settings_of(design)
    values = {}
    for row, measures in results.items():
        for (method, parameter, measure), value in measures.items():
            if measure in ("bias", "MSE"):
                values[cell(settings[row], method, parameter, measure)] = value
    return values


def printed_rows(design: Design) -> dict[str, Setting]:
    """Return the part of the design that the paper prints."""
    printed = PAPER.printed()
    return {
        row: setting
        for row, setting in settings_of(design).items()
        if cell(setting, "ML", "alpha", "bias") in printed
    }


def numbers(design: Design) -> list[int]:
    """Return the numbers of the tables whose alpha and beta occur in the design."""
    in_design = {(setting.alpha, setting.beta) for setting in settings_of(design).values()}
    return [number for number, pair in enumerate(PAIRS, start=1) if pair in in_design]


def implied_replications() -> ImpliedReplications:
    """Estimate the paper's number of replications R, which it does not state.

    This is the notebook's (M10). Two tables that differ only in beta print ML's bias of alpha
    twice. The squared difference of those biases, over the sum of the two estimators' variances, is
    about χ² on one degree of freedom divided by R. The estimate and its limits follow from the sum
    over all such pairs.
    """
    printed = PAPER.printed()
    is_first_of_pair = where(1, 3, 5, row="ML", column="alpha . bias")
    squares = []
    for first in filter(is_first_of_pair, printed):
        bias_cells = [first, first._replace(table=first.table + 1)]
        mse_cells = [bias._replace(column=label("alpha", "MSE")) for bias in bias_cells]
        biases = np.array([printed[bias].value for bias in bias_cells])
        mses = np.array([printed[mse].value for mse in mse_cells])
        variances = mses - biases**2
        squares.append((biases[1] - biases[0]) ** 2 / variances.sum())
    degrees_of_freedom = len(squares)
    # chdtri takes the chance in the upper tail.
    fewest, most = chdtri(degrees_of_freedom, [0.975, 0.025]) / sum(squares)
    return ImpliedReplications(degrees_of_freedom / sum(squares), fewest, most)


def judge(
    design: Design, results: Results, reconstruction: Reconstruction, changes: Mapping[str, Change]
) -> Audit:
    """Judge Tables 1 to 6 against our results, and try each of the ``changes`` on them."""

    def program(changes_made: Set[str]) -> dict[Cell, Value]:
        """Return what the printed rows would hold with these changes."""
        rows = printed_rows(design)
        return cells(design, {row: reconstruction(row, changes_made) for row in rows})

    implied = implied_replications()
    judged = audit(
        PAPER.printed(),
        cells(design, results),
        lambda _: implied.estimate,
        deviations_of(program, changes),
        identities(design),
        fewest_replications=lambda _: implied.fewest,
    )
    return with_what_is_known(judged, [])


def at_fewest_replications(judged: Audit) -> Markdown:
    """Say which accepted deviations we would reject, had the paper run as few as it may have."""
    accepted = [trial.deviation for trial in judged.trials if trial.is_accepted]
    if not accepted:
        return Markdown("")
    implied = implied_replications()
    ours = {entry.cell: entry.ours for entry in judged.entries}
    rejected = []
    for deviation in accepted:
        retrial = Trial.of(deviation, PAPER.printed(), ours, lambda _: implied.fewest)
        if not retrial.is_accepted:
            rejected.append(deviation.name)
    if rejected:
        result = f"we would not accept {greek(listing(rejected, 'or'))}"
    else:
        result = "we would accept the same"
    assumed, fewest, _ = implied
    return say(f"""
        These trials assume {assumed:.0f} replications. At {fewest:.0f}, the lower end of that
        estimate, {result}.
    """)


def identities(design: Design) -> Iterator[Identity]:
    """Yield what each printed bias must satisfy, given its MSE and the parameter's range."""
    for setting, method in product(settings_of(design).values(), METHODS):
        truths = {"alpha": setting.alpha, "beta": setting.beta}
        for parameter, truth in truths.items():
            bias = cell(setting, method, parameter, "bias")
            mse = cell(setting, method, parameter, "MSE")
            yield Moments(truth, bias=bias, mse=mse, limits=LIMITS[parameter])
