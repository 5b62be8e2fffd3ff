"""One chunk of a study: simulate a batch of tests, estimate by every method, and tally."""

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
from replication.studies.design import Design, Estimates

# A method's label, a target's label, a measure, and the kind of interval or "".
Key = tuple[str, str, str, str]


def experiment(design: Design, rng: np.random.Generator, size: int) -> dict[Key, Tally]:
    """Simulate ``size`` tests, and return a tally of each measure of each method and target.

    Every method meets the same samples. Every simulated interval starts from the same seed, so
    that no method disturbs the random numbers of another.
    """
    batch = simulate(design.family, design.truth, design.scheme, size, rng)
    problem = Problem(batch, design.family, design.fixed)
    interval_seed = int(rng.integers(2**62))
    tallies = {}
    for method_label, method in design.methods.items():
        fitted = method.estimate(batch, design.family, design.fixed)
        estimates = _target_estimates(design, problem, fitted)
        intervals_by_kind = {}
        if isinstance(fitted, Fit):
            for kind in design.kinds[method_label]:
                intervals_by_kind[kind] = _target_intervals(
                    design, fitted, kind, list(estimates), interval_seed
                )
        for target, estimate in estimates.items():
            truth = design.true_values[target]
            for measure, tally in _tally_estimates(estimate, truth).items():
                tallies[method_label, target, measure, ""] = tally
            for kind, by_target in intervals_by_kind.items():
                for measure, tally in _tally_intervals(by_target[target], truth).items():
                    tallies[method_label, target, measure, kind] = tally
    return tallies


def _tally_estimates(estimates: Floats, truth: float) -> dict[str, Tally]:
    """Return the bias, the MSE and the variance of a batch's estimates of one target."""
    return {
        "bias": measures.bias(estimates, truth),
        "mse": measures.mse(estimates, truth),
        "variance": measures.variance(estimates - truth),
    }


def _tally_intervals(interval: Interval, truth: float) -> dict[str, Tally]:
    """Return the coverage and mean length of a batch's intervals, and the share without an end."""
    with np.errstate(invalid="ignore"):
        length = interval.upper - interval.lower
    return {
        "coverage": measures.coverage(interval.lower, interval.upper, truth),
        "length": measures.mean(length),
        "open": measures.mean(np.isinf(length)),
    }


def _target_estimates(design: Design, problem: Problem, fitted: Estimates) -> dict[str, Floats]:
    """Return the estimates of the targets that a method estimates, each of shape (replications,).

    A quantile or a reliability is that of the estimated parameters, and so needs all of them. A
    parameter that the method itself holds fixed is left out.
    """
    if isinstance(fitted, Fit):
        estimated = fitted.estimates
        held = fitted.fixed
    else:
        estimated = fitted
        held = {}
    _check_parameter_names(problem, list(estimated))
    known = {name: np.full(problem.size, value) for name, value in design.fixed.items()}
    parameters = known | estimated
    has_every_parameter = set(parameters) == set(problem.names)
    estimates = {}
    for label, target in design.targets.items():
        if isinstance(target, ParameterTarget):
            is_estimated = label in estimated and label not in held
        else:
            is_estimated = has_every_parameter
        if is_estimated:
            with np.errstate(all="ignore"):
                estimates[label] = target.value(problem, parameters)
    return estimates


def _check_parameter_names(problem: Problem, names: list[str]) -> None:
    """Refuse estimates of a parameter that the model lacks, or of none that is free."""
    for name in names:
        if name not in problem.names:
            raise unknown("parameter in a method's estimates", name, problem.names)
    if set(names).isdisjoint(problem.free):
        raise InputError(f"A method must estimate some of {', '.join(problem.free)}.")


def _target_intervals(
    design: Design, fitted: Fit, kind: str, labels: list[str], seed: int
) -> dict[str, Interval]:
    """Return a batch's intervals of one kind, for the targets with these labels."""
    by_label: dict[str, Interval] = {}
    # One call takes targets of one type: parameters, quantiles or reliabilities.
    for _, group in groupby(labels, lambda label: type(design.targets[label])):
        of_one_type = list(group)
        targets = [design.targets[label] for label in of_one_type]
        found = intervals(
            fitted._problem,
            fitted.method,
            fitted._estimate,
            targets,
            kind,
            design.level,
            simulations=None,
            seed=seed,
        )
        by_label.update(zip(of_one_type, found, strict=True))
    return by_label
