"""The censored sample, the schemes that produce it, and the reading of files."""

from replication.samples.sample import Sample
from replication.samples.schemes import (
    BinomialRemovals,
    FirstFailure,
    Levels,
    MultiplyType2,
    Progressive,
)
from replication.samples.timed import Adaptive, Hybrid, Type1

__all__ = [
    "Adaptive",
    "BinomialRemovals",
    "FirstFailure",
    "Hybrid",
    "Levels",
    "MultiplyType2",
    "Progressive",
    "Sample",
    "Type1",
]
