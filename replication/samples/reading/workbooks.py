"""Excel workbooks."""

import re
import warnings
from collections.abc import Iterator
from io import BytesIO
from itertools import islice
from typing import Any
from zipfile import ZipFile

from replication.errors import InputError, unknown
from replication.limits import MAX_UNPACKED_BYTES
from replication.samples.reading.grid import (
    HEADER_DEPTH,
    MAX_COLUMNS,
    Grid,
    Record,
    holds_name,
    is_blank,
)

DAMAGED = "The file is not a readable xlsx workbook: save it again as xlsx or CSV."
EXCEL_ROWS = 1_048_576


def workbook_grid(content: bytes, sheet: str | None, time_name: str) -> Grid:
    try:
        with ZipFile(BytesIO(content)) as archive:
            # zipfile never unpacks more than a member declares.
            if (
                size := sum(member.file_size for member in archive.infolist())
            ) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"The workbook unpacks to {size:,} bytes; the limit is {MAX_UNPACKED_BYTES:,}."
                )
            sheets = [name for name in archive.namelist() if "worksheets/" in name]
            has_formulas = any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in sheets)
        values = _load(content, data_only=True)
        name = _choose_sheet(values, sheet, time_name)
        formulas = _load(content, data_only=False)[name] if has_formulas else None
    except InputError:
        raise
    except Exception:  # openpyxl has no one exception for a damaged file
        raise InputError(DAMAGED) from None
    notes = [f"Read the sheet {name!r}."] if len(values) > 1 and sheet is None else []
    return Grid(_records(values[name], formulas), notes=notes)


def _load(content: bytes, data_only: bool) -> dict[str, Any]:
    from openpyxl import load_workbook  # slow to import, and rarely needed

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles, which are not read
        book = load_workbook(BytesIO(content), read_only=True, data_only=data_only)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs declare too few rows.
    return {sheet.title: sheet for sheet in book.worksheets}


def _choose_sheet(sheets: dict[str, Any], wanted: str | None, time_name: str) -> str:
    if wanted is not None:
        if wanted not in sheets:
            raise unknown("sheet", wanted, sheets)
        return wanted
    tops = {
        name: list(islice(_records(sheet, None), HEADER_DEPTH)) for name, sheet in sheets.items()
    }
    headed = [name for name, top in tops.items() if any(holds_name(row, time_name) for row in top)]
    found = headed or [name for name, top in tops.items() if not all(map(is_blank, top))]
    if len(found) > 1:
        raise InputError(
            f"The sheets {', '.join(map(repr, found))} all hold data: choose one with --sheet."
        )
    return found[0] if found else next(iter(sheets))


def _records(sheet: Any, formulas: Any) -> Iterator[Record]:
    written = formulas.iter_rows(values_only=True) if formulas else None
    try:
        for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
            if number > EXCEL_ROWS:
                raise InputError(DAMAGED)
            if written:
                # A formula that was never calculated has no value, and must not pass for a blank.
                row = [
                    formula if value is None else value
                    for value, formula in zip(row, next(written), strict=False)
                ]
            yield [as_cell(value) for value in row[: MAX_COLUMNS + 1]]
    except InputError:
        raise
    except Exception:
        raise InputError(DAMAGED) from None


def as_cell(value: Any) -> Any:
    if value is None:
        return ""
    return value if type(value) in (str, int, float) else str(value)
