"""The air-conditioning data: Tables 7 and 8, as they should be and as they were made."""

from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np
from scipy.stats import kstwo

import replication as rp
from replication.audit.deviations import Deviation
from replication.audit.identities import Akaike, Identity, Within
from replication.audit.printed import Cell, Printed, label
from replication.datasets import AIR_CONDITIONING
from replication.distributions import get_distribution
from replication.estimators.goodness import ks_distance
from replication.estimators.likelihood import loglik
from replication.report.text import Html, table
from replication.simulation.measures import Value

LEVELS = (0, 2, 4, 8, 10)
# Each model's name in the library, and its parameters in the paper's order.
MODELS = {
    "Muth": ("muth", "alpha", "beta"),
    "Weibull": ("weibull", "scale", "shape"),
    "gamma": ("gamma", "shape", "scale"),
    "log-normal": ("lognormal", "mu", "sigma"),
}
COLUMNS = ("AIC", "neg. log-lik.", "first parameter", "second parameter")
N = 27


@cache
def sample(censored: int) -> rp.Sample:
    return rp.Sample.type2(AIR_CONDITIONING.sample().times[: N - censored], N)


@cache
def fit(censored: int, model: str) -> rp.Fit:
    return rp.fit(sample(censored), MODELS[model][0])


def row(censored: int, model: str) -> str:
    return label(f"{censored} censored", model)


def _table_7(model: str, estimates: Mapping[str, float]) -> dict[Cell, Value]:
    distance = float(ks_distance(sample(0), get_distribution(MODELS[model][0]), estimates)[0])
    return {
        Cell(7, "K-S distance", model): Value(distance),
        Cell(7, "p-value", model): Value(kstwo.sf(distance, N)),
    }


def _table_8(
    censored: int, model: str, estimates: Mapping[str, float], flipped: bool = False
) -> dict[Cell, Value]:
    """With ``flipped``, the negative log-likelihood has its survival term's sign reversed."""
    family, (_, *names) = get_distribution(MODELS[model][0]), MODELS[model]
    whole = float(loglik(sample(censored), family, estimates)[0])
    survivors = censored * float(family.logsf(sample(censored).times[-1:], estimates)[0])
    numbers = (
        4 - 2 * whole,
        -(whole - 2 * flipped * survivors),
        *(estimates[name] for name in names),
    )
    return {
        Cell(8, row(censored, model), c): Value(v) for c, v in zip(COLUMNS, numbers, strict=True)
    }


def table_values() -> dict[Cell, Value]:
    values: dict[Cell, Value] = {}
    for model in MODELS:
        values |= _table_7(model, fit(0, model).estimates)
        for censored in LEVELS:
            values |= _table_8(censored, model, fit(censored, model).estimates)
    return values


@cache
def own_value_fit(censored: int, model: str) -> rp.Fit:
    """Each removed unit censored at its own recorded time, which a stopped test cannot know."""
    status = np.arange(N) < N - censored
    return rp.fit(rp.Sample.from_rows(sample(0).times, status), MODELS[model][0])


def deviations() -> list[Deviation]:
    estimates = fit(0, "log-normal").estimates
    unbiased = estimates | {"sigma": estimates["sigma"] * np.sqrt(N / (N - 1))}
    own_values: dict[Cell, Value] = {}
    exponential: dict[Cell, Value] = {}
    for censored in LEVELS[1:]:
        for model in list(MODELS)[1:]:
            own_values |= _table_8(
                censored, model, own_value_fit(censored, model).estimates, flipped=True
            )
        mean = {"alpha": 0.0, "beta": sample(0).times.sum() / (N - censored)}
        exponential |= _table_8(censored, "Muth", mean, flipped=True)
    return [
        Deviation(
            "divisor n - 1",
            "On the complete data, the log-normal's sigma has the divisor n − 1.",
            _table_7("log-normal", unbiased) | _table_8(0, "log-normal", unbiased),
        ),
        Deviation(
            "censored at own values",
            "The Weibull, gamma and log-normal fits censor each removed unit at its own recorded "
            "time, "
            "and the negative log-likelihood has the sign of its survival term reversed.",
            own_values,
        ),
        Deviation("Muth at alpha = 0", "The same for Muth, with alpha held at 0.", exponential),
    ]


def identities() -> Iterator[Identity]:
    for model in MODELS:
        yield from (Within(Cell(7, name, model), high=1) for name in ("K-S distance", "p-value"))
        for censored in LEVELS:
            aic, negative = (Cell(8, row(censored, model), column) for column in COLUMNS[:2])
            yield Akaike(negative, aic, parameters=2)


def largest_relative_gap(printed: Mapping[Cell, Printed], models: tuple[str, ...]) -> float:
    """Between Table 8's censored rows and the deviations, leaving out an alpha of 0."""
    values = {cell: value for one in deviations()[1:] for cell, value in one.values.items()}
    return max(
        abs(value.value / printed[cell].value - 1)
        for cell, value in values.items()
        if cell.row.endswith(models) and value.value
    )


def comparison_table() -> Html:
    rows = []
    for censored in LEVELS:
        muth = fit(censored, "Muth")
        alpha = muth.intervals("profile")["alpha"]
        rivals = [
            f"+{fit(censored, model).aic - muth.aic:.2f}".replace("+-", "−")
            for model in list(MODELS)[1:]
        ]
        estimates = (
            f"{alpha.estimate:.4f}",
            f"{alpha.lower:.2f} to {alpha.upper:.2f}",
            f"{muth.estimates['beta']:.2f}",
        )
        rows.append([censored, *estimates, f"{muth.aic:.2f}", *rivals])
    return table(
        ["Censored", "alpha", "95% profile interval", "beta", "Muth's AIC", *list(MODELS)[1:]], rows
    )


def goodness_table(simulations: int) -> Html:
    rows = [
        [
            censored,
            *(
                f"{fit(censored, model).goodness_of_fit(simulations).p_value:.2f}"
                for model in MODELS
            ),
        ]
        for censored in LEVELS
    ]
    return table(["Censored", *MODELS], rows)
