"""Kang and Lee (2005): the exponential law under multiply Type-II censoring."""

from replication.audit.printed import Table
from replication.papers.paper import Paper

PAPER = Paper(
    name="exponential",
    title="Exponential, multiply Type-II",
    tables=(
        Table(1, "MSEs of the location estimators"),
        Table(2, "MSEs of the scale estimators"),
    ),
    quick={"replications": 200},
    in_browser=1_000,
    least_replications=10_000,
    letter="E",
    authors="Kang and Lee (2005)",
    cost=1,
    aim="The paper studies an exponential life that has a threshold, an age before which no unit "
    "can fail. It estimates that threshold and the scale from a test in which some failures were "
    "not timed. It gives three formulas for each, and asks which have the least error.",
)
