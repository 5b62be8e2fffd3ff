"""Prose and HTML as cell output."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from inspect import cleandoc
from math import floor, isfinite, log10
from typing import Any

from replication.simulation.measures import Value
from replication.text.greek import symbol
from replication.text.html_tables import plain_table, table_row

SKIPS_SECTION = "skips_section"  # a key of an output's metadata
# The letters that name the papers' parameters. The others stay words: gamma is a distribution.
_LETTER_NAMES = ("alpha", "beta", "theta", "lambda", "mu", "sigma", "nu")


@dataclass(frozen=True, repr=False)
class Markdown:
    source: str

    def _repr_markdown_(self) -> str:
        return self.source

    def __repr__(self) -> str:
        return "<text>"


@dataclass(frozen=True, repr=False)
class Html:
    source: str

    def _repr_html_(self) -> str:
        return self.source

    def __repr__(self) -> str:
        return "<table>"


def say(*paragraphs: str) -> Markdown:
    """Paragraphs of Markdown, whose numbers the caller has computed."""
    return Markdown("\n\n".join(cleandoc(paragraph) for paragraph in paragraphs if paragraph))


def equations(named: Mapping[str, Any], relation: str = "=") -> Markdown:
    """SymPy's results, one under the other, each beside its name in LaTeX."""
    from sympy import latex

    lines = (f"{name}&{relation} {latex(value)}" for name, value in named.items())
    return Markdown("$$\n\\begin{aligned}\n" + "\\\\[1ex]\n".join(lines) + "\n\\end{aligned}\n$$")


class _SkipsSection(Markdown):
    def _repr_markdown_(self) -> Any:
        return self.source, {SKIPS_SECTION: True}


def section_needs(condition: object, otherwise: str) -> Markdown | None:
    """If not ``condition``, the notebook says ``otherwise`` and the book leaves the section out."""
    return None if condition else _SkipsSection(otherwise)


def counted(count: int, noun: str) -> str:
    return f"one {noun}" if count == 1 else f"{count:,} {noun}s"


def out_of(part: int, whole: int, noun: str) -> str:
    """As in "3 of the 12 rows", but "all 12 rows" and "none of the 12 rows"."""
    if whole == 1:
        return f"the one {noun}" if part else f"no {noun}"
    if part == whole:
        return f"both {noun}s" if whole == 2 else f"all {whole:,} {noun}s"
    return f"{f'{part:,}' if part else 'none'} of the {whole:,} {noun}s"


def greek(text: str) -> str:
    """Labels are stored in ASCII, and shown with their symbols: ``theta1`` as θ₁."""
    return re.sub(
        rf"\b({'|'.join(_LETTER_NAMES)})(\d*)\b",
        lambda match: symbol(match[1], match[2]),
        text,
    )


def listing(items: Iterable[object], last: str = "and") -> str:
    *most, final = [str(item) for item in items] or ["none"]
    return f"{', '.join(most)} {last} {final}" if most else final


def number(value: float, form: str = ".3f") -> str:
    """With a true minus sign, none on a value that rounds to 0, and a dash for no value."""
    if not isfinite(value):
        return "–"
    # The option z stands after the sign, if the form has one.
    sign, rest = ("+", form[1:]) if form.startswith("+") else ("", form)
    return format(value, f"{sign}z{rest}").removesuffix(".").replace("-", "−")


def between(values: Iterable[float], form: str) -> str:
    """The range of the values, as in "0.76 to 0.86"."""
    finite = [value for value in values if isfinite(value)]
    if not finite:
        return "(not computed in this run)"
    low = number(min(finite), form)
    high = number(max(finite), form)
    return low if low == high else f"{low} to {high}"


def below(error: float) -> str:
    """A bound on a rounding-sized error that does not change with the processor."""
    return "$10^{-6}$" if error < 1e-6 else f"$10^{{{floor(log10(error)) + 1}}}$"


def with_error(value: Value, decimals: int | None = None) -> str:
    """``0.2015(21)``: the Monte Carlo error in units of the last digit.

    By default the digits shown follow that error.
    """
    if not isfinite(value.value):
        return "–"
    if not value.mcse > 0:
        return f"{value.value:.{4 if decimals is None else decimals}f}"
    if decimals is None:
        decimals = min(max(1 - floor(log10(value.mcse)), 0), 6)
    return f"{value.value:.{decimals}f}({value.mcse * 10**decimals:.0f})"


def table(
    header: Sequence[str], rows: Iterable[Sequence[object]], folded: str = "", symbols: bool = True
) -> Html:
    """A plain table that scrolls sideways. Its cells are text, never markup or maths."""

    texts = [
        [with_error(cell) if isinstance(cell, Value) else str(cell) for cell in row]
        for row in (header, *rows)
    ]
    is_prose = [max(map(len, column[1:]), default=0) > 32 for column in zip(*texts, strict=True)]

    prose_columns = [column for column, prose in enumerate(is_prose) if prose]
    if symbols:
        texts = [[greek(text) for text in row] for row in texts]
    head = table_row(texts[0], "th", prose_columns)
    body = "\n".join(table_row(row, "td", prose_columns) for row in texts[1:])
    markup = scrolling_table(head, body)
    return Html(fold(folded, markup) if folded else markup)


def scrolling_table(head: str, body: str, classes: str = "plain") -> str:
    """The markup of a table with these rows, in a box that scrolls sideways."""
    markup = plain_table(head, f"\n{body}", classes)
    return f'<div class="scroll tex2jax_ignore mathjax_ignore" tabindex="0">{markup}</div>'


def sentences(items: Iterable[str]) -> Html:
    """A list whose items may quote a user's file, and so are never markup or maths."""
    body = "".join(f"<li>{escape(item)}</li>" for item in items)
    return Html(f'<ul class="tex2jax_ignore mathjax_ignore">{body}</ul>')


def fold(summary: str, markup: str) -> str:
    return f'<details class="folded"><summary>{escape(summary)}</summary>{markup}</details>'
