"""The reconstructed equations, checked against SymPy and SciPy."""

from itertools import product

import numpy as np
import sympy as sp
from scipy import integrate, special

from replication.distributions.muth import Muth
from replication.papers.evidence import at, confirm

FAMILY = Muth()
x, alpha = sp.symbols("x alpha", positive=True)
v = sp.Symbol("v", real=True)  # log beta
z = x * sp.exp(-v)
LOG_SURVIVAL = alpha * z - (sp.exp(alpha * z) - 1) / alpha


def check_derivatives() -> str:
    """The library's log S and log f with all their derivatives."""
    log_density = sp.log(-LOG_SURVIVAL.diff(x)) + LOG_SURVIVAL
    orders = [(), (alpha,), (v,), (alpha, alpha), (alpha, v), (v, v)]
    ours, expected = [], []
    for function, jet in ((LOG_SURVIVAL, FAMILY.survival_jet), (log_density, FAMILY.density_jet)):
        derivatives = [function.diff(*order) if order else function for order in orders]
        for shape, time in product((1e-5, 0.3, 0.99), (0.01, 4.0)):
            ours += list(jet(np.array([time]), np.array([shape]), np.array([0.2]))[:, 0])
            expected += [at(one, {x: time, alpha: shape, v: 0.2}) for one in derivatives]
    return confirm(ours, expected)


def check_table() -> str:
    """The derivatives as the chapter prints them."""
    growth, h = sp.exp(alpha * z), sp.exp(alpha * z) - alpha
    rise = (growth - 1) / alpha
    by_alpha = (z * growth - rise) / alpha
    printed = {
        (alpha,): (by_alpha - z, z * growth - 1),
        (v,): (-z * h, -alpha * z * growth),
        (alpha, alpha): ((z**2 * growth - 2 * by_alpha) / alpha, z**2 * growth),
        (alpha, v): (z * (1 - z * growth), -z * growth * (1 + alpha * z)),
        (v, v): (z * h + alpha * z**2 * growth, alpha * z * growth * (1 + alpha * z)),
    }
    point = {x: 1.3, alpha: 0.4, v: 0.2}
    derived = [[at(f.diff(*order), point) for f in (-LOG_SURVIVAL, h)] for order in printed]
    return confirm([[at(f, point) for f in pair] for pair in printed.values()], derived)


def check_quantile() -> str:
    """The library's Newton iteration against the closed form with Lambert's W."""
    shape, survival = np.meshgrid([0.05, 0.3, 0.9], [0.999, 0.5, 1e-6, 1e-100])
    w = special.lambertw(-survival * np.exp(-1 / shape) / shape, k=-1).real
    closed = np.log(-shape * w) / shape
    return confirm(FAMILY.time_at_hazard(-np.log(survival), {"alpha": shape, "beta": 1}), closed)


def check_mean() -> str:
    """The area under S is beta."""

    def survival(time: float, shape: float) -> float:
        return np.exp(FAMILY.logsf(np.array([time]), {"alpha": shape, "beta": 2}))[0]

    return confirm([integrate.quad(survival, 0, 80, args=(shape,))[0] for shape in (0, 0.4, 1)], 2)
