"""Where a pickled fit of release 1.1.0 looks for its parts."""

from replication.estimators.problem import Estimate, Problem

__all__ = ["Estimate", "Problem"]
