"""The analysis that the report shows. Text from the user's file is always escaped."""

import csv
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import replication as rp
from replication.analysis.ranking import (
    CANDIDATES,
    Candidate,
    has_free_shapes,
    preferred,
    rank,
)
from replication.datasets import FANS
from replication.distributions import get_distribution
from replication.errors import InputError, probability, whole_number
from replication.estimators import summary
from replication.estimators.solvers.existence import last_known_alive
from replication.limits import MAX_REPLICATIONS
from replication.report.text import Html, listing, sentences, table

FEW_FAILURES, HEAVY_CENSORING, MANY_TIES = 15, 0.8, 0.25
LIVES = {"B1 life": 0.01, "B10 life": 0.1, "median life": 0.5}


def structured(name: str, value: Any, kind: type) -> Any:
    """A list or mapping parameter, which plain papermill passes as text."""
    if isinstance(value, str) and value.lstrip().startswith(("[", "{")):
        try:
            value = yaml.safe_load(value)
        except yaml.YAMLError:
            raise InputError(f"{name} is not well formed: {value!r}.") from None
    if kind is list and not isinstance(value, list | tuple | Mapping):
        return [value]
    if not isinstance(value, kind):
        example = "[a, b]" if kind is list else "{name: value}"
        raise InputError(f"{name} must be written like {example}, not {value!r}.")
    return value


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
    at: dict[str, float]
    times: list[float]
    interval: dict[str, Any]  # the arguments of every interval

    @property
    def exists(self) -> bool:
        return self.fit.status != "no_estimate"

    @cached_property
    def record(self) -> dict[str, Any]:
        return self.fit.to_dict(**self.interval)

    @property
    def prediction_options(self) -> dict[str, Any]:
        """Profiling over free shapes at many points would take minutes."""
        is_slow = has_free_shapes(self.fit.distribution, self.fit.fixed)
        return self.interval | {
            "at": self.at,
            "kind": self.interval["kind"] or ("log-wald" if is_slow else None),
        }

    @cached_property
    def lives(self) -> rp.Interval:
        return self.fit.quantile(list(LIVES.values()), **self.prediction_options)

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
        return Html(summary.of_fit(self.sample, self.record).html())

    def predictions(self) -> Html:
        if not self.exists:
            return sentences(["There is no estimate, so there is nothing to predict."])
        found = {name: (self.lives, index) for index, name in enumerate(LIVES)}
        if self.times:
            reliability = self.fit.reliability(self.times, **self.prediction_options)
            found |= {
                f"reliability at {time:g}": (reliability, index)
                for index, time in enumerate(self.times)
            }
        rows = [
            [
                name,
                *(
                    f"{end[i]:.5g}".replace("nan", "–")
                    for end in (one.estimate, one.lower, one.upper)
                ),
                one.kind,
            ]
            for name, (one, i) in found.items()
        ]
        percent = f"{100 * self.lives.level:g}%"
        where = sentences(
            [f"For units with {listing(f'{k} = {v:g}' for k, v in self.at.items())}."]
        ).source
        header = ["", "Estimate", f"Lower {percent}", f"Upper {percent}", "Interval"]
        return Html((where if self.at else "") + table(header, rows, symbols=False).source)

    def warnings(self) -> Html:
        return sentences(
            list(self._warnings()) or ["Nothing in the data or the fit calls for a warning."]
        )

    def _warnings(self) -> Iterator[str]:
        sample, fit, failures = self.sample, self.fit, int(self.sample.failures[0])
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
        timed = sample.failed.units[0]
        if timed and 1 - len(np.unique(sample.times)) / timed > MANY_TIES:
            yield (
                "Many failures share a time. If the times were rounded, give each as an interval "
                "(the columns time and upper): rounding also makes the test reject too often."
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
                "This model's fit was not tested: the test needs exact failure times, known "
                "shapes and a sample small enough to simulate."
            )
        rivals = [c.name for c in self.ranking if c is not own and c.rivals(own)]
        if rivals:
            yield (
                f"By AIC these fit about as well or better: {'; '.join(rivals)}. The intervals "
                "do not allow for the choice among them."
            )
        watched = last_known_alive(sample)[0]
        beyond = [
            name for name, life in zip(LIVES, self.lives.estimate, strict=True) if life > watched
        ]
        if beyond:
            yield (
                f"No unit was watched as long as the {listing(beyond, 'or')}, which therefore "
                "rests on the model's shape alone."
            )
        if (
            self.lives.estimate[0]
            < 0
            <= min(rows.upper.min(initial=np.inf) for rows in sample.blocks)
        ):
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
        paths = [Path(output) / name for name in ("fit.json", "models.csv", "parameters.csv")]
        for path in paths:
            if data and path.exists() and path.samefile(data):
                raise InputError(
                    f"The output would overwrite the data in {path}: choose another folder."
                )
        paths[0].parent.mkdir(parents=True, exist_ok=True)
        paths[0].write_text(json.dumps(self.record, indent=2), encoding="utf-8")
        write_csv(paths[1], ["model", "aic", "above_best", "p_value", "remark"], self._model_rows())
        rows = [[name, *entry.values()] for name, entry in self.record["parameters"].items()]
        write_csv(paths[2], ["parameter", "estimate", "se", "lower", "upper"], rows)


def write_csv(path: Path, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return "" if value is None or np.isnan(value) else float(value)
        # A spreadsheet would run text that starts as a formula does.
        text = summary.printable(value)
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text

    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows([header, *([*map(cell, row)] for row in rows)])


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
) -> Analysis:
    how = {
        "kind": interval or None,
        "level": probability("level", level),
        "seed": whole_number("seed", seed, 0),
    }
    fixed, options = structured("fixed", fixed, dict), structured("options", options, dict)
    if distribution:
        get_distribution(distribution)  # before the slow part
    ranking = rank(sample, whole_number("test_repeats", test_repeats, 0, MAX_REPLICATIONS), seed)
    chosen, implied = (distribution, {}) if distribution else CANDIDATES[preferred(ranking).name]
    fit = rp.fit(sample, chosen, method, implied | fixed, **options)
    rows = [rows for rows in sample.blocks if len(rows)]
    means = sum(block.count @ block.covariates for block in rows) / sample.n
    where = dict(zip(sample.covariate_names, np.ravel(means).tolist(), strict=True)) | structured(
        "at", at, dict
    )
    return Analysis(sample, ranking, fit, where, structured("times", times, list), how)
