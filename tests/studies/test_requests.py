"""The arguments of `study`."""

import numpy as np
import pytest
from made_up_study import simulated
from scipy import stats


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_the_intervals_have_the_level_asked_for(level):
    result = simulated(replications=4_000, level=level)
    table = result.to_frame().set_index("measure")
    # The estimate has a gamma law, and its Wald interval is the estimate times 1 ± reach.
    law = stats.gamma(10, scale=0.2)
    reach = stats.norm.ppf((1 + level) / 2) / np.sqrt(10)
    coverage = law.cdf(2 / (1 - reach)) - law.cdf(2 / (1 + reach))
    assert table.value["coverage"] == pytest.approx(coverage, abs=3 * table.mcse["coverage"])
    assert table.value["length"] == pytest.approx(2 * reach * (2 + table.value["bias"]))
    assert f"Intervals are at {level:.0%}." in repr(result)
