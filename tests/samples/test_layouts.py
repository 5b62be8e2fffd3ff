"""Files as other packages write them: read rightly, or with a warning, or refused."""

import io
from datetime import datetime, timedelta
from zipfile import ZipFile

import numpy as np
import pytest
from support import CASES, contents

from replication import InputError, Sample, fit, read_sample
from replication.option_hints import spelled_for

INF, NAN = np.inf, np.nan
CENSORED = Sample.from_rows([12, 30, 45], [1, 0, 1])
MIXED = Sample.from_rows([-INF, 5, 8, 9], upper=[4, NAN, 12, INF])
LATE = Sample.from_rows([12, 30, 45], [1, 0, 1], entry=[0, 7, 20])
BELOW = Sample.from_rows([-INF, 1.5, 2], upper=[0.5, NAN, NAN])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        *(
            (f"{header}\n12,{yes}\n30,{no}\n45,{yes}\n", CENSORED)
            for header, yes, no in (
                ("T,E", 1, 0),
                ("duration,observed", True, False),
                ("futime,fustat", 1, 0),
                ("Hours,Censor", "F", "C"),
                ("time_h,event", 1, 0),
                ("Time to F or S (hr),Condition F or S", "F", "S"),
                ("Cycles,Censor", "Failed", "Censored"),
                ("time,mode", "wear", "Suspended"),
                ("time,status\nh,-", 1, 0),
                ("T,E,site\n-,-,", 1, 0),
                ("time,status\n(hours),", 1, 0),
            )
        ),
        ("ｔｉｍｅ，ｓｔａｔｕｓ\n１２．０，１\n３０，０\n４５，１\n", CENSORED),
        ("time\n12\n30+\n45\n", CENSORED),
        ("time\n12\n> 30\n45\n", CENSORED),
        *(
            (f"{header}\n{blank},4\n5,5\n8,12\n9,{blank}\n", MIXED)
            for header, blank in (
                ("left,right", "NA"),
                ("Start,End", "*"),
                ("lower_bound,upper_bound", ""),
                ("Time Left,Time Right", "."),
                ("L,R", "nan"),
                ("time,time2", "NA"),
                ("time,upper", "*"),
            )
        ),
        ("time,upper,status\n4,,left\n5,,exact\n8,12,interval\n9,,right\n", MIXED),
        ("time,time2,event\n4,NA,2\n5,NA,1\n8,12,3\n9,NA,0\n", MIXED),
        ("start,end,status\n,4,L\n5,5,E\n8,12,I\n9,,R\n", MIXED),
        ("start,stop,event\n0,12,1\n7,30,0\n20,45,1\n", LATE),
        ("entry,exit,dead\n0,12,1\n7,30,0\n20,45,1\n", LATE),
        ("T,E,entry\n12,1,\n30,0,7\n45,1,20\n", LATE),
        ("value\n<0.5\n1.5\n2\n", BELOW),
        ("time;status\n≤ 0,5;0\n1,5;1\n2;1\n", BELOW),
        ("time,left_censored\n0.5,1\n1.5,0\n2,0\n", BELOW),
        ("time,censored\n0.5,left censored\n1.5,exact\n2,exact\n", BELOW),
        (
            "Last Inspected,State F or S,State End Time\n5,F,5\n8,F,12\n3,S,9\n",
            Sample.from_rows([5, 8, 9], upper=[NAN, 12, INF]),
        ),
        (
            "from,to,failures,withdrawn\n0,5,2,1\n5,9,0,3\n",
            Sample.from_rows([0, 5, 9], count=[2, 1, 3], upper=[5, INF, INF]),
        ),
        *(
            (f"{heading}\n3\n1.5\n", Sample.complete([1.5, 3]))
            for heading in ("x1", "B10 life", "time to failure", "Failure times, batch 7", "寿命")
        ),
    ],
)
def test_known_layouts_need_no_flag_and_give_no_warning(read, content, expected):
    assert contents(read(content)) == contents(expected)


@pytest.mark.parametrize(
    ("content", "options", "warning", "expected"),
    [
        ("time,upper\n5,\n8,12\n", {}, "row 2, was read as an exact.*'lower': 'time'", None),
        (
            "left,right\nNA,4\n5,5\n8,12\n9,NA\n",
            {"columns": {"time": "left", "upper": "right"}},
            "row 5, was read as a unit that had not failed",
            MIXED,
        ),
        ("start,end,event\n0,12,1\n7,30,0\n20,45,1\n", {}, "read as the ages at entry", LATE),
        ("start,stop\n0,12\n7,30\n", {}, "read as the limits.*'entry': 'start'", None),
        ("time,flag\n1,0\n2,1\n3,1\n", {}, "'flag' was not used.*'status': 'flag'", None),
        ("time,,x\n1,0,a\n2,1,a\n3,1,a\n", {}, "no name was not used", None),
        ("time,pieces\n1,4\n2,1\n3,9\n", {}, "small counts.*'count': 'pieces'", None),
        ("time,age0\n10,2.5\n20,0\n30,17\n", {}, "at or below 'time'.*'entry': 'age0'", None),
        ("time,entry\n10,1\n20,2\n30,3\n", {}, "'entry' was not used", None),
        ("time,wt\n1,40.5\n2,70\n", {}, "'weights': 'wt'", None),
        ("time,weights\n1,0.5\n2,7\n", {}, "sampling weights", None),
        ("time,cause\n1,wear\n2,S\n", {}, "'S' were all read as causes", None),
        ("time,status\n1,failed\n2,left\n", {}, "If the unit left the test", None),
        (
            "time,censored\n1,1\n1,1\n4,0\n7,0\n",
            {"columns": {"censored": "censored"}},
            "detection limits.*left_censored",
            None,
        ),
        ("2024 batch\n3\n1.5\n", {}, "read as a heading", Sample.complete([1.5, 3])),
    ],
)
def test_what_could_mean_two_things_warns(read, content, options, warning, expected):
    with pytest.warns(UserWarning, match=warning):
        sample = read(content, **options)
    assert f"Warning: {sample.warnings[0]}" in repr(sample)
    assert expected is None or contents(sample) == contents(expected)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("time,upper\n5,\n8,12\n9,inf\n", {}),
        ("time,upper\n5,\n8,12\n", {"columns": {"lower": "time"}}),
        ("time,flag\n1,0\n2,1\n", {"ignore": "flag"}),
        ("time,status,group\n10,1,0\n20,0,1\n", {}),
        ("unit,time,x,note\n7,10,1,a\n3,20,2,b\n4,30,3,c\n", {}),
    ],
)
def test_what_is_clear_does_not_warn(read, content, options):
    assert read(content, **options).warnings == ()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('id,time,note\nA,1,"loose\nB,2,ok\nC,3,ok\n', "Row 2 .* stray quotation"),
        ('id,note,time\nA,"loose,1\nB,6" pipe,2\nC,ok,3\n', "Row 2 .* stray quotation"),
        ('id,time,note\nA,1,"\nB,2,"\nC,3,ok\n', "Row 2 .* stray quotation"),
        ('time,note,upper\n1,ok,2\n3,"loose,4\n', "Row 3 .* stray quotation"),
        ('time,a,b,upper\n1,"x,"y,2\n', "Row 2 .* stray quotation"),
        ("time\n2024-03-01\n", "row 2.*is a date: give durations"),
        ("time\n1.3.2024\n", "is a date"),
        ("installed,removed on\n3/1/2024,5/1/2024\n", "give durations"),
        ("start,end\n3 Jan 2024,5 Feb 2024\n", "give durations"),
        ("time\n5 h\n7\n", "row 3.*has no unit"),
        ("time\n5 h\n7 km\n", "mix hours and kilometres"),
        ("time (h),entry (days)\n50,1.5\n", "different units"),
        ("left,right\n1,2\nNA,NA\n", "row 3.*missing"),
        ("time,status\n>5,1\n", "contradicts"),
        ("time,status\n5,interval\n", "two different limits"),
        ("time,status\n5,L\n6,F\n", "not a clear status"),
        ("time\n10²\n", "not a number"),
        ("time,cause\n1,#REF!\n", "is an error"),
    ],
)
def test_what_cannot_be_read_is_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_quotation_marks_that_do_no_harm(read):
    content = 'time,status,note\n12,1,"seal, worn\nreplaced, ok"\n30,0,6" pipe\n45,1,"loose\n'
    assert contents(read(content)) == contents(CENSORED)


def test_durations_are_read_with_their_unit_stated(read, workbook):
    sheet = workbook(data=[["time"], [timedelta(minutes=90)], [timedelta(hours=36)]])
    texts = ("time\n1:30:00\n36:00\n", "time\n0 days 01:30:00\n1 days 12:00:00\n", "90 min\n1.5 d")
    for sample in (read_sample(sheet), *map(read, texts)):
        assert (list(sample.times), sample.describe()[-14:]) == ([1.5, 36], "times in hours")
    assert read("time\n3 days\n5 days\n").describe().endswith("times in days")
    with pytest.raises(InputError, match="give durations"):
        read_sample(workbook(data=[["time"], [datetime(2024, 3, 1)]]))


def test_a_merged_cell_belongs_to_each_of_its_rows():
    with pytest.warns(UserWarning, match="B3:B4"):
        sample = read_sample(CASES / "faults" / "merged_upper.xlsx")
    assert fit(sample, "weibull").estimates["shape"] == pytest.approx(2.60, abs=0.005)


@pytest.mark.parametrize("folder", ["/xl/", "", "../xl/"])
def test_merged_cells_are_those_of_the_sheet_that_is_read(workbook, folder):
    path = workbook(notes=[["see next"]], data=[["time", "status"], [1, 0], [2]], merged=["B2:B3"])
    relinked = io.BytesIO()
    with ZipFile(path) as original, ZipFile(relinked, "w") as copy:
        for name in original.namelist():
            content = original.read(name)
            if name.endswith("workbook.xml.rels"):
                assert b'Target="/xl/' in content
                content = content.replace(b'Target="/xl/', f'Target="{folder}'.encode())
            copy.writestr(name, content)
    relinked.seek(0)
    with pytest.warns(UserWarning, match="B2:B3"):
        sample = read_sample(relinked)
    assert contents(sample) == contents(Sample.from_rows([1, 2], [0, 0]))


def test_merged_titles_and_tall_rows_add_nothing(workbook):
    rows = [["Trial 7"], ["time", "status"], [12, 1], [], [30, 0], [45, 1]]
    sample = read_sample(workbook(data=rows, merged=["A1:B1", "A3:A4", "B3:B4"]))
    assert contents(sample) == contents(CENSORED)
    with pytest.raises(InputError, match="merged cell A2:B2"):
        read_sample(workbook(data=[["left", "right"], [5], [6, 7]], merged=["A2:B2"]))


def test_formulas_that_show_nothing_and_formulas_that_were_never_calculated():
    assert read_sample(CASES / "faults" / "formula_empty_string.xlsx").n == 6
    with pytest.raises(InputError, match="formula in B3 was never calculated"):
        read_sample(CASES / "faults" / "formula_cause_uncached.xlsx")


def test_text_and_transformed_covariates(read):
    content = "time,site,volts\n5,West,10\n7,north,100\n9,west ,10\n"
    sample = read(content, covariates=["site", "log(volts)", "arrhenius(volts)"])
    assert sample.covariate_names == ("site=West", "log(volts)", "arrhenius(volts)")
    np.testing.assert_allclose(sample.failed.covariates[0], [0, np.log(100), 11604.518 / 373.15])
    with pytest.raises(InputError, match=r"row 4.*'1O' is not a number"):
        read("time,x\n1,5\n2,7\n3,1O\n", covariates="x")
    with pytest.raises(InputError, match=r"log\(x\) needs values above 0, not 0 in row 3"):
        read("time,x\n1,5\n2,0\n", covariates="log(x)")
    assert read("time,log(x)\n1,-5\n", covariates="log(x)").failed.covariates == -5


@pytest.mark.parametrize(
    ("reader", "remedy"),
    [
        ("python", "columns={'status': 'Censor code'}"),
        ("command", "--column 'status=Censor code'"),
        ("report", "-p columns '{status: Censor code}'"),
    ],
)
def test_a_remedy_is_spelled_for_its_reader(read, reader, remedy):
    with spelled_for(reader), pytest.raises(InputError) as error:
        read("time,Censor code\n1,0\n2,1\n")
    assert remedy in str(error.value)


def test_a_row_of_dashes_under_the_header_is_a_row_of_units():
    sample = read_sample(io.StringIO("time,event\n-,-\n1,1\n2,0\n"))
    assert (sample.n, sample.failures[0]) == (2, 1)


def test_failures_and_survivors_may_have_a_column_each(read):
    content = "hours,running\n12,\n,30\n45,\n"
    with pytest.raises(InputError, match=r"row 3.*missing; use columns=\{'last_seen': 'running'"):
        read(content)
    assert contents(read(content, columns={"last_seen": "running"})) == contents(CENSORED)
    with pytest.raises(InputError, match="last_seen goes with one column"):
        read("left,right,seen\n1,2,\n", columns={"last_seen": "seen"})
    with pytest.raises(InputError, match="different units"):
        read("time (h),seen (days)\n12,\n,30\n", columns={"last_seen": "seen"})
