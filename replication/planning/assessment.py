"""What one test plan can be expected to give.

The covariance of the ML estimates is the inverse of the expected information, and a quantile's
error follows from it by the delta method.
"""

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
from replication.planning.expectations import (
    Expectations,
    progressive_expectations,
    type1_expectations,
)
from replication.planning.model import Model
from replication.samples import FirstFailure, Progressive, Type1
from replication.samples.notation import Plan, as_plan

# With fewer failures than this for each free parameter, the errors carry a warning.
MIN_FAILURES_PER_PARAMETER = 10
# Differences leave about this much of a singular matrix's smallest eigenvalue.
SINGULAR_EIGENVALUE = 1e-11


@dataclass(frozen=True, repr=False, eq=False)
class Assessment:
    """A test plan, with the precision that large-sample theory expects of its ML fit.

    It is the result of `assess` and of `plan`, and prints as a table.

    Attributes
    ----------
    scheme : Progressive, FirstFailure or Type1
        The test plan.
    distribution : str
        The family's name.
    values : mapping
        The guess of every parameter.
    information : array
        The expected information, in the order of ``values``, with zeros for a fixed parameter.
    covariance : array
        Its inverse, laid out in the same way.
    duration : float
        The expected time at which the test ends.
    failures : float
        The expected number of failures that it will have seen.
    quantile : float or None
        The share failed, if one was named.
    quantile_error : float or None
        The standard error of the logarithm of that life.
    is_logged : bool
        False if that life is not positive. The error is then that of the life itself.
    search : str
        How `plan` found the scheme, ``exhaustive`` or ``beam``; empty if there was no search.
    tried : int
        The number of schemes that the search tried.

    Examples
    --------
    >>> test = rp.assess("weibull", {"shape": 1, "scale": 2}, "type2(20, 16)")
    >>> test.failures, round(test.duration, 2)
    (16.0, 3.03)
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
        """The mapping gives the expected standard error of each parameter that is not fixed."""
        errors = np.sqrt(np.diag(self.covariance)).tolist()
        return {name: error for name, error in zip(self.values, errors, strict=True) if error}

    @property
    def warnings(self) -> tuple[str, ...]:
        """These sentences say where the numbers may mislead."""
        warnings = []
        if self.failures < MIN_FAILURES_PER_PARAMETER * len(self.standard_errors):
            warnings.append(
                f"With about {self.failures:.3g} failures, large-sample errors are only a guide, "
                "and usually too small. Confirm them by simulation."
            )
        if not isfinite(self.duration):
            warnings.append("The law's tail is so heavy that this test has no mean duration.")
        return tuple(warnings)

    def to_dict(self) -> dict[str, Any]:
        """Return the assessment in plain types, as ``replication plan --json`` prints it.

        Returns
        -------
        dict
            The scheme is given by its notation and by ``removed``, which counts groups in a
            first-failure test and is None in a Type-I test. An infinite duration is None.

        Examples
        --------
        >>> test = rp.assess("weibull", {"shape": 2, "scale": 1}, "(2,0*3)")
        >>> test.to_dict()["removed"]
        [2, 0, 0, 0]
        """
        in_groups = getattr(self.scheme, "progressive", self.scheme)
        return {
            "distribution": self.distribution,
            "values": dict(self.values),
            "scheme": self.scheme.notation,
            "removed": in_groups.removed.tolist() if isinstance(in_groups, Progressive) else None,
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
        """Return the heading, the table and the notes that both displays show."""
        heading = [
            f"Scheme {self.scheme.notation}: {self.scheme.describe()}",
            f"Distribution: {self.distribution}",
        ]
        errors = self.standard_errors
        rows = [["", "guess", "std. error"]]
        for name, value in self.values.items():
            error = f"{errors[name]:.4g}" if name in errors else "fixed"
            rows.append([name, f"{value:.5g}", error])
        if self.quantile is not None:
            life = "log life" if self.is_logged else "life"
            rows.append([f"{life} at F = {self.quantile:g}", "", f"{self.quantile_error:.4g}"])
        notes = [f"Expected duration: {self.duration:.5g}."]
        if self.search:
            notes.append(self._search_note())
        return Summary(heading, rows, notes, self.warnings)

    def _search_note(self) -> str:
        """Return the sentence that says what the search minimised, and how."""
        goal = "determinant of the covariance" if self.quantile is None else "error of that life"
        if self.search == "beam":
            how = f"a beam search of {self.tried:,} schemes, which is not sure to find the best"
        else:
            how = f"an exhaustive search of all {self.tried:,} schemes"
        return f"It has the least {goal}, by {how}."

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        """Return the table that a notebook shows."""
        return self._summary().html()


def assess(
    distribution: str | Distribution,
    values: Mapping[str, float],
    scheme: Any,
    *,
    quantile: float | None = None,
    fixed: Any = None,
) -> Assessment:
    """Compute the expected information and duration of a test that is yet to be run.

    Parameters
    ----------
    distribution : str or a family from `define`
        The family of the lives.
    values : mapping
        A guess of every parameter.
    scheme : Progressive, FirstFailure or Type1
        The test plan, or its notation, or a list of removals.
    quantile : float, optional
        Also give the standard error of the logarithm of the life at this share failed.
    fixed : list of str, or mapping, optional
        The parameters that the analysis will take as known, by name or with their values.

    Returns
    -------
    Assessment
        The expected standard errors of the ML fit, and the expected duration.

    Raises
    ------
    InputError
        If the scheme is of another kind, if a free parameter is a threshold or lies on a limit,
        or if the test cannot tell the parameters apart.

    Examples
    --------
    >>> guess = {"shape": 2, "scale": 1}
    >>> test = rp.assess("weibull", guess, "(0,0,3,0,3,0,0,5)")
    >>> round(test.duration, 4), round(test.standard_errors["shape"], 3)
    (0.8571, 0.588)
    """
    share = None if quantile is None else probability("quantile", quantile)
    model = Model.of(distribution, values, fixed)
    return assess_model(model, as_plan(scheme), share)


@np.errstate(all="ignore")
def assess_model(model: Model, scheme: Plan, share: float | None) -> Assessment:
    """Assess a plan under a checked model. ``share`` is the quantile's, if one is wanted."""
    expected = _expectations(model, scheme)
    _require_nonsingular(expected.information)
    inverses, _ = invert(expected.information[None])
    inverse = inverses[0]

    quantile_error = None
    is_logged = True
    if share is not None:
        gradient, is_logged = model.quantile_gradient(share)
        quantile_error = float(np.sqrt(gradient @ inverse @ gradient))

    # Go from the free parameters, in units of their steps, to all of them in their own units.
    names = list(model.values)
    embedding = np.zeros((len(names), len(model.free)))
    for column, parameter in enumerate(model.free):
        embedding[names.index(parameter.name), column] = 1
    per_step = embedding / model.steps
    times_step = embedding * model.steps
    return Assessment(
        scheme=scheme,
        distribution=model.family.name,
        values=model.values,
        information=per_step @ expected.information @ per_step.T,
        covariance=times_step @ inverse @ times_step.T,
        duration=float(expected.duration),
        failures=float(expected.failures),
        quantile=share,
        quantile_error=quantile_error,
        is_logged=is_logged,
    )


def _expectations(model: Model, scheme: Plan) -> Expectations:
    """Return the expectations of a test, or refuse a kind for which they are not computed."""
    if isinstance(scheme, Type1):
        at_stop = hazard_at_stop(model.family, [model.values], scheme)
        return type1_expectations(model, scheme.n, scheme.stop, at_stop)
    if isinstance(scheme, FirstFailure):
        return progressive_expectations(model, scheme.progressive.removed, scheme.group)
    if isinstance(scheme, Progressive):
        return progressive_expectations(model, scheme.removed, group=1)
    raise InputError(
        "Expected information is computed for progressive, first-failure and Type-I tests. "
        f"For {scheme.describe()}, run a simulation study."
    )


def _require_nonsingular(information: Floats) -> None:
    """Refuse information that is singular once it is scaled to a unit diagonal."""
    scale = np.sqrt(np.diag(information))
    scaled = information / np.outer(scale, scale)
    if not (scale > 0).all() or np.linalg.eigvalsh(scaled)[0] < SINGULAR_EIGENVALUE:
        raise InputError(
            "At these values this test cannot tell the parameters apart, for its information is "
            "singular: fix one, or let more units fail."
        )
