"""What Tables 1 to 6 show by themselves: their winners, their size, and the clues to slips."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import product
from math import sqrt
from statistics import geometric_mean

from replication.papers.muth import PAIRS
from replication.papers.muth.design import METHODS, PARAMETERS, Design, Setting
from replication.papers.muth.tables import (
    RowResults,
    cell,
    implied_replications,
    printed_number,
    printed_rows,
)
from replication.report.text import Html, Markdown, listing, out_of, say, section_needs, table
from replication.simulation.study import Results

ALPHA_OF_TABLE_4 = 0.5


def _printed_winner(setting: Setting, parameter: str) -> str:
    """Return the method whose printed MSE is the least, or "tied"."""
    mses = {method: printed_number(setting, method, parameter, "MSE").value for method in METHODS}
    first, second, _ = sorted(METHODS, key=lambda method: mses[method])
    # Printed MSEs often tie in their last digit, and a tie has no winner.
    return "tied" if mses[first] == mses[second] else first


def _our_winner(results: RowResults, parameter: str) -> str:
    """Return that of the paper's methods whose MSE is the least in our results for one row."""
    return min(METHODS, key=lambda method: results[method, parameter, "MSE"].value)


def _wins_in_words(wins: Counter[str]) -> str:
    """Return counts such as "ML 20, MSP 9, tied 3"."""
    return ", ".join(f"{name} {count}" for name, count in wins.most_common())


def winners(design: Design, results: Results) -> list[Html | Markdown]:
    """Show for each table how often each method has the least MSE, in print and in our results."""
    rows = printed_rows(design)
    if not rows:
        return []
    # The wins of each method, by the number of the table.
    theirs: dict[int, Counter[str]] = defaultdict(Counter)
    ours: dict[int, Counter[str]] = defaultdict(Counter)
    for (row, setting), parameter in product(rows.items(), PARAMETERS):
        number = cell(setting, "ML", parameter, "MSE").table
        theirs[number][_printed_winner(setting, parameter)] += 1
        ours[number][_our_winner(results[row], parameter)] += 1
    lines = [
        [number, _wins_in_words(theirs[number]), _wins_in_words(ours[number])] for number in ours
    ]

    their_totals = sum(theirs.values(), Counter[str]())
    our_totals = sum(ours.values(), Counter[str]())
    in_print = max(METHODS, key=lambda method: their_totals[method])
    in_ours = max(METHODS, key=lambda method: our_totals[method])
    their_share = out_of(their_totals[in_print], their_totals.total(), "case")
    return [
        table(["Table", "Least MSE, as printed", "Least MSE, ours"], lines),
        say(f"""
            Each setting counts twice, once for each parameter. In the printed tables, **{in_print}
            wins most often**, in {their_share}. In
            ours, {in_ours} does, in {our_totals[in_ours]}.
        """),
    ]


def about_replications() -> Markdown:
    """Say how many replications the printed biases imply, with the first pair as an example."""
    estimate, fewest, most = implied_replications()
    first = printed_number(Setting(*PAIRS[0], p=0, n=30), "ML", "alpha", "bias")
    second = printed_number(Setting(*PAIRS[1], p=0, n=30), "ML", "alpha", "bias")
    return say(f"""
        For example, Tables 1 and 2 begin with the biases {first.text} and {second.text}, for the
        same quantity. Averaged over all such pairs for ML, the formula gives about **{estimate:.0f}
        replications** (95% interval {fewest:.0f} to {most:.0f}). No value of ours enters it.

        We assume that number in every tolerance. With so few, a printed MSE has a standard error of
        about {sqrt(2 / estimate):.0%} of its size, and most biases cannot be told from 0.
    """)


def _typical_mse_ratio(pairs: list[tuple[Setting, Setting]], parameters: Sequence[str]) -> float:
    """Return the geometric mean of the printed MSEs in each first setting over the second's."""
    ratios = []
    for (first, second), method, parameter in product(pairs, METHODS, parameters):
        numerator = printed_number(first, method, parameter, "MSE").value
        denominator = printed_number(second, method, parameter, "MSE").value
        # A geometric mean needs positive numbers, so a sign is dropped and a 0 counts as 1.
        ratios.append(abs(numerator / denominator) or 1)
    return geometric_mean(ratios)


def sample_size_clue(design: Design) -> Markdown | None:
    """Say how the printed MSEs fall from n = 100 to n = 200, or skip the section."""
    largest = [setting for setting in printed_rows(design).values() if setting.n == 200]
    if not largest:
        return section_needs(False, "This run has no printed row with n = 200.")
    pairs = [(setting, setting._replace(n=100)) for setting in largest]
    return say(f"""
        In this run's rows, the printed MSEs at $n=200$ are typically
        {_typical_mse_ratio(pairs, PARAMETERS):.2f} times those at $n=100$.
    """)


def scale_clue(design: Design) -> Markdown | None:
    """Say how the printed MSEs of beta grow from beta = 0.5 to 2, or skip the section."""
    # For each alpha, the pairs of settings that differ only in beta.
    pairs = defaultdict(list)
    for setting in printed_rows(design).values():
        if setting.beta == 2:
            pairs[setting.alpha].append((setting, setting._replace(beta=0.5)))
    if ALPHA_OF_TABLE_4 not in pairs:
        return section_needs(False, "This run has no row of Table 4.")
    ratios = [
        f"{_typical_mse_ratio(pairs[alpha], ['beta']):.1f} at α = {alpha:g}" for alpha in pairs
    ]
    return say(f"In this run's rows, the printed ratio is typically {listing(ratios)}.")
