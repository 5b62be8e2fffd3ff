"""Estimators for censored life tests, and the reproduction of five papers about them.

The names in ``__all__`` are the public interface. Everything else may change between releases.
"""

from replication.distributions.formula.define import define
from replication.distributions.generate import simulate
from replication.errors import InputError
from replication.estimators.criterion import maximize
from replication.estimators.fitting import fit
from replication.estimators.goodness import GoodnessOfFit
from replication.estimators.intervals.kinds import Interval
from replication.estimators.nonparametric import kaplan_meier, turnbull
from replication.estimators.removals import RemovalFit, fit_removals
from replication.estimators.result import Fit
from replication.planning.assessment import Assessment, assess
from replication.planning.choice import plan
from replication.samples import (
    Adaptive,
    BinomialRemovals,
    FirstFailure,
    Hybrid,
    Levels,
    MultiplyType2,
    Progressive,
    Sample,
    Type1,
)
from replication.samples.reading import read_sample
from replication.simulation import measures
from replication.simulation.study import Runner
from replication.studies.result import Study
from replication.studies.run import study

__version__ = "1.2.0"
__all__ = [
    "Adaptive",
    "Assessment",
    "BinomialRemovals",
    "FirstFailure",
    "Fit",
    "GoodnessOfFit",
    "Hybrid",
    "InputError",
    "Interval",
    "Levels",
    "MultiplyType2",
    "Progressive",
    "RemovalFit",
    "Runner",
    "Sample",
    "Study",
    "Type1",
    "assess",
    "define",
    "fit",
    "fit_removals",
    "kaplan_meier",
    "maximize",
    "measures",
    "plan",
    "read_sample",
    "simulate",
    "study",
    "turnbull",
]
