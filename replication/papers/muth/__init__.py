"""The scaled Muth distribution under Type-II censoring. Our copy has no title or authors."""

from replication.audit.printed import Table
from replication.papers.paper import Paper

# The true alpha and beta of Tables 1 to 6, in order.
PAIRS = [(alpha, beta) for alpha in (0.25, 0.5, 0.75) for beta in (0.5, 2.0)]

PAPER = Paper(
    name="muth",
    title="Scaled Muth, Type-II",
    tables=(
        *(
            Table(number, f"bias and MSE at alpha = {alpha:g}, beta = {beta:g}")
            for number, (alpha, beta) in enumerate(PAIRS, start=1)
        ),
        Table(7, "Kolmogorov-Smirnov tests on the air-conditioning data", in_blocks=False),
        Table(8, "four models of the air-conditioning data"),
    ),
    quick={"replications": 20},
    in_browser=100,
    least_replications=2_000,
    letter="M",
    cost=12,
    aim="The paper fits the Muth law, a rival to the Weibull, to tests that stop before every unit "
    "has failed. It compares three estimators by simulation: maximum likelihood, least squares and "
    "maximum spacing. Then it compares the law with three others on real failures.",
)
