"""What is known about each block of numbers that stays without a cause."""

from replication.audit.open_blocks import OpenBlock, with_what_is_known
from replication.audit.printed import Selector, where
from replication.audit.verdicts import Audit
from replication.papers.skew_normal import blocks, bounds
from replication.papers.skew_normal.tables import NOT_THE_SUM
from replication.report.deviations import agreement
from replication.report.text import counted


def annotated(judged: Audit) -> Audit:
    def breaks(block: Selector, fault: str) -> int:
        return sum(one.fault == fault and block(one.suspects[0]) for one in judged.breaks)

    def fit(*deviations: str) -> str:
        return agreement(judged, *deviations)

    mml = where(4, 5, row="MML")
    slipped = agreement(judged, blocks.UNCENSORED, blocks.CENSORED, within=mml)
    about_mml = f"the slipped MML, which we reject where units are censored, agrees with {slipped}"
    if count := breaks(mml, bounds.EXACT_MEAN):
        about_mml = (
            f"the stated MML cannot have given this block, for its exact means rule out "
            f"{counted(count, 'printed mean')}; {about_mml}"
        )

    def about_table(table: int) -> str:
        text = f"the slipped ML agrees with {fit(blocks.ML_IN_TABLE[table])} that it gives there"
        if count := breaks(where(table), NOT_THE_SUM):
            return (
                "no single run can have given this table as it is printed, for Def is not the sum "
                f"of its parts in {counted(count, 'row')}; {text}"
            )
        return text

    mml_lengths = where(row="MML", column="length")
    about_lengths = f"at fewer runs the correct MML agrees with {fit(blocks.MML_LENGTHS)}"
    if count := breaks(mml_lengths, bounds.LEAST_LENGTH):
        about_lengths = (
            "no equivariant estimator can have given this block, for the Cramér-Rao bound rules "
            f"out {counted(count, 'length')}; {about_lengths}"
        )

    known = [
        OpenBlock("MML in Tables 4 and 5", mml, about_mml),
        OpenBlock(
            "ML in Tables 4 and 5",
            where(4, 5),
            f"the slipped ML agrees with {fit(blocks.ML_IN_TABLE[4], blocks.ML_IN_TABLE[5])}",
        ),
        OpenBlock("Table 6", where(6), about_table(6)),
        OpenBlock("Table 7", where(7), about_table(7)),
        OpenBlock("MML's lengths", mml_lengths, about_lengths),
        OpenBlock(
            "ML's lengths",
            blocks.LENGTH,
            f"at fewer runs the correct ML agrees with {fit(blocks.ML_LENGTHS)}",
        ),
        OpenBlock(
            "Coverages",
            blocks.COVERAGE,
            f"at fewer runs the correct programs agree with {fit(blocks.COVERAGES)}; the rows of "
            "a block seem to share their samples, and so would miss together",
        ),
    ]
    return with_what_is_known(judged, known)
