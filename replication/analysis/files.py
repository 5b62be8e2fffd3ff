"""The files that the three templates write."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from replication.errors import InputError
from replication.estimators import summary


def output_paths(output: str, names: Iterable[str], source: str = "") -> list[Path]:
    """In a folder that then exists. None of them is the file ``source``, which was read."""
    paths = [Path(output) / name for name in names]
    for path in paths:
        if source and path.exists() and path.samefile(source):
            raise InputError(
                f"The output would overwrite the data in {path}: choose another folder."
            )
    Path(output).mkdir(parents=True, exist_ok=True)
    return paths


def write_csv(path: Path, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return "" if value is None or np.isnan(value) else np.asarray(value).item()
        # A spreadsheet would run text that starts as a formula does.
        text = summary.printable(value)
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text

    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows([header, *([*map(cell, row)] for row in rows)])
