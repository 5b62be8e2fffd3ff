"""What the printed numbers show by themselves, in the rows of a run."""

from functools import cache
from itertools import product

from replication.audit.agreement import agrees
from replication.papers.skew_normal import PAPER
from replication.papers.skew_normal.blocks import repeated_row
from replication.papers.skew_normal.design import (
    ASSUMED_RUNS,
    COEFFICIENTS,
    METHODS,
    MOMENTS,
    Design,
    Row,
    RunsFromDigits,
    Setting,
)
from replication.papers.skew_normal.tables import cell, printed_rows, printed_value
from replication.report.text import Markdown, between, out_of, say
from replication.simulation.study import Results

# A coverage is printed in hundredths of a per cent, so a share of 1 is this many.
HUNDREDTHS_IN_ALL = 1e4
# The coverages from 90.00% to 99.99%, among which the printed ones lie.
PLAUSIBLE_HUNDREDTHS = range(9_000, 10_000)


def _is_a_count(hundredths: int, runs: int) -> bool:
    """Return whether a percentage, in hundredths, can be a whole count out of so many runs."""
    nearest_count = round(hundredths * runs / HUNDREDTHS_IN_ALL)
    # Some percentages are rounded and some cut off, so a whole unit is allowed.
    return abs(hundredths - nearest_count * HUNDREDTHS_IN_ALL / runs) < 1


@cache
def _chance_of_a_count(runs: int) -> float:
    """Return the share of the plausible coverages that pass for a count out of so many runs."""
    passing = sum(_is_a_count(hundredths, runs) for hundredths in PLAUSIBLE_HUNDREDTHS)
    return passing / len(PLAUSIBLE_HUNDREDTHS)


def _coverages(rows: Design, runs_from_digits: RunsFromDigits) -> list[tuple[int, int]]:
    """Return each printed coverage of these rows, in hundredths, with the runs read for it."""
    coverages = []
    for setting, method, parameter in product(rows.values(), METHODS, COEFFICIENTS):
        percent = printed_value(setting, method, parameter, "coverage")
        coverages.append((round(100 * percent), runs_from_digits(*setting)))
    return coverages


def _whole_counts(coverages: list[tuple[int, int]], extra_runs: int = 0) -> str:
    """Return in words how many of the coverages are a count out of their runs, plus the extra."""
    fitting = sum(_is_a_count(hundredths, runs + extra_runs) for hundredths, runs in coverages)
    return out_of(fitting, len(coverages), "printed coverage")


def digits(rows: Design, runs_from_digits: RunsFromDigits) -> str:
    """Return the evidence for the numbers of runs, or "" if this run has no printed row."""
    if not rows:
        return ""
    coverages = _coverages(rows, runs_from_digits)
    by_luck = sum(_chance_of_a_count(runs) for _, runs in coverages) / len(coverages)
    text = (
        f"In this run's rows, {_whole_counts(coverages)} are a whole count out of the 199, 999 or "
        "2,000 runs that we read for their block, to within a unit of the last digit. From 10,000 "
        f"runs, about {by_luck:.0%} would be."
    )
    from_odd_runs = [(hundredths, runs) for hundredths, runs in coverages if runs % 2]
    if from_odd_runs:
        fewer = _whole_counts(from_odd_runs, extra_runs=-1)
        more = _whole_counts(from_odd_runs, extra_runs=1)
        text += f" Where we read 199 or 999, one run fewer would fit {fewer}, and one more {more}."
    return text


def repeated_rows(rows: Design) -> Markdown:
    """Return a sentence on the row that Tables 4 and 5 share, if this run has it in both."""
    if repeated_row(0) not in rows or repeated_row(0.4) not in rows:
        return Markdown("")
    return say("""
        Table 4's uncensored rows for n = 20 repeat those of Table 5 digit for digit, so we also
        try them at λ = 0.4.
    """)


def asymmetry(rows: Design) -> Markdown:
    """Return a paragraph on MML's mean slopes in Table 5, where the censoring is equal."""
    means = []
    for setting in printed_rows(rows, 5).values():
        _, _, (lower, upper) = setting
        if lower == upper > 0:
            means.append(printed_value(setting, "MML", "theta1", "mean"))
    return say(
        f"Where symmetry demands a mean of 1, Table 5 has {between(means, '.2f')}. So the program "
        "behind those rows either treats the two stresses differently, or is not equivariant."
    )


def on_either_line(rows: Design, slipped: Results) -> Markdown:
    """Return how often the slipped ML agrees with one of the two lines, in Tables 6 and 7.

    This picks the line by the printed values, so it earns no verdict.
    """
    sentences = []
    for table in (6, 7):
        in_table = printed_rows(rows, table)
        if in_table:
            for_sigma = _rows_fitting_a_line(in_table, slipped, "sigma")
            for_theta1 = _rows_fitting_a_line(in_table, slipped, "theta1")
            sentences.append(
                f"In Table {table} that holds for σ in {for_sigma}, and for θ₁ in {for_theta1}."
            )
    return say(" ".join(sentences))


def _rows_fitting_a_line(rows: Design, slipped: Results, parameter: str) -> str:
    """Return in words how many of the rows have a line with the slipped ML's moments."""
    fitting = 0
    for row, setting in rows.items():
        if any(_ml_fits_line(slipped[row], setting, line, parameter) for line in METHODS):
            fitting += 1
    return out_of(fitting, len(rows), "row")


def _ml_fits_line(row: Row, setting: Setting, line: str, parameter: str) -> bool:
    """Return whether ML's mean, variance and MSE all agree with those printed on this line."""
    for measure in MOMENTS:
        printed = PAPER.printed()[cell(setting, line, parameter, measure)]
        if not agrees(printed, row["ML", parameter, measure], ASSUMED_RUNS):
            return False
    return True
