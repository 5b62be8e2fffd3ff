"""The schemes that watch the clock or test in groups, against life tests run unit by unit."""

import numpy as np
import pytest
from scipy import stats
from support import contents

import replication as rp
from replication.samples.notation import as_plan

REMOVALS = rp.Progressive([0, 0, 3, 0, 3, 0, 0, 5])
TRUTH = {"shape": 1.5, "scale": 1.0}
PLANS = [
    rp.Type1(19, 0.7),
    rp.Hybrid(rp.Progressive.type2(19, 8), 0.7),
    rp.Hybrid(REMOVALS, 0.7),
    rp.Hybrid(REMOVALS, 0.9, later=True),
    rp.Adaptive(REMOVALS, 0.35),
    rp.FirstFailure(REMOVALS, 3),
]


def literal_test(plan, rng):
    """Give every unit a life, and follow the plan's rules event by event."""
    size = getattr(plan, "group", 1)
    stop = getattr(plan, "stop", np.inf)
    planned = list(plan.progressive.removed) if hasattr(plan, "progressive") else [0] * plan.n
    alive = list(rng.weibull(TRUTH["shape"], (plan.n // size, size)).min(axis=1))
    later = getattr(plan, "later", False)
    adaptive = isinstance(plan, rp.Adaptive)
    failures = []
    withdrawn = []
    while alive:
        now = min(alive)
        finished = len(failures) >= len(planned)
        if now > stop and (finished or not (later or adaptive)):
            return failures, withdrawn + [stop] * len(alive)
        failures.append(now)
        alive.remove(now)
        if len(failures) < len(planned):
            leaving = 0 if adaptive and now > stop else planned[len(failures) - 1]
        else:
            leaving = 0 if later and now < stop else len(alive)
        # The order of the list is random, so its first units are a random choice.
        alive = alive[leaving:]
        withdrawn += [now] * (leaving * size + size - 1)
    return failures, withdrawn


@pytest.mark.parametrize("plan", PLANS, ids=lambda plan: plan.notation)
def test_batches_have_the_law_of_a_literal_life_test(plan):
    rng = np.random.default_rng(1)
    tests = [literal_test(plan, rng) for _ in range(3_000)]
    literal = np.transpose([(len(f), sum(f), sum(f + w), max(f + w)) for f, w in tests])
    batch = rp.simulate("weibull", TRUTH, plan, 3_000, seed=2)
    failed, right = (rows.total(rows.time) for rows in batch.blocks[:2])
    end = np.maximum(*(np.where(r.count > 0, r.time, 0).max(axis=1) for r in batch.blocks[:2]))
    for ours, theirs in zip((batch.failures, failed, failed + right, end), literal, strict=True):
        assert stats.ks_2samp(ours, theirs).pvalue > 0.001
    for failures, withdrawn in tests[:100]:
        rows = rp.Sample.from_rows(failures + withdrawn, [1] * len(failures) + [0] * len(withdrawn))
        assert units(rp.Sample.from_plan(plan, failures)) == units(rows)


def units(sample):
    """List each unit's time, in order, for each kind of row."""
    kinds = []
    for rows in contents(sample):
        kinds.append(sorted(time for time, _, count in rows for _ in range(int(count))))
    return kinds


@pytest.mark.parametrize("method", ["ml", "ls", "msp"])
@pytest.mark.parametrize("plan", PLANS, ids=lambda plan: plan.notation)
def test_a_batch_is_fitted_as_its_rows_are(plan, method):
    batch = rp.simulate("weibull", TRUTH, plan, 6, seed=3)
    alone = [rp.fit(batch[i], "weibull", method).estimates["shape"] for i in range(6)]
    assert rp.fit(batch, "weibull", method).estimates["shape"] == pytest.approx(alone, rel=1e-6)


@pytest.mark.parametrize("plan", PLANS, ids=lambda plan: plan.notation)
def test_the_bootstrap_and_the_test_repeat_the_plan(plan):
    sample = rp.simulate("weibull", TRUTH, plan, seed=4)
    fit = rp.fit(sample, "weibull")
    shape = fit.intervals("bootstrap", simulations=399)["shape"]
    profile = fit.intervals("profile")["shape"]
    assert (shape.lower, shape.upper) == pytest.approx((profile.lower, profile.upper), rel=0.35)
    assert fit.goodness_of_fit(99).p_value > 0.01
    assert as_plan(plan.notation).notation == plan.notation


@pytest.mark.parametrize(
    ("plan", "duration"),
    [
        (rp.Adaptive(REMOVALS, 0), 0.527862),
        (rp.Adaptive(REMOVALS, np.inf), 0.7617909),
        (rp.Hybrid(REMOVALS, np.inf), 0.7617909),
        (rp.Hybrid(REMOVALS, 0, later=True), 0.7617909),
    ],
)
def test_expected_durations_against_their_closed_forms(plan, duration):
    ends = rp.simulate("weibull", {"shape": 1, "scale": 1}, plan, 100_000, seed=1).times[:, -1]
    assert abs(ends.mean() - duration) < 3 * stats.sem(ends)


def test_a_published_first_failure_fit():
    """The results of coskunkus/quantile-lpi-gie-pffc on GitHub."""
    times = "12 15 22 24 32 34 38 38 44 53 54 54 55 56 57 58 65 67 70 73 81 98 109 110 131 258"
    sample = rp.Sample.first_failure([*map(float, times.split())], [10] + [0] * 25, group=2)
    fit = rp.fit(sample, rp.define("gie", "(1 - exp(-lambda/t))^alpha"))
    assert fit.estimates == pytest.approx({"alpha": 1.520855, "lambda": 79.99828}, rel=1e-5)


def test_a_test_without_failures_is_counted_and_causes_work():
    truth = {"shape[a]": 1, "scale[a]": 9, "shape[b]": 2, "scale[b]": 3}
    batch = rp.simulate("weibull", truth, rp.Type1(10, 1), 200, seed=1)
    empty = np.flatnonzero(batch.failures == 0)
    assert set(rp.fit(batch, "weibull").status[empty]) == {"no_estimate"}
    assert batch[empty[0]].describe().startswith("0 failures under Type-I")
    assert rp.fit(batch[empty[0]], "weibull").status == "no_estimate"
    assert np.isnan(batch.times[empty]).all()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rp.Type1(0, 1), "at least 1"),
        (lambda: rp.Type1(5, np.nan), "stop must be a time"),
        (lambda: rp.Hybrid([1, 0], 1), "Progressive"),
        (lambda: rp.Adaptive(rp.FirstFailure(REMOVALS, 2), 1), "Progressive"),
        (lambda: rp.FirstFailure(REMOVALS, 0), "group must be"),
        (lambda: rp.simulate("weibull", TRUTH, rp.Type1(5, 0)), "stop must be positive"),
        (lambda: rp.Sample.from_plan(rp.Type1(5, 1), [0.5, 2]), "after this plan's end"),
        (lambda: rp.Sample.from_plan(rp.Adaptive(REMOVALS, 1), [0.5]), "from 8 to 8"),
        (lambda: rp.Sample.from_plan(rp.Hybrid(REMOVALS, 1, later=True), [0.5]), "from 8 to 13"),
        (lambda: as_plan("hybird((1,0), 2)"), "did you mean 'hybrid'"),
        (lambda: as_plan("type1(30)"), r"like type1\(30, 1.5\)"),
    ],
)
def test_bad_plans(make, message):
    with pytest.raises(rp.InputError, match=message):
        make()
