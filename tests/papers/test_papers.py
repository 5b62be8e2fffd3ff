"""The notebooks check each chapter at its defaults. These check the data, and other settings."""

import csv
import json
from collections import Counter

import numpy as np
import pytest

import replication as rp
from replication import InputError
from replication.audit.ledger import COLUMNS, read_ledger
from replication.audit.verdicts import VERDICTS
from replication.build.sources import RELEASED_LEDGER
from replication.estimators.posterior import Posterior
from replication.papers import all_papers
from replication.papers.evidence import CheckFailed, confirm, refute
from replication.papers.exponential import reproduction as exponential
from replication.papers.gompertz import design as gompertz_design
from replication.papers.gompertz import reproduction as gompertz
from replication.papers.gompertz.samplers import importance_sample
from replication.papers.jfst import bearings
from replication.papers.jfst import reproduction as jfst
from replication.papers.muth import reproduction as muth
from replication.papers.paper import Paper
from replication.papers.skew_normal import reproduction as skew_normal
from replication.papers.skew_normal.study import monte_carlo_coverage
from replication.simulation.study import Runner

SIZES = {"skew_normal": 3_498, "jfst": 1_056, "exponential": 388, "muth": 1_240, "gompertz": 3_168}
RUNNER = Runner(1, jobs=1)
TRUTH = list(gompertz_design.TRUTH.values())


def test_the_released_ledger_has_every_printed_number_once():
    rows = read_ledger(RELEASED_LEDGER)
    printed = {
        (name, str(c.table), c.row, c.column): p.text
        for name, paper in all_papers().items()
        for c, p in paper.printed().items()
    }
    assert {tuple(row[key] for key in COLUMNS[:4]): row["printed"] for row in rows} == printed
    assert Counter(row["paper"] for row in rows).items() >= SIZES.items()
    assert tuple(rows[0]) == COLUMNS


def test_each_verdict_follows_from_its_own_row():
    for row in read_ledger(RELEASED_LEDGER):
        assert row["verdict"] in VERDICTS
        assert bool(row["reason"]) == (row["verdict"] != "reproduced")
        assert bool(row["reconstructed"]) == (row["verdict"] == "explained")
        if row["verdict"] in ("reproduced", "explained", "differs"):
            gap = abs(float(row["printed"]) - float(row["ours"]))
            assert (gap <= float(row["tolerance"]) * (1 + 1e-6)) == (
                row["verdict"] == "reproduced"
            ), row


def test_table_4_is_regenerated():
    assert list(bearings.sample(18).times[[0, 1, 2, -1]]) == [17.88, 42.12, 45.60, 127.92]
    assert list(bearings.sample(15).times[[0, 1, 2, -1]]) == [17.88, 54.12, 55.56, 173.4]


def test_our_values_do_not_depend_on_the_printed_ones(monkeypatch):
    def run():
        return exponential.reproduce(RUNNER, 200, None).chapter.audit

    honest, real = run(), Paper.printed
    monkeypatch.setattr(
        Paper,
        "printed",
        lambda paper: {c: p._replace(text="0.5000") for c, p in real(paper).items()},
    )
    blinded = run()
    assert [entry.ours for entry in blinded.entries] == [entry.ours for entry in honest.entries]
    assert [trial.deviation for trial in blinded.trials] == [
        trial.deviation for trial in honest.trials
    ]
    assert not blinded.counts()["reproduced"]


@pytest.mark.parametrize(
    ("module", "grid", "judged"),
    [
        (jfst, ([2, 5], ["(1*4)"]), 48),
        (exponential, ([[12, "3~9"], [20, "3~20"]],), 22),
        (muth, (0.1, 3, [0.5], "[12]"), 88),
        (skew_normal, ([-2], 8, [1, 4]), 18),
        (gompertz, ([4, [20, 8, 0.2]], TRUTH, "fixed"), 176),
    ],
)
def test_settings_that_the_paper_does_not_print(module, grid, judged, tmp_path):
    chapter = module.reproduce(RUNNER, 20, *grid).chapter
    chapter.save(str(tmp_path))
    name = chapter.paper.name
    assert len(read_ledger(tmp_path / f"{name}.csv")) == judged
    assert any(
        entry.printed is None and np.isfinite(entry.ours.value) for entry in chapter.audit.entries
    )
    assert "quick run" in chapter.opening().source
    keys = [
        erratum["key"] for erratum in json.loads((tmp_path / f"{name}.json").read_text())["errata"]
    ]
    assert len(keys) == len(set(keys)) > 5


def test_corrected_tables_hold_our_values(tmp_path):
    exponential.reproduce(RUNNER, 20, [20, "1~20"]).chapter.save(str(tmp_path))
    with (tmp_path / "tables" / "exponential_table_1.csv").open() as file:
        (row,) = csv.DictReader(file)
    assert float(row["exact | theta1"]) == pytest.approx(2 / 400)
    assert "1--20} & $" in (tmp_path / "tables" / "exponential_table_1.tex").read_text()


@pytest.mark.parametrize(
    ("module", "arguments", "message"),
    [
        (jfst, (20, [[0, 3]], None), "a must be positive"),
        (jfst, (20, [3, 3], [[16, "(2*5)"]]), "does not add up to n = 16"),
        (jfst, (20, "wide", None), "list of lists of 2"),
        (jfst, (1, [3, 3], None), "replications must be at least 2"),
        (jfst, ("many", [3, 3], None), "whole number"),
        (exponential, (20, [10, "3~12"]), "not between 1 and n = 10"),
        (exponential, (20, [10, "2~4 4"]), "rank 4 repeats"),
        (muth, (20, 1.5, 1, 0, 30), "alpha must be between 0 and 1"),
        (muth, (20, 0.5, 1, 0.99, 30), "leave 3 failures"),
        (skew_normal, (20, 0, 5, [4, 0]), "fewer than 2 failures"),
        (gompertz, (20, 19, TRUTH, "fixed"), "at most 18"),
    ],
)
def test_bad_settings_are_named(module, arguments, message):
    with pytest.raises(InputError, match=message):
        module.reproduce(RUNNER, *arguments)


@pytest.mark.parametrize("fitted", [False, True])
def test_both_samplers_converge_to_the_quadrature(fitted):
    rng = np.random.default_rng(1)
    # With so few failures even the paper's proposal keeps enough of its draws.
    sample = rp.Sample.progressive([0.3, 0.7, 1.2], [1, 0, 0], cause=[1, 2, 1])
    posteriors = {
        cause: Posterior(sample.for_cause(cause), gompertz_design.PRIOR_1) for cause in "12"
    }
    drawn, loss = (
        importance_sample(posteriors, fitted, rng, 300_000),
        gompertz_design.LOSSES["LINEX 0.5"],
    )
    for name in ("alpha", "beta"):
        assert drawn.estimate(f"{name}1", loss) == pytest.approx(
            posteriors["1"].estimate(name, loss), rel=0.02
        )
        for shortest in (False, True):
            exact = posteriors["1"].interval(name, 0.9, shortest)
            np.testing.assert_allclose(
                drawn.interval(f"{name}1", 0.9, shortest), exact, atol=0.06 * np.ptp(exact)
            )


def test_the_error_of_a_coverage_whose_width_comes_from_the_same_simulation():
    studies = [
        monte_carlo_coverage(errors).result()
        for errors in np.random.default_rng(1).normal(size=(400, 2_000))
    ]
    assert np.mean([one.mcse for one in studies]) == pytest.approx(
        np.std([one.value for one in studies]), rel=0.12
    )


@pytest.mark.parametrize(
    "check",
    [
        lambda: confirm(1, 1.001),
        lambda: confirm(np.nan, 1),
        lambda: refute(1, 1, 1, ""),
        lambda: refute(2, 3, 1, ""),
    ],
)
def test_a_false_claim_stops_the_chapter(check):
    with pytest.raises(CheckFailed):
        check()
