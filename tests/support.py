"""Models, samples and independent references that many tests share."""

from pathlib import Path

import numpy as np
from scipy import optimize, stats

import replication as rp

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
# Even with no dashboard, a Dask scheduler takes port 8787, which a test beside it may be holding.
ON_FREE_PORT = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}

TRUTH = {
    "weibull": {"shape": 1.7, "scale": 3.0},
    "lognormal": {"mu": 0.8, "sigma": 0.6},
    "loglogistic": {"shape": 3.5, "scale": 2.5},
    "normal": {"mu": 6.0, "sigma": 1.3},
    "gamma": {"shape": 2.5, "scale": 1.2},
    "exponential": {"theta": 0.5, "sigma": 2.0},
    "jfst": {"mu": 6.0, "sigma": 0.7, "a": 6.0, "b": 3.0},
    "skewnormal": {"mu": 6.0, "sigma": 1.0, "lambda": -2.0},
    "muth": {"alpha": 0.6, "beta": 2.0},
    "gompertz": {"alpha": 0.1, "beta": 0.9},
    "gompertz-hazard": {"rate": 0.09, "beta": 0.9},
}
# Survival functions, with true values.
LITERATURE = {
    "Burr XII": ("(1 + t^c)^(-k)", {"c": 2.0, "k": 1.5}),
    "Lomax": ("(s / (s + t))^a", {"s": 2.0, "a": 1.2}),
    "Lindley": ("(1 + theta + theta*t) / (1 + theta) * exp(-theta*t)", {"theta": 0.7}),
    "Chen": ("exp(lambda * (1 - exp(t^beta)))", {"lambda": 0.5, "beta": 0.8}),
    "inverse Weibull": ("1 - exp(-(s/t)^k)", {"s": 2.0, "k": 1.5}),
    "exponentiated Weibull": ("1 - (1 - exp(-(t/s)^k))^a", {"s": 2.0, "k": 1.2, "a": 2.0}),
    "inverted exponential": ("(1 - exp(-lambda/t))^alpha", {"lambda": 2.0, "alpha": 1.5}),
    "Marshall-Olkin": ("a*exp(-l*t) / (1 - (1 - a)*exp(-l*t))", {"a": 3.0, "l": 0.8}),
    "Nadarajah-Haghighi": ("exp(1 - (1 + l*t)^a)", {"l": 2.0, "a": 0.5}),
    "flexible Weibull": ("exp(-exp(a*t - b/t))", {"a": 0.3, "b": 1.0}),
}
KNOWN = {"jfst": {"a": 6.0, "b": 3.0}, "skewnormal": {"lambda": -2.0}}
# The likelihood of these rises toward a limit of the family on some of the hard samples.
OFTEN_WITHOUT_MAXIMUM = {"gompertz"}
SCHEMES = {
    "complete": rp.Progressive.type2(25, 25),
    "type2": rp.Progressive.type2(40, 28),
    "progressive": rp.Progressive.parse("(3,0*10,2*3,0*10,4)"),
    "multiply": rp.MultiplyType2([*range(3, 15), *range(19, 34)], 38),
}


class _Muth(stats.rv_continuous):
    def _pdf(self, z, alpha):
        return (np.exp(alpha * z) - alpha) * self._sf(z, alpha)

    def _sf(self, z, alpha):
        return np.exp(alpha * z - np.expm1(alpha * z) / alpha)

    def _cdf(self, z, alpha):
        return 1 - self._sf(z, alpha)

    def _argcheck(self, alpha):
        return (alpha > 0) & (alpha <= 1)


_MUTH = _Muth(a=0)


def scipy_law(name, v):
    """The generator and its arguments; freezing it would cost a millisecond a call."""
    match name:
        case "weibull":
            return stats.weibull_min, (v["shape"], 0, v["scale"])
        case "lognormal":
            return stats.lognorm, (v["sigma"], 0, np.exp(v["mu"]))
        case "loglogistic":
            return stats.fisk, (v["shape"], 0, v["scale"])
        case "normal":
            return stats.norm, (v["mu"], v["sigma"])
        case "gamma":
            return stats.gamma, (v["shape"], 0, v["scale"])
        case "exponential":
            return stats.expon, (v["theta"], v["sigma"])
        case "jfst":
            return stats.jf_skew_t, (v["a"], v["b"], v["mu"], v["sigma"])
        case "skewnormal":
            return stats.skewnorm, (v["lambda"], v["mu"], v["sigma"])
        case "muth":
            return _MUTH, (v["alpha"], 0, v["beta"])
        case "gompertz":
            return stats.gompertz, (v["alpha"], 0, 1 / v["beta"])
        case "gompertz-hazard":
            return stats.gompertz, (v["rate"] / v["beta"], 0, 1 / v["beta"])


def scipy_loglik(name, values, sample):
    law, arguments = scipy_law(name, values)
    failed, right, left, interval = sample.blocks
    with np.errstate(all="ignore"):
        terms = (
            law.logpdf(failed.time[0], *arguments),
            np.log(law.sf(right.time[0], *arguments)),
            np.log(law.cdf(left.time[0], *arguments)),
            np.log(law.sf(interval.time[0], *arguments) - law.sf(interval.upper[0], *arguments)),
        )
        late = sample.entered
        entry = late.count @ np.log(law.sf(late.time[0], *arguments)) if late else 0
    return sum(r.count.ravel() @ term for r, term in zip(sample.blocks, terms, strict=True)) - entry


def nelder_mead(criterion, start, fixed=None):
    """The maximum of ``criterion(values)`` over the parameters that are not fixed."""
    free = [name for name in start if name not in (fixed or {})]

    def values(point):
        return start | (fixed or {}) | dict(zip(free, point, strict=True))

    def depth(point):
        with np.errstate(all="ignore"):
            height = criterion(values(point))
        return -height if np.isfinite(height) else 1e100

    options = {"xatol": 1e-7, "fatol": 1e-11}
    best = optimize.minimize(depth, [start[k] for k in free], method="Nelder-Mead", options=options)
    return values(best.x), -best.fun


def numerical_hessian(function, values, names):
    point = np.array([values[name] for name in names])
    steps = np.diag(2e-4 * np.abs(point))

    def at(shift):
        return function(values | dict(zip(names, point + shift, strict=True)))

    return np.array(
        [
            [
                (at(a + b) - at(a - b) - at(b - a) + at(-a - b)) / (4 * a.sum() * b.sum())
                for b in steps
            ]
            for a in steps
        ]
    )


def simulated(name, scheme="type2", replications=None, seed=3):
    return rp.simulate(name, TRUTH[name], SCHEMES[scheme], replications, seed)


def contents(sample):
    """Every row of a sample, whatever order they came in."""
    return [
        sorted(zip(rows.time[0], rows.upper[0], rows.count, strict=True)) if rows else []
        for rows in (*sample.blocks, sample.entered)
    ]


def leaves(value, path=()):
    """The values in nested dicts and lists, each under the keys that lead to it."""
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {at: leaf for key, part in items for at, leaf in leaves(part, (*path, key)).items()}
