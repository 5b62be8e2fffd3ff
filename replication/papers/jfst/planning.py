"""The paper's schemes beside the best ones."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from replication.planning.assessment import Assessment
from replication.report.text import Html, Markdown, between, out_of, say, table

# Each row's own scheme, the best, and the best that takes no longer.
Plans = Mapping[str, tuple[Assessment, Assessment, Assessment]]
MOST_UNITS = 100
CLOSE = 0.99


def searched(design: Mapping[str, Any]) -> dict[str, Any]:
    """The rows that leave a choice, and are small enough to search at once."""
    return {row: cell for row, cell in design.items() if 1 < cell[2].m < cell[2].n <= MOST_UNITS}


def efficiency(own: Assessment, best: Assessment) -> float:
    """About the share of the failures that the best scheme needs for the same precision."""
    ratio = np.linalg.det(best.covariance[:2, :2]) / np.linalg.det(own.covariance[:2, :2])
    return min(round(float(np.sqrt(ratio)), 9), 1.0)


def summary(plans: Plans) -> Markdown:
    if not plans:
        return say(f"No row of this run has removals to choose and at most {MOST_UNITS} units.")
    free, timed = ([efficiency(found[0], found[k]) for found in plans.values()] for k in (1, 2))
    close = out_of(sum(share >= CLOSE for share in timed), len(plans), "row")
    return say(
        f"""
        The efficiency of the schemes in the table is {between(free, ".0%")}. So the best scheme
        would save at most {1 - min(free):.0%} of the failures, and its test may last longer. Among
        the schemes whose test is expected to end no later, it is {between(timed, ".0%")}.
        It is at least {CLOSE:.0%} in {close}.
        """
    )


def plan_table(plans: Plans) -> Html:
    rows = [
        [
            row.split(" | ")[0],
            own.scheme.notation,
            *(
                text
                for one in others
                for text in (one.scheme.notation, f"{efficiency(own, one):.1%}")
            ),
            others[0].search,
        ]
        for row, (own, *others) in plans.items()
    ]
    header = ["Shapes", "Scheme", "The best", "Efficiency", "No longer", "Efficiency", "Search"]
    return table(header, rows, "Show the best scheme for each row")
