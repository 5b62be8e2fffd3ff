"""Exact maximum likelihood for the exponential law, whose location is a limit of the support."""

from dataclasses import replace

import numpy as np

from replication.arrays import Floats, Ints
from replication.estimators.ml import existence
from replication.estimators.ml.location_scale import TOO_WIDE, optimise_at_shapes
from replication.estimators.objectives.loglik import loglik
from replication.estimators.objectives.standardized import Frame
from replication.estimators.optimize.blocks import in_blocks
from replication.estimators.optimize.grid_search import search
from replication.estimators.optimize.matrices import covariance_at
from replication.estimators.problem import NOT_CONVERGED, Estimate, Problem
from replication.samples import MultiplyType2
from replication.samples.rows import Rows

# How far below the first failure the location is looked for, in ranges of the data.
_DEPTHS = np.concatenate([[0], np.geomspace(1e-7, 1e4, 23)])
TOO_LATE = "No estimate: a unit failed before the fixed location theta."


def optimise(problem: Problem) -> Estimate:
    sample = problem.sample
    if problem.positions is not None:
        return optimise_at_shapes(problem)
    first = existence.first_known_dead(sample)
    obstacles = [(first == np.inf, existence.NO_FAILURES)]
    if "theta" in problem.fixed:
        obstacles.append((first < problem.fixed["theta"], TOO_LATE))
        estimate = _given_location(problem)
    else:
        obstacles = existence.plain_obstacles(sample, can_concentrate="sigma" not in problem.fixed)
        estimate = _with_location(problem, np.where(np.isfinite(first), first, 0))
    for blocked, why in reversed(obstacles):
        estimate.fail(blocked, why)
        estimate.message[blocked] = why
    return estimate


def _given_location(problem: Problem) -> Estimate:
    if problem.pin is None:
        return optimise_at_shapes(problem)
    sigma = (problem.pin.time - problem.fixed["theta"]) / problem.pin.hazard
    values = {"theta": problem.fixed["theta"], "sigma": sigma}
    return Estimate.of(values, None, loglik(problem.sample, problem.family, values))


def _with_location(problem: Problem, first: Floats) -> Estimate:
    sample = problem.sample
    scheme = problem.sample.scheme
    all_timed = not len(sample.left) and not len(sample.interval)
    if problem.pin is None and (all_timed or isinstance(scheme, MultiplyType2)):
        return _from_first_failure(problem, first)
    top = first if problem.pin is None else np.minimum(first, problem.pin.time)
    latest = existence.latest_time(sample)
    width = np.maximum(latest - top, top - existence.last_known_alive(sample)) + np.where(
        latest > top, 0, problem.fixed.get("sigma", 0)
    )
    # The location lies about sigma times a logarithm back, however wide a fixed sigma is.
    width = np.maximum(width, 0.01 * problem.fixed.get("sigma", 0))

    def at(depth: Floats, rows: Ints) -> Estimate:
        theta = top[rows] - width[rows] * depth[:, 0]
        return in_blocks(_given_location, problem, rows, {"theta": theta})

    peak = search(lambda depth, rows: at(depth, rows).criterion, problem.size, _DEPTHS)
    estimate = at(peak.point, np.arange(problem.size))
    if problem.pin is None:
        estimate.covariance = _covariance(problem, estimate, smooth=peak.point[:, 0] > 0)
    estimate.fail(~peak.found, NOT_CONVERGED)
    estimate.fail(peak.point[:, 0] == _DEPTHS[-1], TOO_WIDE, supremum_known=True)
    return estimate


def _from_first_failure(problem: Problem, first: Floats) -> Estimate:
    """Without memory, what follows the first timed failure tells of sigma alone."""
    sample = problem.sample
    later = replace(sample, left=Rows.none(problem.size))
    estimate = optimise_at_shapes(replace(problem, sample=later).fixing({"theta": first}))
    sigma = estimate.values["sigma"]
    variance = estimate.covariance[:, 1, 1].copy()
    missed = sample.left.units
    alive = np.sum(
        [rows.total(np.heaviside(rows.time - first[:, None], 1)) for rows in later.blocks], axis=0
    )
    if late := sample.entered:
        alive -= late.total(np.heaviside(late.time - first[:, None], 1))
    wait = np.log1p(missed / alive)
    estimate.values["theta"] = first - sigma * wait
    # The variance of the first timed order statistic, which the curvature cannot give.
    own = sigma**2 * (missed + 1) / (alive * (alive + missed))
    estimate.covariance[:, 0, 0] = own + wait**2 * variance
    estimate.covariance[:, 0, 1] = estimate.covariance[:, 1, 0] = -wait * variance
    estimate.criterion = loglik(sample, problem.family, estimate.values)
    return estimate


def _covariance(problem: Problem, estimate: Estimate, smooth: np.ndarray) -> Floats:
    """From the curvature, where the location is interior; else theta has no standard error."""
    frame = Frame(problem)
    precision = frame.spread / estimate.values["sigma"]
    location = (estimate.values["theta"] - frame.centre[:, 0]) / estimate.values["sigma"]
    point = np.stack([location, precision], axis=1)
    hessian = frame.loglik(point, slice(None))[2]
    joint = frame.estimate(point, hessian, estimate.criterion).covariance
    scale_only = estimate.covariance.copy()
    scale_only[:, 0, 0] = np.nan
    usable = smooth & np.isfinite(covariance_at(hessian)[:, 0, 0])
    return np.where(usable[:, None, None], joint, scale_only)
