"""A study as rows of text, and as LaTeX."""

import re
from collections.abc import Callable, Iterator, Mapping
from math import floor, inf, isfinite, log10

from replication.report.text import with_error
from replication.simulation.measures import Value
from replication.studies.design import Design
from replication.studies.outcomes import Place, is_dominated
from replication.text import greek
from replication.text.latex import escape

HEADINGS = ("Bias", "MSE", "Interval", "Coverage", "Length", "Failed")
ROWS_PER_TABLE = 36
# The characters in a line of a table, in the narrowest usual text block of 345 points.
FITS = {r"\footnotesize": 62, r"\scriptsize": 70, r"\tiny": inf}
LONGEST_LABEL = 14


def caption(design: Design, replications: int, spell: Callable[[str], str] = str) -> str:
    truth = ", ".join(f"{spell(name)} = {value:g}" for name, value in design.truth.items())
    known = f" ({', '.join(map(spell, design.fixed))} known)" if design.fixed else ""
    return (
        f"{replications:,} replications of the {design.family.title} distribution with {truth}"
        f"{known}. Intervals are at {100 * design.level:g}%."
    )


def shown(value: Value) -> str:
    """`with_error`, and a power of ten apart if the digits would be too many."""
    if value.value == inf:
        return "inf"
    if isfinite(value.value) and not isfinite(value.mcse):
        return f"{value.value:.0e}".replace("+", "")
    if not (isfinite(value.value) and value.mcse > 0) or 1e-5 <= value.mcse < 100:
        return with_error(value).replace("–", "-")
    power = floor(log10(max(abs(value.value), value.mcse)))
    return f"{with_error(value.times(10.0**-power))}e{power}"


def rows(values: Mapping[Place, Value], scheme: str) -> Iterator[list[str]]:
    """Method, quantity and `HEADINGS`. A dagger marks a mean that a few replications dominate."""
    own = [place for place in values if place.scheme == scheme]

    def cell(place: Place) -> str:
        is_wild = values[place].value != inf and is_dominated(place, values)
        return shown(values[place]) + "†" * is_wild

    for first in (place for place in own if place.measure == "bias"):
        start = [first.method, first.parameter, cell(first), cell(first._replace(measure="mse"))]
        covers = [p for p in own if p[:4] == (*first[:3], "coverage")]
        for cover in covers:
            length = cell(cover._replace(measure="length"))
            yield [*start, cover.kind, cell(cover), length, f"{values[cover].failed:,}"]
            start = [""] * 4
        if not covers:
            yield [*start, "", "", "", f"{values[first].failed:,}"]


def latex(designs: Mapping[str, Design], values: Mapping[Place, Value], replications: int) -> str:
    """A scheme's rows stay in one table if they can. Columns that say nothing are left out."""
    blocks = {scheme: list(rows(values, scheme)) for scheme in designs}
    every = [row for block in blocks.values() for row in block]
    header = ["Method", "", *HEADINGS]
    first = next(iter(designs.values()))
    kinds = {row[4] for row in every} - {""}
    kept = [
        j
        for j in range(len(header))
        if {row[j] for row in every} - {"", "0"} and (j != 4 or len(kinds) > 1)
    ]
    text = caption(first, replications, _with_symbol).replace(
        "Intervals", f"The {min(kinds)} intervals" if len(kinds) == 1 else "Intervals"
    )
    text += " Monte Carlo errors of the last digits are in brackets."
    text += " Failed fits are left out." * (7 in kept)
    text += " A dagger marks a mean that a few replications dominate." * any(
        "†" in "".join(r) for r in every
    )

    tables: list[list[list[str]]] = [[]]
    for scheme, block in blocks.items():
        for start in range(0, len(block), ROWS_PER_TABLE):
            part = block[start : start + ROWS_PER_TABLE]
            if tables[-1] and _height(tables[-1]) + _height([[scheme], *part]) > ROWS_PER_TABLE + 2:
                tables.append([])
            plan = designs[scheme].scheme
            size = f"$n={plan.n}$" + (f", $m={plan.m}$" if hasattr(plan, "m") else "")
            # In a scheme's own notation, 2~9 is a range of ranks.
            title = scheme.replace("~", "–") if scheme == plan.notation else scheme
            tables[-1] += [[f"{size}: {_text(title)}"], *part]
    widths = [
        max(len(_quantity(r[j], plain=True) if j == 1 else r[j]) for r in (header, *every))
        for j in kept
    ]
    width = sum(
        min(w, LONGEST_LABEL) if j < 2 else w for j, w in zip(kept, widths, strict=True)
    ) + len(kept)
    size = next(name for name, most in FITS.items() if width <= most)
    aligned = [
        ("l" if w <= LONGEST_LABEL else "p{7em}") if j in (0, 1, 4) else "r"
        for j, w in zip(kept, widths, strict=True)
    ]
    lines = [r"% Needs \usepackage{booktabs}."]
    for number, table in enumerate(tables):
        lines += [r"\begin{table}[htbp]", rf"\caption{{{'Continued.' if number else _text(text)}}}"]
        lines += [rf"\centering{size}\setlength{{\tabcolsep}}{{2pt}}"]
        lines += [
            rf"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}{''.join(aligned)}@{{}}}}"
        ]
        lines += [r"\toprule", " & ".join(header[j] for j in kept) + r" \\", *_body(table, kept)]
        lines += [r"\bottomrule", r"\end{tabular*}", r"\end{table}", ""]
        lines += [r"\clearpage"] * (number % 12 == 11)  # LaTeX holds only so many floats.
    return "\n".join(lines)


def _height(table: list[list[str]]) -> int:
    """In lines. A heading has a rule, and a long label wraps."""
    return sum(
        2 + len(row[0]) // 70 if len(row) == 1 else 1 + len(row[0]) // (LONGEST_LABEL + 1)
        for row in table
    )


def _body(table: list[list[str]], kept: list[int]) -> Iterator[str]:
    method = ""
    for row in table:
        if len(row) == 1:
            breakable = row[0].replace(",", r",\allowbreak{}")
            span = rf"\multicolumn{{{len(kept)}}}{{@{{}}p{{0.98\linewidth}}@{{}}}}"
            yield rf"\midrule{span}{{{breakable}\hfill\null}} \\"
            method = ""
            continue
        label = "" if row[0] == method else "{" + _text(row[0]) + "}"
        cells = [
            label,
            _quantity(row[1]),
            *map(_number, row[2:4]),
            row[4],
            *map(_number, row[5:7]),
            row[7],
        ]
        method = row[0] or method
        yield " & ".join(cells[j] for j in kept) + r" \\"


def _number(text: str) -> str:
    if text in ("", "-"):
        return text * 2
    text = re.sub(r"e(-?\d+)", r"{\\cdot}10^{\1}", text)
    return "$" + text.replace("inf", r"\infty").replace("†", r"{}^\dagger") + "$"


def _quantity(label: str, plain: bool = False) -> str:
    if found := re.fullmatch(r"(quantile|reliability)\((.*)\)", label):
        text = f"$t_{{{found[2]}}}$" if found[1] == "quantile" else f"$S({found[2]})$"
        return f"S({found[2]})" if plain else text
    return label if plain else _text(_with_symbol(label))


def _with_symbol(parameter: str) -> str:
    """Return a parameter's name with its Greek letter, if it is one: θ₁[wear] for theta1[wear]."""
    match = re.fullmatch(r"([^\W\d_]+)(?:_?([0-9]+))?(\[.*\])?", parameter)
    if not match:
        return parameter
    stem, digits, cause = match.groups("")
    for name, letter in greek.LETTERS.items():
        if stem in (name, letter):
            return greek.symbol(name, digits) + cause
    return parameter


def _text(text: str) -> str:
    """Return a label as LaTeX, with the star of a scheme like (0*9,10) as a product's sign."""
    return escape(text).replace("*", "$*$")
