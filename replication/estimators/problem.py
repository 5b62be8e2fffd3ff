"""Where a pickled fit of release 1.0.0 looks for its parts."""

from replication.estimators.solvers.problem import Estimate, Problem

__all__ = ["Estimate", "Problem"]
