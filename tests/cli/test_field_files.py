"""Records from the field, through the command: a warning without the flag, and the fit with it."""

import json
import shlex

import pytest
from support import CASES

from replication.cli import main

DATES = "--column installed=fitted --column failed_on=broke --as-of 2026-06-30"


@pytest.fixture
def fit(capsys):
    def fit(name, flags):
        path = CASES / "field" / f"{name}.csv"
        assert main(["fit", str(path), "--dist", "weibull", "--json", *shlex.split(flags)]) == 0
        return json.loads(capsys.readouterr().out)

    return fit


@pytest.mark.parametrize(
    ("name", "flags", "loglik"),
    [
        ("runout", "--covariate log(stress) --column status=Comment --survived RunOut", -393.92612),
        ("runout", "--covariate log(stress) --failed Failure", -393.92612),
        ("runout", "--covariate log(stress) --survived 5000000", -393.92612),
        ("temperature_unit", "--covariate 'arrhenius(Temperature (K))'", -541.66986),
        ("right_truncated", "--column right_truncation=truntime", -725.05417),
        ("survivors_as_mode", "--survived 'In service'", -263.13288),
        ("dates", "--column failed_on=broke", -290.72329),
        ("dates", f"{DATES} --date-order DMY", -227.85952),
        ("cnsr", "--column time=AVAL --column censored=CNSR", -230.96307),
        ("whole_export", "", -286.49678),
    ],
)
def test_with_its_flags_a_file_is_fitted_without_a_doubt(fit, name, flags, loglik):
    record = fit(name, flags)
    assert record["loglik"] == pytest.approx(loglik, abs=1e-5)
    # Right truncation is a caution about the fit, and no doubt about the reading.
    assert [text for text in record["warnings"] if "rests on the model's shape" not in text] == []


@pytest.mark.parametrize(
    ("name", "flags", "remedy"),
    [
        ("runout", "--covariate log(stress)", "--column status=Comment with --survived"),
        ("right_truncated", "", "--column right_truncation=truntime"),
        ("survivors_as_mode", "", "--survived WORD"),
        ("dates", "", "--column failed_on=broke"),
        ("cnsr", "--column time=AVAL", "--column censored=CNSR"),
    ],
)
def test_without_them_the_first_warning_names_the_flag(fit, name, flags, remedy):
    assert remedy in fit(name, flags)["warnings"][0]


def test_kelvins_give_the_activation_energy(fit):
    record = fit("temperature_unit", "--covariate arrhenius(Temperature)")
    slope = record["parameters"]["arrhenius(Temperature)"]["estimate"]
    assert slope == pytest.approx(0.63351, abs=1e-5)
