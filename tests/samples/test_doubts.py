"""Both sides of the reader's warnings: tables that need one, and whole exports that do not."""

import numpy as np
import pandas as pd
import pytest
from support import contents

from replication import InputError, Sample, read_sample
from replication.option_hints import spelled_for
from replication.samples.reading import columns as collecting

N = 40
RNG = np.random.default_rng(21)
TIME = np.round(1000 * RNG.weibull(2, N), 1)
SURVIVED = np.arange(N) % 3 == 0
STATUS = 1 - SURVIVED
DAYS = pd.date_range("2024-01-01", periods=N, freq="9D").astype(str)


def warnings_of(table, **options):
    with spelled_for("command"):
        return read_sample(pd.DataFrame(table), **options).warnings


def marked(survivor, failure):
    return np.where(SURVIVED, survivor, failure)


@pytest.mark.parametrize(
    ("cells", "remedy"),
    [
        (marked("Durchläufer", "Bruch"), "--column status=x with --survived WORD"),
        (marked("正常", "故障"), "--column status=x with --survived WORD"),
        (marked("✓", ""), "--survived ''"),
        (marked("", DAYS), "--column failed_on=x"),
        (marked(np.nan, TIME / 2), "--survived ''"),
        (marked("-", "A"), "--survived WORD"),
        (marked(1, 2), "--column status=x with --survived WORD"),
        (marked(np.arange(N) % 2 + 1, 0), "--column censored=x if 0 means failed"),
        ([f"stopped after check {i}" if s else f"crack at {i} mm" for i, s in enumerate(SURVIVED)],
         "--survived WORD"),
        ([f"试验{i}结束时未见裂纹" if s else f"焊缝{i}处发生断裂" for i, s in enumerate(SURVIVED)],
         "--survived WORD"),
        (np.full(N, 5000), "--column right_truncation=x"),
        (TIME + RNG.uniform(0, 900, N), "--column right_truncation=x"),
    ],
)  # fmt: skip
def test_without_a_status_a_column_that_could_bear_on_it_is_named(cells, remedy):
    (warning,) = warnings_of({"time": TIME, "x": cells})
    assert warning.startswith("Every row was read as a failure. The column 'x'")
    assert remedy in warning
    assert warnings_of({"time": TIME, "x": cells}, ignore="x") == ()


@pytest.mark.parametrize(
    "cells",
    [
        [f"P-{i:03}" for i in range(N)],
        [f"{RNG.integers(16**6):06X}" for _ in range(N)],
        [f"Pumpe {letter}{i}" for letter in "AB" for i in range(N // 2)],
        np.arange(1, N + 1),
        np.arange(3001, 3001 + N),
        RNG.choice(np.arange(1, 60), N, replace=False),
        RNG.integers(10**6, 10**7, N),
        [f"{RNG.bytes(2).hex()}-ab{i}-cd-ef" for i in range(N)],
        [f"North pump station {i}" for i in range(N)],
        RNG.choice(np.arange(2500, 4000), N, replace=False),
        np.delete(np.arange(1, N + 4), [3, 17, 18]),
        10 * np.arange(1, N + 1) + 2000,
        DAYS,
        ["lab A"] * N,
        np.round(RNG.normal(20, 1, N), 2),
    ],
)
def test_an_identifier_or_a_measurement_is_no_status(cells):
    assert warnings_of({"time": TIME, "Probe": cells}) == ()


def test_plain_lists_of_times_are_quiet():
    rng = np.random.default_rng(1)
    lists = [
        np.round(scale * rng.weibull(shape, size), decimals)
        for shape in (0.7, 2, 6)
        for size in (5, 30, 500)
        for scale, decimals in ((10, 0), (100, 0), (1000, 1))
        for _ in range(10)
    ]
    warned = sum(bool(warnings_of({"time": times})) for times in lists)
    assert warned <= 0.03 * len(lists)


@pytest.mark.parametrize(
    ("top", "remedy"),
    [
        ([3000] * 6, "6 units stand at the largest time, 3000.0: use --survived 3000.0"),
        ([2817.3] * 3, "--survived 2817.3"),
        ([2800] * 2, "--survived 2800.0"),
        ([5000], "1 unit stands"),
        ([3000.4, 3001.2, 3000.9, 3002], r"write a plus after each such time"),
    ],
)
def test_times_that_pile_up_at_the_largest_are_questioned(top, remedy):
    table = {"time": [*TIME, *top]}
    (warning,) = warnings_of(table)
    assert remedy in warning
    assert warnings_of(table, failed=top[0]) == ()
    assert warnings_of(table, n=100) == ()


def test_a_column_of_formulas_without_results_is_questioned(workbook):
    with pytest.warns(UserWarning, match="'x' was not used, but it has cells that cannot be read"):
        read_sample(workbook(data=[["time", "x"], [1.5, "=A2>2"], [2.5, "=A3>2"]]))


def test_cutoffs_a_day_apart_are_no_serial_numbers():
    days = np.arange(1, N + 1)
    shares = np.random.default_rng(2).random(N)
    assert "right_truncation=x" in warnings_of({"time": days * shares, "x": days})[0]
    assert warnings_of({"time": days - 0.5, "x": days}) == ()


def test_a_pile_is_counted_in_units():
    table = {"time": [*TIME, 2817.3], "count": [1] * N + [25]}
    assert "25 units stand" in warnings_of(table)[0]


def test_a_limit_that_some_times_reach_names_that_time():
    warning, _ = warnings_of({"time": np.minimum(TIME, 1200), "limit": 1200})
    assert "--survived 1200 if the units that reached it survived" in warning


def test_of_many_doubtful_columns_those_beside_the_time_come_first():
    first, *_, last = warnings_of(dict.fromkeys("abcde", marked("x", "y")) | {"time": TIME})
    assert "The column 'e'" in first
    assert "could bear on which units failed: 'b', 'a'." in last


def test_codes_are_not_offered_as_counts_unless_the_times_are_in_order():
    codes = np.arange(N) % 3
    assert "count=" not in warnings_of({"time": TIME, "x": codes})[0]
    assert "removed=x" in warnings_of({"time": np.sort(TIME), "x": codes})[0]


def test_named_units_are_single_units():
    table = {"time": TIME, "status": STATUS, "cage": np.arange(N) % 24 + 1}
    assert warnings_of(table | {"probe": [f"P{i}" for i in range(N)]}) == ()


def test_infinite_numbers_are_no_serial():
    assert warnings_of({"time": [1, 2, 3], "status": 1, "x": np.inf}) == ()
    assert "never below" in warnings_of({"time": [1, 2, 3], "x": np.inf})[0]


def test_a_ratio_of_stresses_is_no_removal():
    assert warnings_of({"time": TIME, "status": STATUS, "R": -1}) == ()


def test_a_status_that_changes_late_in_a_long_table_is_seen(read, monkeypatch):
    monkeypatch.setattr(collecting, "SAMPLED_CELLS", 100)
    rows = [f"{i + 0.5},{'ok' if i > 700 else 'Bruch'}" for i in range(1000)]
    content = "\n".join(["time,x", *rows])
    with pytest.warns(UserWarning, match="'Bruch' and 'ok'"):
        read(content)
    assert read(content, survived="ok").failures == 701


def test_causes_without_a_status_are_questioned():
    table = {"time": TIME, "mode": marked("im Betrieb", "Lager")}
    (warning,) = warnings_of(table)
    assert "no status beside it" in warning
    assert "--survived WORD" in warning
    assert warnings_of(table, survived="im Betrieb") == ()
    assert warnings_of(table, failed=["im Betrieb", "Lager"]) == ()
    assert warnings_of({"time": TIME, "mode": marked("suspended", "Lager")}) == ()
    assert warnings_of({"time": np.sort(TIME), "mode": table["mode"], "removed": 1}) == ()


def export(rng, size):
    return {
        "sex": rng.integers(1, 3, size),
        "age": rng.integers(18, 80, size),
        "trt": rng.integers(1, 4, size),
        "stage": rng.choice([1, 2, 3, 4], size, p=[0.5, 0.3, 0.1, 0.1]),
        "ecog": rng.integers(0, 4, size),
        "karno": 10 * rng.integers(3, 11, size),
        "smoker": rng.integers(0, 2, size),
        "site": rng.choice(["north", "south"], size),
        "albumin": np.where(rng.random(size) < 0.2, np.nan, rng.normal(3.5, 0.4, size)),
    }


@pytest.mark.parametrize("size", [25, 60, 400])
@pytest.mark.parametrize("seed", range(5))
def test_beside_a_status_an_export_is_quiet(size, seed):
    rng = np.random.default_rng(seed)
    life = {"time": np.round(900 * rng.weibull(2, size)), "status": rng.integers(0, 2, size)}
    others = export(rng, size)
    whole = others | {"nodes": rng.poisson(3, size), "weight": rng.normal(70, 10, size)}
    assert warnings_of(life | whole) == ()
    assert warnings_of(life | {name: whole[name] for name in ("sex", "weight")}) == ()
    for name, cells in others.items():
        assert warnings_of(life | {name: cells}) == ()


@pytest.mark.parametrize(
    ("table", "remedy"),
    [
        ({"time": TIME, "status": STATUS, "Anzahl": marked(1, 2)}, "count=Anzahl"),
        ({"time": TIME, "status": STATUS, "x": marked(RNG.integers(90, 300, N), 7)}, "count=x"),
        ({"time": TIME, "status": STATUS, "x": RNG.geometric(0.2, N)}, "count=x"),
        ({"time": np.sort(TIME), "status": STATUS, "x": [1, 1, 2, 1, 3, 1, 2, 1] * 5}, "count=x"),
        ({"time": [1, 1, 2, 2], "status": [1, 0, 1, 0], "x": [40, 55, 38, 61]}, "count=x"),
        ({"time": TIME, "status": STATUS, "x": TIME * RNG.random(N)} | export(RNG, N), "entry=x"),
        ({"time": TIME, "status": STATUS, "weight": RNG.gamma(1, 2, N)} | export(RNG, N),
         "weights=weight"),
        ({"tray": list("AABB"), "lower": [0, 3] * 2, "upper": [3, 7] * 2, "x": [44, 35, 60, 31],
          "lab": "a", "note": ""}, "count=x"),
        ({"time": TIME, "status": STATUS, "right_truncation": 0}, "right_truncation=right_"),
        ({"time": np.sort(TIME), "status": STATUS, "x": np.arange(N) % 9 + 4}, "count=x"),
        ({"lower": range(15), "upper": range(1, 16), "x": 40 + np.arange(15) ** 2}, "count=x"),
        ({"time": TIME, "status": 1, "cut-off": 5000}, "right_truncation=cut-off"),
        ({"time": TIME, "truncation": TIME + 1, "status": 1}, "right_truncation=truncation"),
    ],
)  # fmt: skip
def test_beside_a_status_what_behaves_like_a_role_is_still_named(table, remedy):
    (warning,) = warnings_of(table)
    assert remedy in warning


def test_a_heading_that_claims_the_status_is_offered_the_right_flag(read):
    with spelled_for("command"), pytest.raises(InputError, match="censored=cens if 0 means failed"):
        read("time,cens\n1,0\n2,2\n3,1\n")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("time,right_truncation\n3,10\n5,\n7,9\n", {}),
        ("time;Right truncation (h)\n3;10,0\n5;NA\n7;9\n", {}),
        ("time,x\n3,10\n5,inf\n7,9\n", {"columns": {"right-truncation": "x"}}),
    ],
)
def test_right_truncation_is_a_role(read, content, options):
    sample = read(content, **options)
    assert contents(sample) == contents(Sample.complete([3, 5, 7]))
    assert sample.truncated.upper.tolist() == [[10, 9]]


def test_a_finding_may_override_the_status():
    table = {"time": [5, 7, 9, 11], "status": [1, 1, 0, 1], "shop": ["wear", "NFF", "", "seal"]}
    (warning,) = warnings_of(table)
    assert "--survived NFF if those did not fail" in warning
    sample = read_sample(pd.DataFrame(table), survived="NFF")
    assert contents(sample) == contents(Sample.from_rows([5, 7, 9, 11], [1, 0, 0, 1]))
    assert warnings_of(table | {"shop": ["wear", "seal", "NFF", "seal"]}) == ()


def test_a_column_of_the_units_that_remain_is_questioned():
    table = {"time": [10, 20, 30, 40], "count": [2, 5, 9, 4], "x": [198, 193, 184, 180]}
    assert "--n 200, if they outlived the failures" in warnings_of(table)[0]
    assert warnings_of(table, n=200) == ()


def test_beside_a_status_a_flag_may_mark_detection_limits():
    (warning,) = warnings_of({"time": TIME, "status": STATUS, "under LOD": np.arange(N) % 2})
    assert "left_censored=under LOD" in warning


def test_a_failure_whose_cause_is_a_word_for_survivors_is_questioned():
    table = {"time": [1, 2, 3], "status": [1, 1, 0], "cause": ["seal", "seal", "running"]}
    assert warnings_of(table) == ()
    assert "'running' failed" in warnings_of(table | {"status": 1})[0]


def test_removals_do_not_make_truncated_rows_a_progressive_test(read):
    assert read("time,removed,entry\n5,1,2.5\n9,0,0\n").entered.units == 2
    assert read("time,removed,right_truncation\n5,0,20\n9,0,20\n").truncated.units == 2


@pytest.mark.parametrize(
    "label",
    ["*", "?", "--", "seal?", "Unknown", "n.d.", "unbekannt", "不明", "99", "-1", "seal or wear"],
)
def test_an_unknown_cause_is_never_silently_a_cause(label):
    causes = ["seal", "wear", label]
    (warning,) = warnings_of({"time": [1, 2, 3], "status": 1, "cause": causes})
    assert f"{label!r} may mean that the cause is not known" in warning
    assert Sample.progressive([1, 2, 3], [0, 0, 1], cause=causes).warnings == (warning,)


@pytest.mark.parametrize("label", ["other", "junk", "9", "I/O board", "N"])
def test_ordinary_causes_are_quiet(label):
    assert Sample.from_rows([1, 2, 3], cause=["seal", "wear", label]).warnings == ()
