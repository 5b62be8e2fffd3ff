"""A simulation study in one call."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from replication.distributions import get_distribution
from replication.distributions.base import Distribution
from replication.distributions.generate import most_failures, simulate
from replication.distributions.naming import check_values
from replication.errors import InputError, by_name, name_list, probability, unknown
from replication.estimators.intervals.kinds import KINDS, why_unsupported
from replication.estimators.intervals.targets import Target
from replication.estimators.problem import Problem
from replication.estimators.result import Fit
from replication.option_hints import is_python
from replication.samples import covariates
from replication.samples.notation import Plan
from replication.simulation.study import Results, Runner
from replication.studies.arguments import (
    asked_numbers,
    labelled_methods,
    labelled_schemes,
    labelled_targets,
)
from replication.studies.design import Design, Method
from replication.studies.experiment import experiment
from replication.studies.result import Study

CHUNK = 1_000
TIMES_PER_CHUNK = 500_000
# Enough trial samples that a method meets one with failures.
TRIALS = 4


def study(
    distribution: str | Distribution,
    truth: Mapping[str, float],
    schemes: Any,
    methods: Any = ("ml",),
    intervals: Sequence[str] = ("wald",),
    replications: int = 10_000,
    seed: int = 0,
    *,
    quantiles: Sequence[float] = (),
    times: Sequence[float] = (),
    level: float = 0.95,
    fixed: Mapping[str, float] | None = None,
    at: Mapping[str, float] | None = None,
    jobs: int = -1,
    scheduler: str = "",
) -> Study:
    """Bias, MSE, coverage and length of estimators under censoring schemes, by simulation.

    Parameters
    ----------
    distribution : str or a family from `define`
    truth : mapping
        Every parameter's true value.
    schemes : list, or dict from label to scheme
        Test plans, or their notation, such as ``"(10,0*19)"`` or ``"type1(30, 1.5)"``.
    methods : list, or dict from label to method
        Each is a name as in `fit`; a dict of `fit`'s arguments, such as ``{"method": "bayes",
        "loss": "linex:1"}``; or your own function from a `Sample` to a `Fit` or a dict of
        estimates. It is given a batch, or one sample at a time if it cannot take one.
    intervals : list of str
        Each method gets those of these kinds that are valid for it. Unless ``hpd`` is listed,
        ``bayes`` gets ``credible``. Your own function has intervals if it fits a whole batch.
    replications, seed : int
    quantiles, times : list of float
        Also study the life at these shares failed, and the reliability at these times. Each is
        estimated by putting a method's estimates into its formula.
    level : float
    fixed : mapping, optional
        Parameters that the methods are told.
    at : mapping, optional
        The covariates for ``quantiles`` and ``times``, under `Levels`.
    jobs, scheduler
        As for `Runner`. The results do not depend on them.

    Examples
    --------
    >>> result = rp.study("weibull", {"shape": 2, "scale": 1}, ["type2(30, 10)"], jobs=1)
    >>> table = result.to_frame().set_index(["parameter", "measure"])
    >>> table.loc["shape"].value.round(1).to_dict()
    {'bias': 0.5, 'mse': 1.0, 'coverage': 1.0, 'length': 2.9}
    """
    runner = Runner(seed, jobs, scheduler)
    family = get_distribution(distribution)
    level = probability("level", level)
    kinds = list(dict.fromkeys(map(str, name_list("intervals", intervals))))
    for kind in set(kinds) - set(KINDS):
        raise unknown("interval", kind, KINDS)
    chosen = labelled_methods(methods)
    designs = {}
    for label, scheme in labelled_schemes(schemes).items():
        trial = simulate(family, truth, scheme, TRIALS, 0)
        named = trial.covariate_names, trial.causes
        true, known = (
            check_values(family, values or {}, *named)
            for values in (by_name("true values", truth), by_name("fixed values", fixed))
        )
        problem = Problem(trial, family, known)
        asks = asked_numbers("quantiles", quantiles) or asked_numbers("times", times)
        where = covariates.settings(trial.terms, by_name("covariate values", at)) if asks else {}
        targets = labelled_targets(problem, quantiles, times, where)
        values = {name: np.array([value]) for name, value in true.items()}
        true_values = {name: float(one.value(problem, values)[0]) for name, one in targets.items()}
        own = _kinds_by_method(problem, chosen, kinds, list(targets.values()), scheme)
        designs[label] = Design(
            family, true, known, scheme, chosen, own, targets, true_values, level
        )

    results: Results = {}
    for chunk in dict.fromkeys(map(_chunk, designs.values())):
        cells = {label: design for label, design in designs.items() if _chunk(design) == chunk}
        results |= runner.study("study", cells, experiment, replications, chunk)
    found = Study(
        designs, {label: results[label] for label in designs}, int(replications), runner.seed
    )
    for text in found.warnings if is_python() else ():
        warnings.warn(text, stacklevel=2)
    return found


def _chunk(design: Design) -> int:
    """It depends on the scheme alone, as its random numbers then do."""
    return int(np.clip(TIMES_PER_CHUNK // most_failures(design.scheme), 2, CHUNK))


def _kinds_by_method(
    problem: Problem,
    methods: Mapping[str, Method],
    kinds: list[str],
    targets: list[Target],
    scheme: Plan,
) -> dict[str, tuple[str, ...]]:
    """Found by a trial fit, which also brings any bad request to light before the long run."""
    found = {}
    refusals = {}
    for label, method in methods.items():
        fitted = method.estimate(problem.sample, problem.family, problem.fixed)
        own = []
        if isinstance(fitted, Fit):
            for kind in kinds:
                whys = (
                    why_unsupported(kind, fitted._problem, fitted.method, one) for one in targets
                )
                if why := next(filter(None, whys), None):
                    refusals[kind] = why
                else:
                    own.append(kind)
            own = own or ["credible"] * (fitted.method == "bayes" and bool(kinds))
        found[label] = tuple(own)
    if any(
        own != ("credible",) and isinstance(methods[label].how, str) for label, own in found.items()
    ):
        for kind in set(refusals).difference(*found.values()):
            raise InputError(f"Under {scheme.notation}, {kind} intervals {refusals[kind]}.")
    return found
