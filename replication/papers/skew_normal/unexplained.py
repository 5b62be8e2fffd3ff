"""What is known about each block of numbers that stays without a cause."""

from replication.audit.open_blocks import OpenBlock, with_what_is_known
from replication.audit.printed import Selector, where
from replication.audit.verdicts import Audit
from replication.papers.skew_normal import blocks, bounds
from replication.papers.skew_normal.tables import NOT_THE_SUM
from replication.report.deviations import agreement
from replication.report.text import counted


def annotated(judged: Audit) -> Audit:
    """Return the audit with what is known added to each number that has no cause."""
    slipped_ml = agreement(judged, blocks.ML_IN_TABLE[4], blocks.ML_IN_TABLE[5])
    ml_lengths = agreement(judged, blocks.ML_LENGTHS)
    coverages = agreement(judged, blocks.COVERAGES)
    # A number belongs to the first block that holds it, so each of ML's follows MML's.
    open_blocks = [
        _mml_in_tables_4_and_5(judged),
        OpenBlock("ML in Tables 4 and 5", where(4, 5), f"the slipped ML agrees with {slipped_ml}"),
        _whole_table(judged, 6),
        _whole_table(judged, 7),
        _mml_lengths(judged),
        OpenBlock(
            "ML's lengths",
            blocks.IS_LENGTH,
            f"at fewer runs the correct ML agrees with {ml_lengths}",
        ),
        OpenBlock(
            "Coverages",
            blocks.IS_COVERAGE,
            f"at fewer runs the correct programs agree with {coverages}; the rows of a block seem "
            "to share their samples, and so would miss together",
        ),
    ]
    return with_what_is_known(judged, open_blocks)


def _count_breaks(judged: Audit, block: Selector, fault: str) -> int:
    """Return the number of breaks with this fault whose first suspect lies in the block."""
    return sum(broken.fault == fault and block(broken.suspects[0]) for broken in judged.breaks)


def _mml_in_tables_4_and_5(judged: Audit) -> OpenBlock:
    """Return MML's lines of Tables 4 and 5, with the slipped MML's fit and any impossible means."""
    block = where(4, 5, row="MML")
    slipped = agreement(judged, blocks.MML_UNCENSORED, blocks.MML_CENSORED, within=block)
    known = f"the slipped MML, which we reject where units are censored, agrees with {slipped}"
    ruled_out = _count_breaks(judged, block, bounds.EXACT_MEAN)
    if ruled_out:
        known = (
            "the stated MML cannot have given this block, for its exact means rule out "
            f"{counted(ruled_out, 'printed mean')}; {known}"
        )
    return OpenBlock("MML in Tables 4 and 5", block, known)


def _whole_table(judged: Audit, table: int) -> OpenBlock:
    """Return Table 6 or 7, with the slipped ML's fit and any totals that fail to add up."""
    block = where(table)
    slipped = agreement(judged, blocks.ML_IN_TABLE[table])
    known = f"the slipped ML agrees with {slipped} that it gives there"
    wrong_totals = _count_breaks(judged, block, NOT_THE_SUM)
    if wrong_totals:
        known = (
            "no single run can have given this table as it is printed, for Def is not the sum "
            f"of its parts in {counted(wrong_totals, 'row')}; {known}"
        )
    return OpenBlock(f"Table {table}", block, known)


def _mml_lengths(judged: Audit) -> OpenBlock:
    """Return MML's lengths, with the correct MML's fit and any that are impossibly short."""
    block = where(row="MML", column="length")
    known = f"at fewer runs the correct MML agrees with {agreement(judged, blocks.MML_LENGTHS)}"
    ruled_out = _count_breaks(judged, block, bounds.LEAST_LENGTH)
    if ruled_out:
        known = (
            "no equivariant estimator can have given this block, for the Cramér-Rao bound rules "
            f"out {counted(ruled_out, 'length')}; {known}"
        )
    return OpenBlock("MML's lengths", block, known)
