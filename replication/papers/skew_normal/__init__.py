"""Gedik Balay and Senoglu: skew-normal regression under Type-II censoring."""

from replication.audit.printed import Table
from replication.papers.paper import Paper

LAMBDAS = (0.0, 0.4, 0.7, 1.0)

PAPER = Paper(
    name="skew_normal",
    title="Skew-normal regression, Type-II",
    tables=(
        Table(1, "skewness and kurtosis", in_blocks=False),
        Table(2, "type I errors for theta0 at lambda = 0.7"),
        Table(3, "type I errors for theta1 at lambda = 0.7"),
        *(
            Table(4 + i, f"means, variances and MSEs at lambda = {x:g}")
            for i, x in enumerate(LAMBDAS)
        ),
        *(Table(8 + i, f"lengths and coverage at lambda = {x:g}") for i, x in enumerate(LAMBDAS)),
    ),
    quick={"replications": 40},
    in_browser=200,
    least_replications=10_000,
    letter="N",
    authors="Gedik Balay and Senoglu",
    cost=9,
    aim="The paper fits a straight line to lives that were measured at several stresses, when the "
    "errors are skewed and each test stops early. It gives an iteration for maximum likelihood, "
    "and a formula that needs none.",
)
