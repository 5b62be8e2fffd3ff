"""Tiku's modified maximum likelihood for location-scale families.

Linearising each term of the score about the expected order statistics is the same as expanding
each term of the log-likelihood to second order there. In the coordinates of `Frame` that leaves
m log τ plus a quadratic, whose maximum is the root of a quadratic in τ = 1 / sigma.
"""

from typing import cast

import numpy as np

from replication.distributions.location_scale import LocationScale
from replication.estimators.ml.profile_over_shapes import optimise_with_shapes
from replication.estimators.objectives.loglik import loglik
from replication.estimators.objectives.standardized import Block, Frame
from replication.estimators.optimize.matrices import invert
from replication.estimators.problem import Estimate, Problem, columns
from replication.samples import Sample

NO_ROOT = (
    "No estimate: the modified likelihood has no maximum for this sample, because it has too "
    "few distinct failures or gives its extreme ones negative weight. Try method ml."
)


def estimate(problem: Problem) -> Estimate:
    """Unknown shapes are those at which the estimates give the highest true likelihood."""
    if not problem.free_shapes:
        return _at_shapes(problem)
    return optimise_with_shapes(problem, _with_loglik)


def _with_loglik(problem: Problem) -> Estimate:
    result = _at_shapes(problem)
    result.criterion = loglik(problem.sample, problem.family, result.values)
    return result


def _at_shapes(problem: Problem) -> Estimate:
    frame = Frame(problem)
    family = cast(LocationScale, problem.family)
    scheme = problem.sample.scheme
    assert scheme is not None
    standard_law = family.from_location_scale(0.0, 1.0) | columns(frame.shapes)
    expected = family.response(family.draw(-np.log1p(-scheme.probabilities), standard_law))
    anchors = Sample.observe(scheme, expected)
    ends = [rows.time for rows in anchors.blocks] + [anchors.interval.upper]

    # One extra feature, minus the anchor, makes z - anchor linear in (u, 1).
    def extend(block: Block | None, anchor: np.ndarray) -> Block | None:
        if block is None:
            return None
        extra = np.broadcast_to(-anchor[:, None], (problem.size, 1, anchor.shape[1]))
        return Block(np.concatenate([block.features, extra], axis=1), block.count, None)

    frame.blocks = [extend(*pair) for pair in zip(frame.blocks, ends, strict=True)]
    _, slopes, curvatures = frame.row_totals(slice(None), lambda kind, _: ends[kind])
    linear = slopes[:, :-1] + curvatures[:, :-1, -1]
    information = -curvatures[:, :-1, :-1]

    # Solve for the coefficients given τ, and put them into the equation for τ.
    inverse, definite = invert(information[:, :-1, :-1])
    cross = information[:, -1, :-1]
    base = np.vecdot(inverse, linear[:, None, :-1])
    drift = np.vecdot(inverse, cross[:, None])
    c = information[:, -1, -1] - np.vecdot(cross, drift)
    b = np.vecdot(cross, base) - linear[:, -1]
    sigma = (b + np.sqrt(b**2 + 4 * frame.timed * c)) / (2 * frame.timed)
    precision = 1 / sigma if frame.sigma is None else frame.spread / frame.sigma
    point = np.column_stack([base - drift * precision[:, None], precision])
    information[:, -1, -1] += frame.timed / precision**2

    result = frame.estimate(point, -information, np.full(problem.size, np.nan))
    has_scale = (frame.sigma is not None) | (frame.is_anchored & (sigma > 0))
    result.fail(~(definite & has_scale), NO_ROOT)
    return result
