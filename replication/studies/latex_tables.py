"""A study as LaTeX tables, each within the width and the height of a page.

TeX is not run, so sizes are judged by counting characters and lines. The type shrinks until the
columns fit, and the rows are cut into tables, between two schemes where that is possible.
"""

import re
from collections.abc import Iterator, Mapping
from math import inf
from typing import NamedTuple

from replication.samples.notation import Plan
from replication.simulation.measures import Value
from replication.studies import layout
from replication.studies.design import Design
from replication.studies.layout import DAGGER, HEADER, Row
from replication.studies.outcomes import Place
from replication.text import greek
from replication.text.latex import escape

# The characters in a line of a table, in the narrowest usual text block of 345 points.
CHARACTERS_PER_LINE = {r"\footnotesize": 62, r"\scriptsize": 70, r"\tiny": inf}
# A longer label of a method or a target wraps, in a column of fixed width.
LONGEST_LABEL = 14
# A scheme's heading takes two lines, with its rule, and one more for each so many characters.
HEADING_LINES = 2
HEADING_WIDTH = 70
ROWS_PER_TABLE = 36
LINES_PER_TABLE = HEADING_LINES + ROWS_PER_TABLE
# LaTeX holds only so many floats, so a page is cleared after this many tables.
MOST_WAITING_TABLES = 12

# Columns are named by the fields of `Row`.
LABEL_COLUMNS = ("method", "target")
WORD_COLUMNS = (*LABEL_COLUMNS, "interval")
_QUANTILE_OR_RELIABILITY = re.compile(r"(?P<function>quantile|reliability)\((?P<argument>.*)\)")
# Letters, then perhaps digits, then perhaps a cause of failure: theta_1[wear].
_PARAMETER = re.compile(r"([^\W\d_]+)(?:_?([0-9]+))?(\[.*\])?")


class Block(NamedTuple):
    """Rows of one scheme that stand in one table, under the scheme's heading."""

    heading: str  # in LaTeX
    rows: list[Row]


def latex_tables(
    designs: Mapping[str, Design], values: Mapping[Place, Value], replications: int
) -> str:
    """Return the LaTeX of all the study's tables, which have the same columns and size of type."""
    rows_by_scheme = {scheme: list(layout.scheme_rows(values, scheme)) for scheme in designs}
    all_rows = [row for rows in rows_by_scheme.values() for row in rows]
    widths = {column: _width(column, all_rows) for column in _informative_columns(all_rows)}
    first_design = next(iter(designs.values()))
    caption = _caption(first_design, replications, all_rows)

    lines = [r"% Needs \usepackage{booktabs}."]
    for number, blocks in enumerate(_cut_into_tables(designs, rows_by_scheme), start=1):
        lines += _table_lines(blocks, widths, caption if number == 1 else "Continued.")
        lines.append("")
        if number % MOST_WAITING_TABLES == 0:
            lines.append(r"\clearpage")
    return "\n".join(lines)


def _interval_kinds(rows: list[Row]) -> set[str]:
    """Return the kinds of interval that the rows show."""
    return {row.interval for row in rows if row.interval}


def _says_something(column: str, rows: list[Row]) -> bool:
    """Return whether some cell of the column is neither empty nor 0."""
    return any(getattr(row, column) not in ("", "0") for row in rows)


def _informative_columns(rows: list[Row]) -> list[str]:
    """Return the columns to show. A single kind of interval is named in the caption instead."""
    columns = [column for column in Row._fields if _says_something(column, rows)]
    if len(_interval_kinds(rows)) == 1:
        columns.remove("interval")
    return columns


def _caption(design: Design, replications: int, rows: list[Row]) -> str:
    """Return the first table's caption, which explains only what the rows show."""
    kinds = _interval_kinds(rows)
    subject = f"The {kinds.pop()} intervals" if len(kinds) == 1 else "Intervals"
    sentences = [
        layout.describe_simulation(design, replications, spell=_with_greek_letter),
        layout.describe_level(design, subject),
        layout.ABOUT_ERRORS,
    ]
    if _says_something("failed", rows):
        sentences.append("Failed fits are left out.")
    if any(DAGGER in cell for row in rows for cell in row.results):
        sentences.append("A dagger marks a mean that a few replications dominate.")
    return _label(" ".join(sentences))


def _width(column: str, rows: list[Row]) -> int:
    """Return the number of characters in the column's longest cell, or in its heading."""
    cells = [getattr(row, column) for row in (HEADER, *rows)]
    if column == "target":
        # A quantile or a reliability is set as a symbol, about as wide as this.
        cells = [_QUANTILE_OR_RELIABILITY.sub(r"S(\g<argument>)", cell) for cell in cells]
    return max(map(len, cells))


def _type_size(widths: Mapping[str, int]) -> str:
    """Return the command for the largest type in which columns of these widths fit a line."""
    characters = len(widths)  # one for the space beside each column
    for column, width in widths.items():
        characters += min(width, LONGEST_LABEL) if column in LABEL_COLUMNS else width
    return next(size for size, most in CHARACTERS_PER_LINE.items() if characters <= most)


def _alignment(column: str, width: int) -> str:
    """Return the column's specifier: numbers to the right, words to the left or wrapped."""
    if column not in WORD_COLUMNS:
        return "r"
    return "l" if width <= LONGEST_LABEL else "p{7em}"


def _cut_into_tables(
    designs: Mapping[str, Design], rows_by_scheme: Mapping[str, list[Row]]
) -> list[list[Block]]:
    """Return the blocks of each table. A scheme is cut only if it has too many rows for one."""
    tables: list[list[Block]] = []
    lines_left = 0
    for scheme, rows in rows_by_scheme.items():
        heading = _heading(scheme, designs[scheme].scheme)
        for start in range(0, len(rows), ROWS_PER_TABLE):
            block = Block(heading, rows[start : start + ROWS_PER_TABLE])
            if _height(block) > lines_left:
                tables.append([])
                lines_left = LINES_PER_TABLE
            tables[-1].append(block)
            lines_left -= _height(block)
    return tables


def _height(block: Block) -> int:
    """Return the number of lines that a block takes, where a long heading or method wraps."""
    heading_lines = HEADING_LINES + len(block.heading) // HEADING_WIDTH
    wrapped_lines = sum(len(row.method) // (LONGEST_LABEL + 1) for row in block.rows)
    return heading_lines + len(block.rows) + wrapped_lines


def _heading(scheme: str, plan: Plan) -> str:
    """Return the LaTeX of a scheme's label, after its numbers of units and of failures."""
    sizes = f"$n={plan.n}$"
    if hasattr(plan, "m"):
        sizes += f", $m={plan.m}$"
    if scheme == plan.notation:
        # In a scheme's own notation, 2~9 is a range of ranks.
        scheme = scheme.replace("~", "–")
    return f"{sizes}: {_label(scheme)}"


def _table_lines(blocks: list[Block], widths: Mapping[str, int], caption: str) -> Iterator[str]:
    """Yield the lines of one floating table, which has the columns that ``widths`` names."""
    columns = list(widths)
    alignments = "".join(_alignment(column, width) for column, width in widths.items())
    yield r"\begin{table}[htbp]"
    yield r"\caption{" + caption + "}"
    yield r"\centering" + _type_size(widths) + r"\setlength{\tabcolsep}{2pt}"
    yield r"\begin{tabular*}{\linewidth}{@{\extracolsep{\fill}}" + alignments + "@{}}"
    yield r"\toprule"
    yield _row_line(HEADER, columns)
    for block in blocks:
        yield from _block_lines(block, columns)
    yield r"\bottomrule"
    yield r"\end{tabular*}"
    yield r"\end{table}"


def _block_lines(block: Block, columns: list[str]) -> Iterator[str]:
    """Yield a block's heading and its rows, which name each method only once."""
    breakable_heading = block.heading.replace(",", r",\allowbreak{}")
    span = rf"\multicolumn{{{len(columns)}}}" + r"{@{}p{0.98\linewidth}@{}}"
    yield rf"\midrule{span}{{{breakable_heading}\hfill\null}} \\"
    current_method = ""
    for row in block.rows:
        # Without braces, a label's first bracket or star would belong to the \\ before it.
        method = "" if row.method == current_method else "{" + _label(row.method) + "}"
        current_method = row.method or current_method
        in_latex = row._replace(
            method=method,
            target=_target(row.target),
            bias=_number(row.bias),
            mse=_number(row.mse),
            coverage=_number(row.coverage),
            length=_number(row.length),
        )
        yield _row_line(in_latex, columns)


def _row_line(row: Row, columns: list[str]) -> str:
    """Return the line that holds these columns of a row, whose cells are LaTeX already."""
    return " & ".join(getattr(row, column) for column in columns) + r" \\"


def _number(cell: str) -> str:
    """Return a cell's number as mathematics, or a dash if it has none."""
    if not cell:
        return ""
    if cell == "-":
        return "--"
    number = re.sub(r"e(-?\d+)", r"{\\cdot}10^{\1}", cell)
    number = number.replace("inf", r"\infty")
    number = number.replace(DAGGER, r"{}^\dagger")
    return f"${number}$"


def _target(label: str) -> str:
    """Return a target's symbol: t with its share for a quantile, and S(t) for a reliability."""
    match = _QUANTILE_OR_RELIABILITY.fullmatch(label)
    if not match:
        return _label(_with_greek_letter(label))
    if match["function"] == "quantile":
        return f"$t_{{{match['argument']}}}$"
    return f"$S({match['argument']})$"


def _with_greek_letter(parameter: str) -> str:
    """Return a parameter's name with its Greek letter, if it is one: θ₁[wear] for theta1[wear]."""
    match = _PARAMETER.fullmatch(parameter)
    if not match:
        return parameter
    stem, digits, cause = match.groups(default="")
    for name, letter in greek.LETTERS.items():
        if stem in (name, letter):
            return greek.symbol(name, digits) + cause
    return parameter


def _label(text: str) -> str:
    """Return text as LaTeX, with the star of a scheme like (0*9,10) as the sign of a product."""
    return escape(text).replace("*", "$*$")
