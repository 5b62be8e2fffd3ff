"""The analysis that ``notebooks/your_data.ipynb`` shows.

The arguments of `load` and `analyse` are that notebook's parameters, where an empty text means
the default. Text from the user's file is always escaped.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

import replication as rp
from replication.analysis.files import output_paths, write_csv
from replication.analysis.ranking import MODELS, Candidate, CandidateModel, preferred, rank
from replication.datasets import FANS
from replication.distributions import get_distribution
from replication.errors import InputError, probability, whole_number
from replication.estimators import summary
from replication.estimators.ml.existence import last_known_alive
from replication.estimators.problem import NO_ESTIMATE
from replication.estimators.questions import Questions
from replication.estimators.result import AIC_TIE
from replication.limits import MAX_REPLICATIONS
from replication.option_hints import option, spelled_for
from replication.progress import progress
from replication.report.text import Html, listing, sentences, table
from replication.settings_text import structured

# The report warns of fewer failures than this, of a greater share censored, and of a lower p-value.
FEW_FAILURES = 15
HEAVY_CENSORING = 0.8
TEST_SIZE = 0.05
# The keys of the record that hold predictions.
PREDICTIONS = ("quantiles", "mean", "reliability", "forecast")
# The quantiles that every report gives, the earliest first, with the share failed at each.
LIVES = {"B1 life": 0.01, "B10 life": 0.1, "median life": 0.5}
# What a table shows in place of a number that does not exist.
NO_NUMBER = "–"


class _ModelRow(NamedTuple):
    """A row of the table of models. The fields are the columns of ``models.csv``."""

    model: str
    aic: float
    above_best: float
    p_value: float
    remark: str


@dataclass(frozen=True)
class Analysis:
    """All that was computed for one sample. Its methods give the report's sections and files."""

    sample: rp.Sample
    ranking: list[Candidate]
    fit: rp.Fit  # of the chosen model
    questions: Questions  # the predictions that were asked for
    interval: dict[str, Any]  # the arguments of every interval
    record: dict[str, Any]  # the fit and the answers to the questions, as in ``fit.json``

    @property
    def exists(self) -> bool:
        """Return whether the chosen model has an estimate."""
        return self.fit.status != NO_ESTIMATE

    def understood(self) -> Html:
        """Return sentences on how the file was read."""
        lines = [f"Read as: {self.sample.describe()}."]
        if self.sample.covariate_names:
            lines.append(f"Covariates: {listing(self.sample.covariate_names)}.")
        if self.sample.causes:
            lines.append(f"Causes: {listing(self.sample.causes)}.")
        return sentences([*lines, *self.sample.notes])

    def models(self) -> Html:
        """Return the table of all the models, the best first."""
        rows = []
        for row in self._model_rows():
            numbers = [_two_decimals(value) for value in (row.aic, row.above_best, row.p_value)]
            rows.append([row.model, *numbers, row.remark])
        return table(["Model", "AIC", "Above the best", "Test's p", "Remark"], rows, symbols=False)

    def estimates(self) -> Html:
        """Return the table of parameters. Warnings and predictions have their own sections."""
        record = {key: value for key, value in self.record.items() if key not in PREDICTIONS}
        fit_summary = summary.of_fit(self.sample, self.fit.family, record)
        return Html(replace(fit_summary, warnings=()).html())

    def predictions(self) -> Html:
        """Return the table of the quantiles, the mean, and any reliabilities and forecasts."""
        entries = summary.asked_entries(self.record)
        if all(entry["estimate"] is None and entry["lower"] is None for entry in entries.values()):
            return sentences(["There is no estimate, so there is nothing to predict."])

        # The quantiles come first, and here get their usual names.
        labels = list(entries)
        labels[: len(LIVES)] = LIVES
        rows = [
            [label, *_prediction_cells(entry)]
            for label, entry in zip(labels, entries.values(), strict=True)
        ]
        percent = f"{100 * self.interval['level']:g}%"
        header = ["", "Estimate", f"Lower {percent}", f"Upper {percent}", "Interval"]
        markup = table(header, rows, symbols=False).source
        if self.questions.at:
            covariates = listing(_setting(name, value) for name, value in self.questions.at.items())
            markup = sentences([f"For units with {covariates}."]).source + markup
        return Html(markup)

    def warnings(self) -> Html:
        """Return every reason to doubt the results, or a sentence that there is none."""
        found = list(self.record["warnings"])
        if self.fit.status != "ok":
            found.append(self.fit.message)
        found += self._warnings_on_data()
        if self.exists:
            found += self._warnings_on_model()
            found += self._warnings_on_lives()
        return sentences(found or ["Nothing in the data or the fit calls for a warning."])

    def save(self, output: str, data: str) -> None:
        """Write ``fit.json``, ``models.csv`` and ``parameters.csv``, unless ``output`` is empty.

        The file ``data``, which was read, is never overwritten.
        """
        if not output:
            return
        names = ("fit.json", "models.csv", "parameters.csv")
        fit_path, models_path, parameters_path = output_paths(output, names, data)
        fit_path.write_text(json.dumps(self.record, indent=2), encoding="utf-8")
        write_csv(models_path, _ModelRow._fields, self._model_rows())
        rows = [[name, *entry.values()] for name, entry in self.record["parameters"].items()]
        write_csv(parameters_path, ["parameter", "estimate", "se", "lower", "upper"], rows)

    def _model_rows(self) -> list[_ModelRow]:
        """Return a row for each model, with nan for a number that it does not have."""
        least_aic = self.ranking[0].aic
        rows = []
        for candidate in self.ranking:
            aic = candidate.aic if candidate.aic < np.inf else np.nan
            above_best = aic - least_aic
            rows.append(
                _ModelRow(candidate.name, aic, above_best, candidate.p_value, candidate.remark)
            )
        return rows

    def _warnings_on_data(self) -> Iterator[str]:
        """Yield a warning if the failures are few, and one if they are a small share."""
        failures = int(self.sample.failures[0])
        if not failures:
            return
        if failures < FEW_FAILURES:
            yield (
                f"With so few failures ({failures}), the intervals matter more than the estimates, "
                "and no test can do much to tell the models apart."
            )
        share_censored = 1 - failures / self.sample.n
        if share_censored > HEAVY_CENSORING:
            yield (
                f"{share_censored:.0%} of the units did not fail, so the data say "
                "little about late life."
            )

    def _warnings_on_model(self) -> Iterator[str]:
        """Yield a warning if the model is rejected or untested, and one if it has rivals."""
        chosen = self._chosen_candidate()
        if chosen.p_value < TEST_SIZE:
            yield (
                f"The test rejects the {self.fit.distribution} model (p = {chosen.p_value:.3f}). "
                "Look at the probability plot before relying on it."
            )
        if self.sample.truncated:
            yield from self._warnings_on_truncation(chosen)
        elif np.isnan(chosen.p_value):
            yield (
                "This model's fit was not tested: the test needs whole units watched from new, "
                "exact failure times, known shapes and a sample small enough to simulate."
            )
        others = [candidate for candidate in self.ranking if candidate is not chosen]
        rivals = [candidate.name for candidate in others if candidate.rivals(chosen)]
        if rivals:
            yield (
                f"By AIC these fit about as well or better: {'; '.join(rivals)}. The intervals "
                "do not allow for the choice among them."
            )

    def _warnings_on_truncation(self, chosen: Candidate) -> Iterator[str]:
        """Yield that the model is untested, and a warning if a rival has no maximum."""
        yield "This model's fit was not tested: the test is not valid under right truncation."
        unbounded = [
            candidate.name
            for candidate in self.ranking
            if candidate.limiting_aic < chosen.aic + AIC_TIE
        ]
        if unbounded:
            yield (
                f"These have no estimate, but fit about as well or better: {'; '.join(unbounded)}. "
                "Under right truncation the lives may then be far longer than the intervals say."
            )

    def _warnings_on_lives(self) -> Iterator[str]:
        """Yield a warning if a quantile lies beyond the data, and one if it is wrongly negative."""
        # As a float, an estimate of None becomes nan, which passes neither comparison.
        lives = np.array([entry["estimate"] for entry in self.record["quantiles"]], dtype=float)
        longest_watched = last_known_alive(self.sample)[0]
        beyond = [name for name, life in zip(LIVES, lives, strict=True) if life > longest_watched]
        if beyond:
            yield (
                f"No unit was watched as long as the {listing(beyond, 'or')}, which therefore "
                "rests on the model's shape alone."
            )
        b1_life = lives[0]
        least_upper_limit = min(rows.upper.min(initial=np.inf) for rows in self.sample.blocks)
        if b1_life < 0 and least_upper_limit >= 0:
            yield "This model gives more than 1% of the units a negative life."

    def _chosen_candidate(self) -> Candidate:
        """Return the entry of the ranking that is, or is nearest to, the model of the report."""
        distribution = self.fit.distribution
        if distribution == "gompertz":  # which is ranked in its other form
            distribution = "gompertz-hazard"
        for candidate in self.ranking:
            if MODELS[candidate.name] == CandidateModel(distribution, self.fit.fixed):
                return candidate
        return next(candidate for candidate in self.ranking if candidate.name == distribution)


def _two_decimals(value: float) -> str:
    """Return a number of the table of models as text, with a dash for nan."""
    return NO_NUMBER if np.isnan(value) else f"{value:.2f}"


def _prediction_cells(entry: Mapping[str, Any]) -> list[str]:
    """Return one prediction's estimate, its two limits and the kind of its interval, as text."""
    estimate = NO_NUMBER if entry["estimate"] is None else f"{entry['estimate']:.5g}"
    lower, upper = summary.limits_as_text(entry, entry["interval"])
    return [estimate, lower, upper, entry["interval"]]


def _setting(name: str, value: str | float) -> str:
    """Return "name = value" for a covariate, whose value is a number or a level of text."""
    shown = value if isinstance(value, str) else f"{value:g}"
    return f"{name} = {shown}"


@spelled_for("report")
def load(
    data: str,
    n: int | None,
    covariates: Any,
    columns: Any,
    ignore: Any,
    *,
    survived: Any = (),
    failed: Any = (),
    **text_options: Any,
) -> rp.Sample:
    """Read the file ``data``, or the example if that is empty.

    The ``text_options`` are ``as_of``, ``date_order``, ``decimal``, ``encoding`` and ``sheet`` of
    `read_sample`.
    """
    return rp.read_sample(
        data or FANS.path,
        n=n,
        covariates=[str(name) for name in structured("covariates", covariates, list)],
        columns=structured("columns", columns, dict),
        ignore=[str(name) for name in structured("ignore", ignore, list)],
        survived=structured("survived", survived, list),
        failed=structured("failed", failed, list),
        **{name: value or None for name, value in text_options.items()},
    )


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
    """Rank the models, fit ``distribution`` or else the preferred one, and make its predictions."""
    interval_options = {
        "kind": interval or None,
        "level": probability("level", level),
        "seed": whole_number("seed", seed, 0),
    }
    fixed = structured("fixed", fixed, dict)
    options = structured("options", options, dict)
    if distribution:
        get_distribution(distribution)  # An unknown name is refused before the slow ranking.
    test_repeats = whole_number("test_repeats", test_repeats, 0, MAX_REPLICATIONS)

    ranking = rank(sample, test_repeats, seed)
    model = CandidateModel(distribution, {}) if distribution else MODELS[preferred(ranking).name]
    fit = rp.fit(sample, model.distribution, method, model.fixed | fixed, **options)

    questions = _questions(sample, times, at, given, forecast)
    with progress("Finding intervals", delay=2):
        record = questions.answers(fit, **interval_options)
    return Analysis(sample, ranking, fit, questions, interval_options, record)


def _questions(sample: rp.Sample, times: Any, at: Any, given: Any, forecast: Any) -> Questions:
    """Return the `LIVES` and the mean, with the predictions that the parameters ask for.

    A covariate that ``at`` does not set has the value that is typical of the ``sample``.
    """
    times = structured("times", times, list)
    at = structured("at", at, dict)
    if given is not None and not times:
        raise InputError(f"given goes with times, as in {option('times', [given])}.")
    covariates = sample.typical_covariates() | {str(name): value for name, value in at.items()}
    forecasts = [] if forecast is None else structured("forecast", forecast, list)
    return Questions(
        quantiles=list(LIVES.values()),
        times=times,
        given=given,
        mean=True,
        forecasts=forecasts,
        at=covariates,
    )
