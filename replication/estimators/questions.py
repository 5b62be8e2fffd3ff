"""What the command and the report ask of a fit, answered as one JSON record."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from replication.estimators.intervals.kinds import Interval
from replication.estimators.problem import NO_ESTIMATE
from replication.estimators.result import Fit
from replication.estimators.summary import finite_or_none

Record = dict[str, Any]


@dataclass(frozen=True)
class Questions:
    """The quantities of life that a user wants beside the parameters."""

    quantiles: Sequence[float] = ()  # shares failed
    times: Sequence[float] = ()  # at which the reliability is wanted
    given: float | None = None  # the age that those reliabilities are conditional on
    mean: bool = False
    forecasts: Sequence[float] = ()  # durations of further service
    at: Mapping[str, Any] = field(default_factory=dict)  # covariates, for all but the forecasts

    def answers(self, fit: Fit, **how: Any) -> Record:
        """Return `Fit.to_dict`, with a key for each thing asked and with all the warnings.

        ``how`` holds the arguments of `Fit.intervals` that choose the intervals.
        """
        record = fit.to_dict(**how)
        if self.quantiles:
            found = fit.quantile(self.quantiles, at=self.at, **how)
            record["quantiles"] = _entries(found, "probability", self.quantiles)
            _add_warnings(record, found)
        if self.mean:
            found = fit.mean(at=self.at, **how)
            record["mean"] = _entry(found, 0)
            _add_warnings(record, found)
            if fit.status != NO_ESTIMATE and not np.isfinite(found.estimate):
                record["warnings"].append("The fitted law's tail is too heavy to have a mean.")
        if self.times:
            found = fit.reliability(self.times, given=self.given, at=self.at, **how)
            record["reliability"] = _entries(found, "time", self.times)
            if self.given is not None:
                for entry in record["reliability"]:
                    entry["given"] = self.given
            _add_warnings(record, found)
        if self.forecasts:
            found = fit.forecast(self.forecasts, **how)
            record["forecast"] = _entries(found, "duration", self.forecasts)
            _add_warnings(record, found)
        return record


def _entries(found: Interval, key: str, asked: Sequence[float]) -> list[Record]:
    """Return an entry for each value asked, which stands first in it under ``key``."""
    return [{key: value} | _entry(found, index) for index, value in enumerate(asked)]


def _entry(found: Interval, index: int) -> Record:
    """Return one of the estimates with its limits, and None for whatever is not finite."""
    return {
        "estimate": finite_or_none(np.ravel(found.estimate)[index]),
        "lower": finite_or_none(np.ravel(found.lower)[index]),
        "upper": finite_or_none(np.ravel(found.upper)[index]),
        "interval": found.kind,
    }


def _add_warnings(record: Record, found: Interval) -> None:
    """Append those of the interval's warnings that the record does not yet hold."""
    record["warnings"] += [text for text in found.warnings if text not in record["warnings"]]
