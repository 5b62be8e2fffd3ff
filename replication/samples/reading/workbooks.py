"""Excel workbooks.

The cells come from openpyxl's read-only mode. That passes over merged cells, and gives either a
formula or its result. So the sheet's XML is searched for both, and a sheet that has formulas is
read twice, side by side.
"""

import posixpath
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from itertools import islice
from math import isclose
from typing import Any, NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from replication.errors import InputError, unknown
from replication.limits import MAX_UNPACKED_BYTES
from replication.option_hints import option
from replication.samples.reading.grid import (
    HEADER_DEPTH,
    MAX_COLUMNS,
    FileOptions,
    Grid,
    HeaderRank,
    RankHeader,
    Record,
    Remarks,
    Unreadable,
    as_cell,
    is_blank,
)
from replication.samples.reading.numerals import is_number

DAMAGED = "The file is not a readable xlsx workbook: save it again as xlsx or CSV."
RECALCULATE = "open the workbook in a spreadsheet program and save it again"
# No sheet can be longer.
EXCEL_ROWS = 1_048_576
MOST_MERGES_NAMED = 5
# Numbers that differ by a smaller share than this differ only by floating-point rounding.
_FLOAT_NOISE = 1e-14

_FORMULA_TAG = re.compile(rb"<(\w+:)?f[ >/]")
# A format with a fixed number of decimals, such as 0.000, #,##0.0, 0.0% or 0.00E+00. What follows
# a semicolon is for negative numbers, and is taken to have as many.
_FIXED_FORMAT = re.compile(
    r"[#,]*0+(\.(?P<decimals>0+))?((?P<percent>%)|(?P<exponent>E[+-]0+))?(_.)?(;.*)?", re.IGNORECASE
)
_MERGED_RANGE = re.compile(rb"<(?:\w+:)?mergeCell [^>]*?ref=.([A-Z]+\d+:[A-Z]+\d+)")


def workbook_grid(
    content: bytes, rank_header: RankHeader, options: FileOptions, remarks: Remarks
) -> Grid:
    """Return the rows of the sheet that is named, or else of the one that holds the table."""
    with _refusing_damage():
        with ZipFile(BytesIO(content)) as archive:
            _check_unpacked_size(archive)
            sheets = _load(content, data_only=True)
            name = _choose_sheet(sheets, rank_header, options)
            markup = archive.read(_sheet_path(archive, name))
        formulas = None
        if _FORMULA_TAG.search(markup):
            formulas = _load(content, data_only=False)[name]
    if len(sheets) > 1 and options.sheet is None:
        remarks.notes.append(f"Read the sheet {name!r}.")
    if formulas is not None:
        rows = _calculated_rows(sheets[name], formulas, options, remarks)
    elif options.keeps_digits:
        rows = ([_with_digits(cell) for cell in row] for row in sheets[name].iter_rows())
    else:
        rows = sheets[name].iter_rows(values_only=True)
    merged_ranges = [reference.decode() for reference in _MERGED_RANGE.findall(markup)]
    return Grid(_unmerged(_records(rows), merged_ranges, remarks), is_workbook=True)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """Report any failure as a damaged file, since openpyxl has no one exception for that."""
    try:
        yield
    except InputError:
        raise
    except Exception:
        raise InputError(DAMAGED) from None


def _check_unpacked_size(archive: ZipFile) -> None:
    """Refuse an archive that declares too much. zipfile never unpacks more than is declared."""
    size = sum(member.file_size for member in archive.infolist())
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The workbook unpacks to {size:,} bytes; the limit is {MAX_UNPACKED_BYTES:,}."
        )


def _load(content: bytes, data_only: bool) -> dict[str, Any]:
    """Return the sheets by name. With ``data_only`` they give results in place of formulas."""
    from openpyxl import load_workbook  # slow to import, and rarely needed

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles, which change no value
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


def _choose_sheet(sheets: dict[str, Any], rank_header: RankHeader, options: FileOptions) -> str:
    """Return the sheet that is named, else the one with the surest header, else the one in use."""
    if options.sheet is not None:
        if options.sheet not in sheets:
            raise unknown("sheet", options.sheet, sheets)
        return options.sheet
    ranks = {}
    for name, sheet in sheets.items():
        top = list(islice(_records(sheet.iter_rows(values_only=True)), HEADER_DEPTH))
        if not all(map(is_blank, top)):
            ranks[name] = max(map(rank_header, top))
    best_rank = max(ranks.values(), default=HeaderRank.NONE)
    candidates = [name for name, rank in ranks.items() if rank == best_rank]
    if len(candidates) > 1:
        remedy = "save one of them as a file of its own"
        if options.are_offered:
            remedy = f"choose one, as in {option('sheet', candidates[0])}"
        raise InputError(f"The sheets {', '.join(map(repr, candidates))} all hold data: {remedy}.")
    return candidates[0] if candidates else next(iter(sheets))


def _records(rows: Iterator[Record]) -> Iterator[Record]:
    """Yield rows of openpyxl's values as rows of cells, cut just past the limit of columns."""
    with _refusing_damage():
        for number, row in enumerate(rows, start=1):
            if number > EXCEL_ROWS:
                raise InputError(DAMAGED)
            yield [as_cell(value) for value in row[: MAX_COLUMNS + 1]]


def _calculated_rows(
    results: Any, formulas: Any, options: FileOptions, remarks: Remarks
) -> Iterator[Record]:
    """Yield the values of a sheet that was loaded twice, and warn if every formula gives 0."""
    has_formula = False
    are_all_zero = True
    for result_row, formula_row in zip(results.iter_rows(), formulas.iter_rows(), strict=True):
        values = []
        for result, written in zip(result_row, formula_row, strict=False):
            value = _with_digits(result) if options.keeps_digits else result.value
            if written.data_type == "f":
                has_formula = True
                are_all_zero = are_all_zero and result.value == 0
                # A formula that shows "" is a blank, but one with no result must not pass for it.
                if value is None and result.data_type != "str":
                    value = Unreadable(
                        f"the formula in {written.coordinate} was never calculated; {RECALCULATE}"
                    )
            values.append(value)
        yield values
    if has_formula and are_all_zero:
        remarks.warnings.append(
            "Every formula in the sheet has the value 0, which some programs store in place of "
            f"a result: {RECALCULATE}."
        )


def _with_digits(cell: Any) -> Any:
    """Return a number as text with the decimals that its format shows, or else the cell's value.

    A format that fixes no decimals, or that hides some of the number's, tells nothing.
    """
    if type(cell.value) not in (int, float):
        return cell.value
    fixed = _FIXED_FORMAT.fullmatch(cell.number_format)
    if not fixed:
        return cell.value
    number = 100 * cell.value if fixed["percent"] else cell.value
    decimals = len(fixed["decimals"] or "")
    notation = "e" if fixed["exponent"] else "f"
    text = f"{number:.{decimals}{notation}}"
    if not isclose(float(text), number, rel_tol=_FLOAT_NOISE):
        return cell.value
    return f"{text}%" if fixed["percent"] else text


class _Merge(NamedTuple):
    """A range of merged cells."""

    reference: str  # such as B3:B4
    columns: range  # positions in a row, from 0
    last_row: int  # counted from 1


def _merges_by_first_row(references: list[str]) -> dict[int, list[_Merge]]:
    """Parse the merged ranges, and list them under the number of their first row."""
    from openpyxl.utils import range_boundaries

    merges = defaultdict(list)
    for reference in references:
        left, top, right, bottom = range_boundaries(reference)
        columns = range(left - 1, min(right, MAX_COLUMNS))
        merges[top].append(_Merge(reference, columns, bottom))
    return merges


def _unmerged(
    records: Iterator[Record], references: list[str], remarks: Remarks
) -> Iterator[Record]:
    """Yield the rows, with a value that is merged down over rows of data repeated in each.

    Only a merge that begins in a row with a number counts, so titles and headers stay as they are.
    """
    merges = _merges_by_first_row(references)
    # The merges that reach the current row, each with the first row that it covers.
    active: list[tuple[_Merge, Record]] = []
    repeated: dict[str, None] = {}  # an ordered set
    for number, record in enumerate(records, start=1):
        row = list(record)
        active = [(merge, first_row) for merge, first_row in active if merge.last_row >= number]
        # Where every cell is merged with the one above, the two rows are one tall row.
        if not is_blank(row):
            for merge, first_row in active:
                for position in merge.columns:
                    row += [""] * (position + 1 - len(row))
                    row[position] = first_row[position]
                    repeated[merge.reference] = None
        for merge in merges.get(number, ()):
            left = merge.columns.start
            if left < len(row) and row[left] != "" and any(map(is_number, row)):
                across = Unreadable(
                    f"the merged cell {merge.reference} stands in several columns; unmerge it"
                )
                row[left + 1 : merge.columns.stop] = [across] * (len(merge.columns) - 1)
                active.append((merge, row))
        yield row
    if repeated:
        named = list(repeated)
        if len(named) > MOST_MERGES_NAMED:
            named = [*named[:MOST_MERGES_NAMED], "..."]
        remarks.warnings.append(
            f"Merged cells ({', '.join(named)}) were read as giving their whole value to each row "
            "that they cover."
        )
