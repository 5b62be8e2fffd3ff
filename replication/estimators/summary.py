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

FORMAT_VERSION = 1


def finite_or_none(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def limits_of(interval: Interval) -> dict[str, float | None]:
    return {"lower": finite_or_none(interval.lower), "upper": finite_or_none(interval.upper)}


def printable(text: str) -> str:
    """A user's label without the control characters that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


@dataclass(frozen=True)
class Summary:
    heading: list[str]
    rows: list[list[str]]  # the first is the header
    notes: list[str]
    warnings: tuple[str, ...] = ()

    def text(self) -> str:
        rows = [[printable(cell) for cell in row] for row in self.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = [
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
            for row in rows
        ]
        warnings = [f"Warning: {printable(text)}" for text in self.warnings]
        parts = ([*map(printable, self.heading)], warnings, table, [*map(printable, self.notes)])
        return "\n\n".join("\n".join(part) for part in parts if part)

    def html(self) -> str:
        def line(row: list[str], tag: str) -> str:
            is_heading = not any(row[1:])
            return heading_row(row[0], len(row)) if is_heading else table_row(row, tag)

        def paragraph(lines: list[str]) -> str:
            return f"<p>{'<br>'.join(map(escape, lines))}</p>"

        table = ""
        if self.rows:
            body = "".join(line(row, "td") for row in self.rows[1:])
            head = line(self.rows[0], "th")
            table = plain_table(head, body)
        warnings = "".join(f"<p><strong>Warning:</strong> {escape(w)}</p>" for w in self.warnings)
        # The classes keep MathJax away from the user's labels.
        return (
            f'<div class="fit tex2jax_ignore mathjax_ignore">{paragraph(self.heading)}{warnings}'
            f'<div class="scroll">{table}</div>{paragraph(self.notes)}</div>'
        )


def _number(value: float | None, missing: str = "-") -> str:
    return missing if value is None else f"{value:.5g}"


def _title(family: Distribution, method: str) -> str:
    return f"{family.title[0].upper()}{family.title[1:]} fit by {METHODS[method].title}"


def asked_entries(record: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    """The answers in the record of `Questions`, by their labels."""
    entries = {f"life at F = {e['probability']:g}": e for e in record.get("quantiles", [])}
    if "mean" in record:
        entries["mean life"] = record["mean"]
    for entry in record.get("reliability", []):
        given = f" given {entry['given']:g}" if "given" in entry else ""
        entries[f"reliability at {entry['time']:g}{given}"] = entry
    return entries | {f"failures in next {e['duration']:g}": e for e in record.get("forecast", [])}


def limits_as_text(entry: Mapping[str, Any], kind: str) -> list[str]:
    ends = entry["lower"], entry["upper"]
    is_open = entry["estimate"] is not None and kind in ("profile", "adjusted")
    return [_number(end, "no limit" if is_open or any(ends) else "-") for end in ends]


def of_fit(sample: Sample, family: Distribution, record: Mapping[str, Any]) -> Summary:
    """``record`` is `Fit.to_dict`, perhaps with the answers to `Questions`."""
    interval = record["interval"]
    percent = f"{100 * record['interval']['level']:g}%"
    asked = asked_entries(record)
    entries = record["parameters"] | asked
    rows = [["", "estimate", "std. error", f"lower {percent}", f"upper {percent}"]]
    for name, entry in entries.items():
        estimate = _number(entry["estimate"])
        if name in record["fixed"]:
            rows.append([name, estimate, "fixed", "", ""])
        else:
            ends = limits_as_text(entry, entry.get("interval", interval["kind"]))
            rows.append([name, estimate, _number(entry.get("se")), *ends])
    notes = [f"Status: {record['status']}. {record['message']}".strip()]
    if all(
        entry["estimate"] is entry["lower"] is entry["upper"] is None for entry in entries.values()
    ):
        rows = []
    else:
        notes.append(_kinds_used(record, asked))
    if "forecast" in record and rows:
        notes.append("A forecast's limits are for the number of survivors that will really fail.")
    if record["loglik"] is not None:
        notes.append(f"Log-likelihood {record['loglik']:.3f}, AIC {record['aic']:.3f}.")
    heading = [_title(family, record["method"]), f"Sample: {sample.describe()}"]
    heading += [f"S(t) = {record['survival']}"] if "survival" in record else []
    return Summary(heading, rows, [*notes, *sample.notes], tuple(record["warnings"]))


def _kinds_used(record: Mapping[str, Any], asked: Mapping[str, Mapping[str, Any]]) -> str:
    usual = record["interval"]["kind"]
    note = record["interval"]["note"]
    others: dict[str, list[str]] = {}
    for label, entry in asked.items():
        if entry["interval"] != usual:
            others.setdefault(entry["interval"], []).append(label)
    for warning in record["warnings"]:
        note = note.replace(warning, "")
    named = (f"For {', '.join(labels)}: {kind}." for kind, labels in others.items())
    return " ".join([f"Intervals: {usual}.", *named, note]).strip()


def of_batch(
    sample: Sample,
    family: Distribution,
    method: str,
    free: Mapping[str, Floats],
    statuses: np.ndarray,
) -> Summary:
    rows = [["", "mean", "std. deviation"]]
    for name, values in free.items():
        kept = values[~np.isnan(values)]
        moments = (kept.mean(), kept.std(ddof=1)) if len(kept) > 1 else (None, None)
        rows.append([name, *map(_number, moments)])
    counts = zip(*np.unique(statuses, return_counts=True), strict=True)
    heading = f"Batch: {sample.replications:,} replications of {sample.describe()}"
    status = ", ".join(f"{count:,} {status}" for status, count in counts)
    return Summary([_title(family, method), heading], rows, [f"Status: {status}."])
