"""The blocks of printed numbers on which each of the notebook's deviations is tried."""

from dataclasses import replace

from replication.audit.deviations import Deviation, Values
from replication.audit.printed import Selector, only, where
from replication.papers.skew_normal.design import (
    METHODS,
)
from replication.papers.skew_normal.programs import Programs
from replication.simulation.study import Results

SLIPPED = "g2 = f / F, B doubled and the divisor N − 2."
TANGENTS = "Tangents at the true errors, another a and c, g2 = f / F and the divisor N − 2."
FEWER = "The correct program, with only as many runs as the digits show."
SMALL_HAZARD = "too little weight for any survivors"
FEWER_RUNS = "fewer runs than stated"
NEAR_95 = "coverages near 95%, from fewer runs than stated"

ML_IN_TABLE = {table: f"slipped ML in Table {table}" for table in (4, 5, 6, 7)}
UNCENSORED = "slipped MML without censoring"
UNCENSORED_LATER = "slipped MML without censoring in Tables 6 and 7"
CENSORED = "slipped MML with censoring"
AS_PRINTED = "MML with (13) and (15) as printed"
LABELS = "the other method's line in Table 5"
COPIED = "Table 5's uncensored rows for n = 20 in Table 4"
CENTRED = "slipped ML with centred coverage"
ALONE = "f/F alone for theta0 in Table 6"
COVERAGES = "fewer runs for the coverages"
ML_LENGTHS = "fewer runs for ML's lengths"
MML_LENGTHS = "fewer runs for MML's lengths"
SLIPPED_LENGTHS = "slipped ML for the lengths"
ARGUMENTS = {
    "ML": tuple(ML_IN_TABLE.values()),
    "MML": (UNCENSORED, UNCENSORED_LATER, CENSORED, AS_PRINTED),
    "labels": (LABELS, COPIED),
    "coverage": (CENTRED,),
    "Table 6": (ALONE,),
}
ON_INTERVALS = (COVERAGES, ML_LENGTHS, MML_LENGTHS, SLIPPED_LENGTHS)

LENGTH = where(column="length")
COVERAGE = where(column="coverage")
NO_SURVIVORS = where(row="s=0,0")
# Table 4 prints the numbers of Table 5 in this row.
REPEATED = where(4, row=r"n=20 \| s=0,0")
REPEATED_ROW = "lambda={:g}, n=20 | s=0,0"


def deviations(programs: Programs) -> list[Deviation]:
    stated = programs.both(programs.correct)
    as_labelled = programs.both(programs.slipped)
    return [
        *_of_ml(programs, stated, as_labelled),
        *_of_mml(programs, stated),
        _of_repeated_rows(programs, as_labelled),
        *_of_intervals(programs, stated, as_labelled),
    ]


def _without_repeats(values: Values) -> Values:
    return only(values, lambda place: not REPEATED(place))


def _of_ml(programs: Programs, stated: Values, as_labelled: Values) -> list[Deviation]:
    slipped = programs.placed(programs.slipped, "ML", lines_from=programs.slipped)
    placebos = programs.placebos_for("ML", "ML", lines_from=programs.slipped)

    def tried_on(name: str, block: Selector) -> Deviation:
        values = only(_without_repeats(slipped), block)
        whole = only(slipped, block)
        return Deviation(
            name,
            SLIPPED,
            values,
            stated,
            placebos,
            f"{SMALL_HAZARD}, and another formula for sigma",
            was_searched=True,
            before_narrowing=whole if len(whole) > len(values) else {},
        )

    other_line = replace(
        tried_on(LABELS, where(5, row="MML")),
        description="The slipped ML, where its MSE is the larger, stands on the line marked MML.",
        without=as_labelled,
        in_common="entries that fit the other method's line",
    )
    alone = only(programs.placed(programs.alone, "ML"), where(6))
    intercepts = Deviation(
        ALONE,
        "g2 = f / F, and no other change.",
        only(alone, where(column="theta0")),
        stated,
        programs.placebos_for("Table 6", "ML"),
        SMALL_HAZARD,
        was_searched=True,
        before_narrowing=alone,
    )
    tables = [tried_on(name, where(table)) for table, name in ML_IN_TABLE.items()]
    return [*tables, other_line, intercepts]


def _of_mml(programs: Programs, stated: Values) -> list[Deviation]:
    slipped = _without_repeats(programs.placed(programs.slipped, "MML", "", programs.slipped))
    moments_and_lengths = only(slipped, lambda place: not COVERAGE(place))
    later = only(moments_and_lengths, where(6, 7))
    earlier = only(moments_and_lengths, lambda place: place not in later)
    as_printed = only(programs.placed(programs.as_printed, "MML"), where(4, 5, 6, 7))
    return [
        Deviation(
            UNCENSORED,
            TANGENTS,
            only(earlier, NO_SURVIVORS),
            stated,
            programs.placebos_for("MML", "MML", lines_from=programs.slipped),
            "an MML that is not the stated one",
            was_searched=True,
            before_narrowing=moments_and_lengths,
        ),
        Deviation(UNCENSORED_LATER, TANGENTS, only(later, NO_SURVIVORS), stated, was_searched=True),
        Deviation(
            CENSORED, TANGENTS, only(earlier, where(row="s=[^0]")), stated, was_searched=True
        ),
        Deviation(AS_PRINTED, "The misprints in beta1, a and b are kept.", as_printed, stated),
    ]


def _of_repeated_rows(programs: Programs, as_labelled: Values) -> Deviation:
    def taken_from(found: Results, slant: float, by_mse: bool = True) -> Values:
        if REPEATED_ROW.format(slant) not in found:
            return {}
        moved = {REPEATED_ROW.format(0): found[REPEATED_ROW.format(slant)]}
        return only(programs.both(moved, moved if by_mse else None), where(4))

    placebos = {
        "the slipped programs at lambda = 0.7": taken_from(programs.slipped, 0.7),
        "the slipped programs at lambda = 1": taken_from(programs.slipped, 1),
        "the correct programs at lambda = 0.4": taken_from(programs.correct, 0.4, by_mse=False),
    }
    return Deviation(
        COPIED,
        "The slipped programs at lambda = 0.4, in Table 4's rows for n = 20 and s = 0,0.",
        taken_from(programs.slipped, 0.4),
        as_labelled,
        placebos,
        "a repeat of two rows of Table 5",
        was_searched=True,
    )


def _of_intervals(programs: Programs, stated: Values, as_labelled: Values) -> list[Deviation]:
    centred = {
        method: only(programs.placed(programs.slipped, method, coverage="centred"), COVERAGE)
        for method in METHODS
    }
    coverages = only(stated, COVERAGE)
    lengths = only(stated, LENGTH)
    nominal = {place: replace(value, value=95.0) for place, value in coverages.items()}
    ml_lengths = only(lengths, where(row=" ML"))
    slipped_lengths = only(as_labelled, ml_lengths.__contains__)
    simpler = programs.placebos_for("lengths", "ML")
    return [
        Deviation(
            CENTRED,
            "Coverage of the mean estimate, not of the truth.",
            centred["ML"],
            as_labelled,
            {"always 95": nominal, "the correct ML, covering the truth": coverages},
            NEAR_95,
            was_searched=True,
        ),
        Deviation(
            COVERAGES,
            FEWER,
            coverages,
            placebos={
                "always 95": nominal,
                "the slipped programs, centred": centred["ML"] | centred["MML"],
            },
            in_common=NEAR_95,
        ),
        Deviation(
            ML_LENGTHS,
            FEWER,
            ml_lengths,
            placebos={"the slipped ML": slipped_lengths, **simpler},
            in_common=FEWER_RUNS,
            before_narrowing=lengths,
        ),
        Deviation(MML_LENGTHS, FEWER, only(lengths, where(row="MML"))),
        Deviation(
            SLIPPED_LENGTHS,
            SLIPPED,
            slipped_lengths,
            placebos={"the correct ML": ml_lengths, **simpler},
            in_common=FEWER_RUNS,
            was_searched=True,
        ),
    ]
