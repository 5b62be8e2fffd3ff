"""A reader's own data in a chapter's real-data section."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import replication as rp
from replication.datasets import Dataset
from replication.errors import InputError
from replication.report.figures import line, survival_steps
from replication.report.text import Html, sentences

# Two parameters, and something left over by which to compare models.
LEAST_DISTINCT_FAILURES = 3
ELSEWHERE = "`replication run your_data -p data FILE` analyses any life test."


def read_own_sample(data: object) -> rp.Sample | None:
    """Return the sample in the file that the parameter ``data`` names; None if it names none."""
    if not isinstance(data, str):
        raise InputError(f"data must be the name of a file, not {data!r}.")
    if not data:
        return None
    return usable(rp.read_sample(data))


def usable(sample: rp.Sample) -> rp.Sample:
    """Return the sample itself, and refuse one of a kind that the chapters do not analyse."""
    if sample.is_batch or sample.causes or sample.covariate_names:
        raise InputError(f"This chapter fits one sample, without causes or covariates. {ELSEWHERE}")
    if sample.truncated:
        raise InputError(f"This chapter's methods do not allow for right truncation. {ELSEWHERE}")
    if len(sample.left) or len(sample.interval):
        raise InputError(f"This chapter needs the exact time of every failure. {ELSEWHERE}")
    distinct = len(np.unique(sample.times))
    if distinct < LEAST_DISTINCT_FAILURES:
        raise InputError(
            f"This chapter needs at least {LEAST_DISTINCT_FAILURES} different failure times, and "
            f"the data have {distinct}."
        )
    return sample


def is_progressive(sample: rp.Sample) -> bool:
    """Return whether units left only at failures, as in a complete or a Type-II sample too."""
    return type(sample.scheme) is rp.Progressive


def is_complete(sample: rp.Sample) -> bool:
    """Return whether every unit was watched until it failed."""
    return is_progressive(sample) and len(sample.times) == sample.n


def is_dataset(sample: rp.Sample, dataset: Dataset) -> bool:
    """Return whether these are the paper's own data, however they were entered."""
    return is_complete(sample) and np.array_equal(sample.times, dataset.sample().times)


def described(sample: rp.Sample) -> Html:
    """Say how a reader's data were understood, with every doubt that the reading raised."""
    return sentences(
        [
            f"These are your own data: {sample.describe()}.",
            *(f"Warning: {text}" for text in sample.warnings),
            *sample.notes,
            "They are not the paper's, so nothing in this section is judged against it.",
        ]
    )


def draw_survival(axis: Any, sample: rp.Sample, curves: Mapping[str, Any], unit: str) -> None:
    """Draw fitted survival functions over the Kaplan-Meier steps, on the range of the data.

    ``curves`` holds each function of time under its label, and ``unit`` labels the time axis.
    """
    times, survival = rp.kaplan_meier(sample)
    last_censored = sample.right.time.max(initial=-np.inf)
    last = max(times[-1], last_censored)
    margin = 0.1 * (last - times[0])
    start = times[0] - margin
    if times[0] >= 0:
        start = max(start, 0)
    survival_steps(axis, [start, *times, last], [1, *survival, survival[-1]], "Kaplan-Meier")
    grid = np.linspace(start, last + margin, 200)[1:]  # without the start, which may be 0
    for index, (name, curve) in enumerate(curves.items()):
        axis.plot(grid, curve(grid), label=name, **line(index))
    axis.set(xlabel=unit, ylabel="share surviving")
    axis.locator_params(axis="x", nbins=5)
