"""Cut a batch into blocks that fit the processor's cache, which also keeps memory flat."""

from collections.abc import Callable, Mapping

import numpy as np

from replication.arrays import Floats, Ints
from replication.estimators.problem import Estimate, Problem

TIMES_PER_BLOCK = 50_000

# Once glibc has freed one large array, it keeps freed memory up to that size for reuse. Otherwise
# each block's temporaries go back to the system, and a fifth of the time goes to page faults.
np.empty(4_000_000)


def block_slices(size: int, width: int) -> list[slice]:
    step = max(1, TIMES_PER_BLOCK // max(width, 1))
    return [slice(start, start + step) for start in range(0, size, step)]


def in_blocks(
    estimator: Callable[[Problem], Estimate],
    problem: Problem,
    rows: Ints | None = None,
    fixed: Mapping[str, Floats] | None = None,
) -> Estimate:
    """Estimate for the replications ``rows`` (by default all), with ``fixed`` given for each."""
    parts = []
    slices = block_slices(problem.size if rows is None else len(rows), problem.sample.rows)
    # A trial step may overflow. The solvers see the NaN and step back.
    with np.errstate(all="ignore"):
        if rows is None and len(slices) == 1:
            return estimator(problem)
        for block in slices:
            part = problem.take(block if rows is None else rows[block])
            parts.append(estimator(part.fixing({k: v[block] for k, v in (fixed or {}).items()})))
    return Estimate.join(parts)
