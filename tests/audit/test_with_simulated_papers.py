"""The whole rule on simulated papers: its false alarms if they are right, and its power if not."""

from scipy import stats

import replication as rp
from benchmarks import small_paper, verdicts
from replication.audit.agreement import MISS_RATE
from replication.audit.printed import Cell, Printed
from replication.audit.verdicts import audit
from replication.simulation import measures
from replication.simulation.study import Runner


def simulated_table(seed, rows, replications, factor=1.0):
    def experiment(failures, rng, size):
        tests = rp.simulate(
            "exponential", {"theta": 0, "sigma": 1}, rp.Progressive.type2(30, failures), size, rng
        )
        return {
            "mean": measures.mean(factor * rp.fit(tests, "exponential", "blue").estimates["sigma"])
        }

    found = Runner(seed, 1).study(
        "t", {str(row): 10 + row % 15 for row in range(rows)}, experiment, replications
    )
    return {Cell(1, row, "mean"): own["mean"] for row, own in found.items()}


def as_printed(values, digits=6):
    return {cell: Printed(f"{value.value:.{digits}f}") for cell, value in values.items()}


def test_two_correct_runs_miss_at_the_expected_rate():
    rows = 4_000
    judged = audit(
        as_printed(simulated_table(1, rows, 200)), simulated_table(2, rows, 300), lambda _: 200
    )
    low, high = stats.binom.interval(0.999, rows, MISS_RATE)
    assert 0 < low <= judged.counts()["differs"] <= high
    assert judged.table_verdict(1).verdict == "reproduced"


def test_an_estimator_that_is_two_percent_off_turns_a_table_to_differs():
    printed = as_printed(simulated_table(1, 60, 2_000, factor=1.02), digits=4)
    judged = audit(printed, simulated_table(2, 60, 2_000), lambda _: 2_000)
    assert judged.counts()["reproduced"] > 20  # which must not rescue it
    assert judged.table_verdict(1).verdict == "differs"


def test_a_correct_paper_gets_no_mark_and_no_deviation_in_99_runs_of_100():
    rows, runs, replications = (20, 14), 400, 200
    tables = verdicts.correct_tables(rows, True, replications, range(runs + 2), jobs=1)
    alarms = verdicts.count_alarms(tables, rows, replications)
    assert alarms["runs"] == runs
    assert alarms["a mark or a deviation"] <= runs / 100
    assert alarms["a bound broken"] <= runs / 100


def test_the_same_audit_catches_a_wrong_paper():
    paper, ours = (small_paper.run([20], 500, seed) for seed in (1, 2))
    too_small = {cell: value.times(0.7) for cell, value in paper.items()}
    rerun = {cell: value.times(0.7) for cell, value in ours.items()}
    judged = small_paper.judge(too_small, ours, rerun, [20], 500)
    assert judged.counts()["impossible"]
    assert judged.trial("another seed in the table").is_accepted
