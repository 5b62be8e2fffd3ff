"""Read a sample from a file or a DataFrame."""

from replication.samples.reading.reader import read_sample

__all__ = ["read_sample"]
