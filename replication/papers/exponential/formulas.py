"""The paper's Section 2 in its own symbols, to check the notebook and the errata.

The notebook works with the spacings between the timed failures, and the paper with their times.
Its formulas are transcribed here term by term, and the numbers in brackets are its equations.
The coefficients of its Taylor expansions are not transcribed: SymPy derives them.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
import sympy as sp

from replication.arrays import Floats
from replication.samples import MultiplyType2

upper, lower = sp.symbols("x y", positive=True)  # Z at ranks a_j and a_(j-1)
_mass = sp.exp(-lower) - sp.exp(-upper)  # the chance of a life between the two
# The functions that the paper expands, under the subscripts of their coefficients. With lower = 0
# they are those of the first failure.
EXPANDED = {
    "1j": sp.exp(-upper) / _mass,  # (2.2.3)
    "2j": sp.exp(-lower) / _mass,  # (2.2.4)
    "3j": (upper * sp.exp(-upper) - lower * sp.exp(-lower)) / _mass,  # (2.2.9)
}


@cache
def _tangent_plane(name: str) -> Callable[[Floats, Floats], list[Floats]]:
    """Return a function that gives α, β and γ of the tangent plane α + βx + γy at a point."""
    function = EXPANDED[name]
    beta = function.diff(upper)
    gamma = function.diff(lower)
    alpha = function - beta * upper - gamma * lower
    return sp.lambdify((upper, lower), [alpha, beta, gamma])


def _previous(values: Floats) -> Floats:
    """Return for each j the value at j - 1, which is 0 for the first."""
    return np.append(0, values[:-1])


class Formulas:
    """The paper's formulas for one scheme, with theta = 0 and sigma = 1.

    The scheme times s failures among n units, at the ranks a. Every array runs over j = 1, ..., s,
    and its position 0 holds the coefficients that the paper gives apart for the first failure.
    """

    def __init__(self, scheme: MultiplyType2) -> None:
        self.n = scheme.n
        self.a = scheme.ranks
        self.s = scheme.m
        self.survivors = self.n - self.a[-1]  # n - a_s
        self.missed = np.diff(self.a, prepend=0) - 1  # a_j - a_(j-1) - 1
        self.timed_later = self.s - 1 - np.arange(self.s)  # s - j

        # The mean h and the variance g of each timed failure, by (2.3.1) and (2.3.2).
        alive = self.n - np.arange(self.n)
        self.h = np.cumsum(1 / alive)[self.a - 1]
        self.g = np.cumsum(1 / alive**2)[self.a - 1]

        # The linear AMLE expands about the quantiles xi, by (2.2.8) and (2.2.9).
        self.xi = -np.log1p(-self.a / (self.n + 1))
        alpha, self.beta, self.gamma = self.coefficients("3j")
        self.gamma[0] = 0  # no timed failure comes before the first

        # That estimator is -B / A2. Its B has the mean E, and coefficients that add up to D.
        self.A2 = self.s + self.missed @ alpha
        self.D = self.missed @ (self.beta + self.gamma) - self.survivors - self.s
        self.E = self._linear_B(self.h)

    def coefficients(self, name: str) -> Floats:
        """Return α, β and γ for one of the `EXPANDED` functions, as an array of shape (3, s)."""
        return np.array(_tangent_plane(name)(self.xi, _previous(self.xi)))

    def _missed_terms(self, values: Floats) -> Floats:
        """Return (a_j - a_(j-1) - 1)(β_j v_j + γ_j v_(j-1)) for each j, where v is ``values``."""
        return self.missed * (self.beta * values + self.gamma * _previous(values))

    def _linear_B(self, x: Floats) -> float:
        """Return B of (2.2.11), for times ``x`` measured from the location."""
        return self._missed_terms(x).sum() - self.survivors * x[-1] - x.sum()

    def quadratic_amle(self, x: Floats) -> float:
        """Return the first AMLE, (2.2.7), for times ``x`` measured from the location."""
        alpha1, beta1, gamma1 = self.coefficients("1j")
        alpha2, _, gamma2 = self.coefficients("2j")
        y = _previous(x)
        B = self.missed @ (alpha1 * x - alpha2 * y) - self.survivors * x[-1] - x.sum()
        C = self.missed @ (beta1 * x**2 + 2 * gamma1 * x * y - gamma2 * y**2)
        return (-B + np.sqrt(B**2 - 4 * self.s * C)) / (2 * self.s)

    def linear_amle(self, x: Floats) -> float:
        """Return the second AMLE, (2.2.11), for times ``x`` measured from the location."""
        return -self._linear_B(x) / self.A2

    def blue(self, x: Floats, power: int = 2) -> float:
        """Return the BLUE, (2.2.12). The paper prints ``power`` = 1 in the denominator."""
        w1 = np.diff(self.h, prepend=0)
        w2 = np.diff(self.g, prepend=0)
        weights = -np.diff(w1 / w2, append=0)
        return weights @ x / (w1**power / w2).sum()

    def scales(self, x: Floats) -> list[float]:
        """Return the three estimates of sigma in the paper's order, with the location known."""
        return [self.quadratic_amle(x), self.linear_amle(x), self.blue(x)]

    def d(self, first_j: int = 2) -> float:
        """Return d of (2.1.7), the weight that theta3 puts on each time after the first.

        One sum in its denominator v starts at ``first_j``, for which the paper prints 1.
        """
        h = self.h
        g = self.g
        s = self.s
        later_h = h[1:].sum()
        covariances = 2 * (self.timed_later * g)[first_j - 1 :].sum()
        v = (
            (s - 1) ** 2 * (h[0] ** 2 - g[0])
            + g[1:].sum()
            + covariances
            + later_h**2
            - 2 * (s - 1) * h[0] * later_h
        )
        return h[0] * ((s - 1) * h[0] - later_h) / v

    def location_mse(self, d: float) -> float:
        """Return (2.1.6), the MSE of an estimator of theta3's form with the weight ``d``."""
        h = self.h
        g = self.g
        first_weight = 1 - (self.s - 1) * d
        # The second moments of the first time and the sum of the later ones.
        first_squared = g[0] + h[0] ** 2
        later_squared = g[1:].sum() + 2 * (self.timed_later * g)[1:].sum() + h[1:].sum() ** 2
        mean_product = (self.s - 1) * g[0] + h[0] * h[1:].sum()
        return (
            first_weight**2 * first_squared
            + d**2 * later_squared
            + 2 * d * first_weight * mean_product
        )

    def F(self) -> float:
        """Return F of (2.3.9), which is the variance of B when the location is known."""
        g = self.g
        s = self.s
        survivors = self.survivors
        first_slope = self.missed[0] * self.beta[0]  # (a_1 - 1) β_2
        slopes = self.missed * (self.beta + self.gamma)
        later_slopes = slopes.sum() - np.cumsum(slopes)  # the sum over k > j
        missed_terms = self._missed_terms(g)
        squares = self.missed**2 * (
            self.beta**2 * g + (self.gamma**2 + 2 * self.beta * self.gamma) * _previous(g)
        )
        # The terms stand in the paper's order.
        return (
            first_slope * g[0] * (first_slope - 2 * (survivors + s))
            + (survivors + 1) ** 2 * g[-1]
            + ((1 + 2 * survivors + 2 * self.timed_later) * g)[:-1].sum()
            + squares[1:].sum()
            + 2 * (missed_terms * (later_slopes - self.timed_later))[1:].sum()
            - 2 * g @ later_slopes
            + 2 * (first_slope * slopes * g[0] - (survivors + 1) * missed_terms)[1:].sum()
        )

    def G(self) -> float:
        """Return G of (2.3.13), which is what plugging in theta2 adds to the variance of B."""
        g = self.g
        D = self.D
        s = self.s
        survivors = self.survivors
        missed = self.missed
        beta = self.beta
        gamma = self.gamma
        k1, k2 = self.h[:2] / (self.h[1] - self.h[0])
        # The terms stand in the paper's order.
        return (
            D * k2 * (D * k2 + 2 * (survivors + s) - 2 * D * k1) * g[0]
            - 2 * missed[0] * beta[0] * g[0] * D
            + D * k1 * (D * k1 - 2 * (survivors + s - 1) + 2 * missed[2:] @ gamma[2:]) * g[1]
            + 2 * D * k1 * (missed[1] * gamma[1] - 1) * g[0]
            - 2 * D * k2 * missed[1:] @ (beta + gamma)[1:] * g[0]
            + 2 * D * k1 * missed[1:] @ beta[1:] * g[1]
        )

    def mean_with_theta3(self, sign: int = -1) -> float:
        """Return (2.3.14), the mean of sigma23. The paper prints ``sign`` = +1."""
        d = self.d()
        bias_of_theta3 = self.h[0] * (1 - self.s * d) + d * self.h.sum()
        return -(self.E + sign * self.D * bias_of_theta3) / self.A2

    def mses(self) -> dict[str, float]:
        """Return the MSEs by (2.1.6) and (2.3.8) to (2.3.13), and the least possible ones."""
        mean_of_B_with_theta1 = self.E - self.D * self.h[0]
        variance_added_by_theta1 = -(self.D**2) * self.g[0]
        return {
            "sigma20": self._scale_mse(self.E, self.F()),
            "sigma21": self._scale_mse(mean_of_B_with_theta1, self.F() + variance_added_by_theta1),
            "sigma22": self._scale_mse(self.E, self.F() + self.G()),
            "theta3": self.location_mse(self.d()),
            **self._least_mses(),
        }

    def _scale_mse(self, mean_of_B: float, variance_of_B: float) -> float:
        """Return the MSE of -B / A2 as an estimator of sigma."""
        bias = -mean_of_B / self.A2 - 1
        return bias**2 + variance_of_B / self.A2**2

    def _least_mses(self) -> dict[str, float]:
        """Return the least MSEs of any linear equivariant estimators of theta and of sigma.

        Each MSE is a quadratic form in the weights of the times. Equivariance makes the weights
        of a location sum to 1, and those of a scale to 0. With a Lagrange multiplier for that
        constraint, the best weights solve a linear system.
        """
        second_moments = np.minimum.outer(self.g, self.g) + np.outer(self.h, self.h)
        ones = np.ones(self.s)
        system = np.block([[second_moments, ones[:, None]], [ones, 0]])
        # The last unknown is the multiplier.
        location = np.linalg.solve(system, np.append(np.zeros(self.s), 1))[:-1]
        scale = np.linalg.solve(system, np.append(self.h, 0))[:-1]
        return {
            "best theta": float(location @ second_moments @ location),
            "best sigma": float(scale @ second_moments @ scale - 2 * scale @ self.h + 1),
        }
