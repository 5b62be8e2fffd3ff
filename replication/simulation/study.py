"""The study runner."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, TypeVar

import numpy as np

from replication.errors import InputError, whole_number
from replication.limits import MAX_JOBS, MAX_REPLICATIONS
from replication.progress import progress
from replication.simulation.measures import Tally, Value
from replication.simulation.workers import in_order

Design = TypeVar("Design")
Result = TypeVar("Result")
# Simulate one cell of a design this many times, and tally each measure.
Experiment = Callable[[Design, np.random.Generator, int], Mapping[Any, Tally]]
# Cell label, then measure.
Results = dict[str, dict[Any, Value]]

CHUNK = 5_000
TIMES_PER_CHUNK = 1_000_000


@dataclass(frozen=True)
class Runner:
    """Runs Monte Carlo studies in chunks, on one process, on many, or on a Dask cluster.

    Each chunk's random numbers depend on the seed, the study's name, the cell's label and the
    chunk's number, and on nothing else: not on the other cells, their order or the workers.

    Parameters
    ----------
    seed : int
    jobs : int
        Worker processes; -1 is one for each core.
    scheduler : str
        The address of a Dask scheduler, whose workers are then used instead.
    width : int
        The times in the largest sample. With thousands, chunks shrink to keep memory bounded.

    Examples
    --------
    >>> def experiment(failures, rng, size):
    ...     plan = rp.Progressive.type2(30, failures)
    ...     tests = rp.simulate("weibull", {"shape": 2, "scale": 1}, plan, size, rng)
    ...     return {"bias": rp.measures.bias(rp.fit(tests, "weibull").estimates["shape"], 2)}
    >>> results = rp.Runner(seed=1, jobs=1).study("shape", {"m=10": 10}, experiment, 2_000)
    >>> bias = results["m=10"]["bias"]
    >>> round(bias.value, 1), round(bias.mcse, 2), bias.failed
    (0.5, 0.02, 0)
    """

    seed: int
    jobs: int = -1
    scheduler: str = ""
    width: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", whole_number("seed", self.seed, 0))
        object.__setattr__(self, "width", whole_number("width", self.width, 1))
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
        """Run ``experiment(cell, rng, size)`` on each cell until it has all its replications.

        The experiment simulates ``size`` replications, at most ``chunk``, with the generator
        ``rng``, and returns a dict of `measures` under any keys. The result has a
        `measures.Value` for each label of ``cells`` and each of those keys.
        """
        total = whole_number("replications", replications, 2, MAX_REPLICATIONS)
        chunk = min(whole_number("chunk", chunk, 1), max(TIMES_PER_CHUNK // self.width, 1))
        starts = range(0, total, chunk)
        tasks = (
            (design, self.stream(name, label, number), min(chunk, total - start))
            for label, design in cells.items()
            for number, start in enumerate(starts)
        )
        labels = (label for label in cells for _ in starts)
        tallies: dict[str, dict[Any, Tally]] = {label: {} for label in cells}
        with progress(name, len(cells) * len(starts)) as advance:
            # The chunks are added in their own order, so that even the rounding is the same.
            results = in_order(experiment, tasks, self.jobs, self.scheduler)
            for label, result in zip(labels, results, strict=True):
                own = tallies[label]
                for key, tally in _tallies(result).items():
                    own[key] = own[key] + tally if key in own else tally
                advance()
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


def _tallies(result: Any) -> Mapping[Any, Tally]:
    if not isinstance(result, Mapping) or not all(isinstance(t, Tally) for t in result.values()):
        raise InputError(
            'An experiment must return a dict of measures, such as {"MSE": measures.mse(x, 0)}.'
        )
    return result
