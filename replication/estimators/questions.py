"""What the command and the report ask of a fit, answered as one JSON record."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from replication.estimators.intervals.kinds import Interval
from replication.estimators.result import Fit
from replication.estimators.summary import finite_or_none


@dataclass(frozen=True)
class Questions:
    quantiles: Sequence[float] = ()
    times: Sequence[float] = ()
    given: float | None = None
    mean: bool = False
    forecasts: Sequence[float] = ()
    at: Mapping[str, Any] = field(default_factory=dict)

    def answers(self, fit: Fit, **how: Any) -> dict[str, Any]:
        """`Fit.to_dict`, with a key for each thing asked. ``how`` chooses the intervals."""
        record = fit.to_dict(**how)

        def entries(found: Interval, key: str, asked: Sequence[Any]) -> list[dict[str, Any]]:
            record["warnings"] += [
                text for text in found.warnings if text not in record["warnings"]
            ]
            ends = {end: np.ravel(getattr(found, end)) for end in ("estimate", "lower", "upper")}
            return [
                ({key: point} if key else {})
                | {end: finite_or_none(values[index]) for end, values in ends.items()}
                | {"interval": found.kind}
                for index, point in enumerate(asked)
            ]

        if self.quantiles:
            found = fit.quantile(self.quantiles, at=self.at, **how)
            record["quantiles"] = entries(found, "probability", self.quantiles)
        if self.mean:
            found = fit.mean(at=self.at, **how)
            (record["mean"],) = entries(found, "", [None])
            if fit.status != "no_estimate" and not np.isfinite(found.estimate):
                record["warnings"].append("The fitted law's tail is too heavy to have a mean.")
        if self.times:
            found = fit.reliability(self.times, given=self.given, at=self.at, **how)
            age = {} if self.given is None else {"given": self.given}
            record["reliability"] = [entry | age for entry in entries(found, "time", self.times)]
        if self.forecasts:
            found = fit.forecast(self.forecasts, **how)
            record["forecast"] = entries(found, "duration", self.forecasts)
        return record
