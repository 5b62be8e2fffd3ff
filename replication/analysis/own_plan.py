"""The settings, figures, wording and files of ``notebooks/your_plan.ipynb``."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

import replication as rp
from replication.analysis.files import output_paths, write_csv
from replication.distributions import get_distribution
from replication.distributions.base import Distribution
from replication.distributions.formula.family import Formula
from replication.option_hints import option, spelled_for
from replication.planning.model import Model
from replication.report.figures import BLUE, Picture, canvas, points
from replication.report.text import Html, listing, sentences, table
from replication.settings_text import list_or_mapping, structured
from replication.simulation.measures import Tally, Value
from replication.simulation.study import Results

EXAMPLE = {"shape": 2.0, "scale": 1000.0}
LIMITS = 7
# How wrong a guess is tried: this factor, or a shift of so many standard errors.
WRONG_FACTOR = 1.5
WRONG_ERRORS = 2


@spelled_for("report")
def settings(
    distribution: str, survival: str, real: Any, values: Any, fixed: Any
) -> tuple[Distribution, dict[str, float], dict[str, float], Html]:
    """The family, every value, the known values, and a sentence on what was assumed."""
    family = (
        rp.define("given", survival, real=structured("real", real, list))
        if survival
        else get_distribution(distribution)
    )
    guess = structured("values", values, dict)
    lines = []
    if not guess:
        names = [own.name for own in family.parameters]
        if not isinstance(family, Formula) and names != list(EXAMPLE):
            raise rp.InputError(
                f"A plan needs a guess: add {option('values', dict.fromkeys(names, 'VALUE'))}."
            )
        guess = family.example if isinstance(family, Formula) else EXAMPLE
        lines = ["You gave no values, so these are only an example."]
    model = Model.of(family, guess, list_or_mapping("fixed", fixed))
    known = {k: v for k, v in model.values.items() if k not in {own.name for own in model.free}}
    stated = listing(f"{name} = {value:g}" for name, value in model.values.items())
    return (
        family,
        dict(model.values),
        known,
        sentences([f"The {family.title} distribution, with {stated}.", *lines]),
    )


def error_of(test: rp.Assessment) -> float:
    """The criterion as a standard error; for the determinant, their geometric mean."""
    if test.quantile_error is not None:
        return test.quantile_error
    free = np.flatnonzero(np.diag(test.covariance))
    return float(
        np.exp(np.linalg.slogdet(test.covariance[np.ix_(free, free)])[1] / (2 * len(free)))
    )


def _criterion(test: rp.Assessment) -> str:
    if test.quantile is None:
        return "mean standard error"
    return f"standard error of {'log ' * test.is_logged}B{100 * test.quantile:g}"


def ladder(shortest: float, longest: float) -> list[float]:
    """Limits on the duration, closest where the precision changes fastest."""
    longest = longest if np.isfinite(longest) else shortest + 4 * abs(shortest)
    steps = (np.arange(LIMITS) / LIMITS) ** 2
    return (
        np.unique(shortest + steps * (longest - shortest)).tolist() if np.isfinite(shortest) else []
    )


def _distinct(frontier: Sequence[rp.Assessment]) -> list[rp.Assessment]:
    return list({test.scheme.notation: test for test in frontier}.values())


def frontier_picture(
    frontier: Sequence[rp.Assessment], usual: Mapping[str, rp.Assessment], best: rp.Assessment
) -> Picture:
    figure, axis = canvas(height=3.2)
    curve = np.transpose([(test.duration, error_of(test)) for test in _distinct(frontier)])
    axis.plot(*curve, color=BLUE, marker=".", label="the best within each duration")
    for index, (name, test) in enumerate({**usual, "your plan": best}.items(), start=1):
        axis.plot(
            test.duration,
            error_of(test),
            label=name,
            **points(index, markersize=8, mfc="none", mew=1.5),
        )
    axis.set(xlabel="expected duration", ylabel=_criterion(best))
    axis.legend()
    return Picture(
        figure,
        "What more time can buy. A scheme above the curve is beaten by one that takes no longer.",
        "The least error against the expected duration, with the usual schemes marked.",
    )


def frontier_table(frontier: Sequence[rp.Assessment]) -> Html:
    rows = [
        [t.scheme.notation, f"{t.duration:.4g}", f"{error_of(t):.4g}", t.search]
        for t in _distinct(frontier)
    ]
    return table(["Scheme", "Duration", "Error", "Search"], rows, "Show these schemes")


def squared_errors(
    fit: rp.Fit, values: Mapping[str, float], share: float | None
) -> dict[str, Tally]:
    """Of the quantile as `rp.plan` measures it, or else of each parameter."""
    if share is None:
        free = (name for name in values if name not in fit.fixed)
        return {name: rp.measures.mse(fit.estimates[name], values[name]) for name in free}
    life, estimate = (
        fit.family.quantile(np.array([share]), own) for own in (values, fit.estimates)
    )
    if life[0] <= 0:
        return {"life": rp.measures.mse(estimate, life[0])}
    # Where lives can be negative, so can an estimate; the relative error stands for the logarithm.
    error = np.log(estimate / life) if fit.family.positive_times else estimate / life - 1
    return {"log life": rp.measures.mse(error, 0)}


def confirmation(rivals: Mapping[str, rp.Assessment], simulated: Results) -> Html:
    rows = []
    findings = []
    for name in simulated["the best"]:
        found: dict[str, Value] = {label: own[name].root() for label, own in simulated.items()}
        for label, test in rivals.items():
            theory = test.quantile_error or test.standard_errors[name]
            rows.append([label, name, f"{theory:.4g}", found[label], f"{found[label].failed:,}"])
        findings.append(f"For {name}, {_ranking(found)}.")
    header = ["Scheme", "Error of", "In theory", "Simulated", "Failed fits"]
    return Html(table(header, rows).source + sentences(findings).source)


def _ranking(found: Mapping[str, Value]) -> str:
    best = found["the best"]
    groups = {"ahead of": list[str](), "level with": [], "behind": []}
    for label, other in found.items():
        gap = (other.value - best.value) / np.hypot(best.mcse, other.mcse)
        if label != "the best":
            groups["ahead of" if gap > 2 else "behind" if gap < -2 else "level with"].append(
                f"“{label}”"
            )
    places = listing(f"{place} {listing(labels)}" for place, labels in groups.items() if labels)
    return f"the simulation puts the chosen scheme {places}, allowing two Monte Carlo errors"


def wrong_guesses(
    family: Distribution, values: Mapping[str, float], known: Mapping[str, float]
) -> dict[str, dict[str, float]]:
    """Each estimated parameter too low and too high, where that leaves a law to plan for."""
    complete = rp.Progressive.type2(10, 10)
    found = {}
    errors = rp.assess(family, values, complete, fixed=known).standard_errors
    for own in (own for own in family.parameters if own.name in errors):
        for side in (-1, 1):
            value = values[own.name]
            value = (
                value * WRONG_FACTOR**side
                if own.lower >= 0
                else value + side * WRONG_ERRORS * errors[own.name]
            )
            with suppress(rp.InputError):
                moved = rp.assess(family, {**values, own.name: value}, complete, fixed=known).values
                found[f"{own.name} = {value:.4g}"] = dict(moved)
    return found


def regret_table(
    regrets: Mapping[str, tuple[rp.Assessment, rp.Assessment]], best: rp.Assessment
) -> Html:
    rows = [
        [
            label,
            f"{max(error_of(ours) / error_of(ideal) - 1, 0):.1%}",
            f"{ours.duration:.4g}",
            f"{ours.duration / best.duration - 1:+.0%}" if 0 < best.duration < np.inf else "–",
        ]
        for label, (ours, ideal) in regrets.items()
    ]
    return table(["If in truth", "Extra error", "Duration", "Against the plan"], rows)


def save(output: str, best: rp.Assessment, frontier: Sequence[rp.Assessment]) -> None:
    if output:
        record, curve = output_paths(output, ("plan.json", "frontier.csv"))
        record.write_text(json.dumps(best.to_dict(), indent=2), encoding="utf-8")
        rows = [
            [test.scheme.notation, test.duration, error_of(test)] for test in _distinct(frontier)
        ]
        write_csv(curve, ["scheme", "duration", "error"], rows)
