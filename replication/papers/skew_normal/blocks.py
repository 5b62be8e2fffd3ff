"""The blocks of printed numbers on which each of the notebook's deviations is tried.

Two sets of values recur as the programs that a deviation has to beat. ``correct`` holds those of
the correct ML and MML. ``as_labelled`` holds those of the slipped ones, each on its own line.
"""

from dataclasses import replace

from replication.audit.deviations import Deviation, Values
from replication.audit.printed import Selector, only, where
from replication.papers.skew_normal.design import NOMINAL_PERCENT, row_label
from replication.papers.skew_normal.programs import Programs
from replication.papers.skew_normal.tables import MOMENT_TABLES
from replication.simulation.study import Results

# The names of the deviations.
ML_IN_TABLE = {table: f"slipped ML in Table {table}" for table in MOMENT_TABLES}
MML_UNCENSORED = "slipped MML without censoring"
MML_UNCENSORED_IN_6_AND_7 = "slipped MML without censoring in Tables 6 and 7"
MML_CENSORED = "slipped MML with censoring"
MML_AS_PRINTED = "MML with (13) and (15) as printed"
OTHER_LINE = "the other method's line in Table 5"
REPEATED_ROWS = "Table 5's uncensored rows for n = 20 in Table 4"
CENTRED_COVERAGE = "slipped ML with centred coverage"
HAZARD_ALONE = "f/F alone for theta0 in Table 6"
COVERAGES = "fewer runs for the coverages"
ML_LENGTHS = "fewer runs for ML's lengths"
MML_LENGTHS = "fewer runs for MML's lengths"
SLIPPED_LENGTHS = "slipped ML for the lengths"

# The deviations that each section of the notebook's audit reports.
IN_SECTION = {
    "ML": tuple(ML_IN_TABLE.values()),
    "MML": (MML_UNCENSORED, MML_UNCENSORED_IN_6_AND_7, MML_CENSORED, MML_AS_PRINTED),
    "labels": (OTHER_LINE, REPEATED_ROWS),
    "coverage": (CENTRED_COVERAGE,),
    "Table 6": (HAZARD_ALONE,),
}
ON_INTERVALS = (COVERAGES, ML_LENGTHS, MML_LENGTHS, SLIPPED_LENGTHS)

# Descriptions that several deviations share.
ML_SLIPS = "g2 = f / F, B doubled and the divisor N − 2."
MML_SLIPS = "Tangents at the true errors, another a and c, g2 = f / F and the divisor N − 2."
CORRECT_AT_FEWER_RUNS = "The correct program, with only as many runs as the digits show."

# What a deviation has in common with its placebos, which is all that we name if one of them fits.
SMALL_HAZARD = "too little weight for any survivors"
FEWER_RUNS = "fewer runs than stated"
NEAR_95 = "coverages near 95%, from fewer runs than stated"

IS_LENGTH = where(column="length")
IS_COVERAGE = where(column="coverage")
IS_UNCENSORED = where(row="s=0,0")
# No printed row has more survivors at the upper stress than at the lower, which is written first.
IS_CENSORED = where(row="s=[^0]")
# Table 4 prints the numbers of Table 5 in this row.
IS_REPEATED = where(4, row=r"n=20 \| s=0,0")


def deviations(programs: Programs) -> list[Deviation]:
    """Return every deviation that the audit tries, in the order in which it reports them."""
    correct = programs.both_placed(programs.correct)
    as_labelled = programs.both_placed(programs.slipped)
    return [
        *_slipped_ml(programs, correct, as_labelled),
        _hazard_alone(programs, correct),
        *_slipped_mml(programs, correct),
        _mml_as_printed(programs, correct),
        _repeated_rows(programs, as_labelled),
        *_on_coverages(programs, correct, as_labelled),
        *_on_lengths(programs, correct, as_labelled),
    ]


def repeated_row(slant: float) -> str:
    """Return the label, at this slant, of the row that Tables 4 and 5 have in common."""
    return row_label((slant, 20, (0, 0)))


def _excluding(values: Values, is_excluded: Selector) -> Values:
    """Return the values without those in the selected cells."""
    return only(values, lambda place: not is_excluded(place))


def _slipped_ml(programs: Programs, correct: Values, as_labelled: Values) -> list[Deviation]:
    """Return the slipped ML in each of Tables 4 to 7, and then on MML's lines of Table 5."""
    slipped = programs.placed(programs.slipped, "ML", lines_from=programs.slipped)
    placebos = programs.placebos_placed("ML", "ML", lines_from=programs.slipped)

    def tried_on(name: str, block: Selector) -> Deviation:
        """Return the slipped ML as a deviation on this block, less the repeated row."""
        whole = only(slipped, block)
        narrowed = _excluding(whole, IS_REPEATED)
        return Deviation(
            name,
            ML_SLIPS,
            narrowed,
            without=correct,
            placebos=placebos,
            in_common=f"{SMALL_HAZARD}, and another formula for sigma",
            was_searched=True,
            before_narrowing=whole if len(whole) > len(narrowed) else {},
        )

    in_tables = [tried_on(name, where(table)) for table, name in ML_IN_TABLE.items()]
    on_other_line = replace(
        tried_on(OTHER_LINE, where(5, row="MML")),
        description="The slipped ML, where its MSE is the larger, stands on the line marked MML.",
        without=as_labelled,
        in_common="entries that fit the other method's line",
    )
    return [*in_tables, on_other_line]


def _hazard_alone(programs: Programs, correct: Values) -> Deviation:
    """Return ML with f/F for the hazard and no other change, on the intercepts of Table 6."""
    table_6 = only(programs.placed(programs.hazard_alone, "ML"), where(6))
    return Deviation(
        HAZARD_ALONE,
        "g2 = f / F, and no other change.",
        only(table_6, where(column="theta0")),
        without=correct,
        placebos=programs.placebos_placed("Table 6", "ML"),
        in_common=SMALL_HAZARD,
        was_searched=True,
        before_narrowing=table_6,
    )


def _slipped_mml(programs: Programs, correct: Values) -> list[Deviation]:
    """Return the slipped MML on three parts of its moments and lengths, which fail as a whole."""
    slipped = programs.placed(programs.slipped, "MML", lines_from=programs.slipped)
    slipped_once = _excluding(slipped, IS_REPEATED)
    moments_and_lengths = _excluding(slipped_once, IS_COVERAGE)
    in_6_and_7 = only(moments_and_lengths, where(6, 7))
    elsewhere = _excluding(moments_and_lengths, where(6, 7))
    return [
        Deviation(
            MML_UNCENSORED,
            MML_SLIPS,
            only(elsewhere, IS_UNCENSORED),
            without=correct,
            placebos=programs.placebos_placed("MML", "MML", lines_from=programs.slipped),
            in_common="an MML that is not the stated one",
            was_searched=True,
            before_narrowing=moments_and_lengths,
        ),
        Deviation(
            MML_UNCENSORED_IN_6_AND_7,
            MML_SLIPS,
            only(in_6_and_7, IS_UNCENSORED),
            without=correct,
            was_searched=True,
        ),
        Deviation(
            MML_CENSORED,
            MML_SLIPS,
            only(elsewhere, IS_CENSORED),
            without=correct,
            was_searched=True,
        ),
    ]


def _mml_as_printed(programs: Programs, correct: Values) -> Deviation:
    """Return MML with its misprints kept, on Tables 4 to 7."""
    as_printed = programs.placed(programs.as_printed, "MML")
    return Deviation(
        MML_AS_PRINTED,
        "The misprints in beta1, a and b are kept.",
        only(as_printed, where(*MOMENT_TABLES)),
        without=correct,
    )


def _repeated_rows(programs: Programs, as_labelled: Values) -> Deviation:
    """Return the slipped programs at Table 5's slant, on the row of Table 4 that repeats it."""

    def moved_to_table_4(results: Results, slant: float, predict_lines: bool = True) -> Values:
        """Return the row's results at this slant in Table 4's cells, if this run has them."""
        if repeated_row(slant) not in results:
            return {}
        moved = {repeated_row(0): results[repeated_row(slant)]}
        placed = programs.both_placed(moved, lines_from=moved if predict_lines else None)
        return only(placed, where(4))

    correct = moved_to_table_4(programs.correct, 0.4, predict_lines=False)
    return Deviation(
        REPEATED_ROWS,
        "The slipped programs at lambda = 0.4, in Table 4's rows for n = 20 and s = 0,0.",
        moved_to_table_4(programs.slipped, 0.4),
        without=as_labelled,
        placebos={
            "the slipped programs at lambda = 0.7": moved_to_table_4(programs.slipped, 0.7),
            "the slipped programs at lambda = 1": moved_to_table_4(programs.slipped, 1),
            "the correct programs at lambda = 0.4": correct,
        },
        in_common="a repeat of two rows of Table 5",
        was_searched=True,
    )


def _on_coverages(programs: Programs, correct: Values, as_labelled: Values) -> list[Deviation]:
    """Return the two accounts of the coverages: centring on the mean estimate, and fewer runs."""
    centred_ml = only(programs.placed(programs.slipped, "ML", coverage="centred"), IS_COVERAGE)
    centred_mml = only(programs.placed(programs.slipped, "MML", coverage="centred"), IS_COVERAGE)
    coverages = only(correct, IS_COVERAGE)
    nominal = {place: replace(value, value=NOMINAL_PERCENT) for place, value in coverages.items()}
    return [
        Deviation(
            CENTRED_COVERAGE,
            "Coverage of the mean estimate, not of the truth.",
            centred_ml,
            without=as_labelled,
            placebos={"always 95": nominal, "the correct ML, covering the truth": coverages},
            in_common=NEAR_95,
            was_searched=True,
        ),
        Deviation(
            COVERAGES,
            CORRECT_AT_FEWER_RUNS,
            coverages,
            placebos={
                "always 95": nominal,
                "the slipped programs, centred": centred_ml | centred_mml,
            },
            in_common=NEAR_95,
        ),
    ]


def _on_lengths(programs: Programs, correct: Values, as_labelled: Values) -> list[Deviation]:
    """Return the accounts of the lengths: the correct ML and MML at fewer runs, and slipped ML."""
    lengths = only(correct, IS_LENGTH)
    ml_lengths = only(lengths, where(row=" ML"))
    mml_lengths = only(lengths, where(row="MML"))
    slipped_lengths = only(as_labelled, lambda place: place in ml_lengths)
    least_squares = programs.placebos_placed("lengths", "ML")
    return [
        Deviation(
            ML_LENGTHS,
            CORRECT_AT_FEWER_RUNS,
            ml_lengths,
            placebos={"the slipped ML": slipped_lengths, **least_squares},
            in_common=FEWER_RUNS,
            before_narrowing=lengths,
        ),
        Deviation(MML_LENGTHS, CORRECT_AT_FEWER_RUNS, mml_lengths),
        Deviation(
            SLIPPED_LENGTHS,
            ML_SLIPS,
            slipped_lengths,
            placebos={"the correct ML": ml_lengths, **least_squares},
            in_common=FEWER_RUNS,
            was_searched=True,
        ),
    ]
