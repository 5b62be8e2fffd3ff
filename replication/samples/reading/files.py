"""Open a file of any accepted format, which is told from its first bytes and not from its name."""

import os
from typing import Any

from replication.errors import InputError
from replication.limits import MAX_FILE_BYTES
from replication.samples.reading.grid import FileOptions, Grid, RankHeader, Remarks
from replication.samples.reading.text_files import decode, text_grid
from replication.samples.reading.workbooks import workbook_grid

# An xlsx workbook is a zip archive. Old and encrypted workbooks are compound files.
ZIP_SIGNATURE = b"PK\x03\x04"
COMPOUND_FILE_SIGNATURE = b"\xd0\xcf\x11\xe0"


def is_file(source: Any) -> bool:
    """Say whether this is a path or an open file."""
    return isinstance(source, str | os.PathLike) or hasattr(source, "read")


def file_grid(source: Any, rank_header: RankHeader, options: FileOptions, remarks: Remarks) -> Grid:
    """Return the rows of a text file or a workbook, given as a path or as an open file."""
    content = _content(source)
    if isinstance(content, str):
        return text_grid(content, rank_header)
    if content.startswith(ZIP_SIGNATURE):
        return workbook_grid(content, rank_header, options, remarks)
    if content.startswith(COMPOUND_FILE_SIGNATURE):
        raise InputError("This is an old xls or an encrypted workbook: save it as xlsx or CSV.")
    return text_grid(decode(content, options, remarks), rank_header)


def _content(source: Any) -> bytes | str:
    """Return all that the file holds, or refuse one that is too large or cannot be read."""
    is_path = isinstance(source, str | os.PathLike)
    declared_size = 0
    try:
        if is_path:
            with open(source, "rb") as file:
                declared_size = os.fstat(file.fileno()).st_size
                # A pipe does not know its size, so the read is bounded too.
                content = b"" if declared_size > MAX_FILE_BYTES else file.read(MAX_FILE_BYTES + 1)
        else:
            content = source.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        name = repr(os.fspath(source)) if is_path else "the open file"
        reason = getattr(error, "strerror", None) or str(error).rstrip(".")
        raise InputError(f"Cannot read {name}: {reason}.") from None
    if max(declared_size, len(content)) > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_FILE_BYTES:,} bytes.")
    return content
