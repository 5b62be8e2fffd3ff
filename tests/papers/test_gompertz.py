"""The Gompertz chapter's bounds against real posteriors, and its less usual measures."""

import numpy as np
import pytest
from chapters import run

import replication as rp
from replication.audit.impossible_cells import find_breaks, find_impossible
from replication.audit.printed import Printed
from replication.papers.gompertz import PAPER, bounds, lengths, prior_1, tables
from replication.papers.gompertz.design import central_range
from replication.simulation.measures import Value

PRIOR_1 = {"alpha": (1, 2), "beta": (1, 2)}


@pytest.fixture(scope="module")
def names():
    """Return the notebook's variables after a run of the first and the last scheme."""
    return run("gompertz", replications=400, schemes=[1, 18]).names


@pytest.mark.parametrize("beta", [0.01, 1, 30])
@pytest.mark.parametrize("notation", ["(0*2)", "(4,6,5,6,4)", "(15,5,0*18)"])
def test_no_credible_interval_is_narrower_than_the_proof_allows(notation, beta):
    scheme = rp.Progressive.parse(notation)
    sample = rp.simulate("gompertz", {"alpha": 0.7, "beta": beta}, scheme, 100, seed=1)
    fit = rp.fit(sample, "gompertz", "bayes", prior=PRIOR_1)
    for symbol, limits in fit.intervals().items():
        least = lengths.least_log_width(symbol, scheme.n, scheme.m)
        assert np.log(limits.upper / limits.lower).min() >= least


def test_the_least_width_for_alpha_nears_the_normal_one():
    assert lengths.least_log_width("alpha", 999, 399) == pytest.approx(3.92 / 20, rel=0.002)


def impossible_among(names, cells):
    """Return the cells that would be marked, with their breaks, if these values were printed."""
    numbers = {cell: Printed(f"{value.value:.4f}") for cell, value in cells.items()}
    return find_impossible(find_breaks(numbers, bounds.identities(names["design"])))


def test_correct_tables_break_no_bound(names):
    assert not impossible_among(names, tables.bayes_cells(names["results"], prior=1))


def test_a_wrong_number_is_marked_alone(names):
    cells = tables.bayes_cells(names["results"], prior=1)
    spoiled = tables.cell("R1", "beta2", "MSE", "entropy 0.5")
    marked = impossible_among(names, cells | {spoiled: Value(5)})
    assert list(marked) == [spoiled]
    assert "mean squares" in marked[spoiled].fault


def test_a_length_too_short_for_the_exact_posterior_is_not_impossible(names):
    """The paper states a sampler, and a collapsed sampler's intervals are shorter still."""
    place = tables.cell("R18", "alpha1", "length", "squared")
    assert place in {pair.length for pair in lengths.too_short(names["design"])}
    assert names["sampler"]["R18"]["Bayes", "alpha1", "length"].value < PAPER.printed()[place].value
    (entry,) = names["judged"].select(lambda cell: cell == place)
    assert entry.verdict == "differs"
    assert "exact posterior" in entry.reason


def test_the_bound_allows_a_pair_at_the_shape_that_it_needs(names, monkeypatch):
    pair = next(pair for pair in lengths.too_short(names["design"]) if pair.parameter == "beta2")
    monkeypatch.setattr(lengths, "BETA_SHAPE", pair.shape_needed)
    # The cache holds the width at the usual shape.
    monkeypatch.setattr(lengths, "least_log_width", lengths.least_log_width.__wrapped__)
    assert pair.least_when_covering == pytest.approx(pair.most_when_covering)


def test_the_weighted_interval_against_numpy(names):
    rng = np.random.default_rng(1)
    points = rng.normal(size=(3, 200))
    weights = rng.dirichlet(np.ones(200), size=3)
    expected = np.quantile(points, [0.025, 0.975], axis=1, weights=weights, method="inverted_cdf")
    np.testing.assert_array_equal(names["weighted_interval"](points, weights), expected)


def test_with_three_failures_the_samplers_interval_is_the_exact_one(names):
    sample = names["run_tests"](rp.Progressive.parse("(9,0,8)"), names["truth"], 1, 3)
    rng = np.random.default_rng(1)
    points, weights = names["importance_sample"](sample, (1, 2, 1, 2), rng, 200_000)
    exact = rp.fit(sample, "gompertz", "bayes", prior=PRIOR_1).intervals()["beta[2]"]
    found = names["weighted_interval"](points["beta2"], weights)
    np.testing.assert_allclose(found, [exact.lower, exact.upper], rtol=0.15)


def test_the_collapse_is_in_the_opening_and_the_conclusions_go_both_ways(names):
    assert "collapses from 20 failures on" in names["chapter"].opening().source
    claims = [claim for topic in names["claims"].values() for claim in topic]
    exactly, by_sampler = [claim for claim in claims if "estimates do well" in claim.statement]
    assert exactly.outcome == "holds"
    assert by_sampler.outcome != "holds"


def test_the_chance_of_a_late_start_against_counting(names):
    sample = names["run_tests"](rp.Progressive.parse("(1,0,0,2)"), names["truth"], 1, 40_000)
    chance = names["chance_of_late_start"](sample.times, names["truth"], 1).mean()
    # The library counts causes from 0, so here cause 1 first strikes at the third failure of four.
    starts_late = (sample.cause[:, :3] == [1, 1, 0]).all(axis=1)
    assert chance == pytest.approx(starts_late.mean(), rel=0.04)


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
    ranges = [central_range(values).result() for values in draws]
    values = [measured.value for measured in ranges]
    stated_error = np.mean([measured.mcse for measured in ranges])
    assert np.mean(values) == pytest.approx(3.92, rel=0.01)
    assert stated_error == pytest.approx(np.std(values), rel=0.15)


@pytest.mark.parametrize(
    ("held_back", "subject"),
    [
        ([0.2, 0.3, np.inf], "None"),
        ([0.05, 0.3, 0.01], "The first"),
        ([0.2, 0.3, 0.05], "A candidate that ranks lower"),
    ],
)
def test_every_candidate_is_set_against_the_guess(held_back, subject):
    ranked = [prior_1.Gaps(rank, gap) for rank, gap in enumerate(held_back)]
    assert prior_1.which_beats(ranked, guess=prior_1.Gaps(0.04, 0.09)) == subject
