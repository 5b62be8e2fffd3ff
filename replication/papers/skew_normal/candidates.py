"""The forms of the slipped MML that the two searches of `searches` try."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from replication.arrays import Floats
from replication.distributions.skewnormal import StandardSkewNormal
from replication.papers.skew_normal.design import Setting
from replication.papers.skew_normal.theory import STRESSES
from replication.samples import Sample

# The notebook's slipped MML, from a sample, lambda and a function for the slope beta2.
Mml = Callable[..., Floats]

DENOMINATORS: dict[str, Callable[[Floats], Floats]] = {
    "": np.ones_like,
    "/F": lambda F: F,
    "/(1 − F)": lambda F: 1 - F,
    "/F²": lambda F: F**2,
    "/(1 − F)²": lambda F: (1 - F) ** 2,
}
Term = tuple[float, str]  # a factor and a denominator


@dataclass(frozen=True)
class Slope:
    """A term in f' plus a term in f²."""

    first: Term
    second: Term

    def __call__(self, t: Floats, slant: float) -> Floats:
        law = StandardSkewNormal(slant)
        log_f, score, _ = law.log_density(t)
        f = np.exp(log_f)
        F = np.exp(law.logcdf(t))
        first, below_first = self.first
        second, below_second = self.second
        slope = first * f * score / DENOMINATORS[below_first](F)
        return slope + second * f**2 / DENOMINATORS[below_second](F)

    def estimates(self, mml: Mml, sample: Sample, setting: Setting) -> Floats:
        return mml(sample, setting[0], self)

    def __str__(self) -> str:
        terms = [
            f"{'−' if factor < 0 else '+'} {f'{abs(factor):g} ' * (abs(factor) != 1)}{top}{below}"
            for (factor, below), top in ((self.first, "f′"), (self.second, "f²"))
            if factor
        ]
        return " ".join(terms).removeprefix("+ ") or "0"


def _terms(count: int) -> list[Term]:
    return [(0.0, ""), *product((1.0, -1.0), list(DENOMINATORS)[:count])]


EXACT = Slope((1.0, "/F"), (-1.0, "/F²"))
FORMULAS = [Slope(*terms) for terms in product(_terms(3), _terms(5))]
SCALED = [Slope((k / 50, "/F"), (-k / 50, "/F²")) for k in range(25, 50)]

# Each is 0 at lambda = 0, where the printed slope has no bias. Here z is the last observed error.
STRAY_TERMS = ("λ", "λ²", "λz", "λ²z", "λg₁", "λα₁", "λβ₁")
LOWER = "β₂ + {} at the lower stress"
UPPER = "β₂ − {} at the upper stress"
IN_SLOPE = "θ₁ − s·{}/N"


def stray_term(name: str, z: Floats, slant: float) -> Floats:
    # The score of the skew-normal law is λ g1 − z, and its slope is −λ β1 − 1.
    _, score, curvature = StandardSkewNormal(slant).log_density(z)
    lambda_g1 = score + z
    lambda_beta1 = -curvature - 1
    terms = (
        np.full_like(z, slant),
        np.full_like(z, slant**2),
        slant * z,
        slant**2 * z,
        lambda_g1,
        lambda_g1 + z * lambda_beta1,
        lambda_beta1,
    )
    return terms[STRAY_TERMS.index(name)]


@dataclass(frozen=True)
class Stray:
    """A term that lowers the slope when both stresses have the same number of survivors."""

    place: str
    multiple: int
    term: str

    def estimates(self, mml: Mml, sample: Sample, setting: Setting) -> Floats:
        slant, n, (survivors, _) = setting
        if self.place != IN_SLOPE:
            return mml(sample, slant, self._slope)
        failures = n - survivors
        last_error = sample.times[:, failures - 1] - STRESSES[0]
        stray = self.multiple * stray_term(self.term, last_error, slant)
        theta0, theta1, sigma = mml(sample, slant, EXACT)
        return np.array([theta0, theta1 - survivors * stray / (2 * failures), sigma])

    def _slope(self, t: Floats, slant: float) -> Floats:
        """The first row of ``t`` is the lower stress's last error, and the second the upper's."""
        signs = [[1], [0]] if self.place == LOWER else [[0], [-1]]
        return EXACT(t, slant) + self.multiple * stray_term(self.term, t, slant) * signs

    def __str__(self) -> str:
        return self.place.format(self.term if self.multiple == 1 else f"{self.multiple}{self.term}")


STRAYS = [Stray(*form) for form in product((LOWER, UPPER, IN_SLOPE), (1, 2), STRAY_TERMS)]
LEAD = Stray(IN_SLOPE, 1, "λz")

Candidate = Slope | Stray
