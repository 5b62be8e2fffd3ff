"""Our values in each table's own layout, as CSV and LaTeX for people to cite."""

import csv
from collections.abc import Iterator, Sequence
from math import isfinite
from pathlib import Path

from replication.audit.ledger import csv_number
from replication.audit.printed import SEPARATOR, Table, label
from replication.audit.verdicts import Entry
from replication.report.text import greek, with_error
from replication.report.verdicts import layout
from replication.text import latex

COLUMNS_PER_PAGE = 6


def write_csv(path: Path, entries: Sequence[Entry]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(_csv_rows(entries))


def write_latex(path: Path, table: Table, entries: Sequence[Entry]) -> None:
    path.write_text("\n".join(_latex_lines(table, entries)) + "\n", encoding="utf-8")


def _csv_rows(entries: Sequence[Entry]) -> Iterator[list[str]]:
    rows, columns, at = layout(entries)
    names = [name for column in columns for name in (column, label(column, "mcse"))]
    yield ["row", *names, *(label(column, "failed") for column in columns)]
    for row in rows:
        ours = [at[row, column].ours if (row, column) in at else None for column in columns]
        pairs = [(csv_number(one.value), csv_number(one.mcse)) if one else ("", "") for one in ours]
        # A quantity that does not exist has no count, which is not a count of 0.
        failed = [str(v.failed) if v and (v.failed or isfinite(v.value)) else "" for v in ours]
        yield [row, *(text for pair in pairs for text in pair), *failed]


def _latex_lines(table: Table, entries: Sequence[Entry]) -> Iterator[str]:
    """A table too wide for a page is cut into several, each with all the rows."""
    rows, columns, at = layout(entries)
    yield r"% Needs \usepackage{array,booktabs,longtable}. Brackets hold Monte Carlo errors."
    if most := max((entry.ours.failed for entry in entries), default=0):
        yield f"Up to {most:,} of a cell's replications had no estimate and are left out."
    for start in range(0, len(columns), COLUMNS_PER_PAGE):
        shown = columns[start : start + COLUMNS_PER_PAGE]
        block = None
        heads = [r"\shortstack{" + r"\\".join(map(_tex, c.split(SEPARATOR))) + "}" for c in shown]
        yield r"{\scriptsize\setlength{\tabcolsep}{3pt}"
        yield r"\begin{longtable}{>{\raggedright}p{24mm}" + "r" * len(shown) + "}"
        yield rf"\caption{{Table {table.number} recomputed: {_tex(table.title)}}}\\ \toprule"
        yield " & ".join(["", *heads]) + r" \\ \midrule \endhead"
        for row in rows:
            parts = [*map(_tex, row.split(SEPARATOR))]
            if table.in_blocks and parts[0] != block:
                block = parts[0]
                yield rf"\multicolumn{{{len(shown) + 1}}}{{l}}{{\bfseries {block}}} \\*"
            values = [with_error(at[row, c].ours) if (row, c) in at else "–" for c in shown]
            numbers = ["--" if value == "–" else f"${value}$" for value in values]
            yield " & ".join(["{" + "; ".join(parts[table.in_blocks :]) + "}", *numbers]) + r" \\"
        yield r"\bottomrule \end{longtable}}"


def _tex(text: str) -> str:
    """Return a chapter's label as LaTeX, with its Greek symbols, and a dash in ranks like 1~20."""
    return latex.escape(greek(text).replace("~", "–"))
