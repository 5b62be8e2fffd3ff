"""The settings, figures, wording and files of ``notebooks/your_plan.ipynb``.

The frontier is the list of the best plans under a rising limit on the expected duration.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

import replication as rp
from replication.analysis.files import output_paths, write_csv
from replication.distributions import get_distribution
from replication.distributions.base import Distribution
from replication.option_hints import option, spelled_for
from replication.planning.model import Model
from replication.report.figures import BLUE, Picture, canvas, points
from replication.report.text import Html, listing, sentences, table
from replication.settings_text import list_or_mapping, structured
from replication.simulation.measures import Tally, Value
from replication.simulation.study import Results

# The guess for a family with these parameters, if the user gives none.
EXAMPLE_VALUES = {"shape": 2.0, "scale": 1000.0}
# The number of limits on the duration at which the frontier is found.
FRONTIER_LIMITS = 7
# An infinite longest duration is replaced by the shortest plus this many times its size.
SPAN_WITHOUT_END = 4
# The label that the notebook gives to the chosen scheme among its rivals.
BEST = "the best"
# Two simulated schemes are level if they differ by at most so many Monte Carlo errors.
LEVEL_WITHIN_ERRORS = 2
# How wrong a guess is tried. A parameter that cannot be negative is divided and multiplied by the
# factor. Any other is shifted by so many standard errors of a complete sample of so many units.
WRONG_FACTOR = 1.5
WRONG_ERRORS = 2
WRONG_ERRORS_UNITS = 10


class Settings(NamedTuple):
    """The model for which the notebook plans."""

    family: Distribution
    values: dict[str, float]  # the guess of every parameter
    known: dict[str, float]  # those of them that the analysis will take as known
    assumed: Html  # sentences that state the guess


@spelled_for("report")
def settings(distribution: str, survival: str, real: Any, values: Any, fixed: Any) -> Settings:
    """Return the model that the notebook's parameters of these names describe."""
    family: Distribution
    if survival:
        family = rp.define("given", survival, real=structured("real", real, list))
    else:
        family = get_distribution(distribution)
    guess = structured("values", values, dict)
    model = Model.of(family, guess or _example_values(family), list_or_mapping("fixed", fixed))

    free_names = {parameter.name for parameter in model.free}
    known = {name: value for name, value in model.values.items() if name not in free_names}
    stated = listing(f"{name} = {value:g}" for name, value in model.values.items())
    lines = [f"The {family.title} distribution, with {stated}."]
    if not guess:
        lines.append("You gave no values, so these are only an example.")
    return Settings(family, dict(model.values), known, sentences(lines))


def _example_values(family: Distribution) -> Mapping[str, float]:
    """Return values to show the notebook with, or ask for a guess if the family has none."""
    if family.example:
        return family.example
    names = [parameter.name for parameter in family.parameters]
    if names != list(EXAMPLE_VALUES):
        wanted = option("values", dict.fromkeys(names, "VALUE"))
        raise rp.InputError(f"A plan needs a guess: add {wanted}.")
    return EXAMPLE_VALUES


def error_of(plan: rp.Assessment) -> float:
    """Return the plan's criterion on the scale of a standard error.

    That is the quantile's error, if a quantile was named. Otherwise it is det(V)^(1/2k), for the
    covariance V of the k free parameters: the geometric mean of the errors along V's axes.
    """
    if plan.quantile_error is not None:
        return plan.quantile_error
    free = np.flatnonzero(np.diag(plan.covariance))
    _, log_determinant = np.linalg.slogdet(plan.covariance[np.ix_(free, free)])
    return float(np.exp(log_determinant / (2 * len(free))))


def _criterion_label(plan: rp.Assessment) -> str:
    """Return the words for what `error_of` measures, as an axis shows them."""
    if plan.quantile is None:
        return "mean standard error"
    life = f"B{100 * plan.quantile:g}"
    return f"standard error of log {life}" if plan.is_logged else f"standard error of {life}"


# The frontier


def ladder(shortest: float, longest: float) -> list[float]:
    """Return rising limits on the duration, from ``shortest`` towards ``longest``.

    The k-th of K limits, counting from 0, lies (k / K)² of the way. So they are closest at the
    start, where the precision changes fastest, and never reach ``longest``. There are none if even
    the shortest duration is infinite.
    """
    if not np.isfinite(shortest):
        return []
    if not np.isfinite(longest):
        longest = shortest + SPAN_WITHOUT_END * abs(shortest)
    fractions = (np.arange(FRONTIER_LIMITS) / FRONTIER_LIMITS) ** 2
    limits = shortest + fractions * (longest - shortest)
    return np.unique(limits).tolist()


def _distinct(frontier: Sequence[rp.Assessment]) -> list[rp.Assessment]:
    """Return the frontier with each scheme once, though it may be the best under several limits."""
    by_scheme = {plan.scheme.notation: plan for plan in frontier}
    return list(by_scheme.values())


def frontier_picture(
    frontier: Sequence[rp.Assessment], usual: Mapping[str, rp.Assessment], best: rp.Assessment
) -> Picture:
    """Draw error against duration for the frontier, the ``usual`` plans and ``best``."""
    figure, axis = canvas(height=3.2)
    plans = _distinct(frontier)
    durations = [plan.duration for plan in plans]
    errors = [error_of(plan) for plan in plans]
    axis.plot(durations, errors, color=BLUE, marker=".", label="the best within each duration")
    marked = {**usual, "your plan": best}
    for index, (name, plan) in enumerate(marked.items(), start=1):
        style = points(index, markersize=8, mfc="none", mew=1.5)
        axis.plot(plan.duration, error_of(plan), label=name, **style)
    axis.set(xlabel="expected duration", ylabel=_criterion_label(best))
    axis.legend()
    return Picture(
        figure,
        "What more time can buy. A scheme above the curve is beaten by one that takes no longer.",
        "The least error against the expected duration, with the usual schemes marked.",
    )


def frontier_table(frontier: Sequence[rp.Assessment]) -> Html:
    """Return a folded table of the frontier's schemes."""
    rows = [
        [plan.scheme.notation, f"{plan.duration:.4g}", f"{error_of(plan):.4g}", plan.search]
        for plan in _distinct(frontier)
    ]
    return table(["Scheme", "Duration", "Error", "Search"], rows, "Show these schemes")


# The check by simulation


def squared_errors(
    fit: rp.Fit, values: Mapping[str, float], share: float | None
) -> dict[str, Tally]:
    """Return the mean squared errors of a batch of fits about the true ``values``, by name.

    With a ``share`` there is one, of the life by which that share fails, on the scale on which
    `rp.plan` measures it. Without, there is one for each free parameter.
    """
    if share is None:
        free = [name for name in values if name not in fit.fixed]
        return {name: rp.measures.mse(fit.estimates[name], values[name]) for name in free}

    true_life = fit.family.quantile(np.array([share]), values)
    estimates = fit.family.quantile(np.array([share]), fit.estimates)
    if true_life[0] <= 0:
        return {"life": rp.measures.mse(estimates, true_life[0])}
    ratios = estimates / true_life
    # Where lives can be negative, so can an estimate; the relative error stands for the logarithm.
    errors = np.log(ratios) if fit.family.positive_times else ratios - 1
    return {"log life": rp.measures.mse(errors, 0)}


def confirmation(rivals: Mapping[str, rp.Assessment], simulated: Results) -> Html:
    """Return each scheme's error in theory and as simulated, and where the chosen one stands.

    Both arguments are by the schemes' labels, one of which is `BEST`. ``simulated`` holds the
    measures of `squared_errors`.
    """
    rows = []
    findings = []
    for quantity in simulated[BEST]:
        rmse = {label: measures[quantity].root() for label, measures in simulated.items()}
        for label, plan in rivals.items():
            theory = plan.quantile_error or plan.standard_errors[quantity]
            rows.append([label, quantity, f"{theory:.4g}", rmse[label], f"{rmse[label].failed:,}"])
        findings.append(f"For {quantity}, {_standing_of_best(rmse)}.")
    header = ["Scheme", "Error of", "In theory", "Simulated", "Failed fits"]
    return Html(table(header, rows).source + sentences(findings).source)


def _standing_of_best(rmse: Mapping[str, Value]) -> str:
    """Return a clause that names the schemes which the chosen one beats, ties with and loses to."""
    best = rmse[BEST]
    standings: dict[str, list[str]] = {"ahead of": [], "level with": [], "behind": []}
    for label, other in rmse.items():
        if label == BEST:
            continue
        lead = (other.value - best.value) / np.hypot(best.mcse, other.mcse)
        if lead > LEVEL_WITHIN_ERRORS:
            standing = "ahead of"
        elif lead < -LEVEL_WITHIN_ERRORS:
            standing = "behind"
        else:
            standing = "level with"
        standings[standing].append(f"“{label}”")
    phrases = [f"{standing} {listing(labels)}" for standing, labels in standings.items() if labels]
    return (
        f"the simulation puts the chosen scheme {listing(phrases)}, allowing two Monte Carlo errors"
    )


# The cost of a wrong guess


def wrong_guesses(
    family: Distribution, values: Mapping[str, float], known: Mapping[str, float]
) -> dict[str, dict[str, float]]:
    """Return other truths, by label, each with one estimated parameter lower or higher.

    One that leaves no law to plan for is left out.
    """
    complete = rp.Progressive.type2(WRONG_ERRORS_UNITS, WRONG_ERRORS_UNITS)
    errors = rp.assess(family, values, complete, fixed=known).standard_errors
    estimated = [parameter for parameter in family.parameters if parameter.name in errors]
    truths = {}
    for parameter in estimated:
        name = parameter.name
        for direction in (-1, 1):
            if parameter.lower >= 0:
                moved = values[name] * WRONG_FACTOR**direction
            else:
                moved = values[name] + direction * WRONG_ERRORS * errors[name]
            try:
                assessment = rp.assess(family, {**values, name: moved}, complete, fixed=known)
            except rp.InputError:
                continue
            truths[f"{name} = {moved:.4g}"] = dict(assessment.values)
    return truths


def regret_table(
    regrets: Mapping[str, tuple[rp.Assessment, rp.Assessment]], best: rp.Assessment
) -> Html:
    """Return a table of what the plan ``best`` loses under each of the `wrong_guesses`.

    For each, ``regrets`` has the chosen scheme assessed under that truth, and the plan that would
    have been chosen had the truth been known.
    """
    can_compare_durations = 0 < best.duration < np.inf
    rows = []
    for label, (chosen, ideal) in regrets.items():
        extra_error = max(error_of(chosen) / error_of(ideal) - 1, 0)
        extra_time = f"{chosen.duration / best.duration - 1:+.0%}" if can_compare_durations else "–"
        rows.append([label, f"{extra_error:.1%}", f"{chosen.duration:.4g}", extra_time])
    return table(["If in truth", "Extra error", "Duration", "Against the plan"], rows)


def save(output: str, best: rp.Assessment, frontier: Sequence[rp.Assessment]) -> None:
    """Write ``plan.json`` and ``frontier.csv`` to the folder ``output``, unless that is empty."""
    if not output:
        return
    plan_path, frontier_path = output_paths(output, ("plan.json", "frontier.csv"))
    plan_path.write_text(json.dumps(best.to_dict(), indent=2), encoding="utf-8")
    rows = [[plan.scheme.notation, plan.duration, error_of(plan)] for plan in _distinct(frontier)]
    write_csv(frontier_path, ["scheme", "duration", "error"], rows)
