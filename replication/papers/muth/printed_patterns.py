"""What Tables 1 to 6 show by themselves: their winners, their size, and the clues to slips."""

from collections import Counter, defaultdict
from itertools import product
from math import sqrt
from statistics import geometric_mean

from replication.papers.muth import PAIRS, PAPER
from replication.papers.muth.design import METHODS, PARAMETERS, Design, Setting
from replication.papers.muth.tables import cell, implied_replications, printed_rows
from replication.report.text import (
    Html,
    Markdown,
    listing,
    out_of,
    say,
    section_needs,
    table,
)
from replication.simulation.study import Results


def winners(design: Design, results: Results) -> list[Html | Markdown]:
    """For each table, how often each of the paper's methods has the least MSE."""
    printed = PAPER.printed()
    rows = printed_rows(design)
    if not rows:
        return []
    theirs = defaultdict[int, Counter[str]](Counter)
    ours = defaultdict[int, Counter[str]](Counter)
    for (row, setting), name in product(rows.items(), PARAMETERS):
        at = {method: cell(setting, method, name, "MSE") for method in METHODS}
        number = at["ML"].table
        ours[number][min(METHODS, key=lambda one: results[row][one, name, "MSE"].value)] += 1
        # Printed MSEs often tie in their last digit, and a tie has no winner.
        first, second, _ = sorted(METHODS, key=lambda one: printed[at[one]].value)
        is_tied = printed[at[first]].value == printed[at[second]].value
        theirs[number]["tied" if is_tied else first] += 1

    def counts(wins: Counter[str]) -> str:
        return ", ".join(f"{name} {count}" for name, count in wins.most_common())

    lines = [[number, counts(theirs[number]), counts(ours[number])] for number in ours]
    leaders = [sum(wins.values(), Counter[str]()) for wins in (theirs, ours)]
    in_print, in_ours = (max(METHODS, key=wins.__getitem__) for wins in leaders)
    return [
        table(["Table", "Least MSE, as printed", "Least MSE, ours"], lines),
        say(f"""
            Each setting counts twice, once for each parameter. In the printed tables, **{in_print}
            wins most often**, in {out_of(leaders[0][in_print], leaders[0].total(), "case")}. In
            ours, {in_ours} does, in {leaders[1][in_ours]}.
        """),
    ]


def about_replications() -> Markdown:
    estimate, low, high = implied_replications()
    first, second = (
        PAPER.printed()[cell((*pair, 0, 30), "ML", "alpha", "bias")] for pair in PAIRS[:2]
    )
    return say(f"""
        For example, Tables 1 and 2 begin with the biases {first.text} and {second.text}, for the
        same quantity. Averaged over all such pairs for ML, the formula gives about **{estimate:.0f}
        replications** (95% interval {low:.0f} to {high:.0f}). No value of ours enters it.

        We assume that number in every tolerance. With so few, a printed MSE has a standard error of
        about {sqrt(2 / estimate):.0%} of its size, and most biases cannot be told from 0.
    """)


def _mse_ratio(pairs: list[tuple[Setting, Setting]], parameters: tuple[str, ...]) -> float:
    """The typical ratio of the printed MSEs, in the first setting of each pair over the second."""
    printed = PAPER.printed()
    return geometric_mean(
        abs(printed[cell(top, *key, "MSE")].value / printed[cell(bottom, *key, "MSE")].value) or 1
        for (top, bottom), key in product(pairs, product(METHODS, parameters))
    )


def sample_size_clue(design: Design) -> Markdown | None:
    pairs = [(s, (*s[:3], 100)) for s in printed_rows(design).values() if s[3] == 200]
    if not pairs:
        return section_needs(False, "This run has no printed row with n = 200.")
    return say(f"""
        In this run's rows, the printed MSEs at $n=200$ are typically
        {_mse_ratio(pairs, PARAMETERS):.2f} times those at $n=100$.
    """)


def scale_clue(design: Design) -> Markdown | None:
    doubled = [s for s in printed_rows(design).values() if s[1] == 2]
    if not any(s[0] == 0.5 for s in doubled):
        return section_needs(False, "This run has no row of Table 4.")
    ratios = []
    for alpha in dict.fromkeys(s[0] for s in doubled):
        pairs = [(s, (alpha, 0.5, *s[2:])) for s in doubled if s[0] == alpha]
        ratios.append(f"{_mse_ratio(pairs, ('beta',)):.1f} at α = {alpha:g}")
    return say(f"In this run's rows, the printed ratio is typically {listing(ratios)}.")
