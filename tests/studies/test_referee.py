"""The verdicts of `Study.check`, on studies whose numbers are known."""

import io
from math import sqrt

import pytest
from made_up_study import made_up


def printed(*rows, header="measure,value"):
    return io.StringIO("\n".join([header, *rows]))


@pytest.mark.parametrize(("replications", "verdict"), [(100, "reproduced"), (10_000, "differs")])
def test_the_tolerance_allows_for_the_manuscripts_replications(replications, verdict):
    checked = made_up().check(printed("mse,0.500"), replications)
    error_of_difference = 0.0067 * sqrt(1 + 10_000 / replications)
    assert checked.tolerance[0] == pytest.approx(3 * error_of_difference + 0.001)
    assert checked.verdict[0] == verdict
