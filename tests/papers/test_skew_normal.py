"""The skew-normal chapter's theory against closed forms, and its bounds from both sides."""

from itertools import pairwise, product

import numpy as np
import pytest
from chapters import run
from scipy import special

from replication.audit.printed import Printed, only, where
from replication.papers.skew_normal import bounds, candidates, tables, theory
from replication.papers.skew_normal.design import width_influence
from replication.simulation import measures
from replication.simulation.study import Runner

RUNS = 4_000
NORMAL = (0.0, 10, (0, 0))
SKEWED = (1.0, 10, (3, 3))


@pytest.fixture(scope="module")
def names():
    """Return the notebook's variables after a run of six settings."""
    settings = {"lambdas": [0, 1], "sizes": 10, "censored": [[0, 0], [3, 0], [3, 3]]}
    return run("skew_normal", replications=RUNS, **settings).names


def test_ours_against_least_squares(names):
    row = names["results"]["lambda=0, n=10 | s=0,0"]
    mean = np.sqrt(2 / 20) * special.poch(9, 0.5)  # of the root of χ²(18) / 20
    exact = {
        ("theta1", "variance"): 1 / 20,
        ("sigma", "mean"): mean,
        ("sigma", "variance"): 18 / 20 - mean**2,
    }
    for (parameter, measure), expected in exact.items():
        simulated = row["MML", parameter, measure]
        assert simulated.value == pytest.approx(expected, abs=3 * simulated.mcse)


def test_the_bound_against_the_normal_closed_form():
    np.testing.assert_allclose(
        theory.inverse_information(NORMAL), np.diag([1 / 20, 1 / 20, 1 / 40]), atol=1e-9
    )
    assert theory.variance_bound(NORMAL, "sigma", (-0.2, -0.1)) == pytest.approx(0.8**2 / 40)


def as_printed(cells):
    """Return simulated values with the four decimals that the paper prints."""
    return {cell: Printed(f"{value.value:.4f}") for cell, value in cells.items()}


def broken_bounds(names, cells, runs=RUNS):
    """Return the names of the bounds that these values break, if they come from so many runs."""
    return set(names["proved"].count_breaks(as_printed(cells), runs, lambda *_: runs))


def test_correct_tables_break_no_bound(names):
    assert not broken_bounds(names, tables.cells(names["design"], names["results"]))


@pytest.mark.parametrize(
    ("key", "factor", "faults"),
    [
        (("ML", "theta1", "mean"), 1.03, [bounds.SYMMETRY]),
        (("ML", "sigma", "variance"), 0.7, [bounds.LEAST_VARIANCE]),
        (("ML", "theta1", "length"), 0.9, [bounds.LEAST_LENGTH, bounds.ONE_VARIANCE]),
        (("ML", "theta1", "variance"), 1.2, [bounds.ONE_VARIANCE]),
        (("MML", "theta1", "mean"), 1.03, [bounds.SYMMETRY, bounds.EXACT_MEAN]),
    ],
)
def test_a_wrong_number_breaks_its_bound_unless_the_runs_are_few(names, key, factor, faults):
    cells = tables.cells(names["design"], names["results"])
    spoiled = tables.cell(SKEWED, *key)
    cells[spoiled] = cells[spoiled].times(factor)
    assert broken_bounds(names, cells) == {bounds.NAMES[fault] for fault in faults}
    assert not broken_bounds(names, cells, runs=100)


def test_correct_tables_of_199_runs_break_a_bound_in_at_most_one_run_of_100(names):
    """Try the fewest runs that we allow for, where the tails are least like the normal's."""
    rows = names["design"]
    runner = Runner(seed=1, jobs=1)

    def simulated_tables(index):
        results = runner.study(f"correct paper {index}", rows, names["experiment"], 199)
        for row in results.values():
            for method, name in product(("ML", "MML"), ("theta0", "theta1")):
                row[method, name, "length"] = names["length"](row, method, name)
        return tables.cells(rows, results)

    # As in the paper, the lengths come from another simulation than the variances.
    papers = [
        first | only(second, where(column="length"))
        for first, second in pairwise(map(simulated_tables, range(101)))
    ]
    falsely_accused = [paper for paper in papers if broken_bounds(names, paper, runs=199)]
    assert len(falsely_accused) <= 1


def test_the_stray_terms_against_their_definitions(names):
    z = np.array([-0.5, 1.2])
    slant = 0.7
    g1 = names["g1"](z, slant)
    beta1 = names["beta1"](z, slant)
    expected = {"λg₁": slant * g1, "λβ₁": slant * beta1, "λα₁": slant * (g1 + z * beta1)}
    for name, term in expected.items():
        np.testing.assert_allclose(candidates.stray_term(name, z, slant), term)


def test_an_em_step_could_not_lower_the_likelihood_as_the_iteration_does(names):
    assert names["falls"].mean() > 0.9


def test_the_printed_iteration_fails_and_the_damped_one_does_not(names):
    for row in names["converged"].values():
        assert row["As printed", "reached"].value == 0
        assert row["Damped", "reached"].value == 1


def test_the_error_of_a_coverage_whose_width_comes_from_the_same_simulation():
    coverages = []
    for errors in np.random.default_rng(1).normal(size=(400, 2_000)):
        is_covered = np.abs(errors) <= 1.96 * errors.std()
        coverages.append(measures.mean(is_covered + width_influence(errors)).result())
    stated_error = np.mean([coverage.mcse for coverage in coverages])
    actual_error = np.std([coverage.value for coverage in coverages])
    assert stated_error == pytest.approx(actual_error, rel=0.12)
