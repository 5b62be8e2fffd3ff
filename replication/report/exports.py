"""Our values in each table's own layout, as CSV and LaTeX for people to cite."""

import csv
from collections.abc import Iterator, Sequence
from math import isfinite
from pathlib import Path

from replication.audit.ledger import csv_number
from replication.audit.printed import SEPARATOR, Table, label
from replication.audit.verdicts import Entry
from replication.report.failures import failed_fits_sentence
from replication.report.table_layout import TableLayout
from replication.report.text import greek, with_error
from replication.text import latex

COLUMNS_PER_PAGE = 6


def write_csv(path: Path, entries: Sequence[Entry]) -> None:
    """Write each value beside its Monte Carlo error, with the counts of failed fits at the end."""
    layout = TableLayout(entries)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(_csv_header(layout.columns))
        writer.writerows(_csv_row(layout, row) for row in layout.rows)


def write_latex(path: Path, table: Table, entries: Sequence[Entry]) -> None:
    """Write the table in LaTeX, cut into several with all the rows if it is too wide for a page."""
    lines = [r"% Needs \usepackage{array,booktabs,longtable}. Brackets hold Monte Carlo errors."]
    failures = failed_fits_sentence(entries)
    if failures:
        lines.append(failures)
    layout = TableLayout(entries)
    for start in range(0, len(layout.columns), COLUMNS_PER_PAGE):
        columns = layout.columns[start : start + COLUMNS_PER_PAGE]
        lines.extend(_longtable(table, layout, columns))
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _csv_header(columns: Sequence[str]) -> list[str]:
    """Return the names of the fields that `_csv_row` gives."""
    header = ["row"]
    for column in columns:
        header += [column, label(column, "mcse")]
    return header + [label(column, "failed") for column in columns]


def _csv_row(layout: TableLayout, row: str) -> list[str]:
    """Return a row's label, each value with its error, and then each count of failed fits."""
    values = []
    failed = []
    for column in layout.columns:
        entry = layout.at(row, column)
        if entry is None:
            values += ["", ""]
            failed.append("")
            continue
        ours = entry.ours
        values += [csv_number(ours.value), csv_number(ours.mcse)]
        # A quantity that does not exist has no count, which is not a count of 0.
        has_count = ours.failed or isfinite(ours.value)
        failed.append(str(ours.failed) if has_count else "")
    return [row, *values, *failed]


def _longtable(table: Table, layout: TableLayout, columns: Sequence[str]) -> Iterator[str]:
    """Yield the lines of one LaTeX table with these of the columns."""
    alignments = "r" * len(columns)
    headings = [_stacked_heading(column) for column in columns]
    yield r"{\scriptsize\setlength{\tabcolsep}{3pt}"
    yield r"\begin{longtable}{>{\raggedright}p{24mm}" + alignments + "}"
    yield rf"\caption{{Table {table.number} recomputed: {_tex(table.title)}}}\\ \toprule"
    yield " & ".join(["", *headings]) + r" \\ \midrule \endhead"
    for row in layout.row_headings(table.in_blocks):
        if row.opens_block is not None:
            block = _tex(row.opens_block)
            yield rf"\multicolumn{{{len(columns) + 1}}}{{l}}{{\bfseries {block}}} \\*"
        heading = "{" + "; ".join(map(_tex, row.parts)) + "}"
        numbers = [_latex_number(layout.at(row.label, column)) for column in columns]
        yield " & ".join([heading, *numbers]) + r" \\"
    yield r"\bottomrule \end{longtable}}"


def _stacked_heading(column: str) -> str:
    """Return a column's label in LaTeX, with each of its parts on a line."""
    parts = map(_tex, column.split(SEPARATOR))
    return r"\shortstack{" + r"\\".join(parts) + "}"


def _latex_number(entry: Entry | None) -> str:
    """Return our value with its error in math mode, or a dash if there is none."""
    if entry is None or not isfinite(entry.ours.value):
        return "--"
    return f"${with_error(entry.ours)}$"


def _tex(text: str) -> str:
    """Return a chapter's label as LaTeX, with its Greek symbols, and a dash in ranks like 1~20."""
    return latex.escape(greek(text).replace("~", "–"))
