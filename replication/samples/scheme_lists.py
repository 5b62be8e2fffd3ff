"""Several schemes in one parameter of a notebook.

YAML ends an unquoted item at every comma, so it reads ``[(2*5,0*15)]`` as the two items
``(2*5`` and ``0*15)``. In a list, such pieces are joined again. In a mapping they become keys,
of which equal ones are lost, so there they are refused.
"""

import warnings
from typing import Any

from replication.errors import InputError
from replication.samples import grammar
from replication.settings_text import list_or_mapping


def scheme_list(schemes: Any) -> Any:
    """Return the schemes as a list, or as a mapping from label to scheme, for `as_plan` to read.

    They may be given as text with semicolons between them, as a list or a mapping, or as the
    YAML text of either.
    """
    if isinstance(schemes, str):
        grammar.check_length(schemes)
    given = list_or_mapping("schemes", schemes)
    if isinstance(given, dict):
        _refuse_cut_values(given)
        return given
    items = _rejoined(given)
    _warn_of_bare_runs(items)
    entries = []
    for entry in items:
        if isinstance(entry, str):
            entries += [part for part in entry.split(";") if part.strip()]
        else:
            entries.append(entry)
    return entries


def _rejoined(items: list[Any]) -> list[Any]:
    """Join each item that leaves a bracket open to those that follow, until it is closed."""
    whole: list[Any] = []
    pieces: list[str] = []
    depth = 0
    for item in items:
        if pieces or isinstance(item, str):
            pieces.append(str(item))
            depth += grammar.open_brackets(pieces[-1])
            if depth <= 0:
                whole.append(",".join(pieces))
                pieces = []
                depth = 0
        elif isinstance(item, list):
            whole.append(_rejoined(item))
        else:
            whole.append(item)
    if pieces:
        whole.append(",".join(pieces))  # The grammar will name the unclosed bracket.
    return whole


def _warn_of_bare_runs(items: list[Any]) -> None:
    """Warn of a list such as ``[2*5,0*15]``, which could also be the removals of one scheme."""
    is_bare_run = [isinstance(item, str) and not set(item) & set("(,;") for item in items]
    if len(items) > 1 and all(is_bare_run):
        as_one = grammar.shortened(",".join(items))
        warnings.warn(
            f"The list was read as {len(items)} schemes. Put each in round brackets to confirm "
            f"that, or write ({as_one}) if it is one scheme.",
            stacklevel=3,
        )


def _refuse_cut_values(labelled: dict[Any, Any]) -> None:
    """Refuse a mapping in which a scheme ends inside its brackets."""
    for label, scheme in labelled.items():
        if isinstance(scheme, str) and grammar.open_brackets(scheme) > 0:
            raise InputError(
                f"The scheme labelled {grammar.quoted(label)} ends at {grammar.quoted(scheme)}: "
                "close its brackets and put it in quotation marks, as in "
                f'{{early: "{grammar.REMOVALS_EXAMPLE}"}}.'
            )
