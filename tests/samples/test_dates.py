"""Dates of installation and of failure, and the ages in days that follow from them."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from support import contents

from replication import InputError, Sample, read_sample

ROLES = {"installed": "fitted", "failed_on": "broke"}
AS_OF = "2024-12-31"
FITTED = [date(2023, 1, 25), date(2023, 11, 3), date(2024, 2, 28)]
BROKE = [date(2023, 3, 1), None, date(2024, 5, 9)]
# By hand: 6 + 28 + 1 days; 58 of 2023 and all 366 of 2024; 1 + 31 + 30 + 9.
AGES = contents(Sample.from_rows([35, 424, 71], [1, 0, 1]))

GERMAN = {1: "Jänner", 2: "Feb.", 3: "März", 5: "Mai", 11: "Nov."}
FRENCH = {1: "janv.", 2: "février", 3: "mars", 5: "mai", 11: "nov."}
SPANISH = {1: "enero", 2: "febrero", 3: "marzo", 5: "mayo", 11: "noviembre"}
RUSSIAN = {1: "января", 2: "февр.", 3: "марта", 5: "мая", 11: "нояб."}
SPELLINGS = [
    *(
        lambda day, form=form: day.strftime(form)
        for form in (
            "%Y-%m-%d", "%Y/%m/%d", "%Y. %m. %d.", "%Y%m%d", "%Y%m%d.0", "%d%m%Y", "%d/%m/%Y",
            "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%y", "%m/%d/%y", "%y/%m/%d", "%d-%b-%y", "%d%b%Y",
            "%B %d, %Y", "%a, %d %b %Y", "%Y-%b-%d", "%Y年%m月%d日", "%Y년 %m월 %d일",
            "%Y-%m-%dT00:00:00Z", "%Y-%m-%d 02:00+02:00", "%m/%d/%Y 12:00:00 AM",
            "%d%b%Y:00:00:00", "%d/%m/%Y 12:00 πμ", "%Y. %m. %d. 오전 12:00",
            "２０%y／%m／%d",
        )
    ),
    lambda day: f"{day.day}. {GERMAN[day.month]} {day.year}",
    lambda day: f"{day.day} {FRENCH[day.month]} {day.year}",
    lambda day: f"{day.day} de {SPANISH[day.month]} de {day.year}",
    lambda day: f"{day.day} {RUSSIAN[day.month]} {day.year} г.",
    lambda day: str((day - date(1899, 12, 30)).days),
]  # fmt: skip


def table(spell=str, separator=";", blank=""):
    rows = [["fitted", "broke"]]
    rows += [[spell(a), spell(b) if b else blank] for a, b in zip(FITTED, BROKE, strict=True)]
    return "\n".join(separator.join(row) for row in rows)


def dated(*rows, header="installed,failed_on"):
    return "\n".join([header, *rows])


@pytest.mark.parametrize("spell", SPELLINGS)
def test_the_usual_spellings(read, spell):
    sample = read(table(spell), columns=ROLES, as_of=AS_OF)
    assert (contents(sample), sample.time_unit) == (AGES, "days")


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_other_separators_and_encodings(read, separator, encoding):
    text = "Pumpen, Süd\n" + table(SPELLINGS[-5], separator, blank="–")
    assert contents(read(text.encode(encoding), columns=ROLES, as_of=AS_OF)) == AGES


def test_workbook_dates_and_data_frames(workbook):
    path = workbook(data=[["fitted", "broke"], *zip(FITTED, BROKE, strict=True)])
    frame = pd.DataFrame({"fitted": pd.to_datetime(FITTED), "broke": pd.to_datetime(BROKE)})
    for as_of in (date(2024, 12, 31), pd.Timestamp(AS_OF), np.datetime64(AS_OF), "31.12.2024"):
        assert contents(read_sample(path, columns=ROLES, as_of=as_of)) == AGES
        assert contents(read_sample(frame, columns=ROLES, as_of=as_of)) == AGES


def test_times_of_day_give_fractions(workbook):
    rows = [[datetime(2024, 1, 1, 18), datetime(2024, 1, 3, 6)], ["1/13/2024 6:00 PM", None]]
    sample = read_sample(workbook(data=[["installed", "failed on"], *rows]), as_of="2024-01-15")
    assert contents(sample) == contents(Sample.from_rows([1.5, 1.25], [1, 0]))


@pytest.mark.parametrize("header", ["Install date;Date of failure", "commissioned;failed"])
def test_usual_headings_need_no_names(read, header):
    assert contents(read(table().replace("fitted;broke", header), as_of=AS_OF)) == AGES


def test_a_time_comes_before_dates_unless_they_are_asked_for(read):
    content = dated("2024-01-01,2024-01-11,77", "2024-01-01,,99", header="installed,failed_on,time")
    by_time = read(content, columns={"failed_on": "failed_on"})
    assert contents(by_time) == contents(Sample.from_rows([77, 99], [1, 0]))
    with pytest.raises(InputError, match="'running' is not a date"):
        read(content.replace(",,", ",running,"), columns={"failed_on": "failed_on"})
    by_dates = read(content, as_of="2024-01-21")
    assert contents(by_dates) == contents(Sample.from_rows([10, 20], [1, 0]))


def test_the_order_may_be_given(read):
    content = dated("01/02/2024,03/04/2024")
    assert read(content, date_order="dmy").times == [62]
    assert read(content, date_order="mdy").times == [62]
    content = dated("01/02/2023,01/04/2023", "05/01/2023,")
    day_first = read(content, date_order="dmy", as_of="06/07/2023")
    assert contents(day_first) == contents(Sample.from_rows([59, 182], [1, 0]))
    assert "day, month, year" in " ".join(day_first.notes)
    month_first = read(content, date_order="mdy", as_of="06/07/2023")
    assert contents(month_first) == contents(Sample.from_rows([2, 37], [1, 0]))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            dated("01/02/2024,03/04/2024"),
            {},
            "row 2.*day and month could be swapped.*'dmy' if it is 2024-02-01.*'mdy' if it is",
        ),
        (dated("15/03/16,17/04/18"), {}, "day, month and year could be swapped.*'ymd'"),
        (dated("25/01/2024,01/26/2024"), {}, "order day, month, year, which '25/01/2024' in row 2"),
        (dated("25/01/2024,26/01/2024"), {"date_order": "mdy"}, "as date_order='mdy' says"),
        (dated("2024-01-01,2024-02-01"), {"date_order": "dym"}, "Unknown order"),
        (
            dated("2024-01-01,2024-02-01", "2024-05-03,2024-03-05"),
            {},
            "row 3.*before the unit's installation, on '2024-05-03'.*correct",
        ),
        (dated("2024-05-03,2024-03-05"), {}, "other way round"),
        (dated("2024-01-01,2024-02-01", "2024-01-01,"), {}, "row 3.*still working.*as_of="),
        (dated("2024-01-01,2024-02-01"), {"as_of": "2024-01-31"}, "is after 2024-01-31"),
        (dated("2024-01-01,2024-02-01"), {"as_of": "05/06/2024"}, "swapped: write it year first"),
        (dated("2024-01-01,2024-02-01"), {"as_of": "soon"}, "'soon' is not a date"),
        (dated("2024-01-01,2024-02-01", ",2024-03-01"), {}, "row 3.*date is missing"),
        ("time\n5\n", {"as_of": AS_OF}, "Ages need a date of installation"),
        ("a,b\n5,2024-01-01\n", {"columns": {"time": "a", "installed": "b"}}, "not both"),
        ("a,b\n2024-01-01,2024-02-01\n", {}, "'installed': 'NAME', 'failed_on': 'NAME'"),
        (dated("2024-01-01,2024-02-01", header="installed,last seen"), {}, "Nothing says which"),
        (
            dated("2024-01-01,2024-02-01,1", "2024-01-01,,1", header="installed,failed_on,status"),
            {"as_of": AS_OF},
            "row 3.*date is missing, but the column 'status'",
        ),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named_with_its_remedy(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    "cell", ["2023-02-30", "1987", "2024-03", "19750", "9999-12-31", "3 jui 2024", "running"]
)
def test_what_is_no_date_is_refused_unless_it_marks_survivors(read, cell):
    with pytest.raises(InputError, match=rf"row 3.*is not a date.*survived=\['{cell}'\]"):
        read(table(blank=cell), columns=ROLES, as_of=AS_OF)
    assert contents(read(table(blank=cell), columns=ROLES, as_of=AS_OF, survived=cell)) == AGES


def test_dates_that_a_spreadsheet_half_converted_are_questioned(read):
    rows = [f"2023-0{month}-0{month},2{month}/01/2024" for month in range(1, 7)]
    with pytest.warns(UserWarning, match="may have swapped the day and month"):
        read(dated(*rows))
    assert read(dated(*rows, "2023-01-20,20/01/2024")).warnings == ()


def test_a_failure_on_the_day_of_installation_lived_under_a_day(read):
    sample = read(dated("2024-01-01,2024-01-01", "2024-01-01,2024-01-05"))
    assert contents(sample) == contents(Sample.from_rows([-np.inf, 4], upper=[1, np.nan]))
    assert "under a day: 1." in " ".join(sample.notes)


REMOVALS = dated(
    *["2024-01-01,2024-01-11,leak"] * 2,
    "2024-01-01,2024-01-21,planned",
    "2024-01-01,,",
    header="installed,failed_on,why",
)


def test_a_date_of_removal_may_be_no_failure(read):
    with pytest.warns(UserWarning, match="'leak' and 'planned' for the units with a date"):
        read(REMOVALS, as_of="2024-01-31")
    expected = contents(Sample.from_rows([10, 10, 20, 30], [1, 1, 0, 0]))
    for heading in ("why", "status", "cause"):
        for words in ({"survived": "planned"}, {"failed": "leak"}, {"survived": ["planned", ""]}):
            content = REMOVALS.replace("why", heading)
            assert contents(read(content, as_of="2024-01-31", **words)) == expected


def test_survivors_may_have_dates_of_their_own(read):
    rows = ["2024-01-01,2024-01-11,", "2024-01-01,,2024-01-21", "2024-01-01,,"]
    content = dated(*rows, header="installed,failed_on,sold")
    with pytest.warns(UserWarning, match="'last_seen': 'sold'"):
        read(content, as_of="2024-01-31")
    sample = read(content, columns={"last_seen": "sold"}, as_of="2024-01-31")
    assert contents(sample) == contents(Sample.from_rows([10, 20, 30], [1, 0, 0]))
    made_before = content.replace("2024-01-21", "2023-12-21")
    assert read(made_before, as_of="2024-01-31").warnings == ()


def test_failures_that_pile_up_on_the_latest_date_are_questioned(read):
    rows = ["2024-01-01,2024-01-11", *(f"2024-01-0{day},2024-01-31" for day in (1, 2, 3))]
    with pytest.warns(UserWarning, match=r"survived=\['2024-01-31'\] with as_of='2024-01-31'"):
        read(dated(*rows))
    sample = read(dated(*rows), survived="2024-01-31", as_of="2024-01-31")
    assert contents(sample) == contents(Sample.from_rows([10, 30, 29, 28], [1, 0, 0, 0]))


def test_entries_and_cutoffs_may_be_dates(read):
    rows = ["2024-01-01,2024-01-21,2024-01-06", "2024-01-11,2024-01-26,2024-01-06"]
    late = read(dated(*rows, header="installed,failed_on,x"), columns={"entry": "x"})
    assert contents(late) == contents(Sample.from_rows([20, 15], entry=[5, 0]))
    content = dated(*rows, header="installed,failed_on,x").replace("01-06", "01-31")
    truncated = read(content, columns={"right_truncation": "x"}).truncated
    assert truncated.upper.tolist() == [[30, 20]]


def test_a_list_of_failures_alone_is_questioned_if_it_was_cut_off():
    rng = np.random.default_rng(3)
    installed = pd.Timestamp("2022-01-01") + pd.to_timedelta(rng.integers(0, 900, 150), "D")
    failed_on = installed + pd.to_timedelta(np.ceil(600 * rng.weibull(2, 150)), "D")
    whole = pd.DataFrame({"installed": installed, "failed_on": failed_on})
    assert read_sample(whole).warnings == ()

    claims = whole[whole.failed_on <= "2024-06-30"]
    with pytest.warns(UserWarning, match="lists only the units that have failed.*right_truncation"):
        read_sample(claims)
    sample = read_sample(claims, columns={"right_truncation": "2024-06-30"})
    cutoffs = (pd.Timestamp("2024-06-30") - claims.installed).dt.days
    assert sample.truncated.upper[0].tolist() == cutoffs.tolist()


@pytest.mark.parametrize("seed", range(10))
def test_records_that_began_late_are_questioned(seed):
    rng = np.random.default_rng(seed)
    installed = pd.Timestamp("2000-01-01") + pd.to_timedelta(rng.integers(0, 8000, 200), "D")
    failed_on = installed + pd.to_timedelta(np.ceil(4000 * rng.weibull(1.5, 200)), "D")
    table = pd.DataFrame({"installed": installed, "failed_on": failed_on.where(failed_on < "2025")})
    assert read_sample(table, as_of="2025-01-01").warnings == ()

    kept = table[failed_on > "2015"]
    with pytest.warns(UserWarning, match="No failure is dated before 2015.*'entry'"):
        read_sample(kept, as_of="2025-01-01")
    sample = read_sample(kept, columns={"entry": date(2015, 1, 1)}, as_of="2025-01-01")
    ages = (pd.Timestamp("2015-01-01") - kept.installed).dt.days
    assert sample.entered.time[0].tolist() == ages[ages > 0].tolist()


def test_causes_may_say_which_units_failed_when_last_seen(read):
    header = "installed,last seen,cause"
    rows = ["2024-01-01,2024-01-11,seal", "2024-01-01,,running"]
    sample = read(dated(*rows, header=header), as_of="2024-01-31")
    assert contents(sample) == contents(Sample.from_rows([10, 30], [1, 0]))
    with pytest.raises(InputError, match=r"row 4.*date is missing, but the column 'cause'"):
        read(dated(*rows, "2024-01-01,,seal", header=header), as_of="2024-01-31")


def test_quoted_dates_may_hold_the_separator(read):
    content = table(lambda day: day.strftime('"%B %d, %Y"'), separator=",")
    assert contents(read(content, columns=ROLES, as_of=AS_OF)) == AGES
