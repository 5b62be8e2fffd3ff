"""What a study's figure draws."""

import numpy as np
from made_up_study import made_up
from matplotlib.figure import Figure


def bars(axis):
    """The left and right ends of each error bar of the panel."""
    segments = (s for series in axis.containers for s in series.lines[2][0].get_segments())
    return [segment[:, 0] for segment in segments]


def test_a_bar_reaches_two_monte_carlo_errors_each_way():
    bias, mse, coverage = made_up().plot(Figure(layout="constrained")).axes
    np.testing.assert_allclose(bars(bias), [[-0.0213, -0.0033]])
    np.testing.assert_allclose(bars(mse), [[0.3866, 0.4134]])
    np.testing.assert_allclose(bars(coverage), [[0.895, 0.907]])
