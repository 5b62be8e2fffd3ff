"""The forms of the slipped MML that are tried in `searches`.

MML's censored rows depend on beta2, the slope of the survivors' term g2. The slipped MML has
g2 = f/F, whose slope is f'/F - f²/F². A `SlopeFormula` varies the factors and denominators of those
two terms. An `AddedTerm` keeps them, and adds a stray term that biases the estimate of theta1.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from replication.arrays import Floats
from replication.distributions.skewnormal import StandardSkewNormal
from replication.papers.skew_normal.design import STRESSES, Setting
from replication.samples import Sample

# The notebook's slipped MML. It takes a sample, the slant and a function for beta2, and returns
# the estimates of theta0, theta1 and sigma, with shape (3, replications).
SlippedMml = Callable[..., Floats]

# Each denominator as it is written, and as a function of the distribution function F.
DENOMINATORS: dict[str, Callable[[Floats], Floats]] = {
    "": np.ones_like,
    "/F": lambda F: F,
    "/(1 − F)": lambda F: 1 - F,
    "/F²": lambda F: F**2,
    "/(1 − F)²": lambda F: (1 - F) ** 2,
}


class Term(NamedTuple):
    """One term of a formula for beta2, apart from its numerator."""

    factor: float
    denominator: str  # a key of `DENOMINATORS`

    def written(self, numerator: str) -> str:
        """Return the term as text with its sign, such as "− 0.5 f²/F²"."""
        sign = "−" if self.factor < 0 else "+"
        size = "" if abs(self.factor) == 1 else f"{abs(self.factor):g} "
        return f"{sign} {size}{numerator}{self.denominator}"


@dataclass(frozen=True)
class SlopeFormula:
    """A formula for beta2, which is a term in f' plus a term in f²."""

    derivative: Term
    square: Term

    def __call__(self, t: Floats, slant: float) -> Floats:
        law = StandardSkewNormal(slant)
        log_f, score, _ = law.log_density(t)
        f = np.exp(log_f)
        F = np.exp(law.logcdf(t))
        # The score is f'/f.
        first = self.derivative.factor * f * score / DENOMINATORS[self.derivative.denominator](F)
        second = self.square.factor * f**2 / DENOMINATORS[self.square.denominator](F)
        return first + second

    def estimates(self, mml: SlippedMml, sample: Sample, setting: Setting) -> Floats:
        """Return the slipped MML's estimates with this beta2, with shape (3, replications)."""
        slant, _, _ = setting
        return mml(sample, slant, self)

    def __str__(self) -> str:
        terms = {"f′": self.derivative, "f²": self.square}
        texts = [term.written(numerator) for numerator, term in terms.items() if term.factor]
        return " ".join(texts).removeprefix("+ ") or "0"


def _terms(denominators: list[str]) -> list[Term]:
    """Return the term 0, and then a term of each sign with each of these denominators."""
    signed = [Term(sign, denominator) for sign, denominator in product((1.0, -1.0), denominators)]
    return [Term(0.0, ""), *signed]


def _multiple_of_exact_slope(factor: float) -> SlopeFormula:
    """Return this multiple of the slope of f/F."""
    return SlopeFormula(Term(factor, "/F"), Term(-factor, "/F²"))


EXACT_SLOPE = _multiple_of_exact_slope(1.0)
SCALED_SLOPES = [_multiple_of_exact_slope(k / 50) for k in range(25, 50)]  # 0.5 to 0.98
_DERIVATIVE_TERMS = _terms(["", "/F", "/(1 − F)"])
_SQUARE_TERMS = _terms(list(DENOMINATORS))
FORMULAS = [SlopeFormula(*terms) for terms in product(_DERIVATIVE_TERMS, _SQUARE_TERMS)]

# Each is 0 at lambda = 0, where the printed slope has no bias. Here z is the last observed error.
STRAY_TERMS = ("λ", "λ²", "λz", "λ²z", "λg₁", "λα₁", "λβ₁")
# The places where one may be added, each as the template of its description.
AT_LOWER_STRESS = "β₂ + {} at the lower stress"
AT_UPPER_STRESS = "β₂ − {} at the upper stress"
IN_THETA1 = "θ₁ − s·{}/N"


def stray_term(name: str, z: Floats, slant: float) -> Floats:
    """Return the value of this one of `STRAY_TERMS` at the errors z, with the shape of z."""
    # The score of the skew-normal law is λ g1 − z, and its slope is −λ β1 − 1.
    _, score, curvature = StandardSkewNormal(slant).log_density(z)
    lambda_g1 = score + z
    lambda_beta1 = -curvature - 1
    terms = {
        "λ": np.full_like(z, slant),
        "λ²": np.full_like(z, slant**2),
        "λz": slant * z,
        "λ²z": slant**2 * z,
        "λg₁": lambda_g1,
        "λα₁": lambda_g1 + z * lambda_beta1,
        "λβ₁": lambda_beta1,
    }
    return terms[name]


@dataclass(frozen=True)
class AddedTerm:
    """A term that lowers theta1 when both stresses have the same number of survivors."""

    place: str
    multiple: int
    term: str  # one of `STRAY_TERMS`

    def estimates(self, mml: SlippedMml, sample: Sample, setting: Setting) -> Floats:
        """Return the slipped MML's estimates with this term added, with shape (3, replications)."""
        slant, n, (survivors, _) = setting
        if self.place != IN_THETA1:
            return mml(sample, slant, self._beta2)
        failures = n - survivors  # at each stress
        # At the lower stress. The true line is y = x.
        last_error = sample.times[:, failures - 1] - STRESSES[0]
        stray = self.multiple * stray_term(self.term, last_error, slant)
        theta0, theta1, sigma = mml(sample, slant, EXACT_SLOPE)
        return np.array([theta0, theta1 - survivors * stray / (2 * failures), sigma])

    def _beta2(self, t: Floats, slant: float) -> Floats:
        """Return the slope of f/F, with the term added or taken away at one stress.

        The first row of ``t`` is the lower stress's last error, and the second the upper's.
        """
        signs = [[1], [0]] if self.place == AT_LOWER_STRESS else [[0], [-1]]
        return EXACT_SLOPE(t, slant) + self.multiple * stray_term(self.term, t, slant) * signs

    def __str__(self) -> str:
        term = self.term if self.multiple == 1 else f"{self.multiple}{self.term}"
        return self.place.format(term)


_PLACES = (AT_LOWER_STRESS, AT_UPPER_STRESS, IN_THETA1)
ADDED_TERMS = [
    AddedTerm(place, multiple, term)
    for place, multiple, term in product(_PLACES, (1, 2), STRAY_TERMS)
]
# The description of the bias that we found by looking at the printed values.
OBSERVED_PATTERN = AddedTerm(IN_THETA1, 1, "λz")

Candidate = SlopeFormula | AddedTerm
