"""A slow global search, to check that the notebook's local one finds the highest peak.

The criterion is evaluated on a grid over alpha's whole range and a wide range of beta. SciPy's
L-BFGS-B then climbs from the best point of the grid.
"""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import product

import numpy as np
from scipy.optimize import minimize

import replication as rp
from replication.arrays import Floats
from replication.papers.muth import PAPER
from replication.papers.muth.design import Design, Setting, failures, settings_of
from replication.report.text import Markdown, between, out_of, say
from replication.simulation.study import Results, Runner

SAMPLES = 3  # for each setting and method
# A quick run checks one setting in so many. An odd step visits every size and share censored.
QUICK_STEP = 29
# The grid, over alpha and over log(beta / b), where b is the exponential law's estimate of beta.
GRID_ALPHAS = np.linspace(0, 1, 15)
GRID_LOG_MULTIPLES = np.linspace(-1.2, 0.6, 25)
# The bounds on those two within which the best point of the grid is improved.
BOUNDS = [(0, 1), (-4, 4)]
# What is minimised in the place of a criterion that is not finite.
PENALTY = 1e10
# The search counts as better only if it gains more than this in the criterion.
LEAST_GAIN = 1e-6
# The notebook's criterion(x, n, alpha, beta), which gives a number to maximise for each row of x.
Criterion = Callable[..., Floats]
# The notebook's estimate(criterion, x, n, start), which gives alpha and beta for each row of x.
Estimator = Callable[..., Mapping[str, Floats]]


def global_maximum(criterion: Criterion, times: Floats, n: int) -> float:
    """Return the greatest value of the criterion that is found for one Type-II sample."""
    time_on_test = times.sum() + (n - len(times)) * times[-1]
    exponential_beta = time_on_test / len(times)

    def minus_criterion(points: Floats) -> Floats:
        """Return what is minimised, at one point or at each column of an array of two rows."""
        alpha, log_multiple = np.reshape(points, (2, -1, 1))
        beta = exponential_beta * np.exp(log_multiple)
        copies = np.tile(times, (len(alpha), 1))
        value = criterion(copies, n, alpha, beta)
        return np.squeeze(np.where(np.isfinite(value), -value, PENALTY))

    grid = np.reshape(np.meshgrid(GRID_ALPHAS, GRID_LOG_MULTIPLES), (2, -1))
    with np.errstate(all="ignore"):
        start = grid[:, minus_criterion(grid).argmin()]
        result = minimize(
            minus_criterion, start, method="L-BFGS-B", bounds=BOUNDS, options={"ftol": 1e-12}
        )
    return -result.fun


def shortfalls(
    criteria: Mapping[str, Criterion],
    estimate: Estimator,
    setting: Setting,
    rng: np.random.Generator,
) -> list[float]:
    """Return how far the notebook's estimates are below the global maximum, on fresh samples."""
    truth = {"alpha": setting.alpha, "beta": setting.beta}
    n = setting.n
    scheme = rp.Progressive.type2(n, failures(n, setting.p))
    found = []
    for criterion in criteria.values():
        tests = rp.simulate("muth", truth, scheme, SAMPLES, rng)
        start = rp.fit(tests, "muth").estimates
        best = estimate(criterion, tests.times, n, start)
        reached = criterion(tests.times, n, best["alpha"][:, None], best["beta"][:, None])
        for times, local_maximum in zip(tests.times, reached, strict=True):
            found.append(global_maximum(criterion, times, n) - local_maximum)
    return found


def check(
    runner: Runner,
    design: Design,
    results: Results,
    criteria: Mapping[str, Criterion],
    estimate: Estimator,
    replications: int,
) -> Markdown:
    """Say how often the global search does better, and how often alpha is on its boundary."""
    step = QUICK_STEP if PAPER.is_quick(replications) else 1
    settings = dict(list(settings_of(design).items())[::step])
    # The random numbers depend on this name.
    found = runner.each("muth careful", settings, partial(shortfalls, criteria, estimate))
    gains = np.concatenate(list(found.values()))
    is_beaten = ~(gains <= LEAST_GAIN)  # also where the notebook has no estimate
    on_boundary = [
        measures[method, "alpha", "boundary"].value
        for measures, method in product(results.values(), criteria)
    ]
    shares = between(on_boundary, ".0%")
    return say(f"""
        An estimate of α lies on the boundary in {shares} of a setting's samples.
        Newton's method might stop on a lower peak, so we also set it against a slow search over
        the whole range. That search did better in
        {out_of(int(is_beaten.sum()), len(is_beaten), "fresh sample")}.
    """)
