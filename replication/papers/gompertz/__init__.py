"""Boulkeroua, Al-Jarallah and Raqab: Gompertz competing risks with binomial removals."""

from replication.audit.printed import Table
from replication.papers.paper import Paper

# The paper's name for each parameter, and the first of its two tables.
TABLES = {"alpha1": 3, "alpha2": 5, "beta1": 7, "beta2": 9}

PAPER = Paper(
    name="gompertz",
    title="Gompertz competing risks",
    tables=tuple(
        Table(first + offset, f"{measures} for {name}", in_blocks=False)
        for name, first in TABLES.items()
        for offset, measures in enumerate(("bias and MSE", "lengths and coverage"))
    ),
    quick={"replications": 40},
    in_browser=300,
    least_replications=10_000,
    letter="G",
    authors="Boulkeroua, Al-Jarallah and Raqab",
    cost=8,
    aim="The paper studies units that can fail of either of two causes, each of which grows more "
    "likely with age, in a test from which units drop out at random. It estimates the two risks by "
    "maximum likelihood and by Bayes's theorem, and compares the two.",
)
