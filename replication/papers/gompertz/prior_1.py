"""Two searches for the origin of the biases under Prior 1. They explain no printed number."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import permutations, product
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.papers.gompertz import PAPER, TABLES
from replication.papers.gompertz.blocks import Orders
from replication.papers.gompertz.bounds import ASCENDING_LOSSES
from replication.papers.gompertz.design import CAUSES, LOSSES, PRINTED_SCHEMES, PRIOR_1, Design
from replication.papers.gompertz.tables import cell
from replication.papers.parameters import can_try_rivals
from replication.report.text import Html, Markdown, listing, say, table
from replication.simulation.study import Runner

SAMPLES = 100
QUICK_SAMPLES = 10
DRAWS = 300
# Table 2 has its rows with n = 30 first.
CHOSEN_ON = slice(0, 9)
CONFIRMED_ON = slice(9, None)


@dataclass(frozen=True)
class Programs:
    """The notebook's functions."""

    run_tests: Callable[..., Any]
    exact_bayes: Callable[..., Any]
    importance_sample: Callable[..., Any]
    by_rate: Callable[..., Floats]
    by_scale: Callable[..., Floats]

    def posterior_means(self, sample: Any, rng: np.random.Generator) -> dict[str, Floats]:
        """For each estimator, the four parameters' mean estimates."""
        exact = {k: self.exact_bayes(sample, k, PRIOR_1) for k in CAUSES}
        found = {"exact": [exact[int(name[-1])][name[:-1]][0]["squared"] for name in TABLES]}
        kinds = {"rate": self.by_rate, "scale": self.by_scale}
        for alpha, beta in product(kinds, repeat=2):
            points, weights = self.importance_sample(
                sample, PRIOR_1, rng, DRAWS, kinds[alpha], kinds[beta]
            )
            with np.errstate(all="ignore"):
                means = [np.vecdot(weights, points[name]) for name in TABLES]
            found[f"{alpha} for alpha, {beta} for beta"] = means
        return {name: np.mean(means, axis=1) for name, means in found.items()}


def _printed_biases(rows: Design) -> Floats:
    """By row, parameter and loss."""
    printed = PAPER.printed()
    ordered = sorted(rows, key=lambda row: int(row[1:]))
    places = (cell(row, name, "bias", loss) for row, name, loss in product(ordered, TABLES, LOSSES))
    return np.reshape([printed[place].value for place in places], (len(rows), len(TABLES), -1))


def search(
    runner: Runner,
    rows: Design,
    replications: int,
    programs: Programs,
    truths: Mapping[str, tuple[Mapping[str, float], Mapping[str, float]]],
    orders: Orders,
) -> list[Html | Markdown]:
    """Each of ``truths`` has the values that make the data, then those behind the biases."""
    if len(rows) < PRINTED_SCHEMES:
        return []
    if not can_try_rivals(replications):
        return [say("This run is too small for that search.")]

    samples = QUICK_SAMPLES if PAPER.is_quick(replications) else SAMPLES

    def biases(setting: Any, rng: np.random.Generator) -> dict[tuple[str, str], Floats]:
        found = {}
        for data, (drawn_from, true) in truths.items():
            sample = programs.run_tests(setting[0], drawn_from, rng, samples)
            for estimator, means in programs.posterior_means(sample, rng).items():
                found[data, estimator] = means - list(true.values())
        return found

    results = runner.each("gompertz prior 1", rows, biases)
    printed = _printed_biases(rows)[..., 0]

    def gaps(candidate: Floats) -> list[float]:
        misses = np.nan_to_num(np.abs(np.abs(candidate) - np.abs(printed)), nan=np.inf)
        return [float(misses[part].mean()) for part in (CHOSEN_ON, CONFIRMED_ON)]

    scores = {
        (*program, name): gaps(
            np.array([results[f"R{order(i + 1)}"][program] for i in range(len(rows))])
        )
        for program, (name, order) in product(results["R1"], orders.of_rows.items())
    }
    best = sorted(scores, key=scores.__getitem__)[:3]
    guess = gaps(np.abs(printed[CHOSEN_ON]).mean(axis=0))
    return [
        table(
            ["Data", "Estimator", "Rows", "Gap, n = 30", "Gap, n = 40"],
            [[*one, *(f"{gap:.2f}" for gap in scores[one])] for one in best],
        ),
        say(f"""
            These are the best of {len(scores)} candidates, with their mean gaps to the printed
            sizes. {"None" if scores[best[0]][1] > guess[1] else "The first"} beats guessing one
            number for each parameter, which leaves {listing(f"{gap:.2f}" for gap in guess)}.
        """),
    ]


def _is_in_order(biases: Floats) -> Floats:
    """For each row and parameter: whether its five biases obey Jensen, allowing for rounding."""
    chains = (biases[..., [LOSSES.index(loss) for loss in chain]] for chain in ASCENDING_LOSSES)
    return np.all([(np.diff(chain) >= -2e-4).all(axis=-1) for chain in chains], axis=0)


def sets_in_order(rows: Design) -> int:
    return int(_is_in_order(_printed_biases(rows)).sum())


def rearrangements(rows: Design) -> Markdown:
    if len(rows) < PRINTED_SCHEMES:
        return Markdown("")
    printed = _printed_biases(rows)

    def in_order(biases: Floats) -> list[int]:
        holds = _is_in_order(biases)
        return [int(holds[part].sum()) for part in (CHOSEN_ON, CONFIRMED_ON)]

    signs = {"as printed": printed, "all positive": abs(printed), "all negative": -abs(printed)}
    counts = {
        (name, order): in_order(signed[..., order])
        for (name, signed), order in product(signs.items(), permutations(range(len(LOSSES))))
    }
    best = max(counts, key=lambda key: counts[key][0])
    (chosen, confirmed) = counts[best]
    sets = printed[CHOSEN_ON, :, 0].size
    return say(f"""
        As printed, only {sets_in_order(rows)} of the {2 * sets} sets of five are in order. The best
        of {len(counts)} rearrangements puts {chosen} of {sets} in order where it was chosen, and
        {confirmed} of {sets} in the other rows. So the sizes have some structure, but no
        relabelling mends them all. These numbers stay unexplained.
    """)
