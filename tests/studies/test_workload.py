"""The limit on a study's total work."""

import pytest
from made_up_study import simulated

import replication as rp
from replication.studies import arguments

VARIABLE = "REPLICATION_MAX_STUDY_TIMES"


def test_a_huge_study_is_refused_before_any_method_runs(monkeypatch):
    monkeypatch.delenv(VARIABLE, raising=False)
    calls = []
    message = f"50,000,000,000 simulated times, and the limit is 40,000,000,000.*{VARIABLE}"
    with pytest.raises(rp.InputError, match=message):
        simulated(["type2(5000000,5000000)"], 10_000, methods=calls.append)
    assert calls == []


@pytest.mark.parametrize(
    ("options", "times"),
    [
        ({"schemes": ["type2(20, 10)", "type1(30, 9)"]}, (10 + 30) * 2),
        ({"methods": ["ml", "msp", "ls"]}, 10 * 2 * 3),
        ({"intervals": ["wald", "bootstrap"]}, 10 * 2 * 2_000),
    ],
)
def test_the_work_counts_schemes_methods_and_bootstraps(options, times, monkeypatch):
    monkeypatch.setenv(VARIABLE, str(times))
    assert simulated(replications=2, **options).replications == 2
    monkeypatch.setenv(VARIABLE, str(times - 1))
    with pytest.raises(rp.InputError, match=f"would fit {times:,} simulated times"):
        simulated(replications=2, **options)


@pytest.mark.parametrize("limit", ["1e12", "inf"])
def test_the_limit_can_be_raised(limit, monkeypatch):
    def stop(_):
        raise RuntimeError("the study began")

    monkeypatch.setenv(VARIABLE, limit)
    with pytest.raises(RuntimeError, match="the study began"):
        simulated(["type2(5000,5000)"], 10_000_000, methods=stop)


@pytest.mark.parametrize("limit", ["many", "0", "nan"])
def test_the_limit_must_be_a_positive_number(limit, monkeypatch):
    monkeypatch.setenv(VARIABLE, limit)
    with pytest.raises(rp.InputError, match=f"{VARIABLE} must be a positive number"):
        simulated()


def test_a_list_of_schemes_is_refused_as_soon_as_it_passes_the_limit_on_failures(monkeypatch):
    monkeypatch.setattr(arguments, "MAX_STUDY_FAILURES", 25)
    assert simulated(["type2(20, 10)", "type2(20, 15)"], 2).replications == 2
    with pytest.raises(rp.InputError, match="more failures in all than the limit of 25"):
        simulated(["type2(20, 10)", "type2(20, 16)", "never read"], 2)
