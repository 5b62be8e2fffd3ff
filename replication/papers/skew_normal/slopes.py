"""A search for the slope behind MML's censored rows. It explains no printed number."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.skewnormal import StandardSkewNormal
from replication.papers.skew_normal import PAPER
from replication.papers.skew_normal.design import ASSUMED_RUNS, METHODS, TRUTH, Design, Setting
from replication.papers.skew_normal.tables import cell
from replication.report.text import Html, Markdown, say, table
from replication.simulation.study import Runner

# lambda and n. We choose on the first block.
BLOCKS = {"Table 4, n = 15": (0.0, 15), "Table 4, n = 20": (0.0, 20), "Table 5, n = 20": (0.4, 20)}
ROWS: Design = {
    f"lambda={slant:g}, n={n} | s={s},{s}": (slant, n, (s, s))
    for (slant, n), s in product(BLOCKS.values(), (1, 2, 3))
}
MOST_SAMPLES = 1_000
ROUNDING = 1e-4  # of a printed difference, and of the iteration
COMPARED = ("theta0", "sigma")
DENOMINATORS: dict[str, Callable[[Floats], Floats]] = {
    "": np.ones_like,
    "/F": lambda F: F,
    "/(1 − F)": lambda F: 1 - F,
    "/F²": lambda F: F**2,
    "/(1 − F)²": lambda F: (1 - F) ** 2,
}
Term = tuple[float, str]  # a factor and a denominator
Gaps = dict["Slope", list[float]]


@dataclass(frozen=True)
class Slope:
    """A term in f' plus a term in f²."""

    first: Term
    second: Term

    def __call__(self, t: Floats, slant: float) -> Floats:
        law = StandardSkewNormal(slant)
        (log_f, score, _), F = law.log_density(t), np.exp(law.logcdf(t))
        (first, below_first), (second, below_second), f = self.first, self.second, np.exp(log_f)
        slope = first * f * score / DENOMINATORS[below_first](F)
        return slope + second * f**2 / DENOMINATORS[below_second](F)

    def __str__(self) -> str:
        terms = [
            f"{'−' if factor < 0 else '+'} {f'{abs(factor):g} ' * (abs(factor) != 1)}{top}{below}"
            for (factor, below), top in ((self.first, "f′"), (self.second, "f²"))
            if factor
        ]
        return " ".join(terms).removeprefix("+ ") or "0"


def _terms(count: int) -> list[Term]:
    return [(0.0, ""), *product((1.0, -1.0), list(DENOMINATORS)[:count])]


EXACT = Slope((1.0, "/F"), (-1.0, "/F²"))
FORMULAS = [Slope(*terms) for terms in product(_terms(3), _terms(5))]
SCALED = [Slope((k / 50, "/F"), (-k / 50, "/F²")) for k in range(25, 50)]


def search(
    runner: Runner,
    design: Design,
    replications: int,
    run_tests: Callable[..., Any],
    ml: Callable[..., Floats],
    mml: Callable[..., Floats],
) -> Gaps:
    """For each slope and block, the typical gap to the printed differences of MML and ML."""
    if not ROWS.keys() <= design.keys():
        return {}
    size, slopes = min(replications, MOST_SAMPLES), [*FORMULAS, *SCALED]
    columns = [list(TRUTH).index(name) for name in COMPARED]

    def differences(setting: Setting, rng: np.random.Generator) -> tuple[Floats, Floats]:
        sample = run_tests(setting, rng, size)
        with np.errstate(all="ignore"):
            found = np.array([mml(sample, setting[0], slope) for slope in slopes])
        paired = np.ma.masked_invalid((found - ml(sample, setting[0]))[:, columns])
        # One yardstick for all, so that a wild formula does not pass by its own scatter.
        error = paired[slopes.index(EXACT)].std(axis=-1) * np.sqrt(1 / size + 1 / ASSUMED_RUNS)
        return paired.mean(axis=-1).filled(np.inf), np.hypot(error.filled(np.nan), ROUNDING)

    printed, squares = PAPER.printed(), []
    for row, (means, error) in runner.each("skew-normal slopes", ROWS, differences).items():
        pairs = [[printed[cell(ROWS[row], m, p, "mean")].value for m in METHODS] for p in COMPARED]
        squares.append((((means - np.diff(pairs)[:, 0]) / error) ** 2).mean(axis=1))
    typical = np.sqrt(np.reshape(squares, (len(BLOCKS), -1, len(slopes))).mean(axis=1))
    return dict(zip(slopes, typical.T.tolist(), strict=True))


def _best(gaps: Gaps, among: list[Slope]) -> Slope:
    return min(among, key=lambda slope: gaps[slope][0])


def search_table(gaps: Gaps) -> Html:
    if not gaps:
        return Html("")
    shown = {
        "The slope of f/F": EXACT,
        "The best formula": _best(gaps, FORMULAS),
        "The best multiple": _best(gaps, SCALED),
    }
    rows = [[name, slope, *(f"{gap:.1f}" for gap in gaps[slope])] for name, slope in shown.items()]
    return table(["Candidate", "Slope", *BLOCKS], rows)


def summary(gaps: Gaps) -> Markdown:
    if not gaps:
        return Markdown("")
    formula, scaled = _best(gaps, FORMULAS), _best(gaps, SCALED)
    return say(f"""
        The entries are typical gaps in standard errors, so the right slope would score about 1 in
        every column. The best of {len(FORMULAS)} formulas scores {gaps[formula][0]:.1f} where it
        was chosen, and up to {max(gaps[formula][1:]):.1f} elsewhere. For comparison,
        {scaled.first[0]:g} times the slope of $f/F$ scores {gaps[scaled][1]:.1f} on the other block
        of Table 4, and {gaps[scaled][2]:.1f} on Table 5. That constant is fitted, so it describes
        and does not explain. No verdict rests on this search.
    """)
