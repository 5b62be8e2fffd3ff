"""Studies of an exponential mean of 2, simulated or with numbers that the test chooses."""

import warnings

import replication as rp
from replication.simulation.measures import Value

EXPONENTIAL = rp.define("exponential", "exp(-t / mean)")
SCHEME = "(0*9,10)"
REPLICATIONS = 10_000


def simulated(schemes=(SCHEME,), replications=20, **options):
    options = {"seed": 1, "jobs": 1} | options
    return rp.study(EXPONENTIAL, {"mean": 2}, schemes, replications=replications, **options)


def value(number, mcse, failed=0, used=REPLICATIONS):
    return Value(number, mcse, mcse * (used + failed) ** 0.5, used, failed)


USUAL_VALUES = {
    "bias": value(-0.0123, 0.0045),
    "mse": value(0.4, 0.0067),
    "variance": value(0.3998, 0.0066),
    "coverage": value(0.901, 0.003),
    "length": value(2.48, 0.012),
    "open": value(0, 0),
}


def made_up(changes=None, like=None, **options):
    """Return a study with the design of ``like``, or of these options, and `USUAL_VALUES`.

    ``changes`` gives other values, each under a measure, or under a tuple of a measure and any of
    its scheme, method, parameter and kind of interval.
    """
    with warnings.catch_warnings(action="ignore"):
        designs = (like or simulated(**options))._designs

    def chosen(measure, *labels):
        for key, other in (changes or {}).items():
            if ({key} if isinstance(key, str) else set(key)) <= {measure, *labels}:
                return other
        return USUAL_VALUES[measure]

    results = {scheme: {} for scheme in designs}
    for scheme, design in designs.items():
        for method, kinds in design.kinds.items():
            measures = [(measure, "") for measure in ("bias", "mse", "variance")]
            measures += [(one, kind) for kind in kinds for one in ("coverage", "length", "open")]
            for name in design.targets:
                for measure, kind in measures:
                    found = chosen(measure, scheme, method, name, kind)
                    results[scheme][method, name, measure, kind] = found
    return rp.Study(designs, results, REPLICATIONS, 1)
