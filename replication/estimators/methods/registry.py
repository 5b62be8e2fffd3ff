"""Which method applies to which distribution and sample, and the one way to run any of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from replication.distributions.base import Distribution
from replication.distributions.naming import values_for_cause
from replication.errors import InputError, unknown
from replication.estimators.methods import (
    exponential_linear,
    least_squares,
    ml,
    mml,
    spacings,
)
from replication.estimators.methods.bayes.estimate import estimate as bayes_estimate
from replication.estimators.methods.product_limit import NEEDS_ORDER, has_known_order
from replication.estimators.objectives.loglik import within_support
from replication.estimators.optimize.blocks import in_blocks
from replication.estimators.problem import BOUNDARY, NO_ESTIMATE, Estimate, Problem
from replication.samples import Sample


@dataclass(frozen=True)
class Method:
    title: str
    estimate: Callable[[Problem], Estimate]
    serves: Callable[[Distribution], bool]
    # Why the method is not defined for a sample, or None if it is.
    why_unsupported: Callable[[Sample], str | None]
    options: tuple[str, ...] = ()
    # A likelihood says for itself when it has too few failures; a formula must be told.
    counts_failures: bool = True


def needs_plain_units(sample: Sample) -> str | None:
    """Whatever counts or ranks the units needs whole ones, each watched from new."""
    if sample.entered:
        return "not valid under delayed entry (left truncation)"
    return "not valid with fractional weights" if sample.is_weighted else None


def _needs_scheme(sample: Sample) -> str | None:
    if why := needs_plain_units(sample):
        return f"is {why}"
    if sample.causes:
        return "is not defined for competing causes"
    if sample.scheme is None:
        return "needs a complete, Type-II, progressive or multiply Type-II sample"
    return None


def _needs_order(sample: Sample) -> str | None:
    if why := needs_plain_units(sample):
        return f"is {why}"
    if sample.covariate_names:
        return "takes no covariates"
    return None if has_known_order(sample) else NEEDS_ORDER


def _explicit(name: str, title: str) -> Method:
    estimate = partial(exponential_linear.estimate, method=name)
    return Method(
        title, estimate, lambda family: family.is_exponential, _needs_scheme, ("location",)
    )


METHODS = {
    "ml": Method(
        "maximum likelihood", ml.estimate, lambda _: True, lambda _: None, counts_failures=False
    ),
    "mml": Method(
        "modified maximum likelihood",
        mml.estimate,
        lambda family: family.is_location_scale and family.threshold_name is None,
        _needs_scheme,
    ),
    "amle": _explicit("amle", "approximate maximum likelihood (quadratic)"),
    "amle-linear": _explicit("amle-linear", "approximate maximum likelihood (linear)"),
    "blue": _explicit("blue", "best linear unbiased estimation"),
    "ls": Method("least squares", least_squares.estimate, lambda _: True, _needs_order),
    "msp": Method("maximum spacing", spacings.estimate, lambda _: True, _needs_order),
    "bayes": Method(
        "Bayes estimation",
        bayes_estimate,
        lambda _: True,
        lambda _: None,
        ("prior", "loss"),
        counts_failures=False,
    ),
}


def methods_for(family: Distribution, sample: Sample) -> list[str]:
    return [
        name for name, m in METHODS.items() if m.serves(family) and not m.why_unsupported(sample)
    ]


def check_method(name: str, problem: Problem) -> None:
    """Raise the sentence that says why ``name`` cannot be used, and what can."""
    if not isinstance(name, str) or name not in METHODS:
        raise unknown("method", name, METHODS)
    method = METHODS[name]
    family = problem.family
    sample = problem.sample
    undefined = f"is not defined for the {family.title} distribution"
    objection = method.why_unsupported(sample) if method.serves(family) else undefined
    if objection:
        usable = ", ".join(methods_for(family, sample))
        raise InputError(f"Method {name} {objection}; for this model and sample use {usable}.")
    for option in set(problem.options) - set(method.options):
        owners = [other for other, m in METHODS.items() if option in m.options]
        if not owners:
            raise unknown(
                "option", option, sorted({o for m in METHODS.values() for o in m.options})
            )
        raise InputError(f"The option {option} belongs to {', '.join(owners)}, not to {name}.")
    needed = len(problem.free)
    if method.counts_failures and (timed := int(sample.failed.units.max())) < needed:
        raise InputError(
            f"Method {name} needs at least {needed} timed failures to estimate "
            f"{', '.join(problem.free)}, but the sample has {timed}."
        )


def solve(problem: Problem, method: str) -> Estimate:
    """Estimate for a problem that `check_method` has passed."""
    if problem.sample.causes:
        parts = [solve(part, method) for part in split_by_cause(problem)]
        return _join_causes(problem, parts)
    supported = within_support(problem.sample, problem.family)
    if supported is not problem.sample:
        problem = replace(problem, sample=supported)
    estimate = in_blocks(METHODS[method].estimate, problem)
    lost = np.asarray(~np.isfinite(list(estimate.values.values())).all(axis=0))
    estimate.fail(lost, "No estimate: a parameter is too large or too small to represent.")
    return estimate


def split_by_cause(problem: Problem) -> list[Problem]:
    """Independent causes factorise the likelihood, so each is a problem of its own."""
    causes = problem.sample.causes
    priors = problem.options.get("prior")
    if not causes:
        return [problem]
    options = [dict(problem.options) for _ in causes]
    if isinstance(priors, Mapping):
        shared = {name: pair for name, pair in priors.items() if name not in problem.names}
        for option, own in zip(options, values_for_cause(priors, causes), strict=True):
            option["prior"] = shared | own
    fixed = values_for_cause(problem.fixed, causes)
    return [
        Problem(problem.sample.for_cause(cause), problem.family, known, own)
        for cause, known, own in zip(causes, fixed, options, strict=True)
    ]


def _join_causes(problem: Problem, parts: list[Estimate]) -> Estimate:
    """The status is the worst cause's, but the other causes keep their estimates."""
    values = dict(zip(problem.names, (v for p in parts for v in p.values.values()), strict=True))
    covariance = np.zeros((problem.size, len(values), len(values)))
    width = len(parts[0].values)
    joined = Estimate.of(values, covariance, np.sum([part.criterion for part in parts], axis=0))
    for index, (cause, part) in enumerate(zip(problem.sample.causes, parts, strict=True)):
        own = slice(index * width, (index + 1) * width)
        covariance[:, own, own] = part.covariance
        said = part.message != ""
        joined.message[said & (joined.message != "")] += " "
        joined.message[said] += f"Cause {cause}: " + part.message[said]
    for status in (BOUNDARY, NO_ESTIMATE):
        joined.status[np.any([part.status == status for part in parts], axis=0)] = status
    return joined
