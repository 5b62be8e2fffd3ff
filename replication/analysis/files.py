"""The files that the three templates write."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from replication.errors import InputError
from replication.estimators import summary

# A spreadsheet runs a cell that starts with one of these as a formula.
FORMULA_STARTS = ("=", "+", "-", "@")


def output_paths(output: str, names: Iterable[str], source: str = "") -> list[Path]:
    """Create the folder ``output``, and return the paths of the files ``names`` in it.

    If one of them is the file ``source``, from which the data were read, that is refused.
    """
    paths = [Path(output) / name for name in names]
    for path in paths:
        if source and path.exists() and path.samefile(source):
            raise InputError(
                f"The output would overwrite the data in {path}: choose another folder."
            )
    Path(output).mkdir(parents=True, exist_ok=True)
    return paths


def write_csv(path: Path, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Write a CSV file with all text in quotation marks, which a spreadsheet can safely open."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(header)
        for row in rows:
            writer.writerow([_cell(value) for value in row])


def _cell(value: Any) -> Any:
    """Return a value as it is written: harmless text, a Python number, or "" if it is missing."""
    if isinstance(value, str):
        text = summary.printable(value)
        looks_like_formula = text.lstrip().startswith(FORMULA_STARTS)
        return f"'{text}" if looks_like_formula else text
    if value is None or np.isnan(value):
        return ""
    return np.asarray(value).item()
