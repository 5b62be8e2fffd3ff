"""The numbers under the three figures that a reader can move, on samples worked by hand."""

import numpy as np

import replication as rp
from replication.papers.jfst import figures as jfst
from replication.papers.jfst import simulation_figures
from replication.papers.jfst.coverage import Coverage
from replication.papers.muth import figures as muth
from replication.simulation.measures import Value


def test_each_failure_has_its_own_pull_and_tangent():
    def cube(z, removed, a, b):
        return z**3 + removed, 3 * z**2

    expected, fell = np.array([1.0, 2.0]), np.array([2.0, 1.0])
    first, second = jfst.tangents(cube, expected, fell, np.array([0, 5]), 3, 3).controls.frames
    assert first.reading.endswith("is 8.000, and the tangent gives 4.000.")
    assert second.reading.endswith("is 6.000, and the tangent gives 1.000.")
    assert second.value == "2, with 5 withdrawn"


def test_each_scheme_has_its_own_coverage():
    design = {"long": (3, 3, rp.Progressive([0, 0, 1])), "short": (3, 3, rp.Progressive([2, 0]))}
    cases = [
        Coverage(row, "ML", parameter, Value(wald, 0.01), Value(0.95, 0.01), 1.2)
        for row, wald in (("long", 0.9), ("short", 0.7))
        for parameter in ("mu", "sigma")
    ]
    short, long = simulation_figures.coverage(design, cases).controls.frames
    assert short.value.endswith("2 failures of 4")
    assert "Wald intervals cover 70.0%," in short.reading
    assert "Wald intervals cover 90.0%," in long.reading


def test_both_criteria_are_those_of_the_frames_scale():
    """At scale 1, F is 1/2 and 3/4 at the two failures among four units."""
    sample = rp.Sample.type2(np.log([2, 4]), 4)
    slider = muth.criteria(sample, lambda x, alpha, scale: x / scale, 0.5, 1).controls
    start = slider.frames[slider.start]
    assert start.value == "β = 1"
    assert "it is 0.1250." in start.reading  # (1/2 - 1/4)² + (3/4 - 2/4)²
    assert "it is −6.24." in start.reading  # ln(1/2) + 2 ln(1/4) + 2 ln(1/4)
    assert len({frame.reading for frame in slider.frames}) == len(slider.frames)
