"""The optimum of a location-scale model at given shapes."""

from functools import partial
from itertools import combinations
from math import comb
from typing import Any

import numpy as np

from replication.arrays import Floats, Ints, Mask
from replication.estimators.ml import existence, location_scale_fast
from replication.estimators.objectives.standardized import Frame
from replication.estimators.optimize.newton import Derivatives, Objective, Optimum, maximize
from replication.estimators.problem import NOT_CONVERGED, Estimate, Problem

MOST_PLANES = 2_000
TOO_WIDE = "No finite maximum: the likelihood keeps rising as the spread grows without limit."


def optimise_at_shapes(problem: Problem) -> Estimate:
    if not location_scale_fast.applies(problem):
        return _with_safeguards(problem)
    estimate, stands = location_scale_fast.optimise(problem)
    if not stands.all():
        rows = np.flatnonzero(~stands)
        estimate.put(rows, _with_safeguards(problem.take(rows)))
    return estimate


def _with_safeguards(problem: Problem) -> Estimate:
    frame = Frame(problem)
    is_likelihood = problem.positions is None
    objective: Objective = frame.loglik if is_likelihood else partial(_squared_error, frame)
    obstacles = _obstacles(frame) if is_likelihood else []
    start = starting_point(frame)
    for blocked, _ in obstacles:
        start[blocked] = np.nan
    optimum = _climb(frame, objective, start, np.arange(problem.size))
    _restart(frame, objective, start, optimum)
    criterion = frame.on_data_scale(optimum.value) if is_likelihood else optimum.value
    estimate = frame.estimate(optimum.point, optimum.hessian, criterion)
    for blocked, why in obstacles:
        estimate.fail(blocked, why)
    if not optimum.converged.all():
        estimate.fail(~optimum.converged & (optimum.point[:, -1] < 1e-6), TOO_WIDE)
        if is_likelihood and frame.standard.tail_powers is not None:
            estimate.fail(~optimum.converged & (optimum.point[:, -1] > 1e3), existence.SPIKE)
        estimate.fail(~optimum.converged, NOT_CONVERGED)
    return estimate


def _climb(frame: Frame, objective: Objective, start: Floats, rows: Ints) -> Optimum:
    """Climb from ``start`` for the replications ``rows``."""
    lower = upper = None
    if frame.sigma is not None:
        lower = np.full(start.shape, -np.inf)
        upper = np.full(start.shape, np.inf)
        lower[:, -1] = upper[:, -1] = start[:, -1]
    if len(rows) == frame.problem.size:
        return maximize(objective, start, lower, upper)
    return maximize(lambda point, which: objective(point, rows[which]), start, lower, upper)


def starting_point(frame: Frame) -> Floats:
    """Match the failures' mean and spread to those of the matching part of the standard law."""
    sample = frame.problem.sample
    failures = np.maximum(sample.failures, 0.5)
    share = failures / (failures + sample.right.units)
    if not frame.shapes or all(np.ndim(value) == 0 for value in frame.shapes.values()):
        share = share[:1] if (share == share[0]).all() else share
    early, late = frame.standard.rough_quantile(share[:, None] * np.array([0.15, 0.85])).T
    # No row may start so far in a tail that its probability underflows.
    reach = np.max([np.abs(b.features[:, -1]).max(axis=1) for b in frame.blocks if b], axis=0)
    half_range = (late - early) / 2
    start = np.zeros((frame.problem.size, len(frame.free) + 1))
    start[:, -1] = half_range * np.minimum(1, 5 / reach)
    if frame.sigma is not None:
        start[:, -1] = frame.spread / frame.sigma
    if frame.free[:1] == [0]:
        start[:, 0] = -(early + half_range) / frame.whitening[0, 0]
        # A fixed sigma can be far too small for the data; only the location can then make room.
        start[:, 0] += np.maximum(start[:, -1] * reach - 50, 0) / frame.whitening[0, 0]
    return start


def _restart(frame: Frame, objective: Objective, start: Floats, optimum: Optimum) -> None:
    """Where the criterion can have several peaks, also start narrowly on clusters of failures."""
    failed = frame.blocks[0]
    powers = frame.standard.tail_powers
    doubtful = ~optimum.converged
    if frame.problem.positions is not None:
        doubtful |= True
    elif powers is not None:
        doubtful |= np.ravel(np.minimum(*powers)) < 2
    rows = np.flatnonzero(doubtful & np.isfinite(start[:, 0]))
    if not len(rows) or not failed or frame.free[:1] != [0]:
        return
    centre = np.ravel(frame.standard_for(rows).rough_quantile(np.array([0.5])))
    residuals = failed.features[rows, -1]
    for share in (0.1, 0.3, 0.5, 0.7, 0.9):
        low, middle, high = np.quantile(residuals, [share - 0.1, share, share + 0.1], axis=1)
        other = start[rows]
        if frame.sigma is None:
            other[:, -1] = 1 / np.where(high > low, high - low, 1)
        other[:, 0] = (other[:, -1] * middle - centre) / frame.whitening[0, 0]
        optimum.improve(rows, _climb(frame, objective, other, rows))


def _squared_error(frame: Frame, point: Floats, rows: Ints | slice) -> Derivatives:
    assert frame.blocks[0] is not None
    block = frame.blocks[0].take(rows)
    standard = frame.standard_for(rows)
    z = block.z(point)
    log_f, slope, _ = standard.log_density(z)
    density = np.exp(log_f)
    (miss, weight) = frame.problem.misfit(-np.expm1(standard.logsf(z)), rows)
    bend = np.where(density > 0, density * (density + miss * slope), 0)
    value, gradient, hessian = block.total(
        (-0.5 * weight * miss**2, -weight * miss * density, -weight * bend)
    )
    return np.where(point[:, -1] > 0, value, np.nan), gradient, hessian


def _obstacles(frame: Frame) -> list[tuple[Mask, str]]:
    sample = frame.problem.sample
    powers = frame.standard.tail_powers
    is_plain = frame.free == [0] == list(range(len(frame.known)))
    obstacles = []
    if not frame.is_anchored.all():
        if is_plain:
            obstacles = existence.plain_obstacles(sample, can_concentrate=frame.sigma is None)
        elif frame.free or frame.sigma is None:
            obstacles = [(sample.failures == 0, existence.NO_FAILURES)]
            obstacles.append((_escapes(frame), existence.ESCAPES))
    if powers is not None and is_plain and frame.sigma is None:
        obstacles.append((existence.has_spike(sample, *powers), existence.SPIKE))
    elif powers is not None and frame.sigma is None and frame.offset is None:
        obstacles.append((_spikes_on_a_plane(frame, *powers), existence.SPIKE))
    return obstacles


def _escapes(frame: Frame) -> Mask:
    """One linear programme for each replication whose timed failures leave a direction open."""
    size = frame.problem.size
    dimension = len(frame.free) + 1
    escapes = np.zeros(size, dtype=bool)
    open_rows = ~frame.is_anchored
    if dimension == 1:
        return escapes  # The search itself shows whether a single coordinate runs off.
    if frame.blocks[0]:
        gram = frame.blocks[0].outer(np.ones(frame.problem.sample.failed.time.shape))
        spectrum = np.linalg.eigvalsh(np.nan_to_num(gram))
        open_rows &= spectrum[:, 0] <= 1e-12 * spectrum[:, -1]
    for row in np.flatnonzero(open_rows):
        kinds = [np.empty((0, dimension))] * 5
        for kind, block in enumerate(frame.blocks):
            if block:
                own = block.take(np.array([row]))
                kinds[kind] = own.features[0].T[own.count.ravel() > 0]
        timed, right, left, start, end = kinds
        falling = np.vstack([right, -left, start, -end])
        escapes[row] = existence.can_escape(timed, falling, widening=frame.sigma is None)
    return escapes


def _spikes_on_a_plane(frame: Frame, left_power: Any, right_power: Any) -> Mask:
    """`existence.has_spike` for a regression, which can pass through any k failures exactly.

    Only a small sample is at risk, so every such plane can be tried.
    """
    timed = frame.blocks[0]
    size = frame.problem.size
    k = len(frame.free)
    spiked = np.zeros(size, dtype=bool)
    failed = frame.problem.sample.failed
    if not timed or not k or comb(len(failed), k) > MOST_PLANES:
        return spiked
    powers = np.ravel(left_power) + np.zeros(size), np.ravel(right_power) + np.zeros(size)
    heaviest = k * failed.count.max(axis=-1)
    chosen = np.array(list(combinations(range(len(failed)), k)), dtype=np.int64).reshape(-1, k)
    for row in np.flatnonzero(heaviest >= np.minimum(*powers) * (failed.units - heaviest)):
        through = timed.features[row].T[chosen]
        through = through[np.abs(np.linalg.det(through[..., :-1])) > 1e-9]
        planes = np.linalg.solve(through[..., :-1], -through[..., -1:])[..., 0]
        balance = np.zeros(len(planes))
        # What a unit below, on or above the plane adds to the power of 1 / sigma, by its kind.
        low = -powers[0][row]
        high = -powers[1][row]
        terms = [
            (low, 1, high),
            (0, 0, high),
            (low, 0, 0),
            (0, 0, high),
            (low, 0, 0),
            (0, 0, -high),
        ]
        for block, gains in zip([*frame.blocks, frame.entered], terms, strict=True):
            if block:
                own = block.take(np.array([row]))
                z = planes @ own.features[0, :-1] + own.features[0, -1]
                balance += (
                    np.select([z < -1e-9, z <= 1e-9], gains[:2], gains[2]) @ own.count.ravel()
                )
        spiked[row] = (balance > 0).any()
    return spiked
