"""Each printed table beside ours in HTML: its verdict in a sentence, and then every number."""

from collections import Counter
from collections.abc import Sequence
from html import escape
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from replication.audit.printed import SEPARATOR, Table, where
from replication.audit.verdicts import GRADES, VERDICTS_THAT_STAY, Audit, Entry, TableVerdict
from replication.report.failures import failed_fits_sentence
from replication.report.grades import SIGNS, badge, name_of, tally
from replication.report.table_layout import TableLayout
from replication.report.text import (
    MOST_DECIMALS,
    Html,
    counted,
    fold,
    html_label,
    listing,
    out_of,
    with_error,
)
from replication.text.html_tables import plain_table

STYLESHEET = Path(__file__).with_name("tables.css")
# A part of a table is named if it holds this share of the misses, and they are not too few.
LEAST_SHARE_OF_MISSES = 0.75
FEWEST_MISSES = 4


def table_style() -> Html:
    """Return the tables' style for JupyterLab, which does not have the book's stylesheets."""
    return Html(f"<style>\n{STYLESHEET.read_text(encoding='utf-8')}</style>")


def table_anchor(paper: str, number: int | str) -> str:
    """Return the id by which a link finds the table on its chapter's page."""
    return f"{paper}-table-{number}"


def audited_table(paper: str, table: Table, audit: Audit) -> Html:
    """Return the table's verdict, and then the whole table folded, in the paper's layout."""
    anchor = table_anchor(paper, table.number)
    title = f'<a href="#{anchor}"><b>Table {table.number}</b></a>, {html_label(table.title)}'
    entries = audit.of_table(table.number)
    if entries:
        verdict = audit.table_verdict(table.number)
        summary = _summary(verdict, audit.select(where(table.number))) + _failures(entries)
        content = f"<p>{title}: {badge(verdict.grade)}<br>{summary}</p>"
        content += _folded_table(table, verdict, entries)
    else:
        content = f"<p>{title}: none of its settings is in this run.</p>"
    return Html(f'<div class="audited" id="{anchor}">{content}</div>')


def without_table(audit: Audit, tables: Sequence[Table]) -> list[Entry]:
    """Return our values in the settings that belong to none of the paper's tables."""
    numbers = {table.number for table in tables}
    return [entry for entry in audit.entries if entry.cell.table not in numbers]


def unprinted_tables(audit: Audit, tables: Sequence[Table]) -> Html:
    """Return a folded table of the settings for which the paper has none, if the run has any."""
    entries = without_table(audit, tables)
    if not entries:
        return Html("")
    note = f"<p>The paper has no table for some of this run's settings.{_failures(entries)}</p>"
    return Html(note + fold("Our values in those settings", _html_table(entries, in_blocks=True)))


def ours_as_shown(entry: Entry) -> str:
    """Return our value of a printed number, to that number's digits."""
    return with_error(entry.ours, _decimals(entry))


# The summary above the fold. Each sentence after the first starts with a space, or is empty.


def _summary(verdict: TableVerdict, entries: Sequence[Entry]) -> str:
    """Return the counts of the printed entries' grades, and what stands out among the misses."""
    if not verdict.size:
        return "The paper prints none of this run's settings, so there is nothing to judge."
    counts = f"Of {counted(verdict.size, 'number')}: {tally(verdict.grades)}."
    return counts + _causes_beside_verdicts(entries) + _where_misses_gather(entries)


def _causes_beside_verdicts(entries: Sequence[Entry]) -> str:
    """Return a sentence on the impossible and undefined numbers that a deviation regenerates."""
    caused = [entry for entry in entries if entry.has_cause and entry.verdict in VERDICTS_THAT_STAY]
    if not caused:
        return ""
    counts = Counter(entry.verdict for entry in caused)
    parts = [f"{counts[name]:,} of the {name}" for name in VERDICTS_THAT_STAY if counts[name]]
    sentence = f" A deviation regenerates {listing(parts)} ones"
    doubtful = sum(not entry.is_singled_out for entry in caused)
    if doubtful:
        sentence += f"; for {doubtful:,} of these it is not singled out"
    return f"{sentence}."


class _Heading(NamedTuple):
    """One part of the label of some rows or some columns."""

    direction: str  # "rows" or "columns"
    text: str


def _headings(entry: Entry) -> set[_Heading]:
    """Return each part of the labels of the entry's row and column."""
    of_row = {_Heading("rows", part) for part in entry.cell.row.split(SEPARATOR)}
    of_column = {_Heading("columns", part) for part in entry.cell.column.split(SEPARATOR)}
    return of_row | of_column


def _where_misses_gather(entries: Sequence[Entry]) -> str:
    """Return a sentence that names the rows or columns with most of the misses, if any have."""
    misses = sum(entry.is_missed for entry in entries)
    if misses < FEWEST_MISSES:
        return ""
    numbers_under: Counter[_Heading] = Counter()
    misses_under: Counter[_Heading] = Counter()
    for entry in entries:
        headings = _headings(entry)
        numbers_under.update(headings)
        if entry.is_missed:
            misses_under.update(headings)

    numbers_per_miss = {}
    for heading, count in misses_under.items():
        # A heading that covers most of the table would hold most of the misses anyway.
        covers_most = numbers_under[heading] > len(entries) / 2
        if count >= LEAST_SHARE_OF_MISSES * misses and not covers_most:
            numbers_per_miss[heading] = numbers_under[heading] / count
    if not numbers_per_miss:
        return ""

    # Sorting first lets the heading itself break a tie.
    densest = min(sorted(numbers_per_miss), key=lambda heading: numbers_per_miss[heading])
    share = out_of(misses_under[densest], misses, "number")
    return (
        f" The {densest.direction} marked “{html_label(densest.text)}” hold {share} that we do "
        "not reproduce."
    )


def _failures(entries: Sequence[Entry]) -> str:
    """Return a sentence on the fits that failed, if any did."""
    sentence = failed_fits_sentence(entries)
    return f" {sentence}" if sentence else ""


# The folded part.


def _folded_table(table: Table, verdict: TableVerdict, entries: Sequence[Entry]) -> str:
    """Return the key, the tolerances and every number of a table, under one fold."""
    contents = "in full, printed beside ours" if verdict.size else "in this run's settings"
    key = _key(verdict, has_errors=any(entry.ours.mcse > 0 for entry in entries))
    markup = key + _tolerances(verdict) + _html_table(entries, table.in_blocks)
    return fold(f"Table {table.number} {contents}", markup)


def _key(verdict: TableVerdict, has_errors: bool) -> str:
    """Return a paragraph on how to read a cell, with the signs that occur in this table."""
    error = ", with its Monte Carlo error in the last digits in brackets" if has_errors else ""
    if not verdict.size:
        return f'<p class="key">Each value is ours{error}.</p>'
    grades = [grade for grade in GRADES if verdict.grades[grade]]
    signs = " &nbsp; ".join(f"{SIGNS[grade]}&nbsp;{name_of(grade)}" for grade in grades)
    return (
        f'<p class="key">Each cell has the printed number, and under it ours{error}. A third '
        f"line, in italics, is the value under a deviation. {signs}</p>"
    )


def _tolerances(verdict: TableVerdict) -> str:
    """Return a paragraph on how strict the comparison was, if anything was compared."""
    sentences = []
    if verdict.expected_misses:
        sentences.append(
            f"Chance alone would give {verdict.expected_misses:.1f} misses, and rarely more "
            f"than {verdict.allowed_misses}."
        )
    if verdict.tolerances:
        least, median, most = (f"±{width:.2g}".replace("e-0", "e-") for width in verdict.tolerances)
        if least == most:
            sentences.append(f"The tolerance is {least}.")
        else:
            sentences.append(f"Tolerances run from {least} to {most}, with median {median}.")
    if not sentences:
        return ""
    return f'<p class="key">{" ".join(sentences)}</p>'


def _html_table(entries: Sequence[Entry], in_blocks: bool) -> str:
    """Return the entries as a table in the paper's layout, in a box that scrolls."""
    layout = TableLayout(entries)
    width = len(layout.columns) + 1
    lines = []
    for row in layout.row_headings(in_blocks):
        if row.opens_block is not None:
            block = html_label(row.opens_block)
            lines.append(f'<tr class="block"><th colspan="{width}"><span>{block}</span></th></tr>')
        heading = "<br>".join(map(html_label, row.parts))
        cells = "".join(_html_cell(layout.at(row.label, column)) for column in layout.columns)
        lines.append(f'<tr><th scope="row">{heading}</th>{cells}</tr>')
    head = _html_head(layout.columns)
    body = "\n".join(lines)
    markup = plain_table(head, f"\n{body}", classes="audit")
    return f'<div class="scroll" tabindex="0">{markup}</div>'


def _html_head(columns: Sequence[str]) -> str:
    """Return one row of headings for each level of the columns' labels.

    Neighbouring columns share a heading if their labels are the same down to its level.
    """
    paths = [column.split(SEPARATOR) for column in columns]
    depth = max(map(len, paths), default=0)
    padded = [path + [""] * (depth - len(path)) for path in paths]
    lines = []
    for level in range(depth):
        prefixes = [path[: level + 1] for path in padded]
        cells = []
        for prefix, sharing in groupby(prefixes):
            span = len(list(sharing))
            cells.append(f'<th colspan="{span}">{html_label(prefix[level])}</th>')
        lines.append(f"<tr><th></th>{''.join(cells)}</tr>")
    return "".join(lines)


def _html_cell(entry: Entry | None) -> str:
    """Return a cell with the printed number, ours, any reconstruction and any failed fits."""
    if entry is None:
        return "<td></td>"
    attributes = ""
    if entry.printed is None:
        lines = ["not printed", with_error(entry.ours)]
    else:
        lines = [f"{escape(entry.printed.text)} {SIGNS[entry.grade]}", ours_as_shown(entry)]
        if entry.has_cause:
            lines.append(f"<i>{entry.reconstructed:.{_decimals(entry)}f}</i>")
        attributes = f' class="{entry.grade}"'
        if entry.reason:
            attributes += f' title="{escape(entry.reason)}"'
    if entry.ours.failed:
        lines.append(f"<small>{entry.ours.failed:,} failed</small>")
    return f"<td{attributes}>{'<br>'.join(lines)}</td>"


def _decimals(entry: Entry) -> int:
    """Return the decimals to which a computed value is shown beside the printed one."""
    assert entry.printed is not None
    decimals = entry.printed.decimals
    # An exact number's verdict can hang on the digit after the last one that is printed.
    if entry.ours.mcse == 0:
        decimals += 1
    return min(decimals, MOST_DECIMALS)
