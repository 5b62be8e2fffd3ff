"""What is known about each block of numbers that stays without a cause."""

from collections.abc import Sequence
from itertools import product

from replication.audit.open_blocks import OpenBlock, with_what_is_known
from replication.audit.printed import Selector, where
from replication.audit.trials import REJECTED
from replication.audit.verdicts import Audit
from replication.papers.gompertz import PAPER, blocks, lengths, prior_1
from replication.papers.gompertz.design import BETAS, LOSSES, PARAMETERS, PRIORS, Design
from replication.papers.gompertz.tables import ESTIMATE_TABLES, cell
from replication.report.deviations import agreement
from replication.report.text import between, counted, out_of
from replication.simulation.study import Results


def annotated(judged: Audit, rows: Design, sampler: Results) -> Audit:
    """Return the audit with what is known added to each number that has no cause."""
    if not rows:
        return judged
    # A number belongs to the first block that holds it, so ML's blocks need not name their column.
    open_blocks = [
        *_under_prior_1(judged, rows, sampler),
        *_under_prior_0(judged, rows),
        *_of_ml(judged, rows),
    ]
    return with_what_is_known(judged, open_blocks)


def _under_prior_1(judged: Audit, rows: Design, sampler: Results) -> list[OpenBlock]:
    """Return the blocks of Prior 1's columns. One also takes in the coverages under Prior 0."""
    short = lengths.too_short(rows)
    in_short_pair = {pair.length for pair in short} | {pair.coverage for pair in short}
    attained = lengths.attained_by_sampler(short, sampler).in_both
    is_length = where(row="length", column="prior 1")
    return [
        OpenBlock(
            "Prior 1, biases and MSEs",
            where(*ESTIMATE_TABLES.values(), column="prior 1"),
            _about_order(rows),
        ),
        OpenBlock(
            "Prior 1, the short intervals' lengths and coverages",
            lambda place: place in in_short_pair,
            "no interval with 95% of the exact posterior is so short and covers so often, given "
            "the stated true value, the same replications, and for beta2 a prior like beta1's; the "
            f"stated sampler attains {out_of(len(attained), len(short), 'such pair')}",
        ),
        OpenBlock(
            "The other Bayes coverages",
            where(row="coverage", column="prior"),
            _about_coverages(rows),
        ),
        _with_closest_program(
            judged,
            "Prior 1, the other lengths",
            lambda place: is_length(place) and place not in in_short_pair,
            program="a range of the slipped estimates",
            deviations=[blocks.LENGTHS],
        ),
    ]


def _under_prior_0(judged: Audit, rows: Design) -> list[OpenBlock]:
    """Return the blocks of the lengths, biases and MSEs under Prior 0."""
    large_m = judged.trial(blocks.SLIPPED_ALPHA_1_LARGE_M)
    return [
        OpenBlock(
            "Prior 0, lengths",
            where(row="length", column="prior 0"),
            "a credible interval does not depend on the loss, yet the five printed lengths are "
            f"equal in {_rows_with_equal_lengths(rows)}",
        ),
        _with_closest_program(
            judged,
            "Prior 0, Table 3 from m = 15",
            lambda place: large_m is not None and place in large_m.deviation.values,
            program="the slipped sampler",
            deviations=[blocks.SLIPPED_ALPHA_1_LARGE_M],
        ),
        _with_closest_program(
            judged,
            "Prior 0, the other biases and MSEs",
            where(column="prior 0"),
            program="the slipped sampler",
            deviations=[blocks.SLIPPED_BETAS, blocks.SLIPPED_ALPHA_2, blocks.SLIPPED_ALPHA_1],
        ),
    ]


def _of_ml(judged: Audit, rows: Design) -> list[OpenBlock]:
    """Return the blocks of ML's column. The last takes whatever is left."""
    return [
        _with_closest_program(
            judged,
            "ML's coverages of alpha1",
            where(4, row="coverage"),
            program="a Wald interval at the true beta",
            deviations=[blocks.ML_COVERAGE],
        ),
        OpenBlock(
            "ML's other coverages",
            where(row="coverage"),
            "ours count only the samples that have an estimate, and the paper does not say what "
            "it did with the others",
        ),
        OpenBlock("ML of beta", where(7, 8, 9, 10), _about_ml_of_beta(rows)),
        _with_closest_program(
            judged,
            "ML of alpha",
            where(),
            program="ML at the true beta",
            deviations=[blocks.ML_ALPHA_1, blocks.ML_ALPHA_2],
        ),
    ]


def _with_closest_program(
    judged: Audit, name: str, block: Selector, program: str, deviations: Sequence[str]
) -> OpenBlock:
    """Return a block of which we know only how the closest program fares on it.

    ``program`` is its name in the sentence, and ``deviations`` are those under which it was tried.
    """
    trials = judged.trials_of(deviations)
    tried = [place for trial in trials for place in trial.deviation.values]
    if not any(block(place) for place in tried):
        return OpenBlock(name, block, f"{program} needs rows that this run lacks")
    is_rejected = all(trial.outcome == REJECTED for trial in trials)
    subject = f"{program}, which we reject," if is_rejected else program
    agreeing = agreement(judged, *deviations, within=block)
    return OpenBlock(name, block, f"{subject} agrees with {agreeing} that we tried it on here")


def _about_order(rows: Design) -> str:
    """Return a clause on how many of the sets of biases under Prior 1 obey (G15)."""
    in_order = prior_1.sets_in_order(rows)
    sets = len(rows) * len(PARAMETERS)
    order = f"Jensen's order holds in {out_of(in_order, sets, 'set')} of five biases"
    return f"no single run can have given this block, for {order}" if in_order < sets else order


def _about_coverages(rows: Design) -> str:
    """Return a clause on the narrow range of all the printed Bayes coverages."""
    printed = PAPER.printed()
    coverages = [
        printed[cell(row, parameter, "coverage", loss, prior)].value
        for row, parameter, loss, prior in product(rows, PARAMETERS, LOSSES, PRIORS)
    ]
    return (
        f"the printed Bayes coverages all lie within {between(coverages, '.3f')}, whatever the "
        "prior and the length, so they say little about the program that gave them"
    )


def _rows_with_equal_lengths(rows: Design) -> str:
    """Return in words how many rows of the four tables have one length for Prior 0's losses."""
    printed = PAPER.printed()
    are_equal = []
    for row, parameter in product(rows, PARAMETERS):
        distinct = {printed[cell(row, parameter, "length", loss, prior=0)] for loss in LOSSES}
        are_equal.append(len(distinct) == 1)
    return out_of(sum(are_equal), len(are_equal), "row")


def _about_ml_of_beta(rows: Design) -> str:
    """Return a clause on ML's printed means for beta, whose MSE may be below the squared bias."""
    printed = PAPER.printed()
    too_small = 0
    for row, parameter in product(rows, BETAS):
        bias = printed[cell(row, parameter, "bias")].value
        mse = printed[cell(row, parameter, "MSE")].value
        if mse < bias**2:
            too_small += 1
    if not too_small:
        return "a mean that does not exist can take almost any value in a finite run"
    return (
        "no single run can have given this block, for the MSE is below the squared bias in "
        f"{counted(too_small, 'row')}"
    )
