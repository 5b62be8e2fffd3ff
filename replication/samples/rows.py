"""Rows of one kind: ``count`` units failed at, after, before or between given times."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from replication.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Rows:
    """The ``k`` rows of one kind in a sample, or in each sample of a batch.

    Times always have the axis of replications; ``count`` has it only where it varies. With no
    rows the object is false.
    """

    time: Floats  # (replications, k)
    count: Floats  # (k,) or (replications, k)
    label: Ints  # (k,): the row of the caller's input, for error messages
    covariates: Floats  # (k, number of covariates)
    upper: Floats  # (replications, k): the interval's end; equal to ``time`` for other kinds

    @classmethod
    def of(
        cls, time: Floats, count: np.ndarray, label: Ints, upper: Floats | None = None
    ) -> "Rows":
        """Return rows without covariates."""
        no_covariates = np.empty((len(label), 0))
        if upper is None:
            upper = time
        return cls(time, count.astype(float), label, no_covariates, upper)

    @classmethod
    def none(cls, replications: int) -> "Rows":
        """Return no rows, in the shape of a batch with this many replications."""
        return cls.of(np.empty((replications, 0)), np.empty(0), np.empty(0, dtype=np.int64))

    @classmethod
    def join(cls, parts: Sequence["Rows"]) -> "Rows":
        """Return the rows of all the parts in order. They must have the same replications."""
        if any(part.count.ndim == 2 for part in parts):
            counts = [np.broadcast_to(part.count, part.time.shape) for part in parts]
        else:
            counts = [part.count for part in parts]
        return cls(
            time=np.hstack([part.time for part in parts]),
            count=np.concatenate(counts, axis=-1),
            label=np.concatenate([part.label for part in parts]),
            covariates=np.vstack([part.covariates for part in parts]),
            upper=np.hstack([part.upper for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.label)

    def take(self, replications: np.ndarray | slice) -> "Rows":
        """Return all the rows of the chosen replications."""
        time = self.time[replications]
        upper = time if self.upper is self.time else self.upper[replications]
        count = self.count if self.count.ndim == 1 else self.count[replications]
        return Rows(time, count, self.label, self.covariates, upper)

    def chosen(self, kept: Ints, count: Floats) -> "Rows":
        """Return the rows at the positions ``kept``, with new counts."""
        time = self.time[:, kept]
        upper = self.upper[:, kept]
        return Rows(time, count, self.label[kept], self.covariates[kept], upper)

    def occupied(self) -> "Rows":
        """Return the rows that hold units. There must be a single replication."""
        kept = np.flatnonzero(self.count)
        return self.chosen(kept, self.count.ravel()[kept])

    @property
    def units(self) -> Floats:
        """The array holds the number of units in these rows, for each replication."""
        return np.zeros(len(self.time)) + self.count.sum(axis=-1)

    def total(self, values: Floats) -> Floats:
        """Sum ``values``, one for each row on the last axis, over the units.

        A row that holds no unit adds nothing, even if its value is infinite.
        """
        if self.count.ndim == 1 and self.count.all():
            return values @ self.count
        occupied_values = np.where(self.count > 0, values, 0.0)
        return (occupied_values * self.count).sum(axis=-1)
