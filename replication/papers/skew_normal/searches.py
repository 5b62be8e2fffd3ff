"""Two searches for the slope behind MML's censored rows. They explain no printed number.

The two methods in a row share their samples, so most of the Monte Carlo error cancels from the
difference of their means. Each search scores its candidates on those differences, chooses on its
first block of rows, and confirms on the others. A score is a typical gap: the root mean square
distance from the printed differences, in standard errors.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from replication.arrays import Floats
from replication.audit.scores import GAP_LIMIT
from replication.papers.parameters import can_try_rivals
from replication.papers.skew_normal import PAPER
from replication.papers.skew_normal.candidates import (
    ADDED_TERMS,
    EXACT_SLOPE,
    FORMULAS,
    OBSERVED_PATTERN,
    SCALED_SLOPES,
    Candidate,
    SlippedMml,
)
from replication.papers.skew_normal.design import ASSUMED_RUNS, TRUTH, Design, Setting, row_label
from replication.papers.skew_normal.tables import printed_value
from replication.report.text import Html, Markdown, listing, say, table
from replication.samples import Sample
from replication.simulation.study import Runner

SAMPLES = 1_000  # for each row
QUICK_SAMPLES = 50
ROUNDING = 1e-4  # of a printed difference, and of the iteration
SURVIVORS = (1, 2, 3)  # at both stresses, in the three rows of a block
NOT_RUN = "This run has too few settings or replications for that search."

# For each candidate, its typical gap in each block.
Gaps = dict[Candidate, list[float]]


class Differences(NamedTuple):
    """The simulated means of MML less ML in one row."""

    means: Floats  # with shape (candidates, compared parameters)
    standard_errors: Floats  # of a mean less the printed one, for each compared parameter


@dataclass(frozen=True)
class Search:
    """A list of candidates for the slipped MML, and the printed rows on which they are scored."""

    name: str  # from which its random numbers are seeded
    blocks: Mapping[str, tuple[float, int]]  # the slant and n, under each block's title
    compared: tuple[str, ...]  # the parameters
    candidates: Sequence[Candidate]  # the first gives the standard errors
    # Where the two methods' lines may be exchanged, only a difference's size can be compared.
    by_size: bool = False

    @property
    def rows(self) -> Design:
        """The search uses these rows, block by block."""
        cases = product(self.blocks.values(), SURVIVORS)
        settings = [(slant, n, (left, left)) for (slant, n), left in cases]
        return {row_label(setting): setting for setting in settings}

    def can_run(self, design: Design) -> bool:
        """Return whether the design has every row of the search."""
        return self.rows.keys() <= design.keys()

    def run(
        self,
        runner: Runner,
        design: Design,
        replications: int,
        run_tests: Callable[..., Any],
        ml: Callable[..., Floats],
        mml: SlippedMml,
    ) -> Gaps:
        """Return the typical gaps to the printed differences, or none if the run is too small.

        The three functions are the notebook's: its simulator, and its slipped ML and MML.
        """
        if not (self.can_run(design) and can_try_rivals(replications)):
            return {}
        size = QUICK_SAMPLES if PAPER.is_quick(replications) else SAMPLES

        def simulate_row(setting: Setting, rng: np.random.Generator) -> Differences:
            return self._differences(run_tests(setting, rng, size), setting, ml, mml)

        rows = self.rows
        simulated = runner.each(self.name, rows, simulate_row)
        by_row = [self._mean_square_gaps(rows[row], ours) for row, ours in simulated.items()]
        by_block = np.reshape(by_row, (len(self.blocks), len(SURVIVORS), len(self.candidates)))
        typical_gaps = np.sqrt(by_block.mean(axis=1))
        return dict(zip(self.candidates, typical_gaps.T.tolist(), strict=True))

    def table(self, gaps: Gaps, shown: Mapping[str, Candidate]) -> Html:
        """Return a table of these candidates, each under its name, with its gap in each block."""
        rows = []
        for name, candidate in shown.items():
            scores = [f"{gap:.1f}" for gap in gaps[candidate]]
            rows.append([name, candidate, *scores])
        return table(["Candidate", "Form", *self.blocks], rows)

    def _differences(
        self, sample: Sample, setting: Setting, ml: Callable[..., Floats], mml: SlippedMml
    ) -> Differences:
        """Return each candidate's mean difference from ML, over the tests where both are finite."""
        slant, _, _ = setting
        with np.errstate(all="ignore"):
            estimates = [candidate.estimates(mml, sample, setting) for candidate in self.candidates]
        # The axes are the candidates, the parameters and the tests.
        differences = np.array(estimates) - ml(sample, slant)
        compared = [list(TRUTH).index(parameter) for parameter in self.compared]
        finite = np.ma.masked_invalid(differences[:, compared])
        # One yardstick for all, so that a wild formula does not pass by its own scatter.
        sd = finite[0].std(axis=-1)
        size = differences.shape[-1]
        simulation_error = sd * np.sqrt(1 / size + 1 / ASSUMED_RUNS)
        return Differences(
            means=finite.mean(axis=-1).filled(np.inf),
            standard_errors=np.hypot(simulation_error.filled(np.nan), ROUNDING),
        )

    def _mean_square_gaps(self, setting: Setting, ours: Differences) -> Floats:
        """Return each candidate's mean squared gap to one printed row, in standard errors."""
        printed_ml = [printed_value(setting, "ML", name, "mean") for name in self.compared]
        printed_mml = [printed_value(setting, "MML", name, "mean") for name in self.compared]
        printed = np.subtract(printed_mml, printed_ml)
        gaps = np.abs(ours.means) - np.abs(printed) if self.by_size else ours.means - printed
        return ((gaps / ours.standard_errors) ** 2).mean(axis=1)


FOR_SLOPE = Search(
    "skew-normal slopes",
    blocks={
        "Table 4, n = 15": (0.0, 15),
        "Table 4, n = 20": (0.0, 20),
        "Table 5, n = 20": (0.4, 20),
    },
    compared=("theta0", "sigma"),
    candidates=[EXACT_SLOPE, *FORMULAS, *SCALED_SLOPES],
)
FOR_STRAY_TERM = Search(
    "skew-normal stray terms",
    blocks={
        "Table 5, n = 20": (0.4, 20),
        "Table 5, n = 10": (0.4, 10),
        "Table 6, n = 10": (0.7, 10),
        "Table 6, n = 15": (0.7, 15),
    },
    compared=("theta1",),
    candidates=[OBSERVED_PATTERN, *ADDED_TERMS, EXACT_SLOPE],
    by_size=True,
)


def _best(gaps: Gaps, among: Sequence[Candidate]) -> Candidate:
    """Return the candidate with the smallest gap in the first block."""
    return min(among, key=lambda candidate: gaps[candidate][0])


def about_slopes(gaps: Gaps) -> list[Html | Markdown]:
    """Return the table and the paragraph that report the search `FOR_SLOPE`."""
    if not gaps:
        return [say(NOT_RUN)]
    best_formula = _best(gaps, FORMULAS)
    best_multiple = _best(gaps, SCALED_SLOPES)
    chosen, *held_back = gaps[best_formula]
    _, on_table_4, on_table_5 = gaps[best_multiple]
    shown = {
        "The slope of f/F": EXACT_SLOPE,
        "The best formula": best_formula,
        "The best multiple": best_multiple,
    }
    summary = say(f"""
        The entries are typical gaps in standard errors, so the right slope would score about 1 in
        every column. The best of {len(FORMULAS)} formulas scores {chosen:.1f} where it
        was chosen, and up to {max(held_back):.1f} elsewhere. For comparison, the best
        multiple of the slope of $f/F$ scores {on_table_4:.1f} on the other block of Table 4,
        and {on_table_5:.1f} on Table 5. That constant is fitted, so it describes and does not
        explain. No verdict rests on this search.
    """)
    return [FOR_SLOPE.table(gaps, shown), summary]


def about_stray_terms(gaps: Gaps) -> list[Html | Markdown]:
    """Return the table and the paragraph that report the search `FOR_STRAY_TERM`."""
    if not gaps:
        return [say(NOT_RUN)]
    best = _best(gaps, ADDED_TERMS)
    chosen, *held_back = gaps[best]
    shown: dict[str, Candidate] = {
        "No stray term": EXACT_SLOPE,
        "The description": OBSERVED_PATTERN,
        "The best": best,
    }
    if max(held_back) <= GAP_LIMIT:
        outcome = "So the rows held back confirm it, as an account of this one difference."
    else:
        outcome = (
            f"A right program stays below {GAP_LIMIT:g}, so the rows held back do not confirm it."
        )
    other_scores = listing(f"{gap:.1f}" for gap in held_back)
    summary = say(f"""
        The best of the {len(ADDED_TERMS)} candidates scores {chosen:.1f} where it was chosen, and
        {other_scores} in the other blocks. {outcome} No verdict rests
        on this search either.
    """)
    return [FOR_STRAY_TERM.table(gaps, shown), summary]
