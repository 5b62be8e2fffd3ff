"""Reading a manuscript's table."""

import io

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import replication as rp
from replication.analysis.files import write_csv
from replication.analysis.own_study import verdict_table
from replication.samples.reading import files

SCHEMES = ["(0*9,10)", "(5,0*14)"]
CLEAN = 'scheme,measure,value\n"(0*9,10)",bias,-0.010\n"(0*9,10)",length,2.480\n'


@pytest.fixture(scope="module")
def result():
    family = rp.define("exponential", "exp(-t / mean)")
    return rp.study(family, {"mean": 2}, SCHEMES, replications=1_000, seed=1, jobs=1)


def table(*rows):
    return io.StringIO("\n".join(["Scheme;Method;Parameter;Measure;Value", *rows]))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("(0*9,11);ml;mean;bias;0.1", "row 2.*Unknown scheme"),
        ("(0*9,10);ml;maen;bias;0.1", "did you mean 'mean'"),
        ("(0*9,10);ml;mean;bias;1,234", "row 2.*ambiguous.*write 1.234 or 1234"),
        ("(0*9,10);ml;mean;bias;0.1\n(0*9,10);ml;mean;bias;0.2", "row 3.*twice"),
        ("(0*9,10);ml;mean;0.1", "Row 2 .* does not fit its header"),
        ("(0*9,10);ml;mean;bias;0;1", "Row 2 .* does not fit its header"),
        ("(0*9,10);ml;mean;bias;0.1\n(0*9,10);ml;mean;mse;1,234", "row 3.*write 1.234 or 1234"),
        ("(0*9,10);ml;mean;bias;1e400", "row 2.*too large"),
        ("(0*9,10);ml;mean;bias;0e99999999999999999999", "row 2.*too large"),
        ("(0*9,10);ml;mean;bias;0194", "row 2.*not a plain number"),
        ("(0*9,10);ml;mean;bias;1+2", "row 2.*not a plain number"),
        ("(0*9,10);ml;mean;bias;5%", "row 2.*only a coverage"),
        ('(0*9,10);"ml;mean;bias;0.1\n(0*9,10);ml;mean;mse;0.4', "Row 2 .*stray quotation"),
        ("", "no numbers"),
    ],
)
def test_a_bad_table_names_its_row(result, row, message):
    with pytest.raises(rp.InputError, match=message):
        result.check(table(row))


def rows(*values):
    """Return a table of the first scheme's bias, MSE and length, as far as the values go."""
    pairs = zip(("bias", "mse", "length"), values, strict=False)
    return table(*(f"(0*9,10);ml;mean;{measure};{value}" for measure, value in pairs))


def saved(book):
    file = io.BytesIO()
    book.save(file)
    file.seek(0)
    return file


def workbook(*cells):
    """Return a workbook of the first scheme's results, from each measure, value and format."""
    book = Workbook()
    book.active.append(["Table 2"])
    book.active.append(["scheme", "measure", "value", "note"])
    for row, (measure, value, number_format) in enumerate(cells, start=3):
        book.active.append([SCHEMES[0], measure, value])
        book.active.cell(row, 3).number_format = number_format
    return book


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("-", "–").encode("cp1252"),
        CLEAN.replace("-", "−").encode("utf-8-sig"),
        b"Table 2: the value, by scheme\n\n" + CLEAN.encode(),
        CLEAN.replace("\n", ",\r\n").encode(),
        CLEAN.encode() + b'"(0*9,10)",mse,n/a\n',
        b"sep=;\nscheme;measure;value\n(0*9,10);bias;-0,010\n(0*9,10);length;2,480\n",
        b"Scheme | Measure | Printed\n(0*9,10) | bias | -.010\n(0*9,10) | AL | +2.480\n",
    ],
)
def test_files_as_people_save_them_keep_their_digits(result, content):
    assert result.check(io.BytesIO(content)).printed.tolist() == ["-0.010", "2.480"]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (("1,393", "0,194"), ["1.393", "0.194"]),
        (("1.393", "2.000"), ["1.393", "2.000"]),
        (("1.393", "0,19", "2.5"), ["1.393", "0.19", "2.5"]),
        (("1,393", "2,500.5"), ["1393", "2500.5"]),
        (("1.393", "2.500,5"), ["1393", "2500.5"]),
        (("1,50E-03", "5."), ["1.50e-03", "5"]),
    ],
)
def test_other_numbers_show_what_a_mark_means(result, values, expected):
    assert result.check(rows(*values)).printed.tolist() == expected


def test_a_decimal_comma_cannot_spill_into_the_next_column(result):
    with pytest.raises(rp.InputError, match="does not fit its header"):
        result.check(io.StringIO('scheme,measure,value,note\n"(0*9,10)",mse,0,41,\n'))


@pytest.mark.parametrize(
    "stored",
    [
        lambda values: values.astype(float),
        lambda values: values.astype(np.float32),
        lambda values: values.astype("Float64"),
        lambda values: values.astype(float) * 3 / 3 + 1e-17,
        lambda values: pd.Series(list(values.to_numpy(float)), dtype=object),
    ],
)
def test_floats_get_the_decimals_of_their_measure_and_a_warning(result, stored):
    texts = pd.DataFrame(
        {
            "scheme": SCHEMES * 2,
            "measure": ["bias", "bias", "coverage", "coverage"],
            "value": ["0.100", "0.012", "1.00", "0.93"],
        }
    )
    expected = result.check(texts)
    with pytest.warns(UserWarning, match=r"\(bias 3, coverage 2\).*dtype=str") as caught:
        found = result.check(texts.assign(value=stored(texts.value)))
    assert caught[0].filename == __file__
    assert expected.verdict[0] == "differs"
    pd.testing.assert_frame_equal(found, expected)


def test_a_verdict_that_depends_on_lost_zeros_is_refused(result):
    assert result.check(rows("0.100")).verdict[0] == "differs"
    assert result.check(rows("0.1")).verdict[0] == "reproduced"
    with pytest.raises(rp.InputError, match=r"bias 0.1 of mean .* depends on them.*dtype=str"):
        result.check(pd.read_csv(rows("0.100"), sep=";"))


@pytest.mark.parametrize("text", ["0.900", "-0.010"])
def test_a_verdict_that_does_not_is_given_with_a_warning(result, text):
    with pytest.warns(UserWarning, match="dtype=str"):
        checked = result.check(pd.read_csv(rows(text), sep=";"))
    assert checked.verdict[0] == result.check(rows(text)).verdict[0]


def test_three_distinct_floats_show_their_measures_decimals():
    schemes = ["(0*10)", "(0*15)", "(0*20)"]
    study = rp.study("weibull", {"shape": 2, "scale": 1}, schemes, fixed=["shape"], jobs=1)
    frame = pd.DataFrame({"scheme": schemes, "measure": "bias", "value": [0.0, 0.1, -0.1]})
    with pytest.warns(UserWarning, match="bias 1"):
        assert set(study.check(frame).verdict) == {"reproduced"}


def test_a_float_of_0_or_1_is_not_allowed_a_whole_unit(result):
    frame = pd.DataFrame({"scheme": SCHEMES[0], "measure": ["mse", "length"], "value": [0.0, 1.0]})
    with pytest.warns(UserWarning, match="mse 1, length 1"):
        checked = result.check(frame)
    assert checked.printed.tolist() == ["0.0", "1.0"]
    assert checked.verdict[0] != "reproduced"


def test_unrounded_results_need_no_warning(result):
    frame = result.to_frame(["bias", "mse", "rmse", "variance", "mean", "coverage"])
    checked = result.check(frame.set_index(["scheme", "measure"]).value)
    assert set(checked.verdict) == {"reproduced"}
    assert checked.printed.astype(float).tolist() == pytest.approx(frame.value.tolist(), rel=1e-14)


@pytest.mark.parametrize(("value", "message"), [(np.inf, "not a plain"), (1e300, "too large")])
def test_a_float_that_cannot_be_checked_is_named(result, value, message):
    frame = pd.DataFrame({"scheme": SCHEMES, "measure": "mse", "value": [0.4, value]})
    with pytest.raises(rp.InputError, match=f"row 2.*{message}"):
        result.check(frame)


@pytest.mark.parametrize("note", ["", "=1+1"])
def test_a_workbooks_formats_give_its_digits(result, note):
    book = workbook(
        ("bias", -0.01, "0.000"),
        ("mse", 0.4, "0.00E+00"),
        ("coverage", 0.903, "0.0%"),
        ("length", "2.480", "@"),
        ("mean", 2, "#,##0.00_);(#,##0.00)"),
        ("rmse", None, "General"),
    )
    book.active["D3"] = note
    checked = result.check(saved(book))
    assert checked.printed.tolist() == ["-0.010", "4.00e-01", "90.3", "2.480", "2.00"]
    assert set(checked.verdict) == {"reproduced"}


@pytest.mark.parametrize("number_format", ["General", "0.0"])
def test_a_format_that_does_not_show_the_digits_is_warned_of(result, number_format):
    with pytest.warns(UserWarning, match="format a workbook's cells"):
        checked = result.check(saved(workbook(("mse", 0.41, number_format))))
    assert checked.printed.tolist() == ["0.41"]


def test_a_merged_label_belongs_to_each_of_its_rows(result):
    book = workbook(("bias", 0.01, "0.00"), ("mse", 0.4, "0.00"))
    book.active.merge_cells("A3:A4")
    with pytest.warns(UserWarning, match="A3:A4"):
        assert result.check(saved(book)).scheme.tolist() == [SCHEMES[0]] * 2


def test_no_remedy_names_an_option_that_a_check_lacks(result):
    book = workbook(("bias", 0.01, "0.00"))
    book.copy_worksheet(book.active)
    with pytest.raises(rp.InputError, match="save one of them as a file of its own"):
        result.check(saved(book))
    with pytest.raises(rp.InputError, match=r"row 5 is not: retype it\.$"):
        result.check(io.BytesIO(f"Şenoğlu\n{CLEAN}".encode() + b"\xf6"))


def test_guarded_labels_and_values_are_read_back(tmp_path):
    labels = {"=1+1": SCHEMES[0], "-a": SCHEMES[1], "1+1": "(0*10)"}
    study = rp.study("normal", {"mu": 0, "sigma": 1}, labels, replications=50, seed=1, jobs=1)
    frame = study.to_frame()
    for name in ("study.csv", "verdicts.csv"):
        write_csv(tmp_path / name, list(frame), frame.to_numpy().tolist())
        assert "'=1+1" in (tmp_path / name).read_text(encoding="utf-8")
        frame = study.check(tmp_path / name)
        assert frame.scheme.tolist() == study.to_frame().scheme.tolist()
    assert "'-0." in (tmp_path / "verdicts.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (None, "not a NoneType"),
        ([["bias", 0.1]], "not a list"),
        ("no such table.csv", "Cannot read 'no such table.csv'"),
        (io.StringIO(""), "is empty"),
        (io.StringIO("scheme,measure,number\n"), "'value'; it has 'scheme', 'measure', 'number'"),
        (io.StringIO("Table 2\nmeasure,value\nbias,0.1\n"), "one column called 'scheme'"),
    ],
)
def test_a_source_that_is_no_table_is_named(result, source, message):
    with pytest.raises(rp.InputError, match=message):
        result.check(source)


def test_a_table_has_the_limit_of_size_of_a_data_file(result, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10)
    with pytest.raises(rp.InputError, match="limit of 10 bytes"):
        result.check(io.StringIO(CLEAN))


def test_a_point_among_decimal_commas_is_decimal_and_the_page_shows_the_warning(result):
    with pytest.warns(UserWarning, match="If its point marks thousands, write 1393"):
        checked = result.check(rows("1.393", "0,19"))
    assert checked.printed.tolist() == ["1.393", "0.19"]
    assert "Warning: The printed value 1.393" in verdict_table(checked).source
