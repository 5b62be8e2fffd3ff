"""What one test plan can be expected to give."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Distribution
from replication.distributions.generate import hazard_at_stop
from replication.errors import InputError, probability
from replication.estimators.optimize.matrices import invert
from replication.estimators.summary import Summary, finite_or_none
from replication.planning.expectations import OrderStatistics, rank_chances, until_stop
from replication.planning.model import Model
from replication.samples import FirstFailure, Progressive, Type1
from replication.samples.notation import as_plan

FEW_FAILURES_EACH = 10
# Differences leave about this much of a singular matrix's smallest eigenvalue.
SINGULAR = 1e-11


@dataclass(frozen=True, repr=False, eq=False)
class Assessment:
    """A test plan, with the precision that large-sample theory expects of its ML fit.

    Attributes
    ----------
    scheme : Progressive, FirstFailure or Type1
    information, covariance : array
        In the order of ``values``, with zeros for a fixed parameter.
    duration, failures : float
        The expected time at which the test ends, and the failures that it will have seen.
    quantile, quantile_error : float or None
        If a quantile was named, the standard error of its logarithm; of the quantile itself if
        that is not positive.
    search : str
        How `plan` found the scheme, ``exhaustive`` or ``beam``, among ``tried`` schemes.
    """

    scheme: Any
    distribution: str
    values: Mapping[str, float]
    information: Floats
    covariance: Floats
    duration: float
    failures: float
    quantile: float | None = None
    quantile_error: float | None = None
    is_logged: bool = True
    search: str = ""
    tried: int = 0

    @property
    def standard_errors(self) -> dict[str, float]:
        """Of the parameters that are not fixed."""
        errors = zip(self.values, np.sqrt(np.diag(self.covariance)).tolist(), strict=True)
        return {name: error for name, error in errors if error}

    @property
    def warnings(self) -> tuple[str, ...]:
        """Where the numbers may mislead."""
        found = []
        if self.failures < FEW_FAILURES_EACH * len(self.standard_errors):
            found.append(
                f"With about {self.failures:.3g} failures, large-sample errors are only a guide, "
                "and usually too small. Confirm them by simulation."
            )
        if not isfinite(self.duration):
            found.append("The law's tail is so heavy that this test has no mean duration.")
        return tuple(found)

    def to_dict(self) -> dict[str, Any]:
        """What ``replication plan --json`` prints."""
        counted = getattr(self.scheme, "progressive", self.scheme)
        return {
            "distribution": self.distribution,
            "values": dict(self.values),
            "scheme": self.scheme.notation,
            "removed": counted.removed.tolist() if isinstance(counted, Progressive) else None,
            "failures": self.failures,
            "duration": finite_or_none(self.duration),
            "covariance": self.covariance.tolist(),
            "standard_errors": self.standard_errors,
            "quantile": self.quantile,
            "quantile_error": self.quantile_error,
            "search": self.search,
            "tried": self.tried,
            "warnings": list(self.warnings),
        }

    def _summary(self) -> Summary:
        errors = self.standard_errors
        rows = [["", "guess", "std. error"]]
        for name, value in self.values.items():
            rows.append(
                [name, f"{value:.5g}", f"{errors[name]:.4g}" if name in errors else "fixed"]
            )
        if self.quantile is not None:
            name = f"{'log ' * self.is_logged}life at F = {self.quantile:g}"
            rows.append([name, "", f"{self.quantile_error:.4g}"])
        notes = [f"Expected duration: {self.duration:.5g}."]
        if self.search:
            goal = (
                "determinant of the covariance" if self.quantile is None else "error of that life"
            )
            how = f"an exhaustive search of all {self.tried:,} schemes"
            if self.search == "beam":
                how = f"a beam search of {self.tried:,} schemes, which is not sure to find the best"
            notes.append(f"It has the least {goal}, by {how}.")
        heading = [
            f"Scheme {self.scheme.notation}: {self.scheme.describe()}",
            f"Distribution: {self.distribution}",
        ]
        return Summary(heading, rows, notes, self.warnings)

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()


def assess(
    distribution: str | Distribution,
    values: Mapping[str, float],
    scheme: Any,
    *,
    quantile: float | None = None,
    fixed: Any = None,
) -> Assessment:
    """The expected information and duration of a progressive, first-failure or Type-I test.

    Parameters
    ----------
    distribution : str or a family from `define`
    values : mapping
        A guess of every parameter.
    scheme : Progressive, FirstFailure or Type1, or its notation
    quantile : float, optional
        Also give the standard error of the logarithm of the life at this share failed.
    fixed : list of str, or mapping, optional
        The parameters that the analysis will take as known.

    Examples
    --------
    >>> test = rp.assess("weibull", {"shape": 2, "scale": 1}, "(0,0,3,0,3,0,0,5)")
    >>> round(test.duration, 4), round(test.standard_errors["shape"], 3)
    (0.8571, 0.588)
    """
    share = None if quantile is None else probability("quantile", quantile)
    return assessed(Model.of(distribution, values, fixed), as_plan(scheme), share)


@np.errstate(all="ignore")
def assessed(model: Model, scheme: Any, share: float | None) -> Assessment:
    if isinstance(scheme, Type1):
        at_stop = hazard_at_stop(model.family, [model.values], scheme)
        own, duration, failures = until_stop(model, scheme.n, scheme.stop, at_stop)
    elif isinstance(scheme, Progressive):
        groups, size = (
            (scheme.progressive, scheme.group) if isinstance(scheme, FirstFailure) else (scheme, 1)
        )
        seen, last = rank_chances(groups.removed[None])
        each, durations = OrderStatistics.of(model, groups.n, seen.shape[1], size).under(seen, last)
        own = each[0]
        duration = durations[0]
        failures = scheme.m
    else:
        raise InputError(
            "Expected information is computed for progressive, first-failure and Type-I tests. "
            f"For {scheme.describe()}, run a simulation study."
        )
    scale = np.sqrt(np.diag(own))
    if not (scale > 0).all() or np.linalg.eigvalsh(own / np.outer(scale, scale))[0] < SINGULAR:
        raise InputError(
            "At these values this test cannot tell the parameters apart, for its information is "
            "singular: fix one, or let more units fail."
        )
    inverse = invert(own[None])[0][0]
    place = np.array([[name == one.name for one in model.free] for name in model.values], float)
    information = (place / model.steps) @ own @ (place / model.steps).T
    covariance = (place * model.steps) @ inverse @ (place * model.steps).T
    error = None
    is_logged = True
    if share is not None:
        slopes, is_logged = model.quantile_slopes(share)
        error = float(np.sqrt(slopes @ inverse @ slopes))
    known = scheme, model.family.name, model.values, information, covariance
    return Assessment(*known, float(duration), float(failures), share, error, is_logged)
