"""The study runner."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, TypeVar

import numpy as np

from replication.errors import InputError, whole_number
from replication.limits import MAX_JOBS, MAX_REPLICATIONS
from replication.simulation.measures import Tally, Value
from replication.simulation.workers import in_order, progress

Design = TypeVar("Design")
Result = TypeVar("Result")
# Simulate one cell of a design this many times, and tally each measure.
Experiment = Callable[[Design, np.random.Generator, int], Mapping[Any, Tally]]
# Cell label, then measure.
Results = dict[str, dict[Any, Value]]

CHUNK = 5_000


@dataclass(frozen=True)
class Runner:
    """Each chunk's random numbers depend on the seed, the study's name, the cell's label and the
    chunk's number, and on nothing else: not on the other cells, their order or the workers.
    """

    seed: int
    jobs: int = -1  # -1 is one for each core
    scheduler: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", whole_number("seed", self.seed, 0))
        if self.jobs != -1:
            object.__setattr__(self, "jobs", whole_number("jobs", self.jobs, 1, MAX_JOBS))
        if not isinstance(self.scheduler, str):
            raise InputError(f"scheduler must be an address, not {self.scheduler!r}.")

    def stream(self, *names: object) -> np.random.Generator:
        """The generator that belongs to these names."""
        digest = sha256("\0".join(map(str, names)).encode()).digest()
        return np.random.default_rng([self.seed, int.from_bytes(digest[:16], "big")])

    def study(
        self,
        name: str,
        cells: Mapping[str, Design],
        experiment: Experiment[Design],
        replications: int,
        chunk: int = CHUNK,
    ) -> Results:
        total = whole_number("replications", replications, 2, MAX_REPLICATIONS)
        starts = range(0, total, chunk)
        tasks = (
            (design, self.stream(name, label, number), min(chunk, total - start))
            for label, design in cells.items()
            for number, start in enumerate(starts)
        )
        labels = (label for label in cells for _ in starts)
        tallies: dict[str, dict[Any, Tally]] = {label: {} for label in cells}
        with progress(name, len(cells) * len(starts)) as bar:
            # The chunks are added in their own order, so that even the rounding is the same.
            results = in_order(experiment, tasks, self.jobs, self.scheduler)
            for label, result in zip(labels, results, strict=True):
                own = tallies[label]
                for key, tally in result.items():
                    own[key] = own[key] + tally if key in own else tally
                bar.update()
        return {
            label: {key: tally.result() for key, tally in own.items()}
            for label, own in tallies.items()
        }

    def each(
        self,
        name: str,
        cells: Mapping[str, Design],
        function: Callable[[Design, np.random.Generator], Result],
    ) -> dict[str, Result]:
        """One seeded call for each cell, for work that is not a tally."""
        tasks = [(design, self.stream(name, label)) for label, design in cells.items()]
        return dict(zip(cells, in_order(function, tasks, self.jobs, self.scheduler), strict=True))
