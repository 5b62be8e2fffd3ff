"""Rows of one kind: ``count`` units failed at, after, before or between given times."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from replication.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Rows:
    """``k`` rows. Times always have the batch axis; ``count`` has it only where it varies."""

    time: Floats  # (replications, k)
    count: Floats  # (k,) or (replications, k)
    label: Ints  # (k,): the row of the caller's input, for error messages
    covariates: Floats  # (k, number of covariates)
    upper: Floats  # (replications, k): the interval's end; equal to ``time`` for other kinds

    @classmethod
    def of(
        cls, time: Floats, count: np.ndarray, label: Ints, upper: Floats | None = None
    ) -> "Rows":
        """Rows without covariates."""
        no_covariates = np.empty((len(label), 0))
        return cls(
            time, count.astype(float), label, no_covariates, time if upper is None else upper
        )

    @classmethod
    def none(cls, replications: int) -> "Rows":
        return cls.of(np.empty((replications, 0)), np.empty(0), np.empty(0, dtype=np.int64))

    @classmethod
    def join(cls, parts: Sequence["Rows"]) -> "Rows":
        varies = any(part.count.ndim == 2 for part in parts)
        count = [np.broadcast_to(p.count, p.time.shape) if varies else p.count for p in parts]
        return cls(
            np.hstack([part.time for part in parts]),
            np.concatenate(count, axis=-1),
            np.concatenate([part.label for part in parts]),
            np.vstack([part.covariates for part in parts]),
            np.hstack([part.upper for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.label)

    def take(self, replications: np.ndarray | slice) -> "Rows":
        time = self.time[replications]
        upper = time if self.upper is self.time else self.upper[replications]
        count = self.count if self.count.ndim == 1 else self.count[replications]
        return Rows(time, count, self.label, self.covariates, upper)

    def chosen(self, kept: Ints, count: Floats) -> "Rows":
        """Some of the rows, with new counts."""
        time = self.time[:, kept]
        upper = self.upper[:, kept]
        return Rows(time, count, self.label[kept], self.covariates[kept], upper)

    def occupied(self) -> "Rows":
        """The rows of a single replication that hold units."""
        kept = np.flatnonzero(self.count)
        return self.chosen(kept, self.count.ravel()[kept])

    @property
    def units(self) -> Floats:
        """Units in these rows, for each replication."""
        return np.zeros(len(self.time)) + self.count.sum(axis=-1)

    def total(self, values: Floats) -> Floats:
        """Sum ``values`` over units. A row that holds no unit adds nothing, even if infinite."""
        if self.count.ndim == 1 and self.count.all():
            return values @ self.count
        return (np.where(self.count > 0, values, 0.0) * self.count).sum(axis=-1)
