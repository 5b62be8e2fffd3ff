"""The same fits in other packages. Each takes failure times and gives its estimates."""

import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy import stats

from replication.arrays import Floats

N = 30
SHAPES = {"a": 3, "b": 3}


class Absent(Exception):
    """The peer is not installed."""


def _all_units(times: Floats) -> tuple[Floats, Floats]:
    return np.append(times, np.full(N - len(times), times[-1])), np.arange(N) < len(times)


def _censored(times: Floats) -> stats.CensoredData:
    return stats.CensoredData(times, right=np.full(N - len(times), times[-1]))


def scipy_weibull(times: Floats) -> list[float]:
    shape, _, scale = stats.weibull_min.fit(_censored(times), floc=0)
    return [shape, scale]


def scipy_skew_t(times: Floats) -> list[float]:
    return list(stats.jf_skew_t.fit(_censored(times), fa=SHAPES["a"], fb=SHAPES["b"])[2:])


def lifelines_weibull(times: Floats) -> list[float]:
    from lifelines import WeibullFitter

    fit = WeibullFitter().fit(*_all_units(times))
    return [fit.rho_, fit.lambda_, fit.summary["se(coef)"]["rho_"]]


def surpyval_weibull(times: Floats) -> list[float]:
    from surpyval import Weibull

    lives, failed = _all_units(times)
    fit = Weibull.fit(x=lives, c=1 - failed)
    return [fit.beta, fit.alpha, np.sqrt(fit.hess_inv[1, 1])]


def survreg(times: Floats, rounds: int) -> tuple[Floats, Floats]:
    """CPU seconds for each round, timed inside R, and the estimates."""
    check = ["Rscript", "-e", "library(survival)"]
    if not shutil.which("Rscript") or subprocess.run(check, capture_output=True).returncode:
        raise Absent("R with its survival package")
    with TemporaryDirectory() as folder:
        data, script = Path(folder) / "times.csv", Path(__file__).with_name("survreg.R")
        np.savetxt(data, times, delimiter=",")
        command = ["Rscript", str(script), str(data), str(N), str(rounds)]
        seconds, *rows = subprocess.check_output(command, text=True).splitlines()
    return np.array(seconds.split(), dtype=float), np.loadtxt(rows)
