"""A small paper whose program we control, on which to try the verdict rule.

It fits a normal law to Type-II censored samples, by ML and by MML. The two estimates are nearly
equal, and each row reports five measures of each, so its numbers are strongly dependent.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

import replication as rp
from replication import measures
from replication.audit.agreement import at_runs
from replication.audit.deviations import Deviation
from replication.audit.identities import Covering, Identity, Moments
from replication.audit.printed import Cell, Printed, label, where
from replication.audit.simulated_bounds import KnownMean, LeastVariance
from replication.audit.verdicts import Audit, audit
from replication.simulation.measures import Value

TRUTH = {"mu": 0.0, "sigma": 1.0}
METHODS = ("ml", "mml")
MEASURES = ("mean", "variance", "MSE", "length", "coverage")
UNITS = 20
Z = 1.96

Table = dict[Cell, Value]


def cell(failures: int, method: str, name: str, measure: str) -> Cell:
    return Cell(1, label(f"m={failures}", method), label(name, measure))


def run(rows: Sequence[int], replications: int, seed: int, shared: bool = False) -> Table:
    """The correct table, with a row for each number of failures.

    With ``shared``, every row censors the same simulated lives, as in a program that resets its
    seed for each row.
    """
    rng = np.random.default_rng(seed)
    table = {}
    lives = np.sort(rng.standard_normal((replications, UNITS)), axis=1)
    for failures in rows:
        if not shared:
            lives = np.sort(rng.standard_normal((replications, UNITS)), axis=1)
        sample = rp.Sample.type2(lives[:, :failures], n=UNITS)
        for method in METHODS:
            fit = rp.fit(sample, "skewnormal", method, fixed={"lambda": 0})
            for name, truth in TRUTH.items():
                measured = _measures(fit.estimates[name], fit.standard_errors[name], truth)
                for measure, value in measured.items():
                    table[cell(failures, method, name, measure)] = value
    return table


def _measures(estimates: np.ndarray, errors: np.ndarray, truth: float) -> dict[str, Value]:
    variance = measures.variance(estimates).result()
    covered = measures.coverage(estimates - Z * errors, estimates + Z * errors, truth)
    return {
        "mean": measures.mean(estimates).result(),
        "variance": variance,
        "MSE": measures.mse(estimates, truth).result(),
        "length": variance.root().times(2 * Z),
        "coverage": covered.result(),
    }


def as_printed(table: Table) -> dict[Cell, Printed]:
    return {place: Printed(f"{value.value:.4f}") for place, value in table.items()}


def judge(paper: Table, ours: Table, rerun: Table, rows: Sequence[int], runs: int) -> Audit:
    """Audit one correct run against another, trying every bound and deviation that tempts."""
    printed = as_printed(paper)
    deviations = list(_deviations(ours, rerun, runs))
    return audit(printed, ours, lambda _: runs, deviations, _identities(printed, rows, runs))


def _identities(printed: dict[Cell, Printed], rows: Sequence[int], runs: int) -> Iterator[Identity]:
    for failures, method, (name, truth) in product(rows, METHODS, TRUTH.items()):
        mean, variance, mse, length, coverage = (
            cell(failures, method, name, measure) for measure in MEASURES
        )
        moments = Moments(truth, mean=mean, variance=variance, mse=mse, replications=runs)
        yield moments
        yield Covering(coverage, length, moments)
        if failures == UNITS and name == "mu":
            # The estimate is the sample mean, which attains these bounds: the hardest case.
            spread = printed[variance].value ** 0.5
            yield KnownMean(mean, truth, spread, runs, "biased", "symmetry")
            yield LeastVariance(variance, 1 / UNITS, runs, "too small", "no bias")
            yield LeastVariance(length, 1 / UNITS, runs, "too short", "no bias", 2 * Z)


def _deviations(ours: Table, rerun: Table, runs: int) -> Iterator[Deviation]:
    """Programs so close to the right one that they fit whatever it misses by chance."""
    programs = {
        "fewer runs": {place: at_runs(value, runs // 5) for place, value in ours.items()},
        "another seed": rerun,
        "1% larger": {place: value.times(1.01) for place, value in ours.items()},
        "1% smaller": {place: value.times(0.99) for place, value in ours.items()},
    }
    blocks = {"the table": where(), **{name: where(column=name) for name in TRUTH}}
    for (program, values), (block, holds) in product(programs.items(), blocks.items()):
        own = {place: value for place, value in values.items() if holds(place)}
        yield Deviation(f"{program} in {block}", "", own)
