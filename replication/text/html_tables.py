"""The markup of a plain HTML table. A cell is always text, and so is escaped here."""

from collections.abc import Collection, Iterable
from html import escape


def table_row(cells: Iterable[str], tag: str = "td", prose_columns: Collection[int] = ()) -> str:
    """Return a row of ``td`` or ``th`` cells.

    The cells in ``prose_columns``, counted from 0, get the class ``words``, by which the book's
    style sheet tells sentences from numbers.
    """
    parts = []
    for column, text in enumerate(cells):
        attributes = ' class="words"' if column in prose_columns else ""
        parts.append(f"<{tag}{attributes}>{escape(text)}</{tag}>")
    return f"<tr>{''.join(parts)}</tr>"


def heading_row(text: str, columns: int) -> str:
    """Return a row whose one cell spans all the columns, as the heading of the rows below it."""
    return f'<tr><th colspan="{columns}" style="text-align:left">{escape(text)}</th></tr>'


def plain_table(head: str, body: str, classes: str = "plain") -> str:
    """Return a table, given the markup of the rows of its head and of its body."""
    return f'<table class="{classes}"><thead>{head}</thead><tbody>{body}</tbody></table>'
