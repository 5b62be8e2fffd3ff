"""A fit as plain data, and as a table for a terminal or a notebook."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from replication.arrays import Floats
from replication.distributions import DISTRIBUTIONS
from replication.estimators.intervals.kinds import Interval
from replication.estimators.methods.registry import METHODS
from replication.samples import Sample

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

    def text(self) -> str:
        rows = [[printable(cell) for cell in row] for row in self.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = [
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
            for row in rows
        ]
        parts = ([*map(printable, self.heading)], table, [*map(printable, self.notes)])
        return "\n\n".join("\n".join(part) for part in parts if part)

    def html(self) -> str:
        def line(row: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"

        def paragraph(lines: list[str]) -> str:
            return f"<p>{'<br>'.join(map(escape, lines))}</p>"

        table = ""
        if self.rows:
            body = "".join(line(row, "td") for row in self.rows[1:])
            head = line(self.rows[0], "th")
            table = f'<table class="plain"><thead>{head}</thead><tbody>{body}</tbody></table>'
        # The classes keep MathJax away from the user's labels.
        return (
            f'<div class="fit tex2jax_ignore mathjax_ignore">{paragraph(self.heading)}'
            f'<div class="scroll">{table}</div>{paragraph(self.notes)}</div>'
        )


def _number(value: float | None, missing: str = "-") -> str:
    return missing if value is None else f"{value:.5g}"


def _title(distribution: str, method: str) -> str:
    family = DISTRIBUTIONS[distribution].title
    return f"{family[0].upper()}{family[1:]} fit by {METHODS[method].title}"


def of_fit(sample: Sample, record: Mapping[str, Any]) -> Summary:
    """``record`` is `Fit.to_dict`, perhaps with the quantiles and reliabilities of the command."""
    interval, percent = record["interval"], f"{100 * record['interval']['level']:g}%"
    entries = dict(record["parameters"])
    kinds = {interval["kind"]: "Intervals"}
    for section, label in (
        ("quantiles", "life at F = {:g}"),
        ("reliability", "reliability at {:g}"),
    ):
        for entry in record.get(section, []):
            entries[label.format(entry["probability" if section == "quantiles" else "time"])] = (
                entry
            )
            kinds.setdefault(entry["interval"], "For life and reliability")
    rows = [["", "estimate", "std. error", f"lower {percent}", f"upper {percent}"]]
    for name, entry in entries.items():
        estimate = _number(entry["estimate"])
        if name in record["fixed"]:
            rows.append([name, estimate, "fixed", "", ""])
        else:
            is_open = entry["estimate"] is not None and interval["kind"] == "profile"
            ends = [
                _number(entry[end], "no limit" if is_open else "-") for end in ("lower", "upper")
            ]
            rows.append([name, estimate, _number(entry.get("se")), *ends])
    notes = [f"Status: {record['status']}. {record['message']}".strip()]
    if all(entry["estimate"] is None for entry in entries.values()):
        rows = []
    else:
        named = " ".join(f"{scope}: {kind}." for kind, scope in kinds.items())
        notes.append(f"{named} {interval['note']}".strip())
    if record["loglik"] is not None:
        notes.append(f"Log-likelihood {record['loglik']:.3f}, AIC {record['aic']:.3f}.")
    title = _title(record["distribution"], record["method"])
    return Summary([title, f"Sample: {sample.describe()}"], rows, [*notes, *sample.notes])


def of_batch(
    sample: Sample, distribution: str, method: str, free: Mapping[str, Floats], statuses: np.ndarray
) -> Summary:
    rows = [["", "mean", "std. deviation"]]
    for name, values in free.items():
        kept = values[~np.isnan(values)]
        moments = (kept.mean(), kept.std(ddof=1)) if len(kept) > 1 else (None, None)
        rows.append([name, *map(_number, moments)])
    counts = zip(*np.unique(statuses, return_counts=True), strict=True)
    heading = f"Batch: {sample.replications:,} replications of {sample.describe()}"
    status = ", ".join(f"{count:,} {status}" for status, count in counts)
    return Summary([_title(distribution, method), heading], rows, [f"Status: {status}."])
