"""A manuscript's numbers, with their digits as printed.

The digits matter: a check allows for rounding in the last one, so 0.100 is held to a hundredth of
the allowance that 0.1 gets. Text keeps its digits. A float has lost its trailing zeros, so it is
given as many decimals as the longest float of its measure, and the user is warned.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from decimal import Context, Decimal
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from replication.audit.printed import Printed
from replication.errors import InputError
from replication.samples.reading import numerals
from replication.samples.reading.grid import Column, Remarks
from replication.samples.reading.numerals import Location, MarkEvidence
from replication.studies.outcomes import Place

NOT_PRINTED = numerals.MISSING | {"--", "–", "—"}
# A float is sure of so many significant digits. Any beyond them are noise, as in 0.1 + 0.2.
FLOAT_DIGITS = 15
_FLOAT_PRECISION = Context(prec=FLOAT_DIGITS)
# A number with so many significant digits was computed, and never rounded for print.
UNROUNDED_DIGITS = 10
# A coverage above this is more likely a percentage than a mistake.
LEAST_PERCENTAGE = 10
# So many distinct values of a measure all end in 0 by chance only once in a thousand tables.
VALUES_THAT_SHOW_DECIMALS = 3

# Typesetters use these for a minus sign.
_DASHES = str.maketrans("‐‑‒–", "----")


class ManuscriptNumber(NamedTuple):
    """One number of a manuscript's table."""

    printed: Printed
    unit: str  # "%" for a coverage in percent, and otherwise empty
    may_lack_zeros: bool  # it was a float, and too few others show how many decimals it had


def is_printed(cell: Any) -> bool:
    """Say whether the cell holds anything but a blank, a dash or a word for a missing value."""
    return str(cell).strip().lower() not in NOT_PRINTED


def without_guard(text: str) -> str:
    """Remove the apostrophe that keeps a spreadsheet from running text, as in ``'=1+1``."""
    return re.sub(r"^'(?=\s*[-=+@])", "", text)


def printed_numbers(
    values: Column, indices: Mapping[Place, int], remarks: Remarks
) -> dict[Place, ManuscriptNumber]:
    """Return the number at each place's index."""
    cells = {place: values.cells[index] for place, index in indices.items()}
    floats = {place: cell for place, cell in cells.items() if _is_finite_number(cell)}
    restored = _with_trailing_zeros(floats, remarks)
    bare_texts = [_bare(cell) if isinstance(cell, str) else "" for cell in values.cells]
    evidence = numerals.mark_evidence([replace(values, cells=bare_texts)])

    numbers = {}
    with_percent_sign = set()
    for place, index in indices.items():
        location = Location(values, index)
        if place in restored:
            text = restored[place]
        else:
            text = _with_decimal_point(bare_texts[index], evidence, location, remarks)
        numbers[place] = _as_printed(text, location)
        if numerals.tidy(str(cells[place])).endswith("%"):
            if place.measure != "coverage":
                raise location.error("is not a plain number; only a coverage may be in percent")
            with_percent_sign.add(place)
    percentages = with_percent_sign | _unmarked_percentages(numbers)
    doubtful = _among_few_values(floats)
    return {
        place: ManuscriptNumber(number, "%" if place in percentages else "", place in doubtful)
        for place, number in numbers.items()
    }


def _among_few_values(floats: Mapping[Place, float]) -> set[Place]:
    """Return the floats whose measure has too few distinct values to show its decimals."""
    values = defaultdict(set)
    for place, value in floats.items():
        values[place.measure].add(value)
    return {place for place in floats if len(values[place.measure]) < VALUES_THAT_SHOW_DECIMALS}


def _is_finite_number(cell: Any) -> bool:
    """Say whether the cell is a whole number or a finite float, and not text."""
    return isinstance(cell, int) or (isinstance(cell, float) and isfinite(cell))


def _bare(cell: str) -> str:
    """Return a cell's text in ASCII, without spaces, a spreadsheet's guard or a percent sign."""
    text = numerals.tidy(without_guard(cell.strip())).translate(_DASHES)
    return "".join(text.split()).removesuffix("%")


def _with_decimal_point(
    text: str, evidence: MarkEvidence, location: Location, remarks: Remarks
) -> str:
    """Return a bare text with a decimal point and no marks of thousands, keeping every digit."""
    marks = numerals.possible_marks(text)
    if not marks:
        raise location.error("is not a plain number")
    is_ambiguous = len(marks) > 1 and ("." in text or "," in text)
    decimal = marks[0]
    if is_ambiguous:
        decimal = _likely_decimal_mark(text, evidence, location, remarks)
    text = text.translate(numerals.TO_POINT[decimal])
    text = re.sub(r"^([+-]?)\.", r"\g<1>0.", text)  # .5 is 0.5
    return re.sub(r"\.(?!\d)", "", text)  # 5. is 5


def _likely_decimal_mark(
    text: str, evidence: MarkEvidence, location: Location, remarks: Remarks
) -> str:
    """Return the decimal mark of a text such as 1,393 or 1.393, or refuse it if that is unclear.

    A table may mix the two marks, so the other cells decide, by the first rule that applies:

    1. A mark that stands between thousands in another cell, and is decimal in none, does so here.
    2. A point is decimal, with a warning if the other cells show only decimal commas.
    3. A comma is decimal if they show only decimal commas, and is otherwise refused.
    """
    mark = "." if "." in text else ","
    other = numerals.OTHER_MARK[mark]
    if mark in evidence.grouping and mark not in evidence.decimal:
        return other
    usual = "," if set(evidence.decimal) == {","} else "."
    if mark == usual:
        return mark
    if mark == ".":
        remarks.warnings.append(
            f"The printed value {text} was read with a decimal point, although the others have "
            f"decimal commas. If its point marks thousands, write {text.replace('.', '')}."
        )
        return mark
    raise location.error(
        f"is ambiguous, because {mark!r} may mark decimals or thousands; write "
        f"{text.replace(mark, other)} or {text.replace(mark, '')}"
    )


def _as_printed(text: str, location: Location) -> Printed:
    """Return a text with a decimal point as a number that an audit can use, or refuse its cell."""
    number = Printed(text.replace("+", ""))
    try:
        is_readable = number.is_readable
    except InputError as error:
        raise location.column.error(location.position, str(error).removesuffix(".")) from None
    if not is_readable:
        raise location.error("is not a plain number")
    return number


def _with_trailing_zeros(floats: Mapping[Place, float], remarks: Remarks) -> dict[Place, str]:
    """Return each float as text with the most decimals of its measure, and warn of the guess."""
    shortest = {place: _shortest(value) for place, value in floats.items()}
    decimals: dict[str, int] = defaultdict(int)
    for place, number in shortest.items():
        decimals[place.measure] = max(decimals[place.measure], _decimals(number))

    texts = {}
    for place, number in shortest.items():
        most_decimals_held = FLOAT_DIGITS - 1 - number.adjusted()
        last_digit = Decimal(1).scaleb(-min(decimals[place.measure], most_decimals_held))
        texts[place] = str(number.quantize(last_digit, context=_FLOAT_PRECISION)).lower()
    if floats and not _were_never_rounded(shortest):
        assumed = ", ".join(f"{measure} {count}" for measure, count in decimals.items())
        remarks.warnings.append(
            "The printed values are stored as numbers, which lose their trailing zeros, and the "
            "last digit sets the allowance for rounding. Each was given the most decimals that its "
            f"measure has ({assumed}), so a verdict may differ from that on the printed digits. To "
            "keep them, pass a CSV file, read it with dtype=str, or format a workbook's cells to "
            "show them."
        )
    return texts


def _shortest(value: float) -> Decimal:
    """Return the number in its fewest digits, without the noise of double or single precision."""
    if isinstance(value, float) and abs(value) <= float(np.finfo(np.float32).max):
        single = np.float32(value)
        if float(single) == value:
            value = float(str(single))
    return Decimal(value).normalize(_FLOAT_PRECISION)


def _decimals(number: Decimal) -> int:
    """Return the decimal place of the last digit, which is negative for a round number.

    A 0 or a 1 counts as having one decimal. With none, its allowance for rounding would be a whole
    unit, and a coverage of 1.000 would agree with any other.
    """
    if abs(number) in (0, 1):
        return 1
    return -int(number.as_tuple().exponent)


def _were_never_rounded(numbers: Mapping[Place, Decimal]) -> bool:
    """Say whether these are a program's own results, which have no printed digits to lose.

    Coverages are left out of account, since a share of the replications has few digits anyway.
    """
    means = [number for place, number in numbers.items() if place.measure != "coverage"]
    lengths = [len(number.as_tuple().digits) for number in means]
    return min(lengths, default=0) >= UNROUNDED_DIGITS


def _unmarked_percentages(numbers: Mapping[Place, Printed]) -> set[Place]:
    """Return the places of all coverages if most are far above 1. A lone one is a mistake."""
    coverages = {place for place in numbers if place.measure == "coverage"}
    large = [place for place in coverages if numbers[place].value > LEAST_PERCENTAGE]
    return coverages if len(large) > len(coverages) / 2 else set()
