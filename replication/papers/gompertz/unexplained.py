"""What is known about each block of numbers that stays without a cause."""

from itertools import product
from math import sqrt
from statistics import pstdev

from replication.audit.open_blocks import OpenBlock, with_what_is_known
from replication.audit.printed import where
from replication.audit.verdicts import Audit
from replication.papers.gompertz import PAPER, TABLES, blocks, lengths, prior_1
from replication.papers.gompertz.design import BAYES_RUNS, LOSSES, Design
from replication.papers.gompertz.tables import cell
from replication.report.deviations import agreement
from replication.report.text import between, counted, out_of
from replication.simulation.study import Results


def annotated(judged: Audit, rows: Design, sampler: Results) -> Audit:
    if not rows:
        return judged

    def fit(*deviations: str) -> str:
        return agreement(judged, *deviations)

    short = lengths.too_short(rows)
    in_short_pair = {place for pair in short for place in (pair.length, pair.coverage)}
    _, by_sampler = lengths.by_sampler(short, sampler)
    known = [
        OpenBlock(
            "Prior 1, biases and MSEs", where(3, 5, 7, 9, column="prior 1"), _about_order(rows)
        ),
        OpenBlock(
            "Prior 1, the short intervals' lengths and coverages",
            in_short_pair.__contains__,
            "no interval with 95% of the exact posterior is so short and covers so often, given "
            "the stated true value, the same replications, and for beta2 a prior like beta1's; the "
            f"stated sampler attains {out_of(len(by_sampler), len(short), 'such pair')}",
        ),
        OpenBlock(
            "The other Bayes coverages",
            where(row="coverage", column="prior"),
            _about_coverages(rows),
        ),
        OpenBlock(
            "Prior 1, the other lengths",
            where(row="length", column="prior 1"),
            f"a range of the slipped estimates comes close, with {fit(blocks.LENGTHS)}",
        ),
        OpenBlock(
            "Prior 0, lengths",
            where(row="length", column="prior 0"),
            "a credible interval does not depend on the loss, yet the five printed lengths are "
            f"equal in {_equal_lengths(rows)}",
        ),
        OpenBlock(
            "Prior 0, biases and MSEs",
            where(column="prior 0"),
            f"the slipped sampler agrees with {fit(*blocks.ARGUMENTS['prior 0'])}",
        ),
        OpenBlock(
            "ML's coverages",
            where(row="coverage"),
            f"for alpha1, a Wald interval at the true beta agrees with {fit(blocks.ML_COVERAGE)}",
        ),
        OpenBlock("ML of beta", where(7, 8, 9, 10), _about_ml_of_beta(rows)),
        OpenBlock(
            "ML of alpha",
            where(),
            f"ML at the true beta agrees with {fit(blocks.ML_1, blocks.ML_2)}",
        ),
    ]
    return with_what_is_known(judged, known)


def _about_order(rows: Design) -> str:
    in_order, sets = prior_1.sets_in_order(rows), len(rows) * len(TABLES)
    order = f"Jensen's order holds in {out_of(in_order, sets, 'set')} of five biases"
    return f"no single run can have given this block, for {order}" if in_order < sets else order


def _about_coverages(rows: Design) -> str:
    printed = PAPER.printed()
    pairs = [
        [printed[cell(row, name, "coverage", loss, prior)].value for prior in (0, 1)]
        for row, name, loss in product(rows, TABLES, LOSSES)
    ]
    shares = [share for pair in pairs for share in pair]
    ordered = out_of(sum(first <= second for first, second in pairs), len(pairs), "pair")
    return (
        f"the printed Bayes coverages run only from {between(shares, '.3f')}, whatever the prior "
        f"and the length; their standard deviation is {pstdev(shares):.4f}, where independent "
        f"counts of {BAYES_RUNS:,} would have {sqrt(0.95 * 0.05 / BAYES_RUNS):.4f}; and Prior 1's "
        f"is at least Prior 0's in {ordered}"
    )


def _equal_lengths(rows: Design) -> str:
    printed = PAPER.printed()
    sets = [
        {printed[cell(row, name, "length", loss, prior=0)] for loss in LOSSES}
        for row, name in product(rows, TABLES)
    ]
    return out_of(sum(len(one) == 1 for one in sets), len(sets), "row")


def _about_ml_of_beta(rows: Design) -> str:
    printed = PAPER.printed()
    too_small = sum(
        printed[cell(row, name, "MSE")].value < printed[cell(row, name, "bias")].value ** 2
        for row, name in product(rows, ("beta1", "beta2"))
    )
    if not too_small:
        return "a mean that does not exist can take almost any value in a finite run"
    return (
        "no single run can have given this block, for the MSE is below the squared bias in "
        f"{counted(too_small, 'row')}"
    )
