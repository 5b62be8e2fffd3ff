"""The paper's Sections 2.2 and 2.3 in its own symbols, to check the notebook and the errata."""

from collections.abc import Callable
from functools import cache

import numpy as np
import sympy as sp

from replication.arrays import Floats
from replication.samples import MultiplyType2

upper, lower = sp.symbols("x y", positive=True)  # Z at ranks a_j and a_(j-1)
_mass = sp.exp(-lower) - sp.exp(-upper)
# The functions that the paper expands. With lower = 0 they are those of the first failure.
EXPANDED = {
    "1j": sp.exp(-upper) / _mass,
    "2j": sp.exp(-lower) / _mass,
    "3j": (upper * sp.exp(-upper) - lower * sp.exp(-lower)) / _mass,
}


@cache
def _tangent_plane(name: str) -> Callable[[Floats, Floats], list[Floats]]:
    function = EXPANDED[name]
    beta = function.diff(upper)
    gamma = function.diff(lower)
    return sp.lambdify((upper, lower), [function - beta * upper - gamma * lower, beta, gamma])


class Formulas:
    """Arrays run over j = 1, ..., s. Position 0 holds the first failure's coefficients."""

    def __init__(self, scheme: MultiplyType2) -> None:
        self.n = scheme.n
        self.a = scheme.ranks
        self.s = scheme.m
        rates = self.n - np.arange(self.n)
        self.h, self.g = (np.cumsum(1 / rates**power)[self.a - 1] for power in (1, 2))
        self.gaps = np.diff(self.a, prepend=0) - 1
        self.xi = -np.log1p(-self.a / (self.n + 1))
        alpha, self.beta, self.gamma = self.coefficients("3j")
        self.gamma[0] = 0
        self.after = self.s - 1 - np.arange(self.s)  # s - j
        self.A2 = self.s + self.gaps @ alpha
        self.D = self.gaps @ (self.beta + self.gamma) - (self.n - self.a[-1]) - self.s
        self.E = self._weighted(self.h).sum() - (self.n - self.a[-1]) * self.h[-1] - self.h.sum()

    def coefficients(self, name: str) -> Floats:
        """α, β and γ, derived by SymPy."""
        return np.array(_tangent_plane(name)(self.xi, np.append(0, self.xi[:-1])))

    def _weighted(self, values: Floats) -> Floats:
        """(a_j - a_(j-1) - 1)(β_j v_j + γ_j v_(j-1))."""
        return self.gaps * (self.beta * values + self.gamma * np.append(0, values[:-1]))

    def quadratic_amle(self, x: Floats) -> float:
        """(2.2.7), for times ``x`` measured from the location."""
        (alpha1, beta1, gamma1) = self.coefficients("1j")
        (alpha2, _, gamma2) = self.coefficients("2j")
        y = np.append(0, x[:-1])
        B = self.gaps @ (alpha1 * x - alpha2 * y) - (self.n - self.a[-1]) * x[-1] - x.sum()
        C = self.gaps @ (beta1 * x**2 + 2 * gamma1 * x * y - gamma2 * y**2)
        return (-B + np.sqrt(B**2 - 4 * self.s * C)) / (2 * self.s)

    def linear_amle(self, x: Floats) -> float:
        """(2.2.11)."""
        return -(self._weighted(x).sum() - (self.n - self.a[-1]) * x[-1] - x.sum()) / self.A2

    def blue(self, x: Floats, power: int = 2) -> float:
        """(2.2.12). The paper prints ``power`` = 1 in the denominator."""
        w1 = np.diff(self.h, prepend=0)
        w2 = np.diff(self.g, prepend=0)
        return -np.diff(w1 / w2, append=0) @ x / (w1**power / w2).sum()

    def d(self, first_j: int = 2) -> float:
        """Of (2.1.7). The paper prints ``first_j`` = 1."""
        h = self.h
        g = self.g
        s = self.s
        crossed = 2 * (self.after * g)[first_j - 1 :].sum()
        v = (s - 1) ** 2 * (h[0] ** 2 - g[0]) + g[1:].sum() + crossed + h[1:].sum() ** 2
        return h[0] * ((s - 1) * h[0] - h[1:].sum()) / (v - 2 * (s - 1) * h[0] * h[1:].sum())

    def location_mse(self, d: float) -> float:
        """(2.1.6)."""
        h = self.h
        g = self.g
        keep = 1 - (self.s - 1) * d
        spread = g[1:].sum() + 2 * (self.after * g)[1:].sum() + h[1:].sum() ** 2
        return (
            keep**2 * (g[0] + h[0] ** 2)
            + d**2 * spread
            + 2 * d * keep * ((self.s - 1) * g[0] + h[0] * h[1:].sum())
        )

    def F(self) -> float:
        """Of (2.3.9)."""
        g = self.g
        s = self.s
        unseen = self.n - self.a[-1]
        before = np.append(0, g[:-1])
        first = self.gaps[0] * self.beta[0]
        slopes = self.gaps * (self.beta + self.gamma)
        weighted = self._weighted(g)
        later = slopes.sum() - np.cumsum(slopes)
        squares = self.gaps**2 * (
            self.beta**2 * g + (self.gamma**2 + 2 * self.beta * self.gamma) * before
        )
        return (
            first * g[0] * (first - 2 * (unseen + s))
            + (unseen + 1) ** 2 * g[-1]
            + ((1 + 2 * unseen + 2 * self.after) * g)[:-1].sum()
            + squares[1:].sum()
            + 2 * (weighted * (later - self.after))[1:].sum()
            - 2 * g @ later
            + 2 * (first * slopes * g[0] - (unseen + 1) * weighted)[1:].sum()
        )

    def G(self) -> float:
        """Of (2.3.13)."""
        g = self.g
        D = self.D
        s = self.s
        unseen = self.n - self.a[-1]
        k1, k2 = self.h[:2] / (self.h[1] - self.h[0])
        gaps = self.gaps
        beta = self.beta
        gamma = self.gamma
        return (
            D * k2 * (D * k2 + 2 * (unseen + s) - 2 * D * k1) * g[0]
            - 2 * gaps[0] * beta[0] * g[0] * D
            + D * k1 * (D * k1 - 2 * (unseen + s - 1) + 2 * gaps[2:] @ gamma[2:]) * g[1]
            + 2 * D * k1 * (gaps[1] * gamma[1] - 1) * g[0]
            - 2 * D * k2 * gaps[1:] @ (beta + gamma)[1:] * g[0]
            + 2 * D * k1 * gaps[1:] @ beta[1:] * g[1]
        )

    def mean_with_theta3(self, sign: int = -1) -> float:
        """(2.3.14). The paper prints ``sign`` = +1."""
        d = self.d()
        return (
            -(self.E + sign * self.D * (self.h[0] * (1 - self.s * d) + d * self.h.sum())) / self.A2
        )

    def scales(self, x: Floats) -> list[float]:
        """The three estimates of sigma, in the paper's order."""
        return [self.quadratic_amle(x), self.linear_amle(x), self.blue(x)]

    def mses(self) -> dict[str, float]:
        """By (2.1.6) and (2.3.8) to (2.3.13), and the least possible by matrices."""
        moments = {
            "sigma20": (-self.E / self.A2, 0.0),
            "sigma21": (-(self.E - self.D * self.h[0]) / self.A2, -(self.D**2) * self.g[0]),
            "sigma22": (-self.E / self.A2, self.G()),
        }
        found = {
            name: (mean - 1) ** 2 + (self.F() + extra) / self.A2**2
            for name, (mean, extra) in moments.items()
        }
        return found | {"theta3": self.location_mse(self.d())} | self._least_mses()

    def _least_mses(self) -> dict[str, float]:
        second = np.minimum.outer(self.g, self.g) + np.outer(self.h, self.h)
        ones = np.ones(self.s)
        system = np.block([[second, ones[:, None]], [ones, 0]])
        # Equivariance makes the weights of a location sum to 1, and those of a scale to 0.
        location, scale = (
            np.linalg.solve(system, right)[:-1]
            for right in (np.append(0 * self.h, 1), np.append(self.h, 0))
        )
        return {
            "best theta": float(location @ second @ location),
            "best sigma": float(scale @ second @ scale - 2 * scale @ self.h + 1),
        }
