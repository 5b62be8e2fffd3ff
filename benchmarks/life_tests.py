"""The models and the life tests over which coverage is measured."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

import replication as rp
from replication.distributions import get_distribution
from replication.samples.rows import Rows

# The distribution, its true parameters, and those of them that are known.
MODELS: dict[str, tuple[str, dict[str, float], tuple[str, ...]]] = {
    "weibull": ("weibull", {"shape": 2, "scale": 10}, ()),
    "weibull, falling hazard": ("weibull", {"shape": 0.8, "scale": 10}, ()),
    "lognormal": ("lognormal", {"mu": 2.2, "sigma": 0.5}, ()),
    "loglogistic": ("loglogistic", {"shape": 4, "scale": 9}, ()),
    "normal": ("normal", {"mu": 20, "sigma": 4}, ()),
    "gamma": ("gamma", {"shape": 2, "scale": 5}, ()),
    "exponential": ("exponential", {"theta": 5.3, "sigma": 10}, ()),
    "exponential, theta = 0": ("exponential", {"theta": 0, "sigma": 10}, ("theta",)),
    "jfst, known shapes": ("jfst", {"mu": 20, "sigma": 3, "a": 6, "b": 3}, ("a", "b")),
    "skewnormal, known shape": ("skewnormal", {"mu": 15, "sigma": 6, "lambda": 2}, ("lambda",)),
    "muth": ("muth", {"alpha": 0.5, "beta": 10}, ()),
    "gompertz-hazard": ("gompertz-hazard", {"rate": 0.02, "beta": 0.2}, ()),
}


@dataclass(frozen=True)
class Setting:
    model: str
    scheme: str

    def __str__(self) -> str:
        return f"{self.model}; {self.scheme}"

    @property
    def family(self) -> Any:
        return get_distribution(MODELS[self.model][0])

    @property
    def is_possible(self) -> bool:
        takes_covariates = self.model in ("weibull", "lognormal", "loglogistic", "normal")
        return takes_covariates or "covariate" not in self.scheme

    @property
    def truth(self) -> dict[str, float]:
        values = MODELS[self.model][1]
        if "causes" in self.scheme:
            return {f"{name}[{cause}]": value for cause in "ab" for name, value in values.items()}
        if "covariate" in self.scheme:
            location, sigma = self.family.to_location_scale(values)
            slopes = {f"x{k}": 0.1 for k in range(int(self.scheme.split()[0]))}
            return {"intercept": location, **slopes, "sigma": sigma}
        return values

    def life(self, share: Any) -> Any:
        return self.family.draw(-np.log1p(-np.atleast_1d(share)), MODELS[self.model][1])

    def run(self, rng: np.random.Generator, size: int) -> rp.Sample:
        return SCHEMES[self.scheme](self, rng, size)

    def fit(self, sample: rp.Sample) -> rp.Fit:
        name, values, known = MODELS[self.model]
        return rp.fit(sample, name, fixed={key: values[key] for key in known})


def planned(scheme: Any, setting: Setting, rng: np.random.Generator, size: int) -> rp.Sample:
    return rp.simulate(setting.family.name, setting.truth, scheme, size, rng)


def censored(life: np.ndarray, end: np.ndarray) -> rp.Sample:
    rows = Rows.of(np.minimum(life, end), life < end, np.arange(life.shape[1]))
    none = Rows.none(len(life))
    return rp.Sample(rows, replace(rows, count=1 - rows.count), none, none, is_batch=True)


def type1(n: int, share: float, setting: Setting, rng: np.random.Generator, size: int) -> rp.Sample:
    return censored(setting.life(rng.random((size, n))), setting.life(share))


def at_random(n: int, setting: Setting, rng: np.random.Generator, size: int) -> rp.Sample:
    """Each unit is censored at a uniform time between the B1 and the B95 life."""
    end = rng.uniform(setting.life(0.01), setting.life(0.95), (size, n))
    return censored(setting.life(rng.random((size, n))), end)


def delayed(n: int, setting: Setting, rng: np.random.Generator, size: int) -> rp.Sample:
    """Every other unit enters at an age by which up to half would have failed."""
    gone = rng.uniform(0, 0.5, (size, n)) * (np.arange(n) % 2)
    sample = censored(setting.life(rng.uniform(gone, 1)), setting.life(0.8))
    return replace(
        sample, entered=Rows.of(setting.life(gone[:, 1::2]), np.ones(n // 2), np.arange(n // 2))
    )


def inspected(n: int, setting: Setting, rng: np.random.Generator, size: int) -> rp.Sample:
    visits = np.tile(setting.life(np.array([0.2, 0.4, 0.6, 0.8])), (size, 1))
    counts, label = rng.multinomial(n, [0.2] * 5, size), np.arange(4)
    before = Rows.of(visits[:, :1], counts[:, :1], label[:1])
    between = Rows.of(visits[:, :-1], counts[:, 1:4], label[1:], visits[:, 1:])
    after = Rows.of(visits[:, -1:], counts[:, 4:], label[:1])
    return rp.Sample(Rows.none(size), after, before, between, is_batch=True)


def rounded(
    n: int, share: float, setting: Setting, rng: np.random.Generator, size: int
) -> rp.Sample:
    """To whole units, of which the lives have about ten."""
    life = setting.life(rng.random((size, n)))
    if not share:
        return rp.Sample.complete(life.round().clip(1))
    sample = censored(life, rng.uniform(setting.life(0.01), setting.life(share), life.shape))
    time = sample.failed.time.round().clip(1)
    failed, right = (replace(rows, time=time, upper=time) for rows in sample.blocks[:2])
    return replace(sample, failed=failed, right=right)


def stressed(k: int, n: int, setting: Setting, rng: np.random.Generator, size: int) -> rp.Sample:
    """Each unit has its own covariates, and the test stops at the B80 life of the average one."""
    x, truth = np.random.default_rng(k).normal(size=(n, k)), setting.truth
    names = tuple(f"x{column}" for column in range(k))
    law = setting.family.at(truth, dict(zip(names, x.T, strict=True)))
    sample = censored(setting.family.draw(rng.exponential(size=(size, n)), law), setting.life(0.8))
    failed, right, left, _ = (replace(r, covariates=x[: len(r)]) for r in sample.blocks)
    return rp.Sample(failed, right, left, left, is_batch=True, covariate_names=names)


SCHEMES = {
    "3 of 10": partial(planned, rp.Progressive.type2(10, 3)),
    "5 of 10": partial(planned, rp.Progressive.type2(10, 5)),
    "10 of 20": partial(planned, rp.Progressive.type2(20, 10)),
    "progressive, 20 of 40": partial(planned, rp.Progressive([1] * 20)),
    "Type-I, half of 20": partial(type1, 20, 0.5),
    "Type-I, 5% of 100": partial(type1, 100, 0.05),
    "random, 20": partial(at_random, 20),
    "random, 100": partial(at_random, 100),
    "delayed entry, 30": partial(delayed, 30),
    "inspected, 30": partial(inspected, 30),
    "rounded, 30": partial(rounded, 30, 0),
    "rounded, 100": partial(rounded, 100, 0),
    "rounded, 300": partial(rounded, 300, 0),
    "rounded and random, 100": partial(rounded, 100, 0.95),
    "2 causes, 15 of 20": partial(planned, rp.Progressive.type2(20, 15)),
    "1 covariate, 15": partial(stressed, 1, 15),
    "3 covariates, 60": partial(stressed, 3, 60),
}
