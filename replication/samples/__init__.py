"""The censored sample, the schemes that produce it, and the reading of files."""

from replication.samples.sample import Sample
from replication.samples.schemes import BinomialRemovals, Levels, MultiplyType2, Progressive

__all__ = ["BinomialRemovals", "Levels", "MultiplyType2", "Progressive", "Sample"]
