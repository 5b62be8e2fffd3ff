"""A slow global search, to check that the notebook's local one finds the highest peak."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from scipy.optimize import minimize

import replication as rp
from replication.arrays import Floats
from replication.papers.muth import PAPER
from replication.papers.muth.design import Design, Setting
from replication.report.text import Markdown, between, out_of, say
from replication.simulation.study import Results, Runner

SAMPLES = 3  # for each setting and method
# A quick run checks one setting in so many. An odd step visits every size and share censored.
QUICK_STEP = 29
Criterion = Callable[..., Floats]


def careful_optimum(criterion: Criterion, times: Floats, n: int) -> float:
    """A grid over the whole parameter space, then L-BFGS-B from its best point."""
    scale = (times.sum() + (n - len(times)) * times[-1]) / len(times)

    def depth(points: Floats) -> Floats:
        alpha, level = np.reshape(points, (2, -1, 1))
        value = criterion(np.tile(times, (len(alpha), 1)), n, alpha, scale * np.exp(level))
        return np.squeeze(np.where(np.isfinite(value), -value, 1e10))

    grid = np.reshape(np.meshgrid(np.linspace(0, 1, 15), np.linspace(-1.2, 0.6, 25)), (2, -1))
    with np.errstate(all="ignore"):
        start = grid[:, depth(grid).argmin()]
        return -minimize(
            depth, start, method="L-BFGS-B", bounds=[(0, 1), (-4, 4)], options={"ftol": 1e-12}
        ).fun


def shortfalls(
    criteria: Mapping[str, Criterion],
    estimate: Callable[..., Mapping[str, Floats]],
    setting: Setting,
    rng: np.random.Generator,
) -> list[float]:
    """How far below the careful optimum the notebook's estimates lie, on fresh samples."""
    alpha, beta, p, n = setting
    scheme = rp.Progressive.type2(n, round(n * (1 - p)))
    found = []
    for criterion in criteria.values():
        tests = rp.simulate("muth", {"alpha": alpha, "beta": beta}, scheme, SAMPLES, rng)
        best = estimate(criterion, tests.times, n, rp.fit(tests, "muth").estimates)
        reached = criterion(tests.times, n, best["alpha"][:, None], best["beta"][:, None])
        found += list([careful_optimum(criterion, times, n) for times in tests.times] - reached)
    return found


def check(
    runner: Runner,
    design: Design,
    results: Results,
    criteria: Mapping[str, Criterion],
    estimate: Callable[..., Mapping[str, Floats]],
    replications: int,
) -> Markdown:
    step = QUICK_STEP if PAPER.is_quick(replications) else 1
    checked = dict(list(design.items())[::step])
    found = runner.each("muth careful", checked, partial(shortfalls, criteria, estimate))
    beaten = ~(np.concatenate(list(found.values())) <= 1e-6)
    edges = (
        own[method, "alpha", "boundary"].value for own in results.values() for method in criteria
    )
    return say(f"""
        An estimate of α lies on the boundary in {between(edges, ".0%")} of a setting's samples.
        Newton's method might stop on a lower peak, so we also set it against a slow search over
        the whole range. That search did better in
        {out_of(int(beaten.sum()), len(beaten), "fresh sample")}.
    """)
