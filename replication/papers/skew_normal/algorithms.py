"""The paper's two algorithms in its own symbols, with a switch for each suspected slip."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from replication.arrays import Floats, Ints
from replication.distributions import get_distribution
from replication.distributions.skewnormal import StandardSkewNormal
from replication.papers.skew_normal.design import STRESSES, Setting

MAX_ITERATIONS = 500
EPSILON = 1e-6


@dataclass(frozen=True)
class Slips:
    """All off is the correct estimator."""

    f_over_F: bool = False  # g2 = f / F, not f / (1 - F)
    B_doubled: bool = False
    divisor: bool = False  # sigma's 2n becomes 2 sqrt(n (n - 2))
    no_lambda: bool = False  # g1 enters without its factor lambda, as in the printed gamma_k
    # For MML alone:
    beta1_sign: bool = False  # as printed in (13)
    beta2_as_printed: bool = False  # f'/· + g2², whatever the denominator of g2
    c_sign: bool = False

    def __str__(self) -> str:
        return ", ".join(name.replace("_", " ") for name, on in vars(self).items() if on) or "none"


class Layout:
    """The failures of both stresses side by side."""

    def __init__(self, setting: Setting) -> None:
        self.slant, self.s = setting.slant, np.array(setting.censored)
        self.r = setting.n - self.s
        self.n, self.last = self.r.sum(), np.cumsum(self.r) - 1
        self.x = np.repeat(STRESSES, self.r)
        self.centred = self.x - self.x.mean()

    def g1(self, z: Floats) -> Floats:
        return np.sqrt(2 / np.pi) / special.erfcx(-self.slant * z / np.sqrt(2))

    def g2(self, z: Floats, f_over_F: bool) -> Floats:
        law = StandardSkewNormal(self.slant)
        return np.exp(law.log_density(z)[0] - (law.logcdf(z) if f_over_F else law.logsf(z)))

    def root(self, B: Floats, C: Floats, slips: Slips) -> Floats:
        B = B * (1 + slips.B_doubled)
        return (-B + np.sqrt(B**2 - 4 * self.n * C)) / (
            2 * np.sqrt(self.n * (self.n - 2 * slips.divisor))
        )


def ira(
    setting: Setting,
    y: Floats,
    slips: Slips,
    damping: float = 1.0,
    as_printed: bool = False,
    rough: bool = False,
) -> tuple[Floats, Ints]:
    """The iteratively reweighting algorithm of Section 3.1, from least squares.

    Gives (theta0, theta1, sigma), NaN where it does not settle, and the iterations taken.
    A ``rough`` run stops sooner, and gives up sooner.
    """
    at = Layout(setting)
    K = y @ at.centred / (at.centred @ at.centred)
    A_i = y - y.mean(axis=1, keepdims=True) - K[:, None] * at.centred
    squares, y_bar = (A_i**2).sum(axis=1), y.mean(axis=1)
    point = np.stack([y_bar - K * at.x.mean(), K, np.sqrt(squares / (at.n - 2))])
    taken, rows = np.zeros(len(y), dtype=np.int64), np.arange(len(y))
    with np.errstate(all="ignore"):
        for _ in range(MAX_ITERATIONS // 10 if rough else MAX_ITERATIONS):
            theta0, theta1, sigma = point[:, rows]
            z = (y[rows] - theta0[:, None] - theta1[:, None] * at.x) / sigma[:, None]
            g1 = at.g1(z) if at.slant else np.full_like(z, np.sqrt(2 / np.pi))
            tail = at.s * at.g2(z[:, at.last], slips.f_over_F)
            if as_printed:
                gamma_bar, D, new_sigma = _printed_step(at, g1, tail, A_i[rows])
            else:
                gamma = g1 * (1 if slips.no_lambda else at.slant)
                gamma[:, at.last] -= tail
                gamma_bar, D = gamma.mean(axis=1), gamma @ at.centred / (at.centred @ at.centred)
                new_sigma = at.root(np.vecdot(gamma, A_i[rows]), -squares[rows], slips)
            new = np.stack(
                [
                    y_bar[rows] - theta1 * at.x.mean() - sigma * gamma_bar,
                    K[rows] - D * sigma,
                    new_sigma,
                ]
            )
            change = new - point[:, rows]
            point[:, rows] += damping * change
            taken[rows] += 1
            rows = rows[np.abs(change).max(axis=0) >= (1e-3 if rough else EPSILON)]
            if not len(rows):
                break
    point[:, rows] = np.nan
    point[:, ~(np.isfinite(point).all(axis=0) & (point[2] > 0))] = np.nan
    return point, taken


def _printed_step(
    at: Layout, g1: Floats, tail: Floats, A_i: Floats
) -> tuple[Floats, Floats, Floats]:
    """Step 3 letter for letter; its C is read as summed over both stresses."""

    def by_level(values: Floats) -> Floats:
        return np.add.reduceat(values, [0, at.r[0]], axis=1)

    gamma_k, dx = by_level(g1) - tail, np.array(STRESSES) - at.x.mean()
    gamma_bar = gamma_k.sum(axis=1) / at.n
    D = (gamma_k - gamma_bar[:, None]) @ dx / (dx @ dx)
    B_k, sums = D[:, None] * dx + gamma_bar[:, None], by_level(A_i)
    A = at.n + (B_k * (tail - at.slant * by_level(g1) - B_k)).sum(axis=1)
    B = at.slant * np.vecdot(g1, A_i) + (sums * (2 * B_k - tail)).sum(axis=1)
    return gamma_bar, D, (-B + np.sqrt(B**2 - 4 * A * (A_i**2).sum(axis=1))) / (2 * A)


def safe_damping(setting: Setting) -> float:
    """One over a bound on the curvature, relative to that of least squares."""
    return 1 / (1 + setting.slant**2 + max(s / (setting.n - s) for s in setting.censored))


@dataclass(frozen=True)
class Tangents:
    """The linear part of (15): theta0 = aσ + b and theta1 = cσ + d, with (b, d) = weights · y."""

    delta: Floats
    Delta: Floats
    weights: Floats
    a: float
    c: float


def tangents(setting: Setting, slips: Slips) -> Tangents:
    at, slant = Layout(setting), setting.slant
    law = get_distribution("skewnormal")
    t = law.draw(-np.log1p(-setting.scheme.probabilities), {"mu": 0, "sigma": 1, **setting.fixed})
    g1, end = at.g1(t), t[at.last]
    beta1 = slant**2 * t * g1 + (-1 if slips.beta1_sign else 1) * slant * g1**2
    g2 = at.g2(end, slips.f_over_F)
    beta2 = g2 * (
        slant * g1[at.last] - end + (-g2 if slips.f_over_F and not slips.beta2_as_printed else g2)
    )
    weight = 1 if slips.no_lambda else slant
    delta, Delta = 1 + weight * beta1, -weight * (g1 + t * beta1)
    delta[at.last] += at.s * beta2
    Delta[at.last] += at.s * (g2 - end * beta2)
    X = np.stack([np.ones_like(at.x), at.x])
    solved = np.linalg.solve((X * delta) @ X.T, X)
    a, c = solved @ Delta
    return Tangents(delta, Delta, solved * delta, a, -c if slips.c_sign else c)


def mml(setting: Setting, y: Floats, slips: Slips) -> Floats:
    """The closed form (15), as (theta0, theta1, sigma)."""
    at, line = Layout(setting), tangents(setting, slips)
    b, d = line.weights @ y.T
    residual = y - b[:, None] - d[:, None] * at.x
    B = -residual @ (line.Delta - line.delta * (line.a + line.c * at.x))
    with np.errstate(invalid="ignore"):
        sigma = at.root(B, -(residual**2) @ line.delta, slips)
    return np.stack([line.a * sigma + b, line.c * sigma + d, sigma])
