import zipfile

import numpy as np
import pandas as pd
import pytest
from support import contents

from replication import InputError, Sample, read_sample
from replication.samples.reading import files, text_files, workbooks

CLEAN = "time,status\n1.5,1\n2.25,1\n3,0\n1250.5,1\n"
ROWS = [["time", "status"], [1.5, 1], [2.25, 1], [3, 0], [1250.5, 1]]


EXPECTED = contents(Sample.from_rows([1.5, 2.25, 3, 1250.5], [1, 1, 0, 1]))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(
            CLEAN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("Prüfung à 85 °C\n" + CLEAN).encode("cp1252"),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n,\n", ",,\n")),
        *(CLEAN.replace(",", mark) for mark in ("\t", ";", "|", "   ", " , ")),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "time;status\n1,5;1\n2,25;1\n3;0\n1.250,5;1\n",
        'time,status\n1.5,1\n2.25,1\n3,0\n"1,250.5",1\n',
        '"time","status"\n"1,5","1"\n"2,25","1"\n"3","0"\n"1\u00a0250,5","1"\n',
        "Time to failure, batch 7\n\n" + CLEAN,
        "time\n" + CLEAN,
        CLEAN.replace("time,status", " TIME (h) , Status "),
        *(
            f"time,status\n1.5,{yes}\n2.25,{yes}\n3,{no}\n1250.5,{yes.upper()}\n"
            for yes, no in (
                ("failed", "Censored"),
                ("F", "S"),
                ("true", "false"),
                ("T", "F"),
                ("1.0", "0.0"),
            )
        ),
    ],
)
def test_files_as_people_save_them(read, content):
    assert contents(read(content)) == EXPECTED


def test_workbook_with_a_title_and_a_notes_sheet(workbook):
    sample = read_sample(workbook(notes=[["see next"]], data=[["Trial 7"], [], *ROWS]))
    assert contents(sample) == EXPECTED
    assert "'data'" in sample.notes[0]


def test_dataframe_with_booleans_and_an_empty_row():
    frame = pd.DataFrame(
        {"time": [1.5, 2.25, None, 3, 1250.5], "status": [True, True, None, False, True]}
    )
    assert contents(read_sample(frame)) == EXPECTED


@pytest.mark.parametrize(
    "content",
    [
        "3\n1.5\n2\n",
        "hours\n3\n1.5\n2",
        "3, 1.5, 2",
        "3,1.5,2",
        "3 1.5 2",
        "3;1,5;2",
        "3\n1,5\n2\n",
    ],
)
def test_bare_lists(read, content):
    assert list(read(content).times) == [1.5, 2, 3]


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("time\n2\n1\n", {"n": 5}, Sample.type2([1, 2], 5)),
        ("time,removed\n1,2\n2,1\n", {}, Sample.progressive([1, 2], [2, 1])),
        (
            "time,removed,status\n1,2,1\n2,0,0\n",
            {},
            Sample.from_rows([1, 2, 1], [1, 0, 0], [1, 1, 2]),
        ),
        ("time,rank\n5,6\n1,2\n", {"n": 9}, Sample.multiply_type2([1, 5], [2, 6], 9)),
        (
            "time,upper\n,1\n1,2\n3,\n4,inf\n",
            {},
            Sample.from_rows([-np.inf, 1, 3, 4], upper=[1, 2, 3, np.inf]),
        ),
        (
            "h,censored\n1,0\n2,1\n",
            {"columns": {"time": "H", "censored": "censored"}},
            Sample.from_rows([1, 2], [1, 0]),
        ),
        ("time,event\n1,7\n2,8\n", {"ignore": ["event"]}, Sample.complete([1, 2])),
        ('time\n"1,234"\n', {"decimal": ","}, Sample.complete([1.234])),
        ('time\n"1,234"\n', {"decimal": "."}, Sample.complete([1234])),
    ],
)
def test_schemes_and_options(read, content, options, expected):
    assert contents(read(content, **options)) == contents(expected)


def test_causes_ignore_case_and_padding(read):
    sample = read("time,status,cause\n1,1,Löt\n2,1, lo\u0308t. \n3,1,seal\n4,0,\n")
    assert [sample.causes[code] for code in sample.cause[0]] == ["Löt", "Löt", "seal"]


def test_what_was_skipped_or_assumed_is_noted(read):
    notes = " ".join(read("Prüfung\ntime,serial\n1,a\n2,b\n".encode("cp1252")).notes)
    assert all(word in notes for word in ("Windows-1252", "Row 1", "'serial'"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        ("time,status\n", "no rows"),
        ("T,E,site\n", "no rows"),
        ("T,E,site\nh,-,\n", "no rows"),
        ("T,E,site\n1,1,north\0\n2,1,west\n", r"Row 2 holds the control character '\\x00'"),
        ("T,E,site\n1,1,north\0\n2,1,south\n", r"Row 2 holds the control character '\\x00'"),
        ("time,censored\n1,0\n2,1\n", "'censored' is ambiguous"),
        ("time,result\n1,failed\n2,censored\n", "'result' is ambiguous"),
        ("time,n\n1,5\n", "'n' is ambiguous"),
        ('time\n"1,234"\n5\n', "row 2, column 'time': '1,234' is ambiguous"),
        ('time\n"1,234"\n2.5\n', "ambiguous"),
        ("time;status\n1.234;1\n", "ambiguous"),
        ("time;status\n1,5;1\n2.5;1\n", "row 3.*another decimal mark"),
        ("5,1\n7,0\n9,1\n", "add a header"),
        ("x,failed\n5,1\n", "No column is called 'time'"),
        ("time,status\n1,1\n\n2O,1\n", "row 4, column 'time': '2O' is not a number"),
        ("time\n1_000\n", "not a number"),
        ("time,status\n,1\n", "row 2, column 'time': the value is missing"),
        ("time,status\n1,\n", "row 2, column 'status'"),
        ("time,status\n1,2\n", "'2' is not a clear status"),
        ("time,status\n1,T\n2,F\n3,S\n", "'F' is not a clear status"),
        ("time,count\n1,1.5\n", "row 2, column 'count'"),
        ("time,status\n1,5,1\n", "Row 2 has more cells"),
        ("time,status\n1,1\nTotal,1\n", "row 3"),
        ('time,note\n1,"5 inch\n2,b\n3,c\n', "stray quotation mark"),
        ("time,time\n1,2\n", "Two columns"),
        ("NA\n1\n2\n", "row 1"),
        ("time,removed\n2,0\n1,1\n", "increasing order.*row 3"),
        ("time,rank\n1,1\n", "needs the number of units"),
        ("time,cause\n1,1\n2,0\n", "may mean censored"),
        ("time,cause\n1,a\n2,\n", "row 3, column 'cause'"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\x01\x02", "not"),
        ("time,cause\n1,Löt\n2,L".encode() + b"\xf6t\n", "row 3 is not"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0", "old xls"),
    ],
)
def test_faults_and_ambiguities_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_n_must_match_the_rows(read):
    with pytest.raises(InputError, match="do not add up to n = 9"):
        read(CLEAN, n=9)


def test_an_uncalculated_formula_is_not_an_empty_row(workbook):
    with pytest.raises(InputError, match="row 3, column 'time'"):
        read_sample(workbook(data=[["time"], [1], ["=A2*2"], [3]]))


def test_two_data_sheets_need_a_choice(workbook):
    path = workbook(first=ROWS[:2], second=ROWS)
    with pytest.raises(InputError, match="sheet='first'"):
        read_sample(path)
    assert contents(read_sample(path, sheet="second")) == EXPECTED


def test_limits(read, workbook, monkeypatch):
    path = workbook(data=ROWS)
    with zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", unpacked - 1)
    with pytest.raises(InputError, match="unpacks to"):
        read_sample(path)
    monkeypatch.setattr(text_files, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="limit of 2 rows"):
        read(CLEAN * 100)
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10)
    with pytest.raises(InputError, match="limit of 10 bytes"):
        read(CLEAN)
