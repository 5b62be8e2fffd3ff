"""The verdicts of `Study.check`, on studies whose numbers are known."""

import io
import re
from math import sqrt

import pandas as pd
import pytest
from made_up_study import EXPONENTIAL, SCHEME, made_up, value

import replication as rp


def printed(*rows, header="measure,value"):
    return io.StringIO("\n".join([header, *rows]))


@pytest.mark.parametrize(("replications", "verdict"), [(100, "reproduced"), (10_000, "differs")])
def test_the_tolerance_allows_for_the_manuscripts_replications(replications, verdict):
    checked = made_up().check(printed("mse,0.500"), replications)
    error_of_difference = 0.0067 * sqrt(1 + 10_000 / replications)
    assert checked.tolerance[0] == pytest.approx(3 * error_of_difference + 0.001)
    assert checked.verdict[0] == verdict


def test_a_manuscript_is_taken_to_have_run_a_thousand_replications_and_at_least_two():
    study = made_up()
    tolerance = study.check(printed("mse,0.500")).tolerance[0]
    assert tolerance == pytest.approx(3 * 0.0067 * sqrt(11) + 0.001)
    assert study.check(printed("mse,0.500"), 2).verdict[0] == "reproduced"
    with pytest.raises(rp.InputError, match="at least 2"):
        study.check(printed("mse,0.500"), 1)


def test_a_row_has_its_labels_and_our_value_in_the_manuscripts_unit():
    study = made_up({("coverage", "profile"): value(0.8, 0.004)}, intervals=["wald", "profile"])
    checked = study.check(printed("coverage:profile,80.10", "mse,0.40"), 10_000)
    assert checked.iloc[0].to_dict() == {
        "scheme": SCHEME,
        "method": "ml",
        "parameter": "mean",
        "measure": "coverage:profile",
        "printed": "80.10",
        "ours": pytest.approx(80),
        "mcse": pytest.approx(0.4),
        "tolerance": pytest.approx(3 * 0.4 * sqrt(2) + 0.01),
        "verdict": "reproduced",
        "reason": "",
    }
    assert checked.measure[1] == "mse"
    assert checked.attrs["verdict"] == "reproduced"
    assert made_up().check(printed("coverage,0.9")).measure[0] == "coverage"


@pytest.mark.parametrize(
    ("changes", "row", "is_weak"),
    [
        ({"bias": value(0.001, 0.002)}, "bias,0.001", True),
        ({"bias": value(0.3, 0.002)}, "bias,0.300", False),
        ({"bias": value(0.001, 0.002)}, "mean,2.001", True),
        ({"bias": value(0.3, 0.002)}, "mean,2.300", False),
        ({"coverage": value(0.949, 0.002)}, "coverage,0.949", True),
        ({"coverage": value(0.949, 0.002)}, "coverage,94.9", True),
        ({"coverage": value(0.8, 0.002)}, "coverage,80.0", False),
    ],
)
def test_agreement_is_weak_if_a_perfect_method_would_agree_too(changes, row, is_weak):
    checked = made_up(changes).check(printed(row))
    assert checked.verdict[0] == "reproduced"
    assert checked.reason[0] == ("weak: the tolerance also admits no effect" if is_weak else "")


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        (["mean,-0.50"], "outside the parameter's range"),
        (["variance,-0.50"], "a variance is negative"),
        (["mean,3.00", "mse,0.90"], "below the squared bias"),
        (["bias,0.00", "variance,0.90", "mse,1.50"], "not the variance plus the squared bias"),
        (["bias,1.00", "rmse,0.90"], "the root MSE is below"),
        (["length,-1.00"], "outside its range, 0 to inf"),
        (["coverage,1.50"], "outside its range, 0 to 1 "),
        (["coverage,120.0"], "outside its range, 0 to 100"),
        (["bias,1.00", "mse,1.10", "coverage,99.0", "length,0.10"], "so short cannot cover"),
    ],
)
def test_numbers_that_no_study_could_give_are_impossible(rows, fault):
    checked = made_up().check(printed(*rows))
    (reason,) = checked.reason[checked.verdict == "impossible"]
    assert fault in reason


@pytest.mark.parametrize(
    ("rows", "replications"),
    [
        (["bias,1.00", "mse,1.10", "coverage,11.0", "length,0.10"], 1_000),
        # With the divisor r - 1, the variance may exceed the MSE by a share 1/r.
        (["bias,0.000", "variance,9.000", "mse,8.200"], 10),
    ],
)
def test_numbers_that_some_study_could_give_only_differ(rows, replications):
    assert "impossible" not in set(made_up().check(printed(*rows), replications).verdict)


def test_a_reliability_lies_between_0_and_1_and_a_users_estimate_anywhere():
    study = made_up(methods={"ml": "ml", "own": lambda _: {"mean": 2}}, times=[1])
    cases = {
        "ml,reliability(1),mean,1.200": "impossible",
        "ml,reliability(1),mean,-0.200": "impossible",
        "ml,reliability(1),mean,0.100": "differs",
        "ml,mean,mean,-0.200": "impossible",
        "own,mean,mean,-0.200": "differs",
    }
    for row, verdict in cases.items():
        checked = study.check(printed(row, header="method,parameter,measure,value"))
        assert checked.verdict[0] == verdict, row


def test_a_causes_parameter_has_the_range_of_its_family():
    truth = {"mean[a]": 2, "mean[b]": 3}
    like = rp.study(EXPONENTIAL, truth, "(0*40)", replications=5, jobs=1)
    table = printed("mean[b],mean,-0.200", header="parameter,measure,value")
    assert made_up(like=like).check(table).verdict[0] == "impossible"


def test_an_impossible_number_casts_doubt_on_its_method_and_scheme_alone():
    study = made_up(schemes={"a": SCHEME, "b": SCHEME}, methods=["ml", "msp"])
    rows = ["a,ml,length,-1.00", "a,ml,mse,0.400", "a,msp,mse,0.400", "b,ml,mse,0.400"]
    checked = study.check(printed(*rows, header="scheme,method,measure,value"))
    assert checked.reason[1].startswith("weak: its row or block breaks")
    assert checked.reason[2:].tolist() == ["", ""]


def test_identities_join_only_the_numbers_of_one_quantity():
    rows = ["mean,bias,1.00", "quantile(0.5),mse,0.10"]
    checked = made_up(quantiles=[0.5]).check(printed(*rows, header="parameter,measure,value"))
    assert checked.verdict.tolist() == ["differs", "differs"]


def test_a_length_is_undefined_if_some_intervals_have_no_end():
    checked = made_up({"open": value(0.001, 0.0003)}).check(printed("length,2.48"))
    assert checked.verdict[0] == "undefined"
    assert checked.reason[0] == "some intervals have no end"


@pytest.mark.parametrize(
    ("rows", "pattern"),
    [
        (["mse,0.400"], "weak: a few of our replications dominate this mean"),
        (["mse,9.000"], "outside the tolerance.*; but a few of our replications dominate.*"),
        (["mse,0.400", "length,-1.00"], "weak: its row or block.*; but a few of our.*"),
        (["mse,-9.000"], r"an MSE is negative \(assuming [^;]*\)"),
        (["length,2.480"], ""),
    ],
)
def test_a_verdict_says_if_a_few_replications_dominate_our_mean(rows, pattern):
    checked = made_up({"mse": value(0.4, 0.1)}).check(printed(*rows))
    assert re.fullmatch(pattern, checked.reason[0])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("measure,value", "coverage:profile,0.80"),
        ("measure,interval,value", "CP,Profile,0.80"),
        ("measure, scheme, value", 'coverage:profile, "type2(20, 10)", 0.80'),
    ],
)
def test_a_row_may_name_its_interval_and_scheme_in_several_ways(header, row):
    study = made_up({("coverage", "profile"): value(0.8, 0.004)}, intervals=["wald", "profile"])
    assert study.check(printed(row, header=header)).ours.tolist() == [0.8]
    with pytest.raises(rp.InputError, match="Say which interval it is, as in coverage:wald"):
        study.check(printed("coverage,0.80"))


def test_a_label_may_be_one_level_of_a_frames_index():
    frame = pd.DataFrame({"measure": ["mse", "length"], "value": ["0.40", "2.48"]})
    assert made_up().check(frame.set_index("measure", append=True)).ours.tolist() == [0.4, 2.48]


def test_a_quotation_mark_that_is_never_closed_is_refused():
    with pytest.raises(rp.InputError, match="quotation"):
        made_up().check(printed('mse,"0.40', "length,2.48"))
