"""The logarithm of a sum of exponentials, which both integrators need."""

import numpy as np

from replication.arrays import Floats

# This stands in for a largest term of -infinity, which would give NaN when taken out.
LOWEST_SHIFT = -1e300


def log_sum(terms: Floats) -> Floats:
    """Return log(sum(exp(terms))) along the last axis, without overflow.

    SciPy's ``logsumexp`` does the same, but is several times as slow on arrays like ours.
    """
    shift = terms.max(axis=-1).clip(LOWEST_SHIFT)
    return shift + np.log(np.exp(terms - shift[..., None]).sum(axis=-1))
