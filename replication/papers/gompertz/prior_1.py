"""Two searches for the origin of the biases under Prior 1. They explain no printed number.

`search` runs many programs, and compares the sizes of their biases with the printed ones.
`rearrangements` runs none. It asks whether any order of the five columns obeys Jensen's inequality.
Both choose on the rows with n = 30, and confirm on those with n = 40.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations, product
from typing import Any, NamedTuple

import numpy as np

from replication.arrays import Floats, Mask
from replication.papers.gompertz import PAPER
from replication.papers.gompertz.blocks import Orders
from replication.papers.gompertz.bounds import ASCENDING_LOSSES
from replication.papers.gompertz.design import (
    CAUSES,
    LOSSES,
    PARAMETERS,
    PRINTED_SCHEMES,
    PRIOR_1,
    Design,
    Setting,
    cause_of,
    scheme_number,
    symbol_of,
)
from replication.papers.gompertz.tables import cell
from replication.papers.parameters import can_try_rivals
from replication.report.text import Html, Markdown, listing, say, table
from replication.simulation.study import Runner

SAMPLES = 100  # for each row and kind of data
QUICK_SAMPLES = 10
DRAWS = 300  # of each sampler, for each sample
CANDIDATES_SHOWN = 3
ROUNDING = 2e-4  # of a difference of two printed biases: a unit of the last digit of each
# Table 2 has its rows with n = 30 first.
CHOSEN_ON = slice(0, 9)
HELD_BACK = slice(9, None)

# Under the name of each kind of data: the parameters from which it is drawn, and then the true
# values from which its biases are measured.
Truths = Mapping[str, tuple[Mapping[str, float], Mapping[str, float]]]
# The four parameters' biases in one row, under the names of the data and of the estimator.
Biases = dict[tuple[str, str], Floats]


class Gaps(NamedTuple):
    """The mean distances between the sizes of a candidate's biases and of the printed ones."""

    chosen_on: float
    held_back: float


@dataclass(frozen=True)
class Programs:
    """The notebook's functions, from which the search builds its estimators."""

    run_tests: Callable[..., Any]
    exact_bayes: Callable[..., Any]
    importance_sample: Callable[..., Any]
    # These draw from a gamma law, and take its second constant as the rate or as the scale.
    by_rate: Callable[..., Floats]
    by_scale: Callable[..., Floats]

    def biases(
        self, truths: Truths, setting: Setting, rng: np.random.Generator, size: int
    ) -> Biases:
        """Return the biases of every estimator's posterior means, on every kind of data."""
        scheme, _ = setting
        biases = {}
        for data, (drawn_from, true_values) in truths.items():
            sample = self.run_tests(scheme, drawn_from, rng, size)
            for estimator, estimates in self._posterior_means(sample, rng).items():
                biases[data, estimator] = np.mean(estimates, axis=1) - list(true_values.values())
        return biases

    def _posterior_means(self, sample: Any, rng: np.random.Generator) -> dict[str, list[Floats]]:
        """Return each estimator's posterior means of the four parameters, in every test."""
        means = {"exact": self._exact_means(sample)}
        gamma_draws = {"rate": self.by_rate, "scale": self.by_scale}
        for for_alpha, for_beta in product(gamma_draws, repeat=2):
            points, weights = self.importance_sample(
                sample, PRIOR_1, rng, DRAWS, gamma_draws[for_alpha], gamma_draws[for_beta]
            )
            with np.errstate(all="ignore"):
                sampled = [np.vecdot(weights, points[parameter]) for parameter in PARAMETERS]
            means[f"{for_alpha} for alpha, {for_beta} for beta"] = sampled
        return means

    def _exact_means(self, sample: Any) -> list[Floats]:
        """Return the exact posterior means of the four parameters, in every test."""
        by_cause = {cause: self.exact_bayes(sample, cause, PRIOR_1) for cause in CAUSES}
        means = []
        for parameter in PARAMETERS:
            by_loss, _ = by_cause[cause_of(parameter)][symbol_of(parameter)]
            means.append(by_loss["squared"])
        return means


def _printed_biases(rows: Design) -> Floats:
    """Return the printed biases under Prior 1, with shape (rows, parameters, losses)."""
    printed = PAPER.printed()
    cases = product(sorted(rows, key=scheme_number), PARAMETERS, LOSSES)
    biases = [printed[cell(row, parameter, "bias", loss)].value for row, parameter, loss in cases]
    return np.reshape(biases, (len(rows), len(PARAMETERS), len(LOSSES)))


def _gaps(biases: Floats, printed: Floats) -> Gaps:
    """Return how far the sizes of these biases are from the printed, of shape (rows, parameters).

    A bias that is NaN counts as infinitely far.
    """
    distances = np.abs(np.abs(biases) - np.abs(printed))
    distances = np.nan_to_num(distances, nan=np.inf)
    return Gaps(float(distances[CHOSEN_ON].mean()), float(distances[HELD_BACK].mean()))


def _score_candidates(
    results: Mapping[str, Biases], printed: Floats, orders: Orders
) -> dict[tuple[str, str, str], Gaps]:
    """Return the gaps for each kind of data, estimator and order of the rows."""
    scores = {}
    for (data, estimator), (order_name, order) in product(results["R1"], orders.of_rows.items()):
        sources = [f"R{order(number)}" for number in range(1, PRINTED_SCHEMES + 1)]
        biases = np.array([results[source][data, estimator] for source in sources])
        scores[data, estimator, order_name] = _gaps(biases, printed)
    return scores


def which_beats(ranked: Sequence[Gaps], guess: Gaps) -> str:
    """Return in words which of the ranked candidates beats the guess on the rows held back."""
    beats = [gaps.held_back <= guess.held_back for gaps in ranked]
    if beats[0]:
        return "The first"
    return "A candidate that ranks lower" if any(beats) else "None"


def search(
    runner: Runner,
    rows: Design,
    replications: int,
    programs: Programs,
    truths: Truths,
    orders: Orders,
) -> list[Html | Markdown]:
    """Return a table of the best programs and a paragraph, or nothing without all of Table 2."""
    if len(rows) < PRINTED_SCHEMES:
        return []
    if not can_try_rivals(replications):
        return [say("This run is too small for that search.")]
    size = QUICK_SAMPLES if PAPER.is_quick(replications) else SAMPLES

    def simulate_row(setting: Setting, rng: np.random.Generator) -> Biases:
        return programs.biases(truths, setting, rng, size)

    results = runner.each("gompertz prior 1", rows, simulate_row)
    printed = _printed_biases(rows)[..., LOSSES.index("squared")]
    scores = _score_candidates(results, printed, orders)
    ranked = sorted(scores, key=lambda candidate: scores[candidate])

    lines = []
    for candidate in ranked[:CANDIDATES_SHOWN]:
        gaps = scores[candidate]
        lines.append([*candidate, f"{gaps.chosen_on:.2f}", f"{gaps.held_back:.2f}"])
    constant_guess = np.abs(printed[CHOSEN_ON]).mean(axis=0)
    guess_gaps = _gaps(constant_guess, printed)
    winner = which_beats([scores[candidate] for candidate in ranked], guess_gaps)
    return [
        table(["Data", "Estimator", "Rows", "Gap, n = 30", "Gap, n = 40"], lines),
        say(f"""
            These are the best of {len(scores)} candidates, with their mean gaps to the printed
            sizes. {winner} beats guessing one
            number for each parameter, which leaves {listing(f"{gap:.2f}" for gap in guess_gaps)}.
        """),
    ]


def _is_in_order(biases: Floats) -> Mask:
    """Return whether each set of five biases obeys (G15), allowing for rounding.

    ``biases`` has shape (rows, parameters, losses), and the result (rows, parameters).
    """
    ascends = []
    for losses in ASCENDING_LOSSES:
        columns = [LOSSES.index(loss) for loss in losses]
        steps = np.diff(biases[..., columns])
        ascends.append((steps >= -ROUNDING).all(axis=-1))
    return np.all(ascends, axis=0)


def sets_in_order(rows: Design) -> int:
    """Return how many of these rows' printed sets of five biases obey (G15)."""
    return int(_is_in_order(_printed_biases(rows)).sum())


def rearrangements(rows: Design) -> Markdown:
    """Return a paragraph on the order and signs of the columns that best obey (G15).

    It is empty unless the run has all of Table 2.
    """
    if len(rows) < PRINTED_SCHEMES:
        return Markdown("")
    printed = _printed_biases(rows)
    signings = (printed, np.abs(printed), -np.abs(printed))
    column_orders = permutations(range(len(LOSSES)))
    outcomes = [
        _is_in_order(biases[..., columns]) for biases, columns in product(signings, column_orders)
    ]
    best = max(outcomes, key=lambda is_in_order: is_in_order[CHOSEN_ON].sum())
    chosen = best[CHOSEN_ON].sum()
    confirmed = best[HELD_BACK].sum()
    sets = best[CHOSEN_ON].size  # and as many are held back
    return say(f"""
        As printed, only {sets_in_order(rows)} of the {2 * sets} sets of five are in order. The best
        of {len(outcomes)} rearrangements puts {chosen} of {sets} in order where it was chosen, and
        {confirmed} of {sets} in the other rows. So the sizes have some structure, but no
        relabelling mends them all. These numbers stay unexplained.
    """)
