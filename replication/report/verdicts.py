"""Each printed table beside ours."""

from collections import Counter
from collections.abc import Sequence
from html import escape
from itertools import groupby
from pathlib import Path

from replication.audit.printed import SEPARATOR, Table, where
from replication.audit.verdicts import GRADES, Audit, Entry, TableVerdict
from replication.report.grades import NAMES, SIGNS, badge, tally
from replication.report.text import Html, counted, fold, greek, listing, out_of, with_error

STYLESHEET = Path(__file__).with_name("tables.css")
# A part of a table is named if it holds this share of the misses, and they are not too few.
MOST_MISSES = 0.75
FEWEST_MISSES = 4


def table_style() -> Html:
    """For JupyterLab, which does not have the book's stylesheets."""
    return Html(f"<style>\n{STYLESHEET.read_text(encoding='utf-8')}</style>")


def layout(entries: Sequence[Entry]) -> tuple[list[str], list[str], dict[tuple[str, str], Entry]]:
    """The rows and the columns in order, and the entry at each crossing."""
    at = {(entry.cell.row, entry.cell.column): entry for entry in entries}
    return list(dict.fromkeys(r for r, _ in at)), list(dict.fromkeys(c for _, c in at)), at


def _comparison(verdict: TableVerdict, entries: Sequence[Entry]) -> str:
    if not verdict.size:
        return "The paper prints none of this run's settings, so there is nothing to judge."
    text = f"Of {counted(verdict.size, 'number')}: {tally(verdict.grades)}."
    marked = [e for e in entries if e.has_cause and e.verdict in ("impossible", "undefined")]
    caused = Counter(entry.verdict for entry in marked)
    if parts := [f"{caused[v]:,} of the {v}" for v in ("impossible", "undefined") if caused[v]]:
        doubtful = sum(not entry.is_singled_out for entry in marked)
        text += f" A deviation regenerates {listing(parts)} ones"
        text += f"; for {doubtful:,} of these it is not singled out." if doubtful else "."
    return text + _where_misses_gather(entries)


def _labels(entry: Entry) -> set[tuple[str, str]]:
    """Each part of the entry's row and column headings, as in ("columns", "MSE")."""
    in_row = {("rows", part) for part in entry.cell.row.split(SEPARATOR)}
    in_column = {("columns", part) for part in entry.cell.column.split(SEPARATOR)}
    return in_row | in_column


def _where_misses_gather(entries: Sequence[Entry]) -> str:
    """The label of the rows or columns that hold most of the misses, if there is one."""
    misses = sum(entry.is_missed for entry in entries)
    held = Counter(label for entry in entries for label in _labels(entry))
    missed = Counter(label for entry in entries if entry.is_missed for label in _labels(entry))
    # A label that covers most of the table would hold most of the misses anyway.
    candidates = [
        label
        for label, count in missed.items()
        if count >= MOST_MISSES * misses and held[label] <= len(entries) / 2
    ]
    if misses < FEWEST_MISSES or not candidates:
        return ""
    # Take the label under which the misses are densest. The label itself breaks a tie.
    kind, name = min(candidates, key=lambda label: (held[label] / missed[label], label))
    share = out_of(missed[kind, name], misses, "number")
    return f" The {kind} marked “{escape(greek(name))}” hold {share} that we do not reproduce."


def _tolerances(verdict: TableVerdict) -> str:
    """How strict the comparison was."""
    text = ""
    if verdict.expected_misses:
        text += (
            f" Chance alone would give {verdict.expected_misses:.1f} misses, and rarely more "
            f"than {verdict.allowed_misses}."
        )
    if verdict.tolerances:
        least, median, most = (f"±{width:.2g}".replace("e-0", "e-") for width in verdict.tolerances)
        text += (
            f" The tolerance is {least}."
            if least == most
            else f" Tolerances run from {least} to {most}, with median {median}."
        )
    return f'<p class="key">{text.strip()}</p>' if text else ""


def _failures(entries: Sequence[Entry]) -> str:
    if most := max(entry.ours.failed for entry in entries):
        return f" Up to {most:,} of a cell's replications had no estimate and are left out."
    return ""


def table_anchor(paper: str, number: int | str) -> str:
    """Where the table is on its chapter's page."""
    return f"{paper}-table-{number}"


def audited_table(paper: str, one: Table, audit: Audit) -> Html:
    """The table's verdict, then the whole table folded, in the paper's layout."""
    verdict = audit.table_verdict(one.number)
    anchor = table_anchor(paper, one.number)
    entries = audit.of_table(one.number)
    status = ": none of its settings is in this run.</p>"
    if entries:
        contents = "in full, printed beside ours" if verdict.size else "in this run's settings"
        key = _key(verdict, is_simulated=any(entry.ours.mcse > 0 for entry in entries))
        grid = _grid(entries, one.in_blocks)
        whole = fold(f"Table {one.number} {contents}", key + _tolerances(verdict) + grid)
        summary = _comparison(verdict, audit.select(where(one.number))) + _failures(entries)
        status = f": {badge(verdict.grade)}<br>{summary}</p>{whole}"
    return Html(
        f'<div class="audited" id="{anchor}"><p><a href="#{anchor}"><b>Table {one.number}</b></a>, '
        f"{escape(greek(one.title))}{status}</div>"
    )


def _key(verdict: TableVerdict, is_simulated: bool) -> str:
    error = ", with its Monte Carlo error in the last digits in brackets" if is_simulated else ""
    if not verdict.size:
        return f'<p class="key">Each value is ours{error}.</p>'
    signs = " &nbsp; ".join(
        f"{SIGNS[g]}&nbsp;{NAMES.get(g, g)}" for g in GRADES if verdict.grades[g]
    )
    return (
        f'<p class="key">Each cell has the printed number, and under it ours{error}. A third '
        f"line, in italics, is the value under a deviation. {signs}</p>"
    )


def without_table(audit: Audit, tables: Sequence[Table]) -> list[Entry]:
    """Our values in settings that belong to none of the paper's tables."""
    numbers = {one.number for one in tables}
    return [entry for entry in audit.entries if entry.cell.table not in numbers]


def unprinted_tables(audit: Audit, tables: Sequence[Table]) -> Html:
    if not (entries := without_table(audit, tables)):
        return Html("")
    return Html(
        f"<p>The paper has no table for some of this run's settings.{_failures(entries)}</p>"
        + fold("Our values in those settings", _grid(entries, in_blocks=True))
    )


def _grid(entries: Sequence[Entry], in_blocks: bool) -> str:
    rows, columns, at = layout(entries)
    body = []
    block = None
    for row in rows:
        parts = [escape(greek(part)) for part in row.split(SEPARATOR)]
        if in_blocks and parts[0] != block:
            block = parts[0]
            body.append(
                f'<tr class="block"><th colspan="{len(columns) + 1}"><span>{block}</span></th></tr>'
            )
        cells = "".join(_cell(at.get((row, column))) for column in columns)
        body.append(f'<tr><th scope="row">{"<br>".join(parts[in_blocks:])}</th>{cells}</tr>')
    lines = "\n".join(body)
    return (
        f'<div class="scroll" tabindex="0"><table class="audit"><thead>{_header(columns)}</thead>'
        f"<tbody>\n{lines}</tbody></table></div>"
    )


def _header(columns: Sequence[str]) -> str:
    paths = [column.split(SEPARATOR) for column in columns]
    depth = max(map(len, paths), default=0)
    padded = [path + [""] * (depth - len(path)) for path in paths]
    lines = []
    for level in range(depth):
        runs = groupby(path[: level + 1] for path in padded)
        cells = [
            f'<th colspan="{len(list(run))}">{escape(greek(key[-1]))}</th>' for key, run in runs
        ]
        lines.append(f"<tr><th></th>{''.join(cells)}</tr>")
    return "".join(lines)


def _decimals(entry: Entry) -> int:
    """An exact number's verdict can hang on the digit after the last one that is printed."""
    assert entry.printed is not None
    return min(entry.printed.decimals + (entry.ours.mcse == 0), 6)


def ours_as_shown(entry: Entry) -> str:
    """Our value of a printed number, to that number's digits."""
    return with_error(entry.ours, _decimals(entry))


def _cell(entry: Entry | None) -> str:
    if entry is None:
        return "<td></td>"
    failed = [f"<small>{entry.ours.failed:,} failed</small>"] if entry.ours.failed else []
    if entry.printed is None:
        return f"<td>{'<br>'.join(['not printed', with_error(entry.ours), *failed])}</td>"
    lines = [f"{escape(entry.printed.text)} {SIGNS[entry.grade]}", ours_as_shown(entry)]
    if entry.has_cause:
        lines.append(f"<i>{entry.reconstructed:.{_decimals(entry)}f}</i>")
    why = f' title="{escape(entry.reason)}"' if entry.reason else ""
    return f'<td class="{entry.grade}"{why}>{"<br>".join(lines + failed)}</td>'
