"""Reading a manuscript's table."""

import io

import pytest

import replication as rp


@pytest.fixture(scope="module")
def result():
    family = rp.define("exponential", "exp(-t / mean)")
    return rp.study(family, {"mean": 2}, ["(0*9,10)"], replications=1_000, seed=1, jobs=1)


def table(*rows):
    return io.StringIO("\n".join(["Scheme;Method;Parameter;Measure;Value", *rows]))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("(0*9,11);ml;mean;bias;0.1", "row 2.*Unknown scheme"),
        ("(0*9,10);ml;maen;bias;0.1", "did you mean 'mean'"),
        ("(0*9,10);ml;mean;bias;1,234", "not a plain number"),
        ("(0*9,10);ml;mean;bias;0.1\n(0*9,10);ml;mean;bias;0.2", "row 3.*twice"),
        ("(0*9,10);ml;mean;0.1", "4 cells"),
        ("", "no numbers"),
    ],
)
def test_a_bad_table_names_its_row(result, row, message):
    with pytest.raises(rp.InputError, match=message):
        result.check(table(row))
