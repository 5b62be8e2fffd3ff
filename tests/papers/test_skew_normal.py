"""The skew-normal chapter's theory against closed forms, and its bounds from both sides."""

from itertools import pairwise, product

import numpy as np
import pytest
from chapters import run
from scipy import special

from replication.audit.printed import Printed, only, where
from replication.papers.skew_normal import bounds, candidates, tables, theory
from replication.papers.skew_normal.design import steadying
from replication.simulation import measures
from replication.simulation.study import Runner

RUNS = 4_000
NORMAL, SKEWED = (0.0, 10, (0, 0)), (1.0, 10, (3, 3))


@pytest.fixture(scope="module")
def names():
    settings = {"lambdas": [0, 1], "sizes": 10, "censored": [[0, 0], [3, 0], [3, 3]]}
    return run("skew_normal", replications=RUNS, **settings).names


def test_ours_against_least_squares(names):
    row = names["results"]["lambda=0, n=10 | s=0,0"]
    mean = np.sqrt(2 / 20) * special.poch(9, 0.5)  # of the root of χ²(18) / 20
    exact = {("theta1", "variance"): 1 / 20, ("sigma", "mean"): mean}
    for key, value in (exact | {("sigma", "variance"): 0.9 - mean**2}).items():
        assert row["MML", *key].value == pytest.approx(value, abs=3 * row["MML", *key].mcse)


def test_the_bound_against_the_normal_closed_form():
    np.testing.assert_allclose(
        theory.inverse_information(NORMAL), np.diag([1 / 20, 1 / 20, 1 / 40]), atol=1e-9
    )
    assert theory.variance_bound(NORMAL, "sigma", (-0.2, -0.1)) == pytest.approx(0.8**2 / 40)


def broken(names, changes=(), runs=RUNS):
    ours = {c: v.value for c, v in tables.cells(names["design"], names["results"]).items()}
    for key, factor in changes:
        ours[tables.cell(SKEWED, *key)] *= factor
    numbers = {cell: Printed(f"{value:.4f}") for cell, value in ours.items()}
    return set(names["theory"].count_breaks(numbers, runs, lambda *_: runs))


def test_correct_tables_break_no_bound(names):
    assert not broken(names)


@pytest.mark.parametrize(
    ("key", "factor", "expected"),
    [
        (("ML", "theta1", "mean"), 1.03, {0}),
        (("ML", "sigma", "variance"), 0.7, {1}),
        (("ML", "theta1", "length"), 0.9, {2, 3}),
        (("ML", "theta1", "variance"), 1.2, {3}),
        (("MML", "theta1", "mean"), 1.03, {0, 4}),
    ],
)
def test_a_wrong_number_breaks_its_bound_unless_the_runs_are_few(names, key, factor, expected):
    assert broken(names, [(key, factor)]) == {
        list(bounds.NAMES.values())[index] for index in expected
    }
    assert not broken(names, [(key, factor)], runs=100)


def test_correct_tables_of_199_runs_break_a_bound_in_at_most_one_run_of_100(names):
    """At the fewest runs that we allow for, where the tails are least like the normal's."""
    rows, runner = names["design"], Runner(seed=1, jobs=1)

    def table(run):
        results = runner.study(f"correct paper {run}", rows, names["experiment"], 199)
        for row in results.values():
            for method, name in product(("ML", "MML"), ("theta0", "theta1")):
                row[method, name, "length"] = names["length"](row, method, name)
        return {c: Printed(f"{v.value:.4f}") for c, v in tables.cells(rows, results).items()}

    # As in the paper, the lengths come from another simulation than the variances.
    papers = [
        first | only(second, where(column="length"))
        for first, second in pairwise(map(table, range(101)))
    ]
    breaks = [names["theory"].count_breaks(paper, 199, lambda *_: 199) for paper in papers]
    assert sum(map(bool, breaks)) <= 1


def test_the_stray_terms_against_their_definitions(names):
    z, slant = np.array([-0.5, 1.2]), 0.7
    g1, beta1 = names["g1"](z, slant), names["beta1"](z, slant)
    expected = {"λg₁": slant * g1, "λβ₁": slant * beta1, "λα₁": slant * (g1 + z * beta1)}
    for name, term in expected.items():
        np.testing.assert_allclose(candidates.stray_term(name, z, slant), term)


def test_an_em_step_could_not_lower_the_likelihood_as_the_iteration_does(names):
    assert names["falls"].mean() > 0.9


def test_the_printed_iteration_fails_and_the_damped_one_does_not(names):
    for own in names["converged"].values():
        assert (own["As printed", "reached"].value, own["Damped", "reached"].value) == (0, 1)


def test_the_error_of_a_coverage_whose_width_comes_from_the_same_simulation():
    studies = [
        measures.mean((np.abs(errors) <= 1.96 * errors.std()) + steadying(errors)).result()
        for errors in np.random.default_rng(1).normal(size=(400, 2_000))
    ]
    assert np.mean([one.mcse for one in studies]) == pytest.approx(
        np.std([one.value for one in studies]), rel=0.12
    )
