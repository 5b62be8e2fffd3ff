"""One cell as a date, under each order in which its day, month and year could stand.

A date is measured in days, on the scale of `datetime.date.toordinal`, with its time of day as a
fraction. Which order holds is decided for a whole table at once, in `dates`.
"""

import re
import unicodedata
from datetime import date
from math import isnan, nan
from typing import Any

from replication.samples.reading.month_names import month_of

ORDERS = ("dmy", "mdy", "ymd")
# The days under each of the ORDERS, with NaN where the cell is no date in that order.
Readings = tuple[float, float, float]
NO_DATE: Readings = (nan, nan, nan)

# Years outside this range are slips, or stand for "never", as 9999 does.
YEARS = range(1800, 2800)
# Two digits below this are a year of the 2000s, and the others of the 1900s, as in POSIX.
CENTURY_PIVOT = 69
# A spreadsheet numbers its days from here. Its numbers are taken for dates from 1990 to 2099:
# smaller ones could be years, or days as SAS and R count them.
SPREADSHEET_ORIGIN = date(1899, 12, 30).toordinal()
SPREADSHEET_DAYS = range(32_874, 73_051)
MINUTES_IN_DAY = 24 * 60

_SPREADSHEET_DAY = re.compile(r"\d{5}([.,]\d+)?")
_EIGHT_DIGITS = re.compile(r"(\d{8})([.,]0+)?")
# The halves of the day, as spreadsheets write them in English, Greek, Japanese, Chinese and Korean.
_HALF_OF_DAY = re.compile(
    r"(?P<morning>(?<![a-z])a\.? ?m\b\.?|π\.?μ\.?|午前|上午|오전)"
    r"|(?<![a-z])p\.? ?m\b\.?|μ\.?μ\.?|午後|下午|오후"
)
_CLOCK = re.compile(
    r"(?:t|[\s,:]+)(?P<hours>\d\d?):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?"
    r"\s*(?:uhr|h|z|utc|gmt)?"
    r"\s*(?:(?P<sign>[+-])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?$"
)
_NUMBER_OR_WORD = re.compile(r"\d+|[^\W\d_]+")
_WEEKDAY = re.compile(r"^(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b")
# Words between the parts of a date, as in "1st of May", "1 de mayo" and "2024年5月1日".
_FILLERS = frozenset(
    {"st", "nd", "rd", "th", "of", "er", "de", "del", "r", "г", "года"} | set("年月日년월일")
)
_MARKS_OF_YEAR = frozenset("年년")

_ENGLISH_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
# Such as 2024-03-01, 1.3.2024, 3/1/24, 3 Jan, January 3 or 2024年3月.
_LIKE_A_DATE = re.compile(
    r"(?<![\d.])(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3(\d\d){1,2})(?!\d)"
    rf"|\d[ -]({_ENGLISH_MONTH})|\b({_ENGLISH_MONTH})\w*\.? \d|\d[年년] ?\d\d?[月월]",
    re.IGNORECASE,
)


def has_date(cell: Any) -> bool:
    """Say whether the cell holds what looks like a calendar date. This is quick, and rough."""
    return bool(_LIKE_A_DATE.search(str(cell)))


def is_spreadsheet_day(cell: Any) -> bool:
    """Say whether the cell is a number such as 45352, by which a spreadsheet stores a date."""
    text = str(cell).strip()
    return bool(_SPREADSHEET_DAY.fullmatch(text)) and int(text[:5]) in SPREADSHEET_DAYS


def readings(cell: Any) -> Readings:
    """Return the cell's date under each of the `ORDERS`."""
    text = unicodedata.normalize("NFKC", str(cell)).casefold().strip()
    if is_spreadsheet_day(text):
        return _in_any_order(SPREADSHEET_ORIGIN + float(text.replace(",", ".")))
    if ":" not in text:
        return _calendar_days(text)
    half = _HALF_OF_DAY.search(text)
    text = _HALF_OF_DAY.sub(" ", text).strip()
    clock = _CLOCK.search(text)
    if clock is None:
        return NO_DATE
    fraction = _fraction_of_day(clock, half)
    day_first, month_first, year_first = _calendar_days(text[: clock.start()])
    return day_first + fraction, month_first + fraction, year_first + fraction


def is_date(cell: Any) -> bool:
    """Say whether the whole cell is a date, in some order."""
    return not all(map(isnan, readings(cell)))


def _in_any_order(days: float) -> Readings:
    """Return the readings of a date whose form leaves no doubt of its order."""
    return days, days, days


def _fraction_of_day(clock: re.Match[str], half: re.Match[str] | None) -> float:
    """Return a time of day in days, in UTC if it has an offset, or NaN if there is no such time."""
    hours = int(clock["hours"])
    if hours > (12 if half else 24):
        return nan
    if half:
        hours = hours % 12 + (0 if half["morning"] else 12)
    seconds = float((clock["seconds"] or "0").replace(",", "."))
    minutes = 60 * hours + int(clock["minutes"]) + seconds / 60
    if clock["sign"]:
        offset = 60 * int(clock["zone_hours"]) + int(clock["zone_minutes"] or 0)
        minutes -= offset if clock["sign"] == "+" else -offset
    return minutes / MINUTES_IN_DAY


def _calendar_days(text: str) -> Readings:
    """Return the readings of a date without a time of day."""
    compact = _EIGHT_DIGITS.fullmatch(text)
    if compact:
        digits = compact[1]
        # No month is 19 or 20, so the year cannot be at both ends.
        year_first = _from_numbers(digits[:4], digits[4:6], digits[6:])
        year_last = _from_numbers(digits[:2], digits[2:4], digits[4:])
        return year_first if year_first[0] > 0 else year_last

    tokens = _NUMBER_OR_WORD.findall(_WEEKDAY.sub("", text))
    numbers = [token for token in tokens if token.isdecimal()]
    words = [token for token in tokens if not token.isdecimal() and token not in _FILLERS]
    if len(numbers) == 3 and not words:
        if _MARKS_OF_YEAR.intersection(tokens):
            return _in_any_order(_day(*numbers))
        return _from_numbers(*numbers)
    month = month_of(words[0]) if len(words) == 1 else None
    if month is None or len(numbers) != 2:
        return NO_DATE
    day, year = numbers
    if len(day) == 4:
        year, day = numbers
    return _in_any_order(_day(year, str(month), day))


def _from_numbers(first: str, second: str, third: str) -> Readings:
    """Return the readings of three numbers. A year that is written in full shows its own place."""
    if len(first) == 4:
        return _in_any_order(_day(first, second, third))
    return _day(third, second, first), _day(third, first, second), _day(first, second, third)


def _day(year: str, month: str, day: str) -> float:
    """Return the number of this day, or NaN if there is no such day."""
    if len(year) not in (2, 4) or max(len(month), len(day)) > 2:
        return nan
    full_year = int(year)
    if len(year) == 2:
        full_year += 2000 if full_year < CENTURY_PIVOT else 1900
    if full_year not in YEARS:
        return nan
    try:
        return date(full_year, int(month), int(day)).toordinal()
    except ValueError:
        return nan


def as_text(days: float) -> str:
    """Return the date of this day as ISO writes it, without the time of day."""
    return date.fromordinal(int(days)).isoformat()


def day_of_month(days: float) -> int:
    """Return which day of its month this day is."""
    return date.fromordinal(int(days)).day
