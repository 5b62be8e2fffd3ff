"""The skew t and Muth chapters on a reader's data, from a file or typed into the cell."""

import numpy as np
import pytest
from chapters import EMPTY_PHRASES, run
from scipy import stats

from replication import InputError
from replication.datasets import AIR_CONDITIONING, BALL_BEARINGS
from replication.report.figures import Picture

SMALL = {
    "jfst": {"replications": 20, "shapes": [3, 3], "schemes": "(3,0,4,0,3)"},
    "muth": {"replications": 20, "alphas": 0.25, "betas": 0.5, "proportions": 0, "sizes": 30},
}
# The paper's data set, its tables, and the words that belong to it alone.
PAPERS = {
    "jfst": (BALL_BEARINGS, {5}, ["bearing", "revolutions", "Lieblein"]),
    "muth": (AIR_CONDITIONING, {7, 8}, ["air-cond", "air cond", "aircraft", "Proschan"]),
}
chapters = pytest.mark.parametrize("name", SMALL)


def lives(size, unit):
    return np.sort(unit * np.random.default_rng(size).weibull(1.5, size))


def written(folder, times, status=None):
    path = folder / "lives.csv"
    table = [times] if status is None else [times, status]
    header = "time" if status is None else "time,status"
    np.savetxt(path, np.transpose(table), "%.17g", ",", header=header, comments="")
    return str(path)


def assert_is_not_judged(name, done):
    _, tables, words = PAPERS[name]
    assert not done.objections
    assert "These are your own data" in done.page
    assert not tables & {entry.cell.table for entry in done.audit.entries}
    assert [word for word in words if word in done.page] == []
    assert [found[0] for found in EMPTY_PHRASES.finditer(done.page)] == []


def survival_axis(done):
    (outputs,) = (shown for source, shown in done.shown.items() if "survival_figure(" in source)
    (picture,) = (output for output in outputs if isinstance(output, Picture))
    return picture.figure.axes[0]


@chapters
@pytest.mark.parametrize(("size", "unit"), [(3, 1), (30, 1e-4), (40, 3e6)])
def test_a_file_of_any_size_and_unit_is_fitted_whole(name, size, unit, tmp_path):
    times = lives(size, unit)
    done = run(name, data=written(tmp_path, times), **SMALL[name])
    assert_is_not_judged(name, done)
    np.testing.assert_allclose(done.names["sample"].times, times)
    start, end = survival_axis(done).get_xlim()
    assert start < times[0] < times[-1] < end < 1.3 * times[-1]


def test_the_fits_are_those_of_all_forty_values(tmp_path):
    times = lives(40, 85)
    fits = run("muth", data=written(tmp_path, times), **SMALL["muth"]).names["fits"]
    shape, _, scale = stats.weibull_min.fit(times, floc=0)
    assert fits[0, "Weibull"].estimates == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)
    assert {(censored, fit.sample.n) for (censored, _), fit in fits.items()} == {
        (censored, 40) for censored in (0, 3, 6, 12, 15)
    }


def test_the_skew_t_estimates_follow_the_unit(tmp_path):
    first, second = (
        run("jfst", data=written(tmp_path, lives(30, unit)), **SMALL["jfst"]).names["fitted"]
        for unit in (1, 1_000)
    )
    for method in ("ML", "MML"):
        np.testing.assert_allclose(second[method], 1_000 * np.array(first[method]), rtol=1e-5)


@chapters
@pytest.mark.parametrize(
    "edit", [("lives = [", "lives = [500, 250,"), ("lives = [\n    1", "lives = [2")]
)
def test_lives_typed_into_the_cell_are_treated_alike(name, edit):
    """With more values than the paper has, and with as many but one changed."""
    assert_is_not_judged(name, run(name, edit, **SMALL[name]))


@chapters
def test_censored_units_stay_censored(name, tmp_path):
    status = np.arange(30) % 3 > 0
    done = run(name, data=written(tmp_path, lives(30, 100), status), **SMALL[name])
    assert_is_not_judged(name, done)
    assert "20 failures and 10 right-censored among 30 units" in done.page
    assert ("Only ML is shown" if name == "jfst" else "needs a complete sample") in done.page


@chapters
def test_the_papers_data_in_a_file_are_still_judged(name):
    dataset, tables, _ = PAPERS[name]
    done = run(name, data=str(dataset.path), **SMALL[name])
    assert tables <= {entry.cell.table for entry in done.audit.select()}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("jfst", "time\n4\n4\n9\n", "at least 3 different failure times, and the data have 2"),
        ("jfst", "lower,upper\n1,2\n2,4\n3,5\n", "the exact time of every failure"),
        ("muth", "time,status,cause\n1,1,seal\n2,1,wear\n3,1,seal\n", "without causes"),
        ("muth", "time\n-1\n2\n3\n", "needs positive lives"),
    ],
)
def test_data_that_a_chapter_cannot_take_are_refused_with_the_reason(name, text, message, tmp_path):
    (tmp_path / "lives.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        run(name, data=str(tmp_path / "lives.csv"), **SMALL[name])
