"""The analysis that the report shows. Text from the user's file is always escaped."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import replication as rp
from replication.analysis.files import output_paths, write_csv
from replication.analysis.ranking import (
    CANDIDATES,
    Candidate,
    preferred,
    rank,
)
from replication.datasets import FANS
from replication.distributions import get_distribution
from replication.errors import InputError, probability, whole_number
from replication.estimators import summary
from replication.estimators.ml.existence import last_known_alive
from replication.estimators.questions import Questions
from replication.limits import MAX_REPLICATIONS
from replication.option_hints import option, spelled_for
from replication.progress import progress
from replication.report.text import Html, listing, sentences, table
from replication.settings_text import structured

FEW_FAILURES = 15
HEAVY_CENSORING = 0.8
PREDICTIONS = ("quantiles", "mean", "reliability", "forecast")
LIVES = {"B1 life": 0.01, "B10 life": 0.1, "median life": 0.5}


@spelled_for("report")
def load(
    data: str, n: int | None, covariates: Any, columns: Any, ignore: Any, **text_options: str
) -> rp.Sample:
    return rp.read_sample(
        data or FANS.path,
        n=n,
        covariates=[*map(str, structured("covariates", covariates, list))],
        columns=structured("columns", columns, dict),
        ignore=[*map(str, structured("ignore", ignore, list))],
        **{name: value or None for name, value in text_options.items()},
    )


@dataclass(frozen=True)
class Analysis:
    sample: rp.Sample
    ranking: list[Candidate]
    fit: rp.Fit
    questions: Questions
    interval: dict[str, Any]  # the arguments of every interval
    record: dict[str, Any]

    @property
    def exists(self) -> bool:
        return self.fit.status != "no_estimate"

    def understood(self) -> Html:
        lines = [f"Read as: {self.sample.describe()}."]
        if self.sample.covariate_names:
            lines.append(f"Covariates: {listing(self.sample.covariate_names)}.")
        if self.sample.causes:
            lines.append(f"Causes: {listing(self.sample.causes)}.")
        return sentences([*lines, *self.sample.notes])

    def _model_rows(self) -> list[list[Any]]:
        best = self.ranking[0].aic
        return [
            [
                c.name,
                *([c.aic, c.aic - best] if c.aic < np.inf else [np.nan] * 2),
                c.p_value,
                c.remark,
            ]
            for c in self.ranking
        ]

    def models(self) -> Html:
        rows = [
            [name, *("–" if np.isnan(x) else f"{x:.2f}" for x in numbers), remark]
            for name, *numbers, remark in self._model_rows()
        ]
        return table(["Model", "AIC", "Above the best", "Test's p", "Remark"], rows, symbols=False)

    def estimates(self) -> Html:
        """The warnings and the predictions have their own sections."""
        own = {key: value for key, value in self.record.items() if key not in PREDICTIONS}
        return Html(replace(summary.of_fit(self.sample, self.fit.family, own), warnings=()).html())

    def predictions(self) -> Html:
        asked = summary.asked_entries(self.record)
        if all(entry["estimate"] is entry["lower"] is None for entry in asked.values()):
            return sentences(["There is no estimate, so there is nothing to predict."])
        names = [*LIVES, *list(asked)[len(LIVES) :]]
        rows = [
            [
                name,
                "–" if entry["estimate"] is None else f"{entry['estimate']:.5g}",
                *summary.limits_as_text(entry, entry["interval"]),
                entry["interval"],
            ]
            for name, entry in zip(names, asked.values(), strict=True)
        ]
        percent = f"{100 * self.interval['level']:g}%"
        at = (
            f"{k} = {v if isinstance(v, str) else f'{v:g}'}" for k, v in self.questions.at.items()
        )
        where = sentences([f"For units with {listing(at)}."]).source if self.questions.at else ""
        header = ["", "Estimate", f"Lower {percent}", f"Upper {percent}", "Interval"]
        return Html(where + table(header, rows, symbols=False).source)

    def warnings(self) -> Html:
        return sentences(
            list(self._warnings()) or ["Nothing in the data or the fit calls for a warning."]
        )

    def _warnings(self) -> Iterator[str]:
        sample = self.sample
        fit = self.fit
        failures = int(self.sample.failures[0])
        yield from self.record["warnings"]
        if fit.status != "ok":
            yield fit.message
        if 0 < failures < FEW_FAILURES:
            yield (
                f"With so few failures ({failures}), the intervals matter more than the estimates, "
                "and no test can do much to tell the models apart."
            )
        if failures and 1 - failures / sample.n > HEAVY_CENSORING:
            yield (
                f"{1 - failures / sample.n:.0%} of the units did not fail, so the data say "
                "little about late life."
            )
        if not self.exists:
            return
        own = self._as_ranked()
        if own.p_value < 0.05:
            yield (
                f"The test rejects the {fit.distribution} model (p = {own.p_value:.3f}). Look at "
                "the probability plot before relying on it."
            )
        if np.isnan(own.p_value):
            yield (
                "This model's fit was not tested: the test needs whole units watched from new, "
                "exact failure times, known shapes and a sample small enough to simulate."
            )
        rivals = [c.name for c in self.ranking if c is not own and c.rivals(own)]
        if rivals:
            yield (
                f"By AIC these fit about as well or better: {'; '.join(rivals)}. The intervals "
                "do not allow for the choice among them."
            )
        watched = last_known_alive(sample)[0]
        lives = np.array([entry["estimate"] for entry in self.record["quantiles"]], dtype=float)
        beyond = [name for name, life in zip(LIVES, lives, strict=True) if life > watched]
        if beyond:
            yield (
                f"No unit was watched as long as the {listing(beyond, 'or')}, which therefore "
                "rests on the model's shape alone."
            )
        if lives[0] < 0 <= min(rows.upper.min(initial=np.inf) for rows in sample.blocks):
            yield "This model gives more than 1% of the units a negative life."

    def _as_ranked(self) -> Candidate:
        """The entry of the ranking that is, or is nearest to, the model of the report."""
        name = {"gompertz": "gompertz-hazard"}.get(self.fit.distribution, self.fit.distribution)
        same = [c for c in self.ranking if CANDIDATES[c.name] == (name, self.fit.fixed)]
        return (same or [c for c in self.ranking if c.name == name])[0]

    def save(self, output: str, data: str) -> None:
        """Write ``fit.json``, ``models.csv`` and ``parameters.csv``, unless ``output`` is empty."""
        if not output:
            return
        paths = output_paths(output, ("fit.json", "models.csv", "parameters.csv"), data)
        paths[0].write_text(json.dumps(self.record, indent=2), encoding="utf-8")
        write_csv(paths[1], ["model", "aic", "above_best", "p_value", "remark"], self._model_rows())
        rows = [[name, *entry.values()] for name, entry in self.record["parameters"].items()]
        write_csv(paths[2], ["parameter", "estimate", "se", "lower", "upper"], rows)


@spelled_for("report")
def analyse(
    sample: rp.Sample,
    distribution: str,
    method: str,
    fixed: Any,
    options: Any,
    *,
    interval: str,
    level: float,
    at: Any,
    times: Any,
    test_repeats: int,
    seed: int,
    given: Any = None,
    forecast: Any = None,
) -> Analysis:
    how = {
        "kind": interval or None,
        "level": probability("level", level),
        "seed": whole_number("seed", seed, 0),
    }
    fixed = structured("fixed", fixed, dict)
    options = structured("options", options, dict)
    if distribution:
        get_distribution(distribution)  # before the slow part
    ranking = rank(sample, whole_number("test_repeats", test_repeats, 0, MAX_REPLICATIONS), seed)
    chosen, implied = (distribution, {}) if distribution else CANDIDATES[preferred(ranking).name]
    fit = rp.fit(sample, chosen, method, implied | fixed, **options)
    times = structured("times", times, list)
    where = structured("at", at, dict)
    if given is not None and not times:
        raise InputError(f"given goes with times, as in {option('times', [given])}.")
    where = sample.typical_covariates() | {str(name): value for name, value in where.items()}
    forecasts = structured("forecast", [] if forecast is None else forecast, list)
    questions = Questions([*LIVES.values()], times, given, True, forecasts, where)
    with progress("Finding intervals", delay=2):
        return Analysis(sample, ranking, fit, questions, how, questions.answers(fit, **how))
