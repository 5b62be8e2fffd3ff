"""Delimited text: its encoding and its separator."""

import codecs
import csv
import re
from collections.abc import Iterator
from io import StringIO
from itertools import islice

from replication.errors import InputError
from replication.limits import MAX_ROWS
from replication.option_hints import option
from replication.samples.reading.grid import (
    FULL_WIDTH_TO_ASCII,
    HEADER_DEPTH,
    Grid,
    Record,
    Remarks,
    starts_as_number,
)
from replication.samples.reading.headings import Request
from replication.samples.reading.numerals import is_number

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SEPARATORS = ("\t", ";", ",", "|", "，", " ")
# No cell contains this, so under it each line is one cell.
_NO_SEPARATOR = "\x1f"


def text_grid(
    content: bytes | str, encoding: str | None, request: Request, remarks: Remarks
) -> Grid:
    text = content if isinstance(content, str) else _decode(content, encoding, remarks)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if max(text.count("\n"), text.count("\r")) > 2 * MAX_ROWS:
        raise InputError(f"The file has more than the limit of {MAX_ROWS:,} rows.")
    top = [
        line.rstrip("\r\n") for line in islice(StringIO(text[:1_000_000], newline=""), HEADER_DEPTH)
    ]
    separator = _separator(top, request)
    if separator is None:
        return Grid(_bare_list(text), remarks, ";" in text[:1000])
    return Grid(_records(text, separator), remarks, separator == ";")


def _decode(content: bytes, encoding: str | None, remarks: Remarks) -> str:
    name = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    # In UTF-16 every digit and separator has a zero byte. A few zeros are a fault of other text.
    opening = content[:10_000]
    if name is None and b"\0" in content[:200] and opening.count(0) > max(1, len(opening) / 10):
        name = "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
    try:
        text = content.decode(name or "utf-8")
    except (LookupError, TypeError):
        raise InputError(f"Unknown encoding {encoding!r}: try utf-8, cp1252 or cp1251.") from None
    except UnicodeDecodeError as error:
        if name is None and _is_mostly_utf8(content):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"The file is UTF-8, but row {line} is not: retype it, or name the encoding."
            ) from None
        if name:
            raise InputError(
                f"The file is not {name} text: name its encoding, or save it as CSV."
            ) from None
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


def _is_mostly_utf8(content: bytes) -> bool:
    """A code page makes valid UTF-8 only by rare accident."""
    text = content.decode("utf-8", errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - broken >= broken


def _split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _separator(lines: list[str], request: Request) -> str | None:
    """The one that cuts the header, which is the widest line that names the time."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE)):
        return declared[1]
    best = None
    filled = [line for line in lines if line.strip()]
    for index, line in enumerate(filled):
        for separator in _SEPARATORS:
            cells = _split(line.strip(" "), separator)
            if not (named := request.header_rank(cells)):
                continue
            # A title may contain the word; a header is as wide as the rows beneath it.
            lower = [_split(line.strip(" "), separator) for line in filled[index + 1 : index + 3]]
            below = next((row for row in lower if any(map(starts_as_number, row))), None)
            if separator == " " and (below is None or len(below) != len(cells)):
                continue
            is_table = len(cells) > 1 and len(lower[0] if lower else cells) > 1
            is_table |= len(cells) > 1 and len(below or ()) > 1
            rank = (is_table, separator != " ", named, len(cells))
            if (is_table or named == 2) and (best is None or rank > best[0]):
                best = rank, separator if len(cells) > 1 else _NO_SEPARATOR
    return None if best is None else best[1]


def _records(text: str, separator: str) -> Iterator[Record]:
    own: list[str] = []  # the lines of the record being read

    def lines() -> Iterator[str]:
        for line in StringIO(text, newline=""):
            own.append(line)
            yield line.strip() + "\n" if separator == " " else line

    is_quoted = '"' in text
    number = 0
    source = lines() if is_quoted or separator == " " else StringIO(text, newline="")
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    try:
        for number, record in enumerate(reader, start=1):
            if own and (len(own) > 1 or separator in "".join(record)) and _swallows(own, separator):
                raise InputError(
                    f"Row {number} has a cell that runs on over others: look for a stray "
                    "quotation mark."
                )
            own.clear()
            yield record
    except csv.Error:
        raise InputError(
            f"Row {number + 1} has a cell that never ends: look for a stray quotation mark."
        ) from None


def _swallows(lines: list[str], separator: str) -> bool:
    """Whether a quoted cell holds what were meant as other cells or rows."""
    text = "".join(lines).strip(" \r\n")
    if separator != " ":
        text = re.sub(rf'" +(?={re.escape(separator)})', '"', text)
    try:
        list(csv.reader([text], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        # A quotation mark that is never closed does no harm in the file's very last cell.
        rest = text.rpartition('"')[2]
        return text.count('"') % 2 == 0 or bool(re.search(rf"[{re.escape(separator)}\r\n]", rest))
    first, *others = (
        [is_number(cell.strip('"\r\n ')) for cell in line.split(separator)] for line in lines
    )
    return any(
        (len(other) > 1 or len(first) == 1) and any(map(all, zip(first, other, strict=False)))
        for other in others
    )


def _bare_list(text: str) -> Iterator[Record]:
    """Without a header a comma may be a decimal mark, so it separates only in a one-line list."""
    line = text.strip().translate(FULL_WIDTH_TO_ASCII)
    if line and "\n" not in line and "\r" not in line:
        listed = re.split(r"\s*;\s*|,?\s+" if re.search(r"[;\s]", line) else ",", line.rstrip(",;"))
        if len(listed) > 2 or (len(listed) == 2 and not re.fullmatch(r"\d+,\d+", line)):
            return ([item] for item in listed)
    top = text[:10_000]
    separator = next((one for one in "\t;|" if one in top), _NO_SEPARATOR)
    return _records(text, separator)
