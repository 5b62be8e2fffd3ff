"""A slow optimiser that shares no code with the library, to check the batched solver."""

import numpy as np
from scipy.optimize import minimize

import replication as rp
from replication.arrays import Floats
from replication.papers.muth.design import METHODS, Setting


def criterion(method: str, times: Floats, n: int, alpha: Floats, beta: Floats) -> Floats:
    """What each method maximises, straight from its definition."""
    alpha, beta = np.maximum(alpha, 1e-12)[..., None], np.asarray(beta)[..., None]
    z, censored = times / beta, n - len(times)
    log_s = alpha * z - np.expm1(alpha * z) / alpha
    if method == "ls":
        return -((-np.expm1(log_s) - np.arange(1, len(times) + 1) / n) ** 2).sum(axis=-1)
    if method == "ml":
        terms = np.log((np.exp(alpha * z) - alpha) / beta) + log_s
        return terms.sum(axis=-1) + censored * log_s[..., -1]
    spacings = np.diff(-np.expm1(log_s), prepend=0)
    return np.log(spacings).sum(axis=-1) + (censored + 1) * log_s[..., -1]


def careful_optimum(method: str, times: Floats, n: int) -> float:
    """A grid over the whole parameter space, then L-BFGS-B from its best point."""
    scale = (times.sum() + (n - len(times)) * times[-1]) / len(times)

    def depth(point: Floats) -> Floats:
        value = criterion(method, times, n, point[0], scale * np.exp(point[1]))
        return np.where(np.isfinite(value), -value, 1e10)

    grid = np.reshape(np.meshgrid(np.linspace(0, 1, 15), np.linspace(-1.2, 0.6, 25)), (2, -1))
    with np.errstate(all="ignore"):
        start = grid[:, depth(grid).argmin()]
        return -minimize(
            depth, start, method="L-BFGS-B", bounds=[(0, 1), (-4, 4)], options={"ftol": 1e-12}
        ).fun


def shortfalls(task: tuple[Setting, int], rng: np.random.Generator) -> list[float]:
    """How far below the careful optimum the library's estimates lie, on fresh samples."""
    setting, size = task
    found = []
    for method in METHODS.values():
        sample = rp.simulate("muth", setting.truth, setting.scheme, size, rng)
        alpha, beta = rp.fit(sample, "muth", method).estimates.values()
        for times, *estimates in zip(sample.times, alpha, beta, strict=True):
            found.append(
                careful_optimum(method, times, setting.n)
                - float(criterion(method, times, setting.n, *estimates))
            )
    return found
