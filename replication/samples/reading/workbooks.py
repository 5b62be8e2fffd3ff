"""Excel workbooks."""

import posixpath
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from io import BytesIO
from itertools import islice
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from replication.errors import InputError, unknown
from replication.limits import MAX_UNPACKED_BYTES
from replication.option_hints import option
from replication.samples.reading.grid import (
    HEADER_DEPTH,
    MAX_COLUMNS,
    Grid,
    Record,
    Remarks,
    Unreadable,
    as_cell,
    is_blank,
)
from replication.samples.reading.headings import Request
from replication.samples.reading.numerals import is_number

DAMAGED = "The file is not a readable xlsx workbook: save it again as xlsx or CSV."
RECALCULATE = "open the workbook in a spreadsheet program and save it again"
EXCEL_ROWS = 1_048_576


def workbook_grid(content: bytes, sheet: str | None, request: Request, remarks: Remarks) -> Grid:
    try:
        with ZipFile(BytesIO(content)) as archive:
            # zipfile never unpacks more than a member declares.
            if (
                size := sum(member.file_size for member in archive.infolist())
            ) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"The workbook unpacks to {size:,} bytes; the limit is {MAX_UNPACKED_BYTES:,}."
                )
            values = _load(content, data_only=True)
            name = _choose_sheet(values, sheet, request)
            # openpyxl's quick reader passes over merged cells.
            markup = archive.read(_sheet_path(archive, name))
        has_formulas = re.search(rb"<(\w+:)?f[ >/]", markup)
        formulas = _load(content, data_only=False)[name] if has_formulas else None
        merged = re.findall(rb"<(?:\w+:)?mergeCell [^>]*?ref=.([A-Z]+\d+:[A-Z]+\d+)", markup)
    except InputError:
        raise
    except Exception:  # openpyxl has no one exception for a damaged file
        raise InputError(DAMAGED) from None
    if len(values) > 1 and sheet is None:
        remarks.notes.append(f"Read the sheet {name!r}.")
    records = _records(values[name], formulas, remarks)
    return Grid(_unmerged(records, [span.decode() for span in merged], remarks), remarks)


def _load(content: bytes, data_only: bool) -> dict[str, Any]:
    from openpyxl import load_workbook  # slow to import, and rarely needed

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles, which are not read
        book = load_workbook(BytesIO(content), read_only=True, data_only=data_only)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs declare too few rows.
    return {sheet.title: sheet for sheet in book.worksheets}


def _sheet_path(archive: ZipFile, name: str) -> str:
    """Return the member of the archive that holds the named sheet.

    The archive links to its workbook, and the workbook to each of its sheets.
    """
    workbook_path = _linked_path(archive, "", "Type", r".*/officeDocument")
    workbook = ElementTree.fromstring(archive.read(workbook_path))
    sheets = {sheet.get("name"): sheet for sheet in workbook.iterfind("{*}sheets/{*}sheet")}
    link_id = next(value for key, value in sheets[name].items() if key.endswith("}id"))
    return _linked_path(archive, workbook_path, "Id", re.escape(link_id))


def _linked_path(archive: ZipFile, member: str, attribute: str, pattern: str) -> str:
    """Return the target of a member's first link whose attribute matches the pattern."""
    folder, file_name = posixpath.split(member)
    links_path = posixpath.join(folder, "_rels", f"{file_name}.rels")
    links = ElementTree.fromstring(archive.read(links_path))
    link = next(link for link in links if re.fullmatch(pattern, link.attrib[attribute]))
    # A target is either relative to the member's folder, or begins with a slash.
    target = posixpath.join(folder, link.attrib["Target"])
    return posixpath.normpath(target).lstrip("/")


def _choose_sheet(sheets: dict[str, Any], wanted: str | None, request: Request) -> str:
    if wanted is not None:
        if wanted not in sheets:
            raise unknown("sheet", wanted, sheets)
        return wanted
    tops = {
        name: list(islice(_records(sheet, None, Remarks()), HEADER_DEPTH))
        for name, sheet in sheets.items()
    }
    ranks = {name: max(map(request.header_rank, top), default=0) for name, top in tops.items()}
    headed = [name for name, rank in ranks.items() if 0 < rank == max(ranks.values())]
    found = headed or [name for name, top in tops.items() if not all(map(is_blank, top))]
    if len(found) > 1:
        raise InputError(
            f"The sheets {', '.join(map(repr, found))} all hold data: choose one, as in "
            f"{option('sheet', found[0])}."
        )
    return found[0] if found else next(iter(sheets))


def _records(sheet: Any, formulas: Any, remarks: Remarks) -> Iterator[Record]:
    written = formulas.iter_rows() if formulas else None
    results: Counter[Any] = Counter()
    try:
        for number, row in enumerate(sheet.iter_rows(values_only=not written), start=1):
            if number > EXCEL_ROWS:
                raise InputError(DAMAGED)
            if written:
                pairs = list(zip(row, next(written), strict=False))
                results.update(cell.value == 0 for cell, own in pairs if own.data_type == "f")
                row = [_calculated(*pair) for pair in pairs]
            yield [as_cell(value) for value in row[: MAX_COLUMNS + 1]]
    except InputError:
        raise
    except Exception:
        raise InputError(DAMAGED) from None
    if results[True] and not results[False]:
        remarks.warnings.append(
            "Every formula in the sheet has the value 0, which some programs store in place of "
            f"a result: {RECALCULATE}."
        )


def _calculated(cell: Any, written: Any) -> Any:
    """A formula that shows nothing is a blank, but one that has no result must not pass for it."""
    if cell.value is None and written.data_type == "f" and cell.data_type != "str":
        return Unreadable(
            f"the formula in {written.coordinate} was never calculated; {RECALCULATE}"
        )
    return cell.value


def _unmerged(records: Iterator[Record], spans: list[str], remarks: Remarks) -> Iterator[Record]:
    """A value that is merged down over rows of data belongs to each of them."""
    from openpyxl.utils import range_boundaries

    starting = defaultdict(list)
    for span in spans:
        left, top, right, bottom = range_boundaries(span)
        starting[top].append((span, left - 1, min(right, MAX_COLUMNS), bottom))
    active: list[tuple[str, int, int, Any]] = []
    repeated: dict[str, None] = {}
    for number, record in enumerate(records, start=1):
        row = list(record)
        active = [merge for merge in active if merge[2] >= number]
        # Where every cell is merged with the one above, the two rows are one tall row.
        for span, position, _, value in () if is_blank(row) else active:
            row += [""] * (position + 1 - len(row))
            row[position] = value
            repeated[span] = None
        for span, left, right, bottom in starting.get(number, ()):
            if left < len(row) and row[left] != "" and any(map(is_number, row)):
                across = Unreadable(f"the merged cell {span} stands in several columns; unmerge it")
                row[left + 1 : right] = [across] * (right - left - 1)
                active += [(span, i, bottom, row[i]) for i in range(left, right)]
        yield row
    if repeated:
        remarks.warnings.append(
            f"Merged cells ({', '.join(islice(repeated, 5))}{', ...' * (len(repeated) > 5)}) were "
            "read as giving their whole value to each row that they cover."
        )
