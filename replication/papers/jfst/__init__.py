"""Akgül and Şenoğlu (2017): the skew t under progressive Type-II censoring."""

from replication.audit.printed import Table
from replication.papers.paper import Paper

PAPER = Paper(
    name="jfst",
    title="Skew t, progressive censoring",
    tables=(
        Table(1, "means and MSEs"),
        Table(2, "simulated and observed-information variances"),
        Table(3, "lengths and coverage of 95% Wald intervals"),
        Table(5, "the ball bearings"),
    ),
    quick={"replications": 100},
    in_browser=500,
    least_replications=20_000,
    letter="T",
    authors="Akgül and Şenoğlu (2017)",
    cost=3,
    aim="The paper estimates the location and the scale of a skewed law with heavy tails, from a "
    "test in which working units are withdrawn along the way. Maximum likelihood needs iteration "
    "here, and the paper offers a formula in its place.",
)
