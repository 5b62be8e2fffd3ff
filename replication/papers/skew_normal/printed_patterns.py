"""What the printed numbers show by themselves, in the rows of a run."""

from functools import cache
from itertools import product

from replication.audit.agreement import agrees
from replication.papers.skew_normal import PAPER
from replication.papers.skew_normal.design import (
    ASSUMED_RUNS,
    COEFFICIENTS,
    METHODS,
    MOMENTS,
    Design,
    RunsFromDigits,
)
from replication.papers.skew_normal.tables import cell, printed_rows
from replication.report.text import Markdown, between, out_of, say
from replication.simulation.study import Results


def _is_a_count(hundredths: int, runs: int) -> bool:
    # Some percentages are rounded and some cut off, so a whole unit is allowed.
    return abs(hundredths - round(hundredths * runs / 1e4) * 1e4 / runs) < 1


@cache
def _chance_of_a_count(runs: int) -> float:
    return sum(_is_a_count(k, runs) for k in range(9_000, 10_000)) / 1_000


def _whole_counts(rows: Design, runs_for: RunsFromDigits) -> tuple[str, float]:
    """How many printed coverages are a count out of so many runs, and the share that luck gives."""
    printed = PAPER.printed()
    fits = []
    chances = []
    for setting, method, name in product(rows.values(), METHODS, COEFFICIENTS):
        runs = runs_for(*setting)
        hundredths = round(100 * printed[cell(setting, method, name, "coverage")].value)
        fits.append(_is_a_count(hundredths, runs))
        chances.append(_chance_of_a_count(runs))
    return out_of(sum(fits), len(fits), "printed coverage"), sum(chances) / len(chances)


def digits(rows: Design, runs_from_digits: RunsFromDigits) -> str:
    """The evidence for the numbers of runs. Empty if this run has no printed row."""
    if not rows:
        return ""
    counts, by_luck = _whole_counts(rows, runs_from_digits)
    text = (
        f"In this run's rows, {counts} are a whole count out of the 199, 999 or 2,000 runs that we "
        f"read for their block, to within a unit of the last digit. From 10,000 runs, about "
        f"{by_luck:.0%} would be."
    )
    odd = {row: setting for row, setting in rows.items() if runs_from_digits(*setting) % 2}
    if odd:
        fewer, _ = _whole_counts(odd, lambda *setting: runs_from_digits(*setting) - 1)
        more, _ = _whole_counts(odd, lambda *setting: runs_from_digits(*setting) + 1)
        text += f" Where we read 199 or 999, one run fewer would fit {fewer}, and one more {more}."
    return text


def repeated_rows(rows: Design) -> Markdown:
    if not {(slant, 20, (0, 0)) for slant in (0, 0.4)} <= set(rows.values()):
        return Markdown("")
    return say("""
        Table 4's uncensored rows for n = 20 repeat those of Table 5 digit for digit, so we also
        try them at λ = 0.4.
    """)


def asymmetry(rows: Design) -> Markdown:
    printed = PAPER.printed()
    means = [
        printed[cell((slant, n, (first, second)), "MML", "theta1", "mean")].value
        for slant, n, (first, second) in rows.values()
        if slant == 0.4 and first == second > 0
    ]
    return say(
        f"Where symmetry demands a mean of 1, Table 5 has {between(means, '.2f')}. So the program "
        "behind those rows either treats the two stresses differently, or is not equivariant."
    )


def on_either_line(rows: Design, slipped: Results) -> Markdown:
    """For Tables 6 and 7. It picks the line by the printed values, so it earns no verdict."""
    printed = PAPER.printed()
    parts = []

    def stands_on(line: str, row: str, name: str) -> bool:
        return all(
            agrees(
                printed[cell(rows[row], line, name, k)], slipped[row]["ML", name, k], ASSUMED_RUNS
            )
            for k in MOMENTS
        )

    for table in (6, 7):
        if own := printed_rows(rows, table):
            slope, scale = (
                sum(any(stands_on(line, row, name) for line in METHODS) for row in own)
                for name in ("theta1", "sigma")
            )
            parts.append(
                f"In Table {table} that holds for σ in {out_of(scale, len(own), 'row')}, and for "
                f"θ₁ in {out_of(slope, len(own), 'row')}."
            )
    return say(" ".join(parts))
