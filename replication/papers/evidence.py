"""Evidence for errata and derivations. A check that fails stops the chapter."""

from collections.abc import Mapping

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from replication.report.text import Html, Markdown, below, listing, number, say, table

AGREEMENT = 1e-6
# The name of each quantity, and its values by two computations.
Pairs = Mapping[str, tuple[ArrayLike, ArrayLike]]


class CheckFailed(AssertionError):
    """The chapter was about to state something that its own computation contradicts."""


def confirm(first: ArrayLike, second: ArrayLike, within: float = AGREEMENT) -> str:
    """The bound to which two computations agree, relative to their size if that is above 1."""
    first = np.asarray(first, dtype=float)
    second = np.asarray(second, dtype=float)
    error = float(np.max(np.abs(first - second) / np.maximum(1, np.abs(second))))
    if not error < within:
        shown = (np.array2string(values, threshold=6) for values in (first, second))
        raise CheckFailed(f"{listing(shown)} differ by {error:.2g}.")
    return below(0.99 * within)


def _confirm_each(pairs: Pairs, within: float) -> None:
    for name, (first, second) in pairs.items():
        try:
            confirm(first, second, within)
        except CheckFailed as error:
            raise CheckFailed(f"{name}: {error}") from None


def side_by_side(
    pairs: Pairs, sources: tuple[str, str] = ("This page", "The library"), within: float = AGREEMENT
) -> Html:
    """A check that shows the single numbers that it compared."""
    _confirm_each(pairs, within)
    rows = [
        [name, *(number(np.asarray(value).item(), "#.4g") for value in pair), "✓"]
        for name, pair in pairs.items()
    ]
    return table(["", *sources, "Agree"], rows)


def all_agree(pairs: Pairs, where: str, within: float = AGREEMENT) -> Markdown:
    """A check of whole arrays, which says what it compared. ``where`` opens the sentence."""
    _confirm_each(pairs, within)
    bound = f"{within:.0%}" if within >= 0.01 else below(0.99 * within)
    return say(f"{where} agree on {listing(pairs)}, to within {bound}.")


def refute(printed: ArrayLike, correct: ArrayLike, truth: ArrayLike, source: str) -> str:
    """Evidence that ``correct``, and not ``printed``, equals what ``source`` gives."""
    confirm(correct, truth, 1e-5)
    printed = np.ravel(printed).astype(float)
    truth = np.ravel(truth).astype(float)
    worst = int(np.argmax(np.abs(printed - truth)))
    if np.isclose(printed[worst], truth[worst], rtol=1e-4, atol=1e-6):
        raise CheckFailed(f"The printed form also gives {truth[worst]}.")
    values = (f"{value:.4g}".replace("-", "−") for value in (truth[worst], printed[worst]))
    return "{} gives {}, as does the corrected form; the printed form gives {}.".format(
        source, *values
    )


def at(expression: sp.Expr, point: Mapping[sp.Symbol, float]) -> float:
    """In 40 digits, so that no cancellation in the formula is mistaken for an error."""
    return float(expression.xreplace({name: sp.Float(value, 40) for name, value in point.items()}))
