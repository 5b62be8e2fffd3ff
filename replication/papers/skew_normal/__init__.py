"""Gedik Balay and Senoglu: skew-normal regression under Type-II censoring.

The notebook ``skew_normal.ipynb`` holds the estimators and runs the simulations. This folder sets
its results beside the printed ones, draws the figures and words the sentences.

The model is y = theta0 + theta1 x + sigma z, where z is skew-normal with a known *slant*, lambda.
ML is maximum likelihood, MML is modified maximum likelihood, and Def, the *deficiency*, is the sum
of the three parameters' mean squared errors. The *slipped* ML and MML are the notebook's
deliberately wrong programs, with which it tries to regenerate the printed numbers.

A count of *runs* is a count of a simulation's replications, but *this run* is one execution of the
notebook, with the reader's settings.

Equations such as (N13) are the notebook's, and those such as (13) are the paper's.
"""

from replication.audit.printed import Table
from replication.papers.paper import Paper

# The slants of Tables 4 to 7, and again of Tables 8 to 11.
LAMBDAS = (0.0, 0.4, 0.7, 1.0)

PAPER = Paper(
    name="skew_normal",
    title="Skew-normal regression, Type-II",
    tables=(
        Table(1, "skewness and kurtosis", in_blocks=False),
        Table(2, "type I errors for theta0 at lambda = 0.7"),
        Table(3, "type I errors for theta1 at lambda = 0.7"),
        Table(4, "means, variances and MSEs at lambda = 0"),
        Table(5, "means, variances and MSEs at lambda = 0.4"),
        Table(6, "means, variances and MSEs at lambda = 0.7"),
        Table(7, "means, variances and MSEs at lambda = 1"),
        Table(8, "lengths and coverage at lambda = 0"),
        Table(9, "lengths and coverage at lambda = 0.4"),
        Table(10, "lengths and coverage at lambda = 0.7"),
        Table(11, "lengths and coverage at lambda = 1"),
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
