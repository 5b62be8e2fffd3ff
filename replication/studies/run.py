"""A simulation study in one call."""

import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from replication.distributions import get_distribution
from replication.distributions.base import Distribution
from replication.distributions.generate import most_failures, simulate
from replication.distributions.naming import check_values, model_parameters
from replication.errors import InputError, by_name, probability, unknown, whole_number
from replication.estimators.intervals.kinds import why_unsupported
from replication.estimators.intervals.targets import Target
from replication.estimators.problem import Problem
from replication.estimators.result import Fit
from replication.limits import MAX_REPLICATIONS
from replication.option_hints import is_python
from replication.samples import Sample, covariates
from replication.samples.notation import Plan
from replication.simulation.study import Results, Runner
from replication.studies import arguments
from replication.studies.design import Design, Method
from replication.studies.experiment import experiment
from replication.studies.result import Study
from replication.studies.workload import check_workload

# A chunk of replications is simulated and fitted as one batch. These bound its memory.
MOST_REPLICATIONS_PER_CHUNK = 1_000
MOST_TIMES_PER_CHUNK = 500_000
LEAST_REPLICATIONS_PER_CHUNK = 2
# Each method is tried before the run, on enough samples that it meets one with failures.
TRIAL_SAMPLES = 4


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
    fixed: Mapping[str, float] | Sequence[str] | None = None,
    at: Mapping[str, float] | None = None,
    jobs: int = -1,
    scheduler: str = "",
) -> Study:
    """Find the bias, MSE, coverage and length of estimators under censoring, by simulation.

    Every method meets the same simulated tests. A replication in which a method finds no estimate
    is left out of its measures, and counted. A scheme's results depend on its label and the seed,
    but not on the other schemes or on the workers.

    Parameters
    ----------
    distribution : str or a family from `define`
        The family from which the lives are drawn, and which the methods fit.
    truth : mapping
        Every parameter's true value.
    schemes : list, or dict from label to scheme
        Test plans, or their notation, such as ``"(10,0*19)"`` or ``"type1(30, 1.5)"``. A list
        of numbers is the removals of one progressive scheme.
    methods : list, or dict from label to method
        Each is a name as in `fit`; a dict of `fit`'s arguments, such as ``{"method": "bayes",
        "loss": "linex:1"}``; or your own function from a `Sample` to a `Fit` or a dict of
        estimates. It is given a batch, or one sample at a time if it cannot take one.
    intervals : list of str
        Kinds of interval, as in `Fit.intervals`. Each method gets those that are valid for it.
        Unless ``hpd`` is listed, ``bayes`` gets ``credible``. Your own function has intervals if
        it returns the `Fit` of a whole batch.
    replications : int
        The number of tests to simulate under each scheme.
    seed : int
        The seed of the random numbers.
    quantiles : list of float
        Also study the lives by which these shares of the units fail. Each is estimated by putting
        a method's estimates into its formula.
    times : list of float
        Also study the reliability at these times, estimated in the same way.
    level : float
        The nominal coverage of the intervals.
    fixed : list of str, or mapping, optional
        Parameters that the methods are told. A name alone stands for its true value, and a mapping
        may give another.
    at : mapping, optional
        The covariates for ``quantiles`` and ``times``, under `Levels`.
    jobs : int
        Worker processes; -1 is one for each core.
    scheduler : str
        The address of a Dask scheduler, whose workers are then used instead.

    Returns
    -------
    Study
        The measures with their Monte Carlo errors, as a table, a figure or LaTeX.

    Raises
    ------
    InputError
        If an argument cannot be used, or a kind of interval suits none of the methods. Also if the
        study is past the limit on total work, which the environment variable
        ``REPLICATION_MAX_STUDY_TIMES`` can raise.

    Examples
    --------
    >>> truth = {"shape": 2, "scale": 1}
    >>> result = rp.study("weibull", truth, ["type2(30, 10)"], jobs=1)
    >>> table = result.to_frame().set_index(["parameter", "measure"])
    >>> table.loc["shape"].value.round(1).to_dict()
    {'bias': 0.5, 'mse': 1.0, 'coverage': 1.0, 'length': 2.9}
    """
    runner = Runner(seed, jobs, scheduler)
    family = get_distribution(distribution)
    level = probability("level", level)
    kinds = arguments.interval_kinds(intervals)
    methods = arguments.labelled_methods(methods)
    schemes = arguments.labelled_schemes(schemes)
    replications = whole_number("replications", replications, 2, MAX_REPLICATIONS)
    check_workload(schemes.values(), len(methods), kinds, replications)
    quantiles = arguments.finite_numbers("quantiles", quantiles)
    times = arguments.finite_numbers("times", times)
    fixed = arguments.fixed_parameters(fixed)
    at = by_name("covariate values", at)
    if at and not quantiles and not times:
        warnings.warn("at has no effect without quantiles or times.", stacklevel=2)

    designs = {}
    for label, scheme in schemes.items():
        # A trial batch has the model's covariates and causes, and so settles its parameters' names.
        trial = simulate(family, truth, scheme, TRIAL_SAMPLES, seed=0)
        true_parameters = _checked_values(family, trial, by_name("true values", truth))
        known = _fixed_values(family, trial, true_parameters, fixed)
        problem = Problem(trial, family, known)
        unit_covariates = {}
        if quantiles or times:
            unit_covariates = covariates.settings(trial.terms, at)
        targets = arguments.labelled_targets(problem, quantiles, times, unit_covariates)
        designs[label] = Design(
            family=family,
            truth=true_parameters,
            fixed=known,
            scheme=scheme,
            methods=methods,
            targets=targets,
            true_values=_true_values(problem, targets, true_parameters),
            kinds=_kinds_by_method(problem, methods, kinds, targets, scheme),
            level=level,
        )

    results = _run(runner, designs, replications)
    result = Study(designs, results, replications, runner.seed)
    if is_python():
        for text in result.warnings:
            warnings.warn(text, stacklevel=2)
    return result


def _checked_values(
    family: Distribution, trial: Sample, values: Mapping[str, float]
) -> dict[str, float]:
    """Return parameter values under their full names, given the trial's covariates and causes."""
    return check_values(family, values, trial.covariate_names, trial.causes)


def _fixed_values(
    family: Distribution,
    trial: Sample,
    truth: Mapping[str, float],
    fixed: Mapping[str, float] | Sequence[str],
) -> dict[str, float]:
    """Return the values that the methods are told: those given, or the true ones of those named.

    A name without a cause of failure stands for that parameter of every cause.
    """
    if isinstance(fixed, Mapping):
        return _checked_values(family, trial, fixed)
    parameters = model_parameters(family, trial.covariate_names, trial.causes)
    known: dict[str, float] = {}
    for given in fixed:
        names = [name for name, parameter in parameters.items() if given in (name, parameter.name)]
        if not names:
            raise unknown(f"{family.title} parameter", given, parameters)
        known |= {name: truth[name] for name in names}
    return known


def _true_values(
    problem: Problem, targets: Mapping[str, Target], truth: Mapping[str, float]
) -> dict[str, float]:
    """Return the value of each target at the true parameters."""
    as_batch = {name: np.array([value]) for name, value in truth.items()}
    return {label: float(target.value(problem, as_batch)[0]) for label, target in targets.items()}


def _kinds_by_method(
    trial: Problem,
    methods: Mapping[str, Method],
    kinds: list[str],
    targets: Mapping[str, Target],
    scheme: Plan,
) -> dict[str, tuple[str, ...]]:
    """Return the kinds of interval that each method gets, and refuse a kind that none gets.

    They are found by a fit to the trial batch, which also brings any bad request to light before
    the long run.
    """
    by_method: dict[str, tuple[str, ...]] = {}
    objections = {}
    for label, method in methods.items():
        fitted = method.estimate(trial.sample, trial.family, trial.fixed)
        if not isinstance(fitted, Fit):
            by_method[label] = ()
            continue
        own_objections = _objections(fitted, kinds, targets)
        objections.update(own_objections)
        valid = tuple(kind for kind in kinds if kind not in own_objections)
        if fitted.method == "bayes" and kinds and not valid:
            valid = ("credible",)
        by_method[label] = valid

    # The default request, for Wald intervals, must not stop a study that has only credible
    # intervals and the user's own functions.
    request_is_binding = any(
        method.is_built_in and by_method[label] != ("credible",)
        for label, method in methods.items()
    )
    for kind, reason in objections.items():
        is_used = any(kind in own for own in by_method.values())
        if request_is_binding and not is_used:
            raise InputError(f"Under {scheme.notation}, {kind} intervals {reason}.")
    return by_method


def _objections(fitted: Fit, kinds: list[str], targets: Mapping[str, Target]) -> dict[str, str]:
    """Return the kinds of interval that are not valid for every target, each with a reason."""
    reasons = {}
    for kind in kinds:
        for target in targets.values():
            reason = why_unsupported(kind, fitted._problem, fitted.method, target)
            if reason:
                reasons[kind] = reason
                break
    return reasons


def _run(runner: Runner, designs: Mapping[str, Design], replications: int) -> Results:
    """Run every design, and return the results in the designs' order.

    The runner takes one size of chunk, so it is called once for each size that the schemes need.
    """
    designs_by_chunk: dict[int, dict[str, Design]] = defaultdict(dict)
    for label, design in designs.items():
        designs_by_chunk[_chunk_size(design.scheme)][label] = design
    results: Results = {}
    for chunk, group in designs_by_chunk.items():
        results |= runner.study("study", group, experiment, replications, chunk)
    return {label: results[label] for label in designs}


def _chunk_size(scheme: Plan) -> int:
    """Return the number of replications in a chunk.

    Each chunk has its own random numbers. The size depends on this scheme alone, so that adding
    another scheme to the study cannot change them.
    """
    affordable = MOST_TIMES_PER_CHUNK // most_failures(scheme)
    return int(np.clip(affordable, LEAST_REPLICATIONS_PER_CHUNK, MOST_REPLICATIONS_PER_CHUNK))
