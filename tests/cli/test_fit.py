import json

import pytest
from support import CASES

import replication as rp
from replication.cli import main
from replication.datasets import BALL_BEARINGS

FLUID = CASES / "viveros_balakrishnan.csv"


@pytest.fixture
def fit(capsys):
    def fit(path, flags):
        status = main(["fit", str(path), *flags.split()])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in flags and out else out, err

    return fit


def test_json_keeps_its_format(fit):
    status, record, _ = fit(FLUID, "--dist weibull --json")
    assert status == 0
    assert list(record)[:7] == [
        "distribution",
        "method",
        "status",
        "message",
        "loglik",
        "aic",
        "parameters",
    ]
    assert list(record["parameters"]["shape"]) == ["estimate", "se", "lower", "upper"]
    assert record["parameters"]["shape"]["estimate"] == pytest.approx(0.97432336)
    assert (record["interval"]["kind"], record["format_version"]) == ("pivotal", 1)


def test_no_estimate_is_null_with_status_1(fit):
    status, record, _ = fit(
        CASES / "one_failure_last.csv", "--dist lognormal --json --quantile 0.1"
    )
    assert (status, record["loglik"], record["quantiles"][0]["estimate"]) == (1, None, None)
    assert set(record["parameters"]["mu"].values()) == {None}


def test_a_boundary_is_a_success(fit):
    status, text, _ = fit(BALL_BEARINGS.path, "--dist muth --n 60")
    assert (status, "Type-II censoring, 23 failures among 60" in text) == (0, True)


def test_life_and_reliability_at_covariates(fit):
    flags = "--dist lognormal --covariate x --at x=20000 --quantile 0.5 --reliability 9 --json"
    _, record, _ = fit(CASES / "uncentred_covariate.csv", flags)
    median = record["quantiles"][0]
    assert median["lower"] < median["estimate"] == pytest.approx(9.62, abs=0.01)
    assert 0.5 < record["reliability"][0]["estimate"] < 0.6


@pytest.mark.parametrize(
    ("flags", "changed"),
    [
        ("--dist exponential --method amle", "--location first"),
        ("--dist gompertz --method bayes", "--prior alpha=3,1"),
        ("--dist gompertz --method bayes", "--loss entropy:0.5"),
        ("--dist jfst --fix a=3 --fix b=3", "--method mml"),
        ("--dist weibull", "--interval wald"),
        ("--dist weibull", "--level 0.8"),
    ],
)
def test_flags_take_effect(fit, flags, changed):
    first, second = (fit(FLUID, f"{flags} {more} --json") for more in ("", changed))
    assert first[0] == second[0] == 0
    assert first[1]["parameters"] != second[1]["parameters"]


@pytest.mark.parametrize(
    ("path", "flags", "message"),
    [
        (CASES / "zero_time.csv", "--dist weibull", "row 2 has time 0"),
        (CASES / "absent.csv", "--dist weibull", "Cannot read"),
        (CASES, "--dist weibull", "Cannot read"),
        (FLUID, "", "--dist"),
        (FLUID, "--dist weibull --fix shape", "NAME=VALUE"),
        (FLUID, "--dist weibull --fix shape=x", "needs a number"),
        (FLUID, "--dist weibull --n 30", "does not add up"),
        (FLUID, "--dist weibull --covariate volts", "No column is called 'volts'"),
        (FLUID, "--dist gamma --interval pivotal", "use profile"),
        (FLUID, "--dist weibull --level 95", "between 0 and 1"),
    ],
)
def test_bad_input_is_one_line_with_status_2(fit, path, flags, message):
    status, out, err = fit(path, flags)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_label_cannot_drive_the_terminal(fit, tmp_path):
    (tmp_path / "a.csv").write_text("time,cause\n1,\x1b[2Ja\n2,\x1b[2Ja\n3,b\n4,b\n9,b\n")
    _, text, _ = fit(tmp_path / "a.csv", "--dist weibull")
    assert "[2Ja" in text
    assert "\x1b" not in text


LAYOUTS = json.loads((CASES / "layouts" / "expected.json").read_text())


@pytest.mark.parametrize("name", LAYOUTS)
def test_other_packages_layouts(fit, name):
    expected = LAYOUTS[name]
    status, record, error = fit(CASES / "layouts" / f"{name}.csv", expected["flags"] + " --json")
    if status == 2 and expected.get("may_refuse"):
        assert "row" in error.lower()
        return
    assert (status, record["loglik"]) == (0, pytest.approx(expected["loglik"], abs=1e-5))
    found = {key: entry["estimate"] for key, entry in record["parameters"].items()}
    found |= {
        key: record[own][0]["estimate"]
        for key, own in (("quantile", "quantiles"), ("forecast", "forecast"))
        if own in record
    }
    found["mean"] = record.get("mean", {}).get("estimate")
    wanted = expected.get("parameters", {}) | {k: expected[k] for k in found if k in expected}
    assert {key: found[key] for key in wanted} == pytest.approx(wanted, rel=1e-5)


def test_warnings_stand_above_the_table_and_in_the_json(fit, tmp_path):
    (tmp_path / "a.csv").write_text("time,flag\n1.2,1\n2.7,0\n3.1,1\n5.3,1\n8.9,0\n")
    _, text, _ = fit(tmp_path / "a.csv", "--dist exponential")
    assert (
        text.index("--column status=flag") < text.index("--fix theta=0") < text.index("std. error")
    )
    _, record, _ = fit(tmp_path / "a.csv", "--dist exponential --json")
    assert record["sample"] == "complete sample of 5"
    assert all(warning in text for warning in record["warnings"])
    assert "'flag'" in record["warnings"][0]


def test_reliability_of_an_old_unit_at_a_level_of_text(fit):
    path, flags = CASES / "layouts" / "text_groups.csv", "--dist weibull --covariate site --json"
    site = rp.read_sample(path, covariates=["site"]).terms[0].levels[-1]
    _, new, _ = fit(path, f"{flags} --at site={site} --reliability 40 --reliability 60")
    _, old, _ = fit(path, f"{flags} --at site={site} --reliability 60 --given 40")
    early, late = (entry["estimate"] for entry in new["reliability"])
    assert old["reliability"][0]["estimate"] == pytest.approx(late / early)


def test_a_formula_in_place_of_a_name(fit):
    _, named, _ = fit(FLUID, "--dist lognormal --json")
    _, written, _ = fit(FLUID, "--survival Phi((mu-log(t))/sigma) --real mu --json")
    assert (written["loglik"], written["survival"][:3]) == (pytest.approx(named["loglik"]), "Phi")
