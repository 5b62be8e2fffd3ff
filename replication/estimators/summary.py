"""A fit as plain data, and as a table for a terminal or a notebook."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions.base import Distribution
from replication.estimators.intervals.kinds import Interval
from replication.estimators.methods.registry import METHODS
from replication.samples import Sample
from replication.text.html_tables import heading_row, plain_table, table_row

# The version of the record that `Fit.to_dict` returns.
FORMAT_VERSION = 1
# In these kinds of interval, a limit that is missing beside an estimate is one that the data do
# not set.
PROFILE_KINDS = ("profile", "adjusted")

# One quantity in a fit's record: its ``estimate``, ``lower`` and ``upper``, each a number or None.
Entry = Mapping[str, Any]


def finite_or_none(value: float) -> float | None:
    """Return the number as a float, or None if it is NaN or infinite, which JSON cannot hold."""
    return float(value) if np.isfinite(value) else None


def limits_of(interval: Interval) -> dict[str, float | None]:
    """Return the ``lower`` and ``upper`` limits of one sample's interval, as JSON can hold them."""
    return {"lower": finite_or_none(interval.lower), "upper": finite_or_none(interval.upper)}


def printable(text: str) -> str:
    """Return a user's label with spaces for the control characters that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


@dataclass(frozen=True)
class Summary:
    """A table with lines of text above and below it, as a fit, a plan or a study shows itself.

    The first of the ``rows`` is the header. A row with only its first cell filled is the heading
    of the rows below it. There may be no rows at all.
    """

    heading: list[str]
    rows: list[list[str]]
    notes: list[str]
    warnings: tuple[str, ...] = ()

    def text(self) -> str:
        """Return the heading, the warnings, the table and the notes as text for a terminal."""
        warnings = [f"Warning: {text}" for text in self.warnings]
        sections = (self.heading, warnings, _aligned_lines(self.rows), self.notes)
        paragraphs = ["\n".join(map(printable, lines)) for lines in sections if lines]
        return "\n\n".join(paragraphs)

    def html(self) -> str:
        """Return the heading, the warnings, the table and the notes as HTML for a notebook."""
        warnings = [f"<p><strong>Warning:</strong> {escape(text)}</p>" for text in self.warnings]
        parts = [
            _html_paragraph(self.heading),
            *warnings,
            f'<div class="scroll">{_html_table(self.rows)}</div>',
            _html_paragraph(self.notes),
        ]
        # The classes keep MathJax away from the user's labels.
        return f'<div class="fit tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _aligned_lines(rows: list[list[str]]) -> list[str]:
    """Return a table as lines, with its first column aligned to the left and the rest right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for label, *cells in rows:
        padded = [cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True)]
        line = "  ".join([label.ljust(widths[0]), *padded])
        lines.append(printable(line).rstrip())
    return lines


def _html_paragraph(lines: list[str]) -> str:
    """Return lines of text as one paragraph, with a break after each but the last."""
    return f"<p>{'<br>'.join(map(escape, lines))}</p>"


def _html_table(rows: list[list[str]]) -> str:
    """Return the markup of a table whose first row is its header, or nothing if it has no rows."""
    if not rows:
        return ""
    header, *body = rows
    lines = []
    for row in body:
        is_heading = not any(row[1:])
        lines.append(heading_row(row[0], len(row)) if is_heading else table_row(row))
    return plain_table(table_row(header, "th"), "".join(lines))


def of_fit(sample: Sample, family: Distribution, record: Mapping[str, Any]) -> Summary:
    """Return the summary of one sample's fit.

    ``record`` is `Fit.to_dict`, perhaps with the answers to `Questions`. The table is left out if
    there is neither an estimate nor a limit to show.
    """
    heading = [_title(family, record["method"]), f"Sample: {sample.describe()}"]
    if "survival" in record:
        heading.append(f"S(t) = {record['survival']}")
    asked = asked_entries(record)
    entries = record["parameters"] | asked
    rows = []
    notes = [f"Status: {record['status']}. {record['message']}".strip()]
    if any(map(_has_a_number, entries.values())):
        rows = _rows_of_fit(record, entries)
        notes.append(_note_on_intervals(record, asked))
        if "forecast" in record:
            notes.append(
                "A forecast's limits are for the number of survivors that will really fail."
            )
    if record["loglik"] is not None:
        notes.append(f"Log-likelihood {record['loglik']:.3f}, AIC {record['aic']:.3f}.")
    return Summary(heading, rows, [*notes, *sample.notes], tuple(record["warnings"]))


def of_batch(
    sample: Sample,
    family: Distribution,
    method: str,
    free: Mapping[str, Floats],
    statuses: np.ndarray,
) -> Summary:
    """Return the summary of a batch's fit: each free parameter's mean and standard deviation.

    The estimates in ``free`` and the ``statuses`` have the shape (replications,). A replication
    with no estimate is left out of the table, and counted under its status.
    """
    rows = [["", "mean", "std. deviation"]]
    for name, estimates in free.items():
        existing = estimates[~np.isnan(estimates)]
        if len(existing) > 1:
            rows.append([name, _number(existing.mean()), _number(existing.std(ddof=1))])
        else:
            rows.append([name, "-", "-"])
    names, counts = np.unique(statuses, return_counts=True)
    tally = ", ".join(f"{count:,} {name}" for name, count in zip(names, counts, strict=True))
    heading = [
        _title(family, method),
        f"Batch: {sample.replications:,} replications of {sample.describe()}",
    ]
    return Summary(heading, rows, [f"Status: {tally}."])


def asked_entries(record: Mapping[str, Any]) -> dict[str, Entry]:
    """Return the answers to `Questions` in a fit's record, under the labels that tables show."""
    entries = {}
    for entry in record.get("quantiles", []):
        entries[f"life at F = {entry['probability']:g}"] = entry
    if "mean" in record:
        entries["mean life"] = record["mean"]
    for entry in record.get("reliability", []):
        given = f" given {entry['given']:g}" if "given" in entry else ""
        entries[f"reliability at {entry['time']:g}{given}"] = entry
    for entry in record.get("forecast", []):
        entries[f"failures in next {entry['duration']:g}"] = entry
    return entries


def limits_as_text(entry: Entry, kind: str) -> list[str]:
    """Return the lower and the upper limit of an interval of this kind, as cells of a table.

    A missing limit reads "no limit" if the interval is open on that side: it is a profile interval
    about an estimate, or its other limit exists and is not 0. Otherwise it is a dash.
    """
    limits = (entry["lower"], entry["upper"])
    is_profile = kind in PROFILE_KINDS and entry["estimate"] is not None
    missing = "no limit" if is_profile or any(limits) else "-"
    return [_number(limit, missing) for limit in limits]


def _title(family: Distribution, method: str) -> str:
    """Return the first line of a fit's summary, which names the family and the method."""
    # str.capitalize would lower the other letters, such as the F of "Jones-Faddy".
    name = family.title[0].upper() + family.title[1:]
    return f"{name} fit by {METHODS[method].title}"


def _number(value: float | None, missing: str = "-") -> str:
    """Return a number to five significant digits, or ``missing`` for None."""
    return missing if value is None else f"{value:.5g}"


def _has_a_number(entry: Entry) -> bool:
    """Return whether the entry has an estimate or a limit."""
    return any(entry[key] is not None for key in ("estimate", "lower", "upper"))


def _rows_of_fit(record: Mapping[str, Any], entries: Mapping[str, Entry]) -> list[list[str]]:
    """Return the header, and a row of each entry's estimate, standard error and limits."""
    interval = record["interval"]
    percent = f"{100 * interval['level']:g}%"
    rows = [["", "estimate", "std. error", f"lower {percent}", f"upper {percent}"]]
    for label, entry in entries.items():
        estimate = _number(entry["estimate"])
        if label in record["fixed"]:
            rows.append([label, estimate, "fixed", "", ""])
        else:
            kind = entry.get("interval", interval["kind"])
            standard_error = _number(entry.get("se"))
            rows.append([label, estimate, standard_error, *limits_as_text(entry, kind)])
    return rows


def _note_on_intervals(record: Mapping[str, Any], asked: Mapping[str, Entry]) -> str:
    """Return the note that names the parameters' kind of interval, and any answer with another."""
    usual_kind = record["interval"]["kind"]
    labels_by_kind: dict[str, list[str]] = {}
    for label, entry in asked.items():
        if entry["interval"] != usual_kind:
            labels_by_kind.setdefault(entry["interval"], []).append(label)
    exceptions = [f"For {', '.join(labels)}: {kind}." for kind, labels in labels_by_kind.items()]
    # The interval's own note repeats its warnings, which the summary shows apart.
    remark = record["interval"]["note"]
    for warning in record["warnings"]:
        remark = remark.replace(warning, "")
    return " ".join([f"Intervals: {usual_kind}.", *exceptions, remark]).strip()
