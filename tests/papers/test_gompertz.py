"""The Gompertz chapter's bounds against real posteriors, and its less usual measures."""

import numpy as np
import pytest
from chapters import run

import replication as rp
from replication.audit.blame import find_impossible
from replication.audit.printed import Printed
from replication.papers.gompertz import bounds, tables
from replication.papers.gompertz.design import central_range

PRIOR_1 = {"alpha": (1, 2), "beta": (1, 2)}


@pytest.fixture(scope="module")
def names():
    return run("gompertz", replications=400, schemes=[1, 18]).names


@pytest.mark.parametrize("beta", [0.01, 1, 30])
@pytest.mark.parametrize("notation", ["(0*2)", "(4,6,5,6,4)", "(15,5,0*18)"])
def test_no_credible_interval_is_narrower_than_the_proof_allows(notation, beta):
    scheme = rp.Progressive.parse(notation)
    sample = rp.simulate("gompertz", {"alpha": 0.7, "beta": beta}, scheme, 100, seed=1)
    for name, limits in rp.fit(sample, "gompertz", "bayes", prior=PRIOR_1).intervals().items():
        least = bounds.least_log_width(name, scheme.n, scheme.m)
        assert np.log(limits.upper / limits.lower).min() >= least


def test_the_least_width_for_alpha_nears_the_normal_one():
    assert bounds.least_log_width("alpha", 999, 399) == pytest.approx(3.92 / 20, rel=0.002)


def marked(names, changes=()):
    ours = {c: v.value for c, v in tables.bayes_cells(names["results"], prior=1).items()}
    ours |= {tables.cell("R1", *key): value for key, value in changes}
    numbers = {cell: Printed(f"{value:.4f}") for cell, value in ours.items()}
    return find_impossible(numbers, bounds.identities(names["design"]))


def test_correct_tables_break_no_bound(names):
    assert not marked(names)


@pytest.mark.parametrize(
    ("key", "value", "fault"),
    [
        (("alpha1", "length", "squared"), 0.5, "so short"),
        (("beta1", "length", "squared"), 0.02, "so short"),
        (("beta2", "MSE", "entropy 0.5"), 5, "mean squares"),
    ],
)
def test_a_wrong_number_is_marked_alone(names, key, value, fault):
    ((cell, reason),) = marked(names, [(key, value)]).items()
    assert cell == tables.cell("R1", *key)
    assert fault in reason


def test_the_chance_of_a_late_start_against_counting(names):
    sample = names["run_tests"](rp.Progressive.parse("(1,0,0,2)"), names["truth"], 1, 40_000)
    chance = names["chance_of_late_start"](sample.times, names["truth"], 1).mean()
    assert chance == pytest.approx((sample.cause[:, :3] == [1, 1, 0]).all(axis=1).mean(), rel=0.04)


def test_the_ledger_says_where_the_infinite_mean_is_felt(names):
    reasons = {entry.cell: entry.reason for entry in names["judged"].entries}
    assert "rarely" in reasons[tables.cell("R18", "beta2", "length")]
    assert "rarely" not in reasons[tables.cell("R1", "beta2", "length")]
    assert "rarely" not in reasons[tables.cell("R18", "alpha2", "length")]


def test_the_fitted_sampler_converges_to_the_quadrature(names):
    sample = names["run_tests"](rp.Progressive.parse("(15,5,0*18)"), names["truth"], 1, 3)
    points, weights = names["fitted_sample"](sample, (1, 2, 1, 2), np.random.default_rng(1), 50_000)
    exact = rp.fit(sample, "gompertz", "bayes", prior=PRIOR_1).estimates
    np.testing.assert_allclose(np.vecdot(weights, points["beta2"]), exact["beta[2]"], rtol=0.02)


def test_the_central_range_and_its_error():
    draws = np.random.default_rng(1).normal(size=(400, 1_000))
    studies = [central_range(values).result() for values in draws]
    assert np.mean([one.value for one in studies]) == pytest.approx(3.92, rel=0.01)
    assert np.mean([one.mcse for one in studies]) == pytest.approx(
        np.std([one.value for one in studies]), rel=0.15
    )
