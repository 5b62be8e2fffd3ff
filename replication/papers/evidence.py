"""Evidence for errata and derivations. A check that fails stops the chapter."""

from collections.abc import Mapping

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from replication.report.text import Html, Markdown, below, listing, number, say, table

# Two computations agree if they differ by less than this, unless a check sets its own bound.
AGREEMENT = 1e-6
# A corrected formula must be this close to the value that another source gives.
CORRECTION_AGREEMENT = 1e-5
# A printed formula is not refuted if it is this close to that value, relatively and absolutely.
NOT_REFUTED_RELATIVE = 1e-4
NOT_REFUTED_ABSOLUTE = 1e-6
# A bound of this size or more is written as a percentage, and a smaller one as a power of ten.
LEAST_PERCENTAGE = 0.01
# The precision in which formulas are evaluated, so that no cancellation is mistaken for an error.
DIGITS = 40
# The name of each quantity, and its values by two computations.
Pairs = Mapping[str, tuple[ArrayLike, ArrayLike]]


class CheckFailed(AssertionError):
    """The chapter was about to state something that its own computation contradicts."""


def confirm(first: ArrayLike, second: ArrayLike, within: float = AGREEMENT) -> str:
    """Check that two computations agree, and return the bound ``within`` as text for the page.

    Each difference is taken relative to the size of ``second``, where that size is above 1.
    """
    first = np.asarray(first, dtype=float)
    second = np.asarray(second, dtype=float)
    sizes = np.maximum(1, np.abs(second))
    error = float(np.max(np.abs(first - second) / sizes))
    if not error < within:  # so that a NaN fails too
        shown = [np.array2string(values, threshold=6) for values in (first, second)]
        raise CheckFailed(f"{listing(shown)} differ by {error:.2g}.")
    return _power_of_ten(within)


def _power_of_ten(bound: float) -> str:
    """Return the bound in LaTeX, rounded up to a power of ten, and to no less than 1e-6."""
    # `below` names the next power above its argument, and a power of ten must name itself.
    return below(0.99 * bound)


def _confirm_each(pairs: Pairs, within: float) -> None:
    """Check every pair, and name the first quantity on which the two computations disagree."""
    for name, (first, second) in pairs.items():
        try:
            confirm(first, second, within)
        except CheckFailed as error:
            raise CheckFailed(f"{name}: {error}") from None


def side_by_side(
    pairs: Pairs, sources: tuple[str, str] = ("This page", "The library"), within: float = AGREEMENT
) -> Html:
    """Check pairs of single numbers, and return a table of them headed by their ``sources``."""
    _confirm_each(pairs, within)
    rows = []
    for name, pair in pairs.items():
        shown = [number(np.asarray(value).item(), "#.4g") for value in pair]
        rows.append([name, *shown, "✓"])
    return table(["", *sources, "Agree"], rows)


def all_agree(pairs: Pairs, where: str, within: float = AGREEMENT) -> Markdown:
    """Check pairs of whole arrays, and say so in a sentence that opens with ``where``."""
    _confirm_each(pairs, within)
    bound = f"{within:.0%}" if within >= LEAST_PERCENTAGE else _power_of_ten(within)
    return say(f"{where} agree on {listing(pairs)}, to within {bound}.")


def refute(printed: ArrayLike, correct: ArrayLike, truth: ArrayLike, source: str) -> str:
    """Check that a formula is wrong as printed and right as corrected, and word the evidence.

    ``printed`` and ``correct`` are the values of its two forms. ``truth`` is what an independent
    computation gives, and ``source`` names that computation as the subject of the sentence. Of
    several values, the sentence quotes the one at which the printed form is furthest off.
    """
    confirm(correct, truth, CORRECTION_AGREEMENT)
    printed = np.ravel(printed).astype(float)
    truth = np.ravel(truth).astype(float)
    worst = int(np.argmax(np.abs(printed - truth)))
    if np.isclose(
        printed[worst], truth[worst], rtol=NOT_REFUTED_RELATIVE, atol=NOT_REFUTED_ABSOLUTE
    ):
        raise CheckFailed(f"The printed form also gives {truth[worst]}.")
    right = f"{truth[worst]:.4g}".replace("-", "−")
    wrong = f"{printed[worst]:.4g}".replace("-", "−")
    return f"{source} gives {right}, as does the corrected form; the printed form gives {wrong}."


def at(expression: sp.Expr, point: Mapping[sp.Symbol, float]) -> float:
    """Return the value of a SymPy expression at a point, computed in `DIGITS` digits."""
    precise = {symbol: sp.Float(value, DIGITS) for symbol, value in point.items()}
    return float(expression.xreplace(precise))
