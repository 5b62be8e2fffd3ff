"""A study's frame of numbers, and its warnings."""

from math import inf, nan

import numpy as np
import pytest
from made_up_study import SCHEME, made_up, simulated, value

import replication as rp


def test_every_measure_of_four_estimates_by_hand():
    def by_hand(batch):
        assert batch.replications == 4
        return {"mean": [1, 3, 5, nan]}

    with pytest.warns(UserWarning, match="Up to 25%"):
        result = simulated(replications=4, methods=by_hand)
    table = result.to_frame(["bias", "mean", "mse", "rmse", "variance"]).set_index("measure")
    # The errors are -1, 1 and 3, and their squares 1, 1 and 9.
    expected = {"bias": 1, "mean": 3, "mse": 11 / 3, "rmse": np.sqrt(11 / 3), "variance": 4}
    assert table.value.to_dict() == pytest.approx(expected)
    assert table.mcse["mean"] == table.mcse["bias"] == pytest.approx(2 / np.sqrt(3))
    assert table.mcse["mse"] == pytest.approx(8 / 3)
    assert set(table.failed) == {1}


def test_an_unknown_measure_is_refused():
    with pytest.raises(rp.InputError, match="did you mean 'rmse'"):
        made_up().to_frame(["bias", "rmsee"])


def test_one_interval_without_an_end_makes_the_mean_length_infinite():
    study = made_up({("open", "msp"): value(0.0001, 0.0001)}, methods=["ml", "msp"])
    lengths = study.to_frame("length")
    np.testing.assert_equal(lengths[["value", "mcse"]].to_numpy(), [[2.48, 0.012], [inf, nan]])
    assert study.warnings == (
        "Some intervals have no end, so their mean length is infinite: mean by msp under (0*9,10).",
    )


def test_failures_are_announced_beyond_one_in_a_hundred():
    assert made_up({"bias": value(0, 0.1, failed=100)}).warnings == ()
    changes = {
        ("bias", "ml"): value(0, 0.1, failed=101),
        ("mse", "ml"): value(0.4, 0.001, failed=101),
        ("coverage", "msp"): value(0.9, 0.003, failed=2_500),
    }
    assert made_up(changes, methods=["ml", "ls", "msp"]).warnings == (
        "Up to 25% of the replications have no estimate or no interval, and are left out, so "
        "these results hold only for the rest: ml under (0*9,10); msp under (0*9,10).",
    )


@pytest.mark.parametrize(("labels", "ending"), [("abc", "."), ("abcde", "; and 2 more.")])
def test_a_warning_names_three_places_and_counts_the_rest(labels, ending):
    schemes = dict.fromkeys(labels, SCHEME)
    (warning,) = made_up({"bias": value(0, 0.1, failed=500)}, schemes=schemes).warnings
    assert warning.endswith(f": ml under a; ml under b; ml under c{ending}")


def mean_of_equal_terms(terms, used):
    """The mean of ``used`` numbers, of which ``terms`` are 50 and the others 0."""
    numbers = np.where(np.arange(used) < terms, 50.0, 0.0)
    return rp.measures.mean(numbers).result()


@pytest.mark.parametrize("measure", ["mse", "length"])
@pytest.mark.parametrize(
    ("terms", "used", "is_dominated"),
    [
        (99, 10_000, True),
        (101, 10_000, False),
        (49, 1_000, True),
        (51, 1_000, False),
        (1, 200, True),
        (1, 199, False),
        (0, 10_000, False),
    ],
)
def test_a_mean_is_dominated_if_few_terms_make_it_up(measure, terms, used, is_dominated):
    warnings = made_up({measure: mean_of_equal_terms(terms, used)}).warnings
    expected = (
        "A few replications dominate these means, which may not exist at all, and whose Monte "
        f"Carlo errors cannot be trusted: {measure} of mean by ml under (0*9,10)."
    )
    assert warnings == ((expected,) if is_dominated else ())


@pytest.mark.parametrize(("used", "count"), [(2, 1), (1, 0)])
def test_an_error_that_overflows_is_a_sign_of_wild_estimates(used, count):
    assert len(made_up({"mse": value(1e200, inf, used=used)}).warnings) == count
