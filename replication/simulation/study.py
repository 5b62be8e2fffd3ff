"""Monte Carlo studies in seeded chunks, whose results do not depend on the workers."""

from collections.abc import Callable, Iterator, Mapping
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
# For each cell's label, and then for each measure's key, the value.
Results = dict[str, dict[Any, Value]]

# A chunk holds at most this many replications, and this many simulated times.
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
        The seed from which every random number derives, from 0 up.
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
    ...     truth = {"shape": 2, "scale": 1}
    ...     tests = rp.simulate("weibull", truth, plan, size, rng)
    ...     shapes = rp.fit(tests, "weibull").estimates["shape"]
    ...     return {"bias": rp.measures.bias(shapes, 2)}
    >>> runner = rp.Runner(seed=1, jobs=1)
    >>> results = runner.study("shape", {"m=10": 10}, experiment, 2_000)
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
        """Return a new generator that depends only on the seed and on these names.

        Parameters
        ----------
        *names : object
            Anything with a stable ``str``, such as a study's name and a cell's label.

        Returns
        -------
        numpy.random.Generator
            A generator at the start of the stream that belongs to the names.

        Examples
        --------
        >>> runner = rp.Runner(seed=1)
        >>> runner.stream("a", 1).random() == runner.stream("a", 1).random()
        True
        """
        digest = sha256("\0".join(map(str, names)).encode()).digest()
        names_as_number = int.from_bytes(digest[:16], "big")
        return np.random.default_rng([self.seed, names_as_number])

    def study(
        self,
        name: str,
        cells: Mapping[str, Design],
        experiment: Experiment[Design],
        replications: int,
        chunk: int = CHUNK,
    ) -> Results:
        """Run an experiment on each cell of a design until it has all its replications.

        Parameters
        ----------
        name : str
            The study's name, which enters its random numbers and labels its progress.
        cells : mapping
            For each label, the setting that the experiment is given.
        experiment : callable
            ``experiment(cell, rng, size)`` simulates ``size`` replications with the generator
            ``rng``, and returns a dict of `measures` under any keys.
        replications : int
            The replications of each cell, from 2 up.
        chunk : int
            The largest ``size``. Another value gives other random numbers.

        Returns
        -------
        dict
            A `measures.Value` for each label of ``cells`` and then each of the experiment's keys.

        Raises
        ------
        InputError
            If the experiment returns anything but a dict of measures.

        Examples
        --------
        >>> def experiment(p, rng, size):
        ...     return {"heads": rp.measures.mean(rng.random(size) < p)}
        >>> runner = rp.Runner(seed=1, jobs=1)
        >>> results = runner.study("coins", {"fair": 0.5}, experiment, 10_000)
        >>> heads = results["fair"]["heads"]
        >>> round(heads.value, 1), round(heads.mcse, 3)
        (0.5, 0.005)
        """
        total = whole_number("replications", replications, 2, MAX_REPLICATIONS)
        largest_chunk = max(TIMES_PER_CHUNK // self.width, 1)
        chunk = min(whole_number("chunk", chunk, 1), largest_chunk)
        starts = range(0, total, chunk)

        def tasks() -> Iterator[tuple[Design, np.random.Generator, int]]:
            """Yield the experiment's arguments for every chunk, one cell after another."""
            for label, design in cells.items():
                for number, start in enumerate(starts):
                    yield design, self.stream(name, label, number), min(chunk, total - start)

        task_labels = (label for label in cells for _ in starts)
        sums: dict[str, dict[Any, Tally]] = {label: {} for label in cells}
        with progress(name, len(cells) * len(starts)) as advance:
            # The chunks are added in their own order, so that even the rounding is the same.
            returned = in_order(experiment, tasks(), self.jobs, self.scheduler)
            for label, tallies in zip(task_labels, returned, strict=True):
                _add_chunk(sums[label], tallies)
                advance()
        results: Results = {}
        for label, tallies in sums.items():
            results[label] = {key: tally.result() for key, tally in tallies.items()}
        return results

    def each(
        self,
        name: str,
        cells: Mapping[str, Design],
        function: Callable[[Design, np.random.Generator], Result],
    ) -> dict[str, Result]:
        """Make one seeded call for each cell, for work that is not a tally.

        Parameters
        ----------
        name : str
            The work's name, which enters its random numbers.
        cells : mapping
            For each label, the setting that the function is given.
        function : callable
            It is called as ``function(cell, rng)``.

        Returns
        -------
        dict
            What the function returned, for each label.

        Examples
        --------
        >>> def count_draws(size, rng):
        ...     return len(rng.random(size))
        >>> rp.Runner(seed=1, jobs=1).each("demo", {"small": 3}, count_draws)
        {'small': 3}
        """
        tasks = [(design, self.stream(name, label)) for label, design in cells.items()]
        results = in_order(function, tasks, self.jobs, self.scheduler)
        return dict(zip(cells, results, strict=True))


def _add_chunk(sums: dict[Any, Tally], tallies: Any) -> None:
    """Add what an experiment returned for one chunk to its cell's ``sums``, in place."""
    if not isinstance(tallies, Mapping) or not all(
        isinstance(tally, Tally) for tally in tallies.values()
    ):
        raise InputError(
            'An experiment must return a dict of measures, such as {"MSE": measures.mse(x, 0)}.'
        )
    for key, tally in tallies.items():
        sums[key] = sums[key] + tally if key in sums else tally
