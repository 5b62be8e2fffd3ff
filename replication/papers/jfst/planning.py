"""The paper's schemes beside the best ones."""

from collections.abc import Mapping

import numpy as np

from replication.audit.printed import SEPARATOR
from replication.papers.jfst.design import Design, schemes_of
from replication.planning.assessment import Assessment
from replication.report.text import Html, Markdown, between, out_of, say, table

# For each row: its own scheme, the best, and the best whose test is expected to take no longer.
Plans = Mapping[str, tuple[Assessment, Assessment, Assessment]]
# A row with more units than this is not searched, so that the chapter does not wait.
MOST_UNITS = 100
# A scheme of this efficiency or more counts as all but the best.
HIGH_EFFICIENCY = 0.99


def searched(design: Design) -> Design:
    """Return the rows that leave a choice of withdrawals, and are small enough to search."""
    return {
        row: design[row]
        for row, scheme in schemes_of(design).items()
        if 1 < scheme.m < scheme.n <= MOST_UNITS
    }


def efficiency(own: Assessment, best: Assessment) -> float:
    """Return about the share of the failures that the best scheme needs for the same precision.

    It is the square root of a ratio of determinants, of the covariance matrices of mu and sigma.
    It is rounded to nine decimals, and is never above 1.
    """
    ratio = np.linalg.det(best.covariance[:2, :2]) / np.linalg.det(own.covariance[:2, :2])
    return min(round(float(np.sqrt(ratio)), 9), 1.0)


def summary(plans: Plans) -> Markdown:
    """Say how efficient the rows' schemes are, with and without a limit on the test's length."""
    if not plans:
        return say(f"No row of this run has removals to choose and at most {MOST_UNITS} units.")
    overall = [efficiency(own, best) for own, best, _ in plans.values()]
    saving = 1 - min(overall)
    in_time = [efficiency(own, no_longer) for own, _, no_longer in plans.values()]
    efficient_rows = out_of(sum(share >= HIGH_EFFICIENCY for share in in_time), len(plans), "row")
    return say(
        f"""
        The efficiency of the schemes in the table is {between(overall, ".0%")}. So the best scheme
        would save at most {saving:.0%} of the failures, and its test may last longer. Among
        the schemes whose test is expected to end no later, it is {between(in_time, ".0%")}.
        It is at least {HIGH_EFFICIENCY:.0%} in {efficient_rows}.
        """
    )


def plan_table(plans: Plans) -> Html:
    """Return a folded table of each row's scheme, with its efficiency against the two best."""
    rows = []
    for row, (own, best, no_longer) in plans.items():
        shapes = row.split(SEPARATOR)[0]
        rows.append(
            [
                shapes,
                own.scheme.notation,
                best.scheme.notation,
                f"{efficiency(own, best):.1%}",
                no_longer.scheme.notation,
                f"{efficiency(own, no_longer):.1%}",
                best.search,
            ]
        )
    header = ["Shapes", "Scheme", "The best", "Efficiency", "No longer", "Efficiency", "Search"]
    return table(header, rows, folded="Show the best scheme for each row")
