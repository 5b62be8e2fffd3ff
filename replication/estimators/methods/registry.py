"""Which method applies to which distribution and sample, and the one way to run any of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from replication.distributions.base import Distribution
from replication.distributions.naming import values_for_cause
from replication.errors import InputError, unknown
from replication.estimators.methods import exponential_linear, least_squares, ml, mml, spacings
from replication.estimators.methods.bayes.estimate import estimate as bayes_estimate
from replication.estimators.methods.product_limit import NEEDS_ORDER, has_known_order
from replication.estimators.objectives.loglik import within_support
from replication.estimators.problem import BOUNDARY, NO_ESTIMATE, Estimate, Problem, in_blocks
from replication.samples import Sample


@dataclass(frozen=True)
class Method:
    """A method of estimation, and where it is defined.

    Attributes
    ----------
    title : str
        What a sentence calls it.
    estimate : function
        It is given a problem of one cause, whose times lie within the family's support.
    serves : function
        It tells whether the method is defined for a family.
    why_unsupported : function
        It says why the method is not defined for a sample, in words that follow the method's name,
        or returns None.
    options : tuple of str
        The keyword arguments of `fit` that belong to the method.
    needs_timed_failures : bool
        Whether a sample is refused unless it has a timed failure for each free parameter. A
        likelihood says for itself when there are too few, but an explicit formula does not.
    """

    title: str
    estimate: Callable[[Problem], Estimate]
    serves: Callable[[Distribution], bool] = lambda family: True
    why_unsupported: Callable[[Sample], str | None] = lambda sample: None
    options: tuple[str, ...] = ()
    needs_timed_failures: bool = True


def needs_plain_units(sample: Sample) -> str | None:
    """Say why units cannot be counted or ranked: they must be whole, and not truncated."""
    if sample.truncated:
        return "not valid under right truncation"
    if sample.entered:
        return "not valid under delayed entry (left truncation)"
    if sample.is_weighted:
        return "not valid with fractional weights"
    return None


def _needs_scheme(sample: Sample) -> str | None:
    """Say why a method that is built on a scheme's order statistics cannot be used."""
    reason = needs_plain_units(sample)
    if reason:
        return f"is {reason}"
    if sample.causes:
        return "is not defined for competing causes"
    if sample.scheme is None:
        return "needs a complete, Type-II, progressive or multiply Type-II sample"
    return None


def _needs_order(sample: Sample) -> str | None:
    """Say why a method that is built on the Kaplan-Meier estimate cannot be used."""
    reason = needs_plain_units(sample)
    if reason:
        return f"is {reason}"
    if sample.covariate_names:
        return "takes no covariates"
    return None if has_known_order(sample) else NEEDS_ORDER


def _needs_vanishing_likelihood(sample: Sample) -> str | None:
    """Say why a posterior would rest on its priors, however many the failures."""
    if sample.truncated:
        return (
            "is not offered under right truncation, where the likelihood does not vanish for "
            "long lives and a posterior mean rests on the prior"
        )
    return None


def _explicit_for_exponential(name: str, title: str) -> Method:
    """Describe one of the estimators in `exponential_linear`."""
    return Method(
        title,
        partial(exponential_linear.estimate, method=name),
        serves=lambda family: family.is_exponential,
        why_unsupported=_needs_scheme,
        options=("location",),
    )


METHODS = {
    "ml": Method("maximum likelihood", ml.estimate, needs_timed_failures=False),
    "mml": Method(
        "modified maximum likelihood",
        mml.estimate,
        serves=lambda family: family.is_location_scale and family.threshold_name is None,
        why_unsupported=_needs_scheme,
    ),
    "amle": _explicit_for_exponential("amle", "approximate maximum likelihood (quadratic)"),
    "amle-linear": _explicit_for_exponential(
        "amle-linear", "approximate maximum likelihood (linear)"
    ),
    "blue": _explicit_for_exponential("blue", "best linear unbiased estimation"),
    "ls": Method("least squares", least_squares.estimate, why_unsupported=_needs_order),
    "msp": Method("maximum spacing", spacings.estimate, why_unsupported=_needs_order),
    "bayes": Method(
        "Bayes estimation",
        bayes_estimate,
        why_unsupported=_needs_vanishing_likelihood,
        options=("prior", "loss"),
        needs_timed_failures=False,
    ),
}


def methods_for(family: Distribution, sample: Sample) -> list[str]:
    """Name the methods that are defined for this family and sample."""
    return [
        name
        for name, method in METHODS.items()
        if method.serves(family) and not method.why_unsupported(sample)
    ]


def check_method(name: str, problem: Problem) -> None:
    """Refuse a method that cannot be used, in a sentence that says why and what can."""
    if not isinstance(name, str) or name not in METHODS:
        raise unknown("method", name, METHODS)
    method = METHODS[name]
    family = problem.family
    sample = problem.sample
    if method.serves(family):
        reason = method.why_unsupported(sample)
    else:
        reason = f"is not defined for the {family.title} distribution"
    if reason:
        usable = ", ".join(methods_for(family, sample))
        raise InputError(f"Method {name} {reason}; for this model and sample use {usable}.")

    foreign_options = [option for option in problem.options if option not in method.options]
    if foreign_options:
        raise _misplaced(foreign_options[0], name)

    if method.needs_timed_failures:
        needed = len(problem.free)
        timed = int(sample.failed.units.max())
        if timed < needed:
            raise InputError(
                f"Method {name} needs at least {needed} timed failures to estimate "
                f"{', '.join(problem.free)}, but the sample has {timed}."
            )


def _misplaced(option: str, method_name: str) -> InputError:
    """Word the error for an option that belongs to another method, or to none."""
    owners = [name for name, method in METHODS.items() if option in method.options]
    if owners:
        return InputError(
            f"The option {option} belongs to {', '.join(owners)}, not to {method_name}."
        )
    known = {known for method in METHODS.values() for known in method.options}
    return unknown("option", option, sorted(known))


def solve(problem: Problem, method: str) -> Estimate:
    """Run a method on a problem that `check_method` has passed, cause by cause and in blocks."""
    if problem.sample.causes:
        parts = [solve(part, method) for part in split_by_cause(problem)]
        return _join_causes(problem, parts)
    supported = within_support(problem.sample, problem.family)
    if supported is not problem.sample:
        problem = replace(problem, sample=supported)
    estimate = in_blocks(METHODS[method].estimate, problem)
    estimate.fail_if_unrepresentable()
    return estimate


def split_by_cause(problem: Problem) -> list[Problem]:
    """Return one problem for each cause, in which the other causes' failures are censored.

    Independent causes factorise the likelihood, so these can be solved apart.
    """
    causes = problem.sample.causes
    if not causes:
        return [problem]
    options = [dict(problem.options) for _ in causes]
    priors = problem.options.get("prior")
    if isinstance(priors, Mapping):
        for_every_cause = {name: pair for name, pair in priors.items() if name not in problem.names}
        for of_cause, its_priors in zip(options, values_for_cause(priors, causes), strict=True):
            of_cause["prior"] = for_every_cause | its_priors
    fixed = values_for_cause(problem.fixed, causes)
    return [
        Problem(problem.sample.for_cause(cause), problem.family, fixed[index], options[index])
        for index, cause in enumerate(causes)
    ]


def _join_causes(problem: Problem, parts: list[Estimate]) -> Estimate:
    """Make one estimate whose status is the worst cause's. The other causes keep their values."""
    in_order = [value for part in parts for value in part.values.values()]
    values = dict(zip(problem.names, in_order, strict=True))
    covariance = np.zeros((problem.size, len(values), len(values)))
    criterion = np.sum([part.criterion for part in parts], axis=0)
    joined = Estimate.of(values, covariance, criterion)

    width = len(parts[0].values)
    for index, (cause, part) in enumerate(zip(problem.sample.causes, parts, strict=True)):
        block = slice(index * width, (index + 1) * width)
        joined.covariance[:, block, block] = part.covariance
        has_message = part.message != ""
        joined.message[has_message & (joined.message != "")] += " "
        joined.message[has_message] += f"Cause {cause}: " + part.message[has_message]
    for status in (BOUNDARY, NO_ESTIMATE):
        joined.status[np.any([part.status == status for part in parts], axis=0)] = status
    return joined
