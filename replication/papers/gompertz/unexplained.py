"""What is known about each block of numbers that stays without a cause."""

from itertools import product

from replication.audit.open_blocks import OpenBlock, with_what_is_known
from replication.audit.printed import Selector, where
from replication.audit.trials import REJECTED
from replication.audit.verdicts import Audit
from replication.papers.gompertz import PAPER, TABLES, blocks, lengths, prior_1
from replication.papers.gompertz.design import LOSSES, Design
from replication.papers.gompertz.tables import cell
from replication.report.deviations import agreement
from replication.report.text import between, counted, out_of
from replication.simulation.study import Results


def annotated(judged: Audit, rows: Design, sampler: Results) -> Audit:
    if not rows:
        return judged

    def tried(name: str, block: Selector, program: str, *deviations: str) -> OpenBlock:
        """A block of which we know only how the closest program fares on it."""
        trials = judged.trials_of(deviations)
        if not any(block(place) for trial in trials for place in trial.deviation.values):
            return OpenBlock(name, block, f"{program} needs rows that this run lacks")
        outcomes = {trial.outcome for trial in trials}
        subject = f"{program}, which we reject," if outcomes == {REJECTED} else program
        fit = agreement(judged, *deviations, within=block)
        return OpenBlock(name, block, f"{subject} agrees with {fit} that we tried it on here")

    short = lengths.too_short(rows)
    in_short_pair = {place for pair in short for place in (pair.length, pair.coverage)}
    _, by_sampler = lengths.attained_by_sampler(short, sampler)
    other_lengths = where(row="length", column="prior 1")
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
        tried(
            "Prior 1, the other lengths",
            lambda place: other_lengths(place) and place not in in_short_pair,
            "a range of the slipped estimates",
            blocks.LENGTHS,
        ),
        OpenBlock(
            "Prior 0, lengths",
            where(row="length", column="prior 0"),
            "a credible interval does not depend on the loss, yet the five printed lengths are "
            f"equal in {_equal_lengths(rows)}",
        ),
        tried(
            "Prior 0, Table 3 from m = 15",
            _block_of(judged, blocks.ALPHA_1_LARGE),
            "the slipped sampler",
            blocks.ALPHA_1_LARGE,
        ),
        tried(
            "Prior 0, the other biases and MSEs",
            where(column="prior 0"),
            "the slipped sampler",
            blocks.BETAS,
            blocks.ALPHA_2,
            blocks.ALPHA_1,
        ),
        tried(
            "ML's coverages of alpha1",
            where(4, row="coverage"),
            "a Wald interval at the true beta",
            blocks.ML_COVERAGE,
        ),
        OpenBlock(
            "ML's other coverages",
            where(row="coverage"),
            "ours count only the samples that have an estimate, and the paper does not say what "
            "it did with the others",
        ),
        OpenBlock("ML of beta", where(7, 8, 9, 10), _about_ml_of_beta(rows)),
        tried("ML of alpha", where(), "ML at the true beta", blocks.ML_1, blocks.ML_2),
    ]
    return with_what_is_known(judged, known)


def _block_of(judged: Audit, deviation: str) -> Selector:
    trial = judged.trial(deviation)
    return lambda place: trial is not None and place in trial.deviation.values


def _about_order(rows: Design) -> str:
    in_order = prior_1.sets_in_order(rows)
    sets = len(rows) * len(TABLES)
    order = f"Jensen's order holds in {out_of(in_order, sets, 'set')} of five biases"
    return f"no single run can have given this block, for {order}" if in_order < sets else order


def _about_coverages(rows: Design) -> str:
    printed = PAPER.printed()
    shares = [
        printed[cell(row, name, "coverage", loss, prior)].value
        for row, name, loss, prior in product(rows, TABLES, LOSSES, (0, 1))
    ]
    return (
        f"the printed Bayes coverages all lie within {between(shares, '.3f')}, whatever the prior "
        "and the length, so they say little about the program that gave them"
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
