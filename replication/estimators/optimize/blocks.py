"""Cut a batch into blocks that fit the processor's cache, which also keeps memory flat."""

import numpy as np

TIMES_PER_BLOCK = 50_000

# Once glibc has freed one large array, it keeps freed memory up to that size for reuse. Otherwise
# each block's temporaries go back to the system, and a fifth of the time goes to page faults.
# The array is never written to, so it takes no memory.
np.empty(4_000_000)


def block_slices(size: int, width: int) -> list[slice]:
    """Divide ``size`` items of ``width`` numbers each into blocks of at least one item."""
    items_per_block = max(1, TIMES_PER_BLOCK // max(width, 1))
    return [slice(start, start + items_per_block) for start in range(0, size, items_per_block)]
