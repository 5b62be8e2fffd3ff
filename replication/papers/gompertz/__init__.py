"""Boulkeroua, Al-Jarallah and Raqab: Gompertz competing risks with binomial removals.

The notebook ``gompertz.ipynb`` holds the estimators and runs the simulations. This folder sets its
results beside the printed ones, draws the figures and words the sentences.

Cause k, which is 1 or 2, has the hazard alpha_k beta_k exp(beta_k t). A test has n units and m
failures. At each failure, each of the n - m *spare* units that is still on test is withdrawn with
the probability p. ML is maximum likelihood. The *stated sampler* is the paper's importance sampler.
The *slipped* sampler is the notebook's deliberately wrong version, which uses each gamma rate as a
scale.

A count of *runs* is a count of a simulation's replications, but *this run* is one execution of the
notebook, with the reader's settings.

Equations such as (G16) are the notebook's, and those such as (8) are the paper's.
"""

from replication.audit.printed import Table
from replication.papers.paper import Paper

PAPER = Paper(
    name="gompertz",
    title="Gompertz competing risks",
    tables=(
        Table(3, "bias and MSE for alpha1", in_blocks=False),
        Table(4, "lengths and coverage for alpha1", in_blocks=False),
        Table(5, "bias and MSE for alpha2", in_blocks=False),
        Table(6, "lengths and coverage for alpha2", in_blocks=False),
        Table(7, "bias and MSE for beta1", in_blocks=False),
        Table(8, "lengths and coverage for beta1", in_blocks=False),
        Table(9, "bias and MSE for beta2", in_blocks=False),
        Table(10, "lengths and coverage for beta2", in_blocks=False),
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
