"""Is the verdict rule fair to a correct paper?

``python -m benchmarks.verdicts [gaps] [alarms]`` measures the typical gaps of a right program,
from which the limit on that gap is taken, and counts the rule's false alarms.
"""

import sys
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from joblib import Parallel, delayed

from benchmarks import small_paper
from replication.audit.scores import Score

RUNS = 1_000
REPLICATIONS = 500
ROWS = (20, 18, 16, 14, 12)  # failures among 20 units
# The rows, and whether they share their random numbers.
DESIGNS = {
    "one row": (ROWS[:1], False),
    "five independent rows": (ROWS, False),
    "five rows from one seed": (ROWS, True),
}


def correct_tables(
    rows: Sequence[int], shared: bool, replications: int, seeds: range, jobs: int = -1
) -> list[small_paper.Table]:
    run = delayed(small_paper.run)
    return Parallel(jobs)(run(rows, replications, seed, shared) for seed in seeds)


def gaps() -> None:
    """Each run of the correct program is printed, and judged against the next."""
    print("Typical gap of a right program: the median, and the 99% point")
    for name, (rows, shared) in DESIGNS.items():
        tables = correct_tables(rows, shared, REPLICATIONS, range(RUNS + 1))
        found = [
            Score.of(paper, ours, small_paper.as_printed(paper), lambda _: REPLICATIONS).gap
            for paper, ours in pairwise(tables)
        ]
        median, highest = np.quantile(found, [0.5, 0.99])
        print(f"  {name}: {median:.2f}, {highest:.2f}")


def count_alarms(
    tables: Sequence[small_paper.Table], rows: Sequence[int], replications: int
) -> Counter[str]:
    """In how many runs a correct paper breaks a bound, is marked, or is given a cause."""
    alarms: Counter[str] = Counter()
    for paper, ours, rerun in zip(tables, tables[1:], tables[2:], strict=False):
        judged = small_paper.judge(paper, ours, rerun, rows, replications)
        is_marked = judged.counts()["impossible"] > 0
        is_explained = any(trial.is_accepted for trial in judged.trials)
        alarms["runs"] += 1
        alarms["a bound broken"] += bool(judged.breaks)
        alarms["an impossible mark"] += is_marked
        alarms["an accepted deviation"] += is_explained
        alarms["a mark or a deviation"] += is_marked or is_explained
    return alarms


def alarms() -> None:
    """On other seeds than those from which the limit on the gap was taken."""
    print("False alarms on a correct paper")
    for name, (rows, shared) in DESIGNS.items():
        seeds = range(10 * RUNS, 11 * RUNS + 2)
        tables = correct_tables(rows, shared, REPLICATIONS, seeds)
        print(f"  {name}: {dict(count_alarms(tables, rows, REPLICATIONS))}")


PARTS = {"gaps": gaps, "alarms": alarms}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
