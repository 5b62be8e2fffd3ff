"""One chunk of a study: simulate, estimate by every method, and tally."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from replication.arrays import Floats
from replication.distributions.generate import simulate
from replication.errors import InputError, unknown
from replication.estimators.intervals.kinds import Interval, intervals
from replication.estimators.intervals.targets import ParameterTarget
from replication.estimators.problem import Problem
from replication.estimators.result import Fit
from replication.simulation import measures
from replication.simulation.measures import Tally
from replication.studies.design import Design

# Method, quantity, measure, and the kind of interval or "".
Key = tuple[str, str, str, str]


def experiment(design: Design, rng: np.random.Generator, size: int) -> dict[Key, Tally]:
    """Every method meets the same samples, and none disturbs another's random numbers."""
    batch = simulate(design.family, design.truth, design.scheme, size, rng)
    problem = Problem(batch, design.family, design.fixed)
    seed = int(rng.integers(2**62))
    tallies = {}
    for label, method in design.methods.items():
        found = method.estimate(batch, design.family, design.fixed)
        estimates = _points(design, problem, found)
        limits = {}
        for kind in design.kinds[label] if isinstance(found, Fit) else ():
            assert isinstance(found, Fit)
            limits[kind] = dict(_intervals(design, found, kind, list(estimates), seed))
        for name, estimate in estimates.items():
            truth = design.true_values[name]
            tallies[label, name, "bias", ""] = measures.bias(estimate, truth)
            tallies[label, name, "mse", ""] = measures.mse(estimate, truth)
            tallies[label, name, "variance", ""] = measures.variance(estimate - truth)
            for kind, own in limits.items():
                lower = own[name].lower
                upper = own[name].upper
                with np.errstate(invalid="ignore"):
                    length = upper - lower
                tallies[label, name, "coverage", kind] = measures.coverage(lower, upper, truth)
                tallies[label, name, "length", kind] = measures.mean(length)
                tallies[label, name, "open", kind] = measures.mean(np.isinf(length))
    return tallies


def _points(design: Design, problem: Problem, found: Fit | dict[str, Floats]) -> dict[str, Floats]:
    """A quantile or a reliability is that of the estimated parameters."""
    given = found.estimates if isinstance(found, Fit) else found
    for name in set(given) - set(problem.names):
        raise unknown("parameter in a method's estimates", name, problem.names)
    if not set(given) & set(problem.free):
        raise InputError(f"A method must estimate some of {', '.join(problem.free)}.")
    values = {name: np.full(problem.size, value) for name, value in design.fixed.items()} | given
    held = found.fixed if isinstance(found, Fit) else {}
    with np.errstate(all="ignore"):
        return {
            label: target.value(problem, values)
            for label, target in design.targets.items()
            if label not in held
            and (
                label in given
                if isinstance(target, ParameterTarget)
                else set(values) == set(problem.names)
            )
        }


def _intervals(
    design: Design, found: Fit, kind: str, labels: list[str], seed: int
) -> Iterator[tuple[str, Interval]]:
    for _, group in groupby(labels, lambda label: type(design.targets[label])):
        own = list(group)
        targets = [design.targets[label] for label in own]
        how = kind, design.level, None, seed
        yield from zip(
            own,
            intervals(found._problem, found.method, found._estimate, targets, *how),
            strict=True,
        )
