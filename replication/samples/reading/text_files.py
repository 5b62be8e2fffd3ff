"""Delimited text: its encoding, its separator and its quotation marks."""

import codecs
import csv
import re
from collections.abc import Iterator
from io import StringIO
from itertools import islice
from typing import NamedTuple

from replication.errors import InputError
from replication.limits import MAX_ROWS
from replication.option_hints import option
from replication.samples.reading.grid import (
    FULL_WIDTH_TO_ASCII,
    HEADER_DEPTH,
    FileOptions,
    Grid,
    HeaderRank,
    RankHeader,
    Record,
    Remarks,
    starts_as_number,
)
from replication.samples.reading.numerals import is_number

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SEPARATORS = ("\t", ";", ",", "|", "，", " ")
# No cell contains this, so under it each line is one cell.
_NO_SEPARATOR = "\x1f"

# How much of a file's beginning is searched, in bytes or characters.
_SEARCHED_FOR_BYTE_ORDER = 200
_SEARCHED_FOR_ZEROS = 10_000
_SEARCHED_FOR_HEADER = 1_000_000
_SEARCHED_FOR_SEMICOLON = 1_000
_SEARCHED_FOR_SEPARATOR = 10_000
# In UTF-16 every digit and separator has a zero byte. Fewer zeros are a fault of other text.
_LEAST_SHARE_OF_ZEROS = 0.1


def decode(content: bytes, options: FileOptions, remarks: Remarks) -> str:
    """Return the text in the encoding that is named or shows, else UTF-8, else Windows-1252."""
    encoding = options.encoding or _evident_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise InputError(f"Unknown encoding {encoding!r}: try utf-8, cp1252 or cp1251.") from None
    except UnicodeDecodeError as error:
        if encoding:
            remedy = "name its encoding, or save it" if options.are_offered else "save it again"
            raise InputError(f"The file is not {encoding} text: {remedy} as CSV.") from None
        if _is_mostly_utf8(content):
            row = content.count(b"\n", 0, error.start) + 1
            remedy = "retype it, or name the encoding" if options.are_offered else "retype it"
            raise InputError(f"The file is UTF-8, but row {row} is not: {remedy}.") from None
        # Code pages agree on digits, so the guess can only misspell a label.
        text = content.decode("cp1252", errors="backslashreplace")
        remarks.notes.append(
            "The file is not UTF-8 and was read as Windows-1252; if a label looks wrong, name the "
            f"encoding, as in {option('encoding', 'cp1251')}."
        )
    control = re.search("[\x00-\x08]", text)
    if control:
        row = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"Row {row} holds the control character {control[0]!r}: delete it, or if the file is "
            "not text, save it as CSV, TSV or xlsx."
        )
    return text


def _evident_encoding(content: bytes) -> str | None:
    """Return the encoding that a byte-order mark or the zero bytes of UTF-16 show, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    opening = content[:_SEARCHED_FOR_ZEROS]
    first_bytes = content[:_SEARCHED_FOR_BYTE_ORDER]
    has_many_zeros = opening.count(0) > max(1, _LEAST_SHARE_OF_ZEROS * len(opening))
    if not has_many_zeros or 0 not in first_bytes:
        return None
    zeros_come_second = first_bytes[1::2].count(0) > first_bytes[::2].count(0)
    return "utf-16-le" if zeros_come_second else "utf-16-be"


def _is_mostly_utf8(content: bytes) -> bool:
    """Say whether at least half of the characters beyond ASCII are valid UTF-8.

    A code page makes valid UTF-8 only by rare accident.
    """
    text = content.decode("utf-8", errors="replace")
    beyond_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    broken = text.count("\ufffd")
    return beyond_ascii - broken >= broken


def text_grid(text: str, rank_header: RankHeader) -> Grid:
    """Cut the text into rows and cells, at the separator that its header shows."""
    # A byte-order mark can outlast decoding, and DOS ends a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    # The rows are counted exactly as they are collected. This leaves room for blank lines.
    if max(text.count("\n"), text.count("\r")) > 2 * MAX_ROWS:
        raise InputError(f"The file has more than the limit of {MAX_ROWS:,} rows.")
    lines = StringIO(text[:_SEARCHED_FOR_HEADER], newline="")
    top = [line.rstrip("\r\n") for line in islice(lines, HEADER_DEPTH)]
    separator = _declared_separator(top) or _separator_of_header(top, rank_header)
    if separator is None:
        return Grid(_bare_list(text), has_semicolons=";" in text[:_SEARCHED_FOR_SEMICOLON])
    return Grid(_records(text, separator), has_semicolons=separator == ";")


def _declared_separator(lines: list[str]) -> str | None:
    """Return the separator that a first line such as Excel's ``sep=;`` names, if there is one."""
    if not lines:
        return None
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE)
    return declared[1] if declared else None


class _Merit(NamedTuple):
    """How well a line, cut at some separator, serves as the header. Earlier fields count first."""

    heads_table: bool  # It has several cells, and so has a row beneath it.
    is_cut_at_punctuation: bool
    rank: HeaderRank
    width: int


def _separator_of_header(lines: list[str], rank_header: RankHeader) -> str | None:
    """Return the separator that makes the best header of any line, or None if none makes one."""
    filled = [line.strip(" ") for line in lines if line.strip()]
    best_merit = None
    best_separator = None
    for index, line in enumerate(filled):
        next_lines = filled[index + 1 : index + 3]
        for separator in _SEPARATORS:
            merit = _merit(line, next_lines, separator, rank_header)
            if merit is not None and (best_merit is None or merit > best_merit):
                best_merit = merit
                best_separator = separator if merit.width > 1 else _NO_SEPARATOR
    return best_separator


def _merit(
    line: str, next_lines: list[str], separator: str, rank_header: RankHeader
) -> _Merit | None:
    """Judge a line as the header under one separator. Return None if it cannot be that."""
    cells = _split(line, separator)
    rank = rank_header(cells)
    if rank == HeaderRank.NONE:
        return None
    # A title may hold the same word, but a header is as wide as the rows beneath it.
    next_rows = [_split(next_line, separator) for next_line in next_lines]
    first_data = next((row for row in next_rows if any(map(starts_as_number, row))), [])
    if separator == " " and len(first_data) != len(cells):
        return None
    has_wide_rows = not next_rows or len(next_rows[0]) > 1 or len(first_data) > 1
    heads_table = len(cells) > 1 and has_wide_rows
    if not heads_table and rank != HeaderRank.CERTAIN:
        return None
    return _Merit(heads_table, separator != " ", rank, len(cells))


def _split(line: str, separator: str) -> list[str]:
    """Return the cells of one line, or none if it cannot be parsed."""
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _records(text: str, separator: str) -> Iterator[Record]:
    """Yield the rows of the text, refusing one in which a quotation mark has gone astray."""
    record_lines: list[str] = []

    def remembered_lines() -> Iterator[str]:
        """Yield the lines, keeping those of the row that is being read."""
        for line in StringIO(text, newline=""):
            record_lines.append(line)
            yield line.strip() + "\n" if separator == " " else line

    # Most files need neither the check nor the stripping, and are read faster without.
    needs_care = '"' in text or separator == " "
    lines = remembered_lines() if needs_care else StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 0
    try:
        for number, record in enumerate(reader, start=1):
            if record_lines:
                is_suspect = len(record_lines) > 1 or separator in "".join(record)
                if is_suspect and _has_stray_quote(record_lines, separator):
                    raise InputError(
                        f"Row {number} has a cell that runs on over others: look for a stray "
                        "quotation mark."
                    )
                record_lines.clear()
            yield record
    except csv.Error:
        raise InputError(
            f"Row {number + 1} has a cell that never ends: look for a stray quotation mark."
        ) from None


def _has_stray_quote(lines: list[str], separator: str) -> bool:
    """Say whether a quoted cell in one row's lines holds what were meant as other cells or rows."""
    text = "".join(lines).strip(" \r\n")
    escaped = re.escape(separator)
    if separator != " ":
        # Padding after a closing mark is harmless, but strict parsing would refuse it.
        text = re.sub(rf'" +(?={escaped})', '"', text)
    try:
        list(csv.reader([text], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        # A quotation mark that is never closed does no harm in the file's very last cell.
        is_unclosed = text.count('"') % 2 == 1
        after_last_mark = text.rpartition('"')[2]
        is_in_last_cell = not re.search(rf"[{escaped}\r\n]", after_last_mark)
        return not (is_unclosed and is_in_last_cell)
    return _look_like_rows(lines, separator)


def _look_like_rows(lines: list[str], separator: str) -> bool:
    """Say whether a later line has a number in the same column as the first, as rows would."""

    def numeric_cells(line: str) -> list[bool]:
        return [is_number(cell.strip('"\r\n ')) for cell in line.split(separator)]

    first = numeric_cells(lines[0])
    for line in lines[1:]:
        later = numeric_cells(line)
        could_be_row = len(later) > 1 or len(first) == 1
        if could_be_row and any(map(all, zip(first, later, strict=False))):
            return True
    return False


def _bare_list(text: str) -> Iterator[Record]:
    """Return the rows of a text that has no header.

    A comma may then be a decimal mark, so it separates only in a list that stands on one line.
    """
    line = text.strip().translate(FULL_WIDTH_TO_ASCII)
    if line and "\n" not in line and "\r" not in line:
        has_other_separator = re.search(r"[;\s]", line)
        between_items = r"\s*;\s*|,?\s+" if has_other_separator else ","
        items = re.split(between_items, line.rstrip(",;"))
        could_be_one_number = re.fullmatch(r"\d+,\d+", line)
        if len(items) > 1 and not could_be_one_number:
            return ([item] for item in items)
    opening = text[:_SEARCHED_FOR_SEPARATOR]
    separator = next((mark for mark in "\t;|" if mark in opening), _NO_SEPARATOR)
    return _records(text, separator)
