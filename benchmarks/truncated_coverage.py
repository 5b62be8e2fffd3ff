"""How often the default intervals of a Weibull fit cover under right truncation.

Run it as ``python -m benchmarks.truncated_coverage``. It takes a few minutes.
"""

import numpy as np
from scipy import stats

import replication as rp

TRUTH = {"shape": 1.7, "scale": 3.0}
LAW = stats.weibull_min(TRUTH["shape"], scale=TRUTH["scale"])
SAMPLES = 400
FIRST_SEED = 1_000
# The failures, and the least and the greatest share of all units that fail by a unit's cut-off.
SETTINGS = ((100, 0.9, 0.9), (100, 0.27, 0.9), (40, 0.5, 0.5), (15, 0.9, 0.9))


def draw(failures: int, least: float, most: float, seed: int) -> rp.Sample:
    """Return a sample of units that each failed by its own cut-off."""
    rng = np.random.default_rng(seed)
    shares = rng.uniform(least, most, failures)
    times = LAW.ppf(shares * rng.random(failures))
    return rp.Sample.from_rows(times, right_truncation=LAW.ppf(shares))


def covers(fit: rp.Fit) -> list[bool]:
    """Tell whether the intervals of the shape, the scale and the B10 life hold the truth."""
    intervals = [*fit.intervals().values(), fit.quantile(0.1)]
    truths = [*TRUTH.values(), LAW.ppf(0.1)]
    return [one.lower <= truth <= one.upper for one, truth in zip(intervals, truths, strict=True)]


def main() -> None:
    """Print the share of each setting's samples that have an estimate, and their coverage."""
    for setting in SETTINGS:
        seeds = range(FIRST_SEED, FIRST_SEED + SAMPLES)
        fits = [rp.fit(draw(*setting, seed), "weibull") for seed in seeds]
        covered = [covers(fit) for fit in fits if fit.status == "ok"]
        shape, scale, life = np.mean(covered, axis=0)
        print(
            f"{setting}: {len(covered) / SAMPLES:.1%} have an estimate; "
            f"shape {shape:.1%}, scale {scale:.1%}, B10 life {life:.1%}"
        )


if __name__ == "__main__":
    main()
