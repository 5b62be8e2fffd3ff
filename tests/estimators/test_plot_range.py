"""The times that a probability plot shows."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import replication as rp

SAMPLES = {
    "small": rp.Sample.complete([3, 20, 90]),
    "spread": rp.Sample.complete([1e-90, 1e-30, 0.5, 1e40, 1e95]),
    "censored": rp.Sample.type2([5, 9, 30, 41], n=60),
    "causes": rp.Sample.from_rows([1, 2, 4, 7, 9, 14, 20, 33], cause=list("abababab")),
}
MODELS = [("exponential", {"theta": 0}), ("exponential", {}), ("weibull", {}), ("gamma", {})]


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(("family", "fixed"), MODELS)
def test_a_law_of_positive_lives_shows_no_negative_time(name, family, fixed):
    axis = rp.fit(SAMPLES[name], family, fixed=fixed).plot(Figure().subplots(), "wald")
    left, right = axis.get_xlim()
    (band,) = axis.collections
    assert 0 <= left <= SAMPLES[name].times.min()
    assert SAMPLES[name].times.max() < right < np.inf
    assert all(path.vertices[:, 0].min() >= 0 for path in band.get_paths())
    assert min(axis.get_xticks()) >= 0


def test_a_line_that_runs_into_negative_time_is_shown_whole():
    axis = rp.fit(SAMPLES["small"], "normal").plot(Figure().subplots(), "wald")
    assert axis.get_xlim()[0] < axis.lines[0].get_xdata().min() < 0
