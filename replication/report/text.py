"""Numbers and counts in words, and prose and plain tables as the output of a notebook's cell."""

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
_LETTER_WITH_DIGITS = re.compile(rf"\b({'|'.join(_LETTER_NAMES)})(\d*)\b")
# What stands in place of a value that is not finite.
NO_VALUE = "–"
# The default decimals of a value without a Monte Carlo error.
EXACT_DECIMALS = 4
# The most decimals that are shown to match an error, or a printed number.
MOST_DECIMALS = 6
# An error below this power of ten is rounding, whose size changes with the processor.
ROUNDING_POWER = -6
# A column with a longer text than this holds sentences, which may wrap.
LONGEST_UNWRAPPED = 32


@dataclass(frozen=True, repr=False)
class Markdown:
    """Text that a notebook shows as Markdown."""

    source: str

    def _repr_markdown_(self) -> str:
        return self.source

    def __repr__(self) -> str:
        return "<text>"


@dataclass(frozen=True, repr=False)
class Html:
    """Markup that a notebook shows as HTML."""

    source: str

    def _repr_html_(self) -> str:
        return self.source

    def __repr__(self) -> str:
        return "<table>"


def say(*paragraphs: str) -> Markdown:
    """Join paragraphs of Markdown, without their indentation and without the empty ones."""
    return Markdown("\n\n".join(cleandoc(paragraph) for paragraph in paragraphs if paragraph))


def equations(named: Mapping[str, Any], relation: str = "=") -> Markdown:
    """Show SymPy's results, one under the other, each beside its name in LaTeX."""
    from sympy import latex

    lines = [f"{name}&{relation} {latex(value)}" for name, value in named.items()]
    line_break = r"\\[1ex]" + "\n"
    parts = ["$$", r"\begin{aligned}", line_break.join(lines), r"\end{aligned}", "$$"]
    return Markdown("\n".join(parts))


class _SkipsSection(Markdown):
    """Markdown whose metadata tells the book's build to leave its section out."""

    def _repr_markdown_(self) -> Any:
        return self.source, {SKIPS_SECTION: True}


def section_needs(condition: object, otherwise: str) -> Markdown | None:
    """Unless ``condition`` holds, say ``otherwise`` and have the book leave the section out."""
    return None if condition else _SkipsSection(otherwise)


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in "one row" and "1,200 rows"."""
    return f"one {noun}" if count == 1 else f"{count:,} {noun}s"


def out_of(part: int, whole: int, noun: str) -> str:
    """Return a share in words: "3 of the 12 rows", but "all 12 rows" and "none of the 12 rows"."""
    if whole == 1:
        return f"the one {noun}" if part else f"no {noun}"
    if part == whole:
        return f"both {noun}s" if whole == 2 else f"all {whole:,} {noun}s"
    return f"{count_or_none(part)} of the {whole:,} {noun}s"


def count_or_none(count: int) -> str:
    """Return a count in digits, or the word "none" for 0."""
    return f"{count:,}" if count else "none"


def greek(text: str) -> str:
    """Return a label with its symbols. Labels are stored in ASCII, as ``theta1`` for θ₁."""
    return _LETTER_WITH_DIGITS.sub(lambda match: symbol(match[1], match[2]), text)


def html_label(text: str) -> str:
    """Return a label with its Greek symbols, escaped for HTML."""
    return escape(greek(text))


def listing(items: Iterable[object], last: str = "and") -> str:
    """Return the items as in "a, b and c", or the word "none" if there are none."""
    texts = [str(item) for item in items]
    if not texts:
        return "none"
    if len(texts) == 1:
        return texts[0]
    return f"{', '.join(texts[:-1])} {last} {texts[-1]}"


def number(value: float, form: str = ".3f") -> str:
    """Format a value with a true minus sign, none if it rounds to 0, and a dash if not finite."""
    if not isfinite(value):
        return NO_VALUE
    # The option z drops the sign of a zero. It stands after the form's own sign, if that has one.
    sign = "+" if form.startswith("+") else ""
    text = format(value, f"{sign}z{form.removeprefix(sign)}")
    return text.removesuffix(".").replace("-", "−")


def between(values: Iterable[float], form: str) -> str:
    """Return the range of the finite values, as in "0.76 to 0.86"."""
    finite = [value for value in values if isfinite(value)]
    if not finite:
        return "(not computed in this run)"
    low = number(min(finite), form)
    high = number(max(finite), form)
    return low if low == high else f"{low} to {high}"


def below(error: float) -> str:
    """Return in LaTeX the next power of ten above an error, but none below `ROUNDING_POWER`."""
    power = ROUNDING_POWER if error < 10.0**ROUNDING_POWER else floor(log10(error)) + 1
    return f"$10^{{{power}}}$"


def with_error(value: Value, decimals: int | None = None) -> str:
    """Return a value with its Monte Carlo error in units of the last digit, as ``0.2015(21)``.

    By default the value has the decimals that show two digits of that error.
    """
    if not isfinite(value.value):
        return NO_VALUE
    has_error = value.mcse > 0
    if decimals is None:
        decimals = _decimals_for_error(value.mcse) if has_error else EXACT_DECIMALS
    text = f"{value.value:.{decimals}f}"
    if has_error:
        text += f"({value.mcse * 10**decimals:.0f})"
    return text


def _decimals_for_error(error: float) -> int:
    """Return the decimals that show two digits of a positive error, from 0 to `MOST_DECIMALS`."""
    for_two_digits = 1 - floor(log10(error))
    return min(max(for_two_digits, 0), MOST_DECIMALS)


def table(
    header: Sequence[str], rows: Iterable[Sequence[object]], folded: str = "", symbols: bool = True
) -> Html:
    """Return a plain table that scrolls sideways. Its cells are text, never markup or maths.

    A `Value` is shown with its error. If ``folded`` is given, the table is folded away under that
    text. With ``symbols``, the names of Greek letters become the letters.
    """
    lines = [list(map(_cell_text, row)) for row in (header, *rows)]
    prose_columns = []
    for index, (_, *cells) in enumerate(zip(*lines, strict=True)):
        if any(len(cell) > LONGEST_UNWRAPPED for cell in cells):
            prose_columns.append(index)
    if symbols:
        lines = [list(map(greek, line)) for line in lines]
    head = table_row(lines[0], "th", prose_columns)
    body = "\n".join(table_row(line, "td", prose_columns) for line in lines[1:])
    markup = scrolling_table(head, body)
    return Html(fold(folded, markup) if folded else markup)


def _cell_text(cell: object) -> str:
    """Return a cell's content as text, with its error if it is a `Value`."""
    return with_error(cell) if isinstance(cell, Value) else str(cell)


def scrolling_table(head: str, body: str, classes: str = "plain") -> str:
    """Return the markup of a table with these rows, in a box that scrolls sideways."""
    markup = plain_table(head, f"\n{body}", classes)
    return f'<div class="scroll tex2jax_ignore mathjax_ignore" tabindex="0">{markup}</div>'


def sentences(items: Iterable[str]) -> Html:
    """Return a list whose items may quote a user's file, and so are never markup or maths."""
    body = "".join(f"<li>{escape(item)}</li>" for item in items)
    return Html(f'<ul class="tex2jax_ignore mathjax_ignore">{body}</ul>')


def fold(summary: str, markup: str) -> str:
    """Return the markup folded away under a line of plain text, which a click opens."""
    return f'<details class="folded"><summary>{escape(summary)}</summary>{markup}</details>'
