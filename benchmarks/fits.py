"""Fits per CPU second, beside other packages, on the same samples and with the same answers."""

import platform
import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import replication as rp
from benchmarks import peers
from benchmarks.peers import SHAPES, N
from replication.arrays import Floats

FAILURES, BATCH, ROUNDS = 24, 20_000, 7
# The peers' optimisers stop at about this precision.
AGREEMENT = 2e-3
Measured = tuple[Floats, Floats]  # CPU seconds in each round, and one row of answers for each fit


def ours(distribution: Any, times: Floats) -> Floats:
    """From raw times to estimates and standard errors."""
    fit = rp.fit(
        rp.Sample.type2(times, N), distribution, fixed=SHAPES if distribution == "jfst" else None
    )
    first, second, *_ = fit.estimates
    return np.transpose([fit.estimates[first], fit.estimates[second], fit.standard_errors[first]])


def timed(work: Callable[[], Floats]) -> Measured:
    answers, seconds = np.array(work()), []
    for _ in range(ROUNDS):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return np.array(seconds), answers


def one_by_one(fit: Callable, times: Floats) -> Measured:
    return timed(lambda: np.array([fit(row) for row in times]))


def rates(title: str, contenders: dict[str, Callable[[], Measured]]) -> dict[str, float]:
    """The first contender's answers are those that the others must match."""
    print(f"\n{title}")
    found, reference = {}, None
    for name, measure in contenders.items():
        try:
            seconds, answers = measure()
        except (ImportError, peers.Absent) as missing:
            print(f"  {name:22} skipped: {getattr(missing, 'name', missing)} is not installed")
            continue
        reference = answers if reference is None else reference
        expected = reference[: len(answers), : answers.shape[1]]
        np.testing.assert_allclose(
            answers, expected, rtol=AGREEMENT, atol=AGREEMENT / 10, err_msg=name
        )
        each = len(answers) / seconds
        found[name] = each.mean()
        print(
            f"  {name:22} {each.mean():10,.1f} ± {each.std(ddof=1) / np.sqrt(ROUNDS):,.1f} fits "
            "per CPU second"
        )
    return found


def compare(claim: str, own: float, others: list[float], target: int) -> None:
    outcome = f"{own / max(others):,.1f} times" if others else "not measured"
    print(f"  {claim}: {outcome} (target {target:,})")


def installed(name: str) -> str:
    try:
        return f"{name} {version(name)}"
    except PackageNotFoundError:
        return f"no {name}"


def main() -> None:
    print(
        f"Python {platform.python_version()},",
        ", ".join(map(installed, ("numpy", "scipy", "lifelines", "surpyval"))),
    )
    scheme = rp.Progressive.type2(N, FAILURES)
    lives = rp.simulate("weibull", {"shape": 2, "scale": 100}, scheme, BATCH, seed=1).times
    skewed = rp.simulate("jfst", {"mu": 0, "sigma": 1, **SHAPES}, scheme, BATCH, seed=1).times
    python_peers = {
        "SciPy": peers.scipy_weibull,
        "lifelines": peers.lifelines_weibull,
        "surpyval": peers.surpyval_weibull,
    }
    weibull = rates(
        f"Weibull, n = {N}, {FAILURES} failures",
        {
            "ours, batched": lambda: timed(partial(ours, "weibull", lives)),
            "ours, one at a time": lambda: one_by_one(partial(ours, "weibull"), lives[:500]),
            "survreg.fit": lambda: peers.survreg(lives[:2000], ROUNDS),
            **{name: partial(one_by_one, fit, lives[:30]) for name, fit in python_peers.items()},
        },
    )
    compare(
        "batched, against survreg.fit",
        weibull["ours, batched"],
        [v for k, v in weibull.items() if k == "survreg.fit"],
        50,
    )
    compare(
        "one fit, against the fastest Python peer",
        weibull["ours, one at a time"],
        [v for k, v in weibull.items() if k in python_peers],
        10,
    )
    skew_t = rates(
        "Skew t with known shapes, the same scheme",
        {
            "ours, batched": lambda: timed(partial(ours, "jfst", skewed)),
            "SciPy": lambda: one_by_one(peers.scipy_skew_t, skewed[:30]),
        },
    )
    compare("batched, against SciPy", skew_t["ours, batched"], [skew_t["SciPy"]], 2_000)
    written = rp.define("Weibull", "exp(-t^shape / scale^shape)")
    formula = rates(
        "The Weibull as a formula, the same samples",
        {
            "ours, batched": lambda: timed(partial(ours, written, lives)),
            "SciPy": lambda: one_by_one(peers.scipy_weibull, lives[:30]),
        },
    )
    compare("batched, against SciPy", formula["ours, batched"], [formula["SciPy"]], 500)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
