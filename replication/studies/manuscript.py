"""A manuscript's table, read from a tidy CSV file with its digits as printed."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from replication.audit.printed import Printed
from replication.errors import InputError, unknown
from replication.samples.notation import as_plan
from replication.studies.design import Design
from replication.studies.outcomes import Place

KEYS = ("scheme", "method", "parameter", "measure")
SYNONYMS = {
    "cp": "coverage",
    "al": "length",
    "var": "variance",
    "mle": "ml",
    "mps": "msp",
    "lse": "ls",
}
NOT_PRINTED = ("", "-", "--", "–", "—", "na", "nan", "<na>", "none")


def read(
    source: Any, designs: Mapping[str, Design], known: list[Place]
) -> dict[Place, tuple[Printed, str]]:
    """Each number, with ``%`` if it is a coverage in percent."""
    header, *rows = _records(source) or [[]]
    header = [
        {"printed": "value"}.get(name.strip().lower(), name.strip().lower()) for name in header
    ]
    needed = [key for j, key in enumerate(KEYS) if len({place[j] for place in known}) > 1]
    for name in (*needed, "value"):
        if header.count(name) != 1:
            raise InputError(
                f"The printed table needs one column called {name!r}; it has "
                f"{', '.join(header) or 'none'}."
            )
    texts: dict[Place, str] = {}
    for number, row in enumerate(rows, start=2):
        if not any(cell.strip() for cell in row):
            continue
        if len(row) != len(header):
            raise InputError(
                f"Row {number} of the printed table has {len(row)} cells for {len(header)} "
                "columns: put a label with commas in quotation marks."
            )
        cells = {name: cell.strip() for name, cell in zip(header, row, strict=True)}
        if cells["value"].lower() in NOT_PRINTED:
            continue
        try:
            place = _place(cells, designs, known)
            if place in texts:
                raise InputError("This number is given twice.")
            texts[place] = _tidy(cells["value"], place.measure == "coverage")
        except InputError as error:
            raise InputError(f"In row {number} of the printed table: {error}") from None
    if not texts:
        raise InputError("The printed table has no numbers.")
    return dict(_with_percentages(texts))


def _records(source: Any) -> list[list[str]]:
    if hasattr(source, "to_csv"):
        source = io.StringIO(source.to_csv(index=any(source.index.names)))
    try:
        content = source.read() if hasattr(source, "read") else Path(source).read_bytes()
        if isinstance(content, bytes):
            content = content.decode(
                "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8"
            )
        content = content.lstrip("\ufeff")
        separator = max(",;\t", key=content.partition("\n")[0].count)
        return list(
            csv.reader(
                io.StringIO(content, newline=""),
                delimiter=separator,
                skipinitialspace=True,
                strict=True,
            )
        )
    except (OSError, TypeError, UnicodeDecodeError, csv.Error) as error:
        why = getattr(error, "strerror", None) or "it is not a UTF-8 CSV file"
        raise InputError(f"Cannot read the printed table: {why}.") from None


def _plain(label: str) -> str:
    return re.sub(r"\s", "", label).casefold()


def _place(cells: Mapping[str, str], designs: Mapping[str, Design], known: list[Place]) -> Place:
    measure, _, kind = cells.get("measure", "").partition(":")
    wanted = {**cells, "measure": measure, "kind": kind or cells.get("interval", "")}
    for field in Place._fields:
        choices = list(dict.fromkeys(getattr(place, field) for place in known))
        text = wanted.get(field, "")
        found = [one for one in choices if one == text]
        found = found or [
            one for one in choices if _plain(one) in (_plain(text), SYNONYMS.get(_plain(text)))
        ]
        if field == "scheme" and text and not found:
            with suppress(InputError):
                found = [
                    one for one in choices if designs[one].scheme.notation == as_plan(text).notation
                ]
        if not text or choices == [""]:
            found = choices
        if len(found) != 1 and field == "kind" and not text:
            raise InputError(f"Say which interval it is, as in {measure}:{choices[0]}.")
        if len(found) != 1:
            raise unknown("interval" if field == "kind" else field, text, choices)
        known = [place for place in known if getattr(place, field) == found[0]]
    return known[0]


def _tidy(text: str, may_be_percent: bool) -> str:
    number = re.sub(r"\s", "", text).replace("−", "-").replace("+", "").lower()
    number = re.sub(r"^(-?)[.,]", r"\g<1>0.", number)
    number = (
        re.sub(r"^(-?0),", r"\1.", number)
        if re.fullmatch(r"-?\d{1,3},\d{3}", number)
        else number.replace(",", ".")
    )
    if not Printed(number.removesuffix("%") if may_be_percent else number).is_readable:
        raise InputError(f"{text!r} is not a plain number.")
    return number


def _with_percentages(texts: Mapping[Place, str]) -> Iterator[tuple[Place, tuple[Printed, str]]]:
    """One coverage above 1 is a mistake; if most are far above, they are all percentages."""
    covers = [
        float(text.removesuffix("%"))
        for place, text in texts.items()
        if place.measure == "coverage"
    ]
    in_percent = sum(value > 10 for value in covers) > len(covers) / 2
    for place, text in texts.items():
        is_percent = place.measure == "coverage" and (in_percent or text.endswith("%"))
        yield place, (Printed(text.removesuffix("%")), "%" * is_percent)
