"""Two searches for the slope behind MML's censored rows. They explain no printed number.

The two methods in a row share their samples, so most of the Monte Carlo error cancels from the
difference of their means. Each search scores its candidates on those differences, chooses on its
first block of rows, and confirms on the others.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.audit.scores import GAP_LIMIT
from replication.papers.parameters import can_try_rivals
from replication.papers.skew_normal import PAPER
from replication.papers.skew_normal.candidates import (
    EXACT,
    FORMULAS,
    LEAD,
    SCALED,
    STRAYS,
    Candidate,
)
from replication.papers.skew_normal.design import ASSUMED_RUNS, METHODS, TRUTH, Design, Setting
from replication.papers.skew_normal.tables import cell
from replication.report.text import Html, Markdown, listing, say, table
from replication.simulation.study import Runner

SAMPLES = 1_000
QUICK_SAMPLES = 50
ROUNDING = 1e-4  # of a printed difference, and of the iteration
NOT_RUN = "This run has too few settings or replications for that search."
SURVIVORS = (1, 2, 3)
# For each candidate, its typical gap in each block.
Gaps = dict[Candidate, list[float]]


@dataclass(frozen=True)
class Search:
    name: str
    blocks: Mapping[str, tuple[float, int]]  # lambda and n
    compared: tuple[str, ...]  # the parameters
    candidates: Sequence[Candidate]  # the first gives the standard errors
    # Where the two methods' lines may be exchanged, only a difference's size can be compared.
    by_size: bool = False

    @property
    def rows(self) -> Design:
        return {
            f"lambda={slant:g}, n={n} | s={s},{s}": (slant, n, (s, s))
            for (slant, n), s in product(self.blocks.values(), SURVIVORS)
        }

    def can_run(self, design: Design) -> bool:
        return self.rows.keys() <= design.keys()

    def run(
        self,
        runner: Runner,
        design: Design,
        replications: int,
        run_tests: Callable[..., Any],
        ml: Callable[..., Floats],
        mml: Callable[..., Floats],
    ) -> Gaps:
        """The typical gaps to the printed differences. Empty if the run is too small."""
        if not (self.can_run(design) and can_try_rivals(replications)):
            return {}
        size = QUICK_SAMPLES if PAPER.is_quick(replications) else SAMPLES
        columns = [list(TRUTH).index(name) for name in self.compared]

        def differences(setting: Setting, rng: np.random.Generator) -> tuple[Floats, Floats]:
            sample = run_tests(setting, rng, size)
            with np.errstate(all="ignore"):
                found = np.array([one.estimates(mml, sample, setting) for one in self.candidates])
            paired = np.ma.masked_invalid((found - ml(sample, setting[0]))[:, columns])
            # One yardstick for all, so that a wild formula does not pass by its own scatter.
            error = paired[0].std(axis=-1) * np.sqrt(1 / size + 1 / ASSUMED_RUNS)
            return paired.mean(axis=-1).filled(np.inf), np.hypot(error.filled(np.nan), ROUNDING)

        squares = []
        for row, (ours, error) in runner.each(self.name, self.rows, differences).items():
            printed = self._printed_differences(self.rows[row])
            gaps = np.abs(ours) - np.abs(printed) if self.by_size else ours - printed
            squares.append(((gaps / error) ** 2).mean(axis=1))
        by_block = np.reshape(squares, (len(self.blocks), len(SURVIVORS), -1))
        typical = np.sqrt(by_block.mean(axis=1))
        return dict(zip(self.candidates, typical.T.tolist(), strict=True))

    def _printed_differences(self, setting: Setting) -> Floats:
        printed = PAPER.printed()
        ml, mml = (
            np.array([printed[cell(setting, method, name, "mean")].value for name in self.compared])
            for method in METHODS
        )
        return mml - ml

    def table(self, gaps: Gaps, shown: Mapping[str, Candidate]) -> Html:
        rows = [[name, one, *(f"{gap:.1f}" for gap in gaps[one])] for name, one in shown.items()]
        return table(["Candidate", "Form", *self.blocks], rows)


FOR_SLOPE = Search(
    "skew-normal slopes",
    {"Table 4, n = 15": (0.0, 15), "Table 4, n = 20": (0.0, 20), "Table 5, n = 20": (0.4, 20)},
    ("theta0", "sigma"),
    [EXACT, *FORMULAS, *SCALED],
)
FOR_STRAY_TERM = Search(
    "skew-normal stray terms",
    {
        "Table 5, n = 20": (0.4, 20),
        "Table 5, n = 10": (0.4, 10),
        "Table 6, n = 10": (0.7, 10),
        "Table 6, n = 15": (0.7, 15),
    },
    ("theta1",),
    [LEAD, *STRAYS, EXACT],
    by_size=True,
)


def _best(gaps: Gaps, among: Sequence[Candidate]) -> Candidate:
    return min(among, key=lambda candidate: gaps[candidate][0])


def about_slopes(gaps: Gaps) -> list[Html | Markdown]:
    if not gaps:
        return [say(NOT_RUN)]
    formula = _best(gaps, FORMULAS)
    scaled = _best(gaps, SCALED)
    shown = {"The slope of f/F": EXACT, "The best formula": formula, "The best multiple": scaled}
    summary = say(f"""
        The entries are typical gaps in standard errors, so the right slope would score about 1 in
        every column. The best of {len(FORMULAS)} formulas scores {gaps[formula][0]:.1f} where it
        was chosen, and up to {max(gaps[formula][1:]):.1f} elsewhere. For comparison, the best
        multiple of the slope of $f/F$ scores {gaps[scaled][1]:.1f} on the other block of Table 4,
        and {gaps[scaled][2]:.1f} on Table 5. That constant is fitted, so it describes and does not
        explain. No verdict rests on this search.
    """)
    return [FOR_SLOPE.table(gaps, shown), summary]


def about_stray_terms(gaps: Gaps) -> list[Html | Markdown]:
    if not gaps:
        return [say(NOT_RUN)]
    best = _best(gaps, STRAYS)
    chosen, *held_back = gaps[best]
    shown: dict[str, Candidate] = {
        "No stray term": EXACT,
        "The description": LEAD,
        "The best": best,
    }
    outcome = (
        "So the rows held back confirm it, as an account of this one difference."
        if max(held_back) <= GAP_LIMIT
        else f"A right program stays below {GAP_LIMIT:g}, so the rows held back do not confirm it."
    )
    summary = say(f"""
        The best of the {len(STRAYS)} candidates scores {chosen:.1f} where it was chosen, and
        {listing(f"{gap:.1f}" for gap in held_back)} in the other blocks. {outcome} No verdict rests
        on this search either.
    """)
    return [FOR_STRAY_TERM.table(gaps, shown), summary]
