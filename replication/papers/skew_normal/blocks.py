"""The blocks of printed numbers on which each of the notebook's deviations is tried."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

from replication.audit.agreement import at_runs
from replication.audit.deviations import Deviation
from replication.audit.printed import Cell, Selector, where
from replication.audit.verdicts import Audit
from replication.papers.skew_normal import figures
from replication.papers.skew_normal.design import ASSUMED_RUNS, TRUTH, Design, RunsFromDigits
from replication.papers.skew_normal.tables import INTERVAL_COLUMNS, KEYS, cell, in_printed_unit
from replication.report.deviations import findings
from replication.simulation.measures import Value
from replication.simulation.study import Results

Row = Mapping[Any, Value]
LineFor = Callable[[Row, str, str], str]
Values = dict[Cell, Value]

SLIPPED = "g2 = f / F, B doubled and the divisor N − 2; the smaller MSE on the ML line."
TANGENTS = "Tangents at the true errors, another a and c, g2 = f / F and the divisor N − 2."
# Table 4 prints the numbers of Table 5 in this row.
REPEATED, REPEATED_FROM = "lambda=0, n=20 | s=0,0", "lambda=0.4, n=20 | s=0,0"
ML_BLOCKS = {
    "slipped ML in Table 4": where(4),
    "slipped ML in Table 5": where(5),
    **{
        f"slipped ML for {name} in Table {table}": where(table, column=name)
        for table, name in product((6, 7), TRUTH)
    },
}
RUN_BLOCKS = {
    "fewer runs for the coverages": where(column="coverage"),
    "fewer runs for ML's lengths": where(row=" ML", column="length"),
    "fewer runs for MML's lengths": where(row="MML", column="length"),
}
UNCENSORED = "slipped MML without censoring"
UNCENSORED_LATER = "slipped MML without censoring in Tables 6 and 7"
CENSORED = "slipped MML with censoring"
LABELS = "exchanged labels in Table 5"
COPIED = "Table 5's uncensored rows for n = 20 in Table 4"
CENTRED = "slipped ML with centred coverage"
ALONE = "f/F alone for theta0 in Table 6"
ARGUMENTS = {
    "ML": tuple(ML_BLOCKS),
    "MML": (UNCENSORED, UNCENSORED_LATER, CENSORED),
    "labels": (LABELS, COPIED),
    "coverage": (CENTRED,),
    "Table 6": (ALONE,),
}


def test_of(judged: Audit, argument: str) -> list[object]:
    """Printed against reconstructed, and how each of the argument's deviations fared."""
    names = ARGUMENTS[argument]
    return [*figures.reconstruction(judged, argument, names), findings(judged, names)]


def _only(values: Values, keep: Selector) -> Values:
    return {place: value for place, value in values.items() if keep(place)}


def deviations(
    rows: Design,
    results: Results,
    slipped: Results,
    alone: Results,
    line_for: LineFor,
    runs_from_digits: RunsFromDigits,
) -> list[Deviation]:
    def placed(found: Results, *methods: str, by_mse: bool = False, coverage: str = "") -> Values:
        """Each value in its cell, with the number of runs that we take for that cell."""
        values = {}
        for row, method, (name, measure) in product(rows.keys() & found, methods, KEYS):
            own, line, runs = found[row], method, runs_from_digits(*rows[row])
            if measure not in INTERVAL_COLUMNS:
                runs = ASSUMED_RUNS
                line = line_for(own, method, name) if by_mse and name in TRUTH else method
            # A line that mixes the methods has a total that neither program gives.
            if by_mse and name == "all" and any(line_for(own, method, p) != method for p in TRUTH):
                continue
            value = own[method, name, coverage if coverage and measure == "coverage" else measure]
            place = cell(rows[row], line, name, measure)
            values[place] = at_runs(in_printed_unit(value, measure), runs)
        return dict(sorted(values.items()))

    def is_repeated(place: Cell) -> bool:
        return place.table == 4 and place.row.startswith("n=20 | s=0,0")

    stated, as_labelled = placed(results, "ML", "MML"), placed(slipped, "ML", "MML")
    ml, mml = (
        _only(placed(slipped, method, by_mse=True), lambda place: not is_repeated(place))
        for method in ("ML", "MML")
    )
    later = _only(mml, where(6, 7, row="s=0,0"))
    in_tables_4_and_5, lengths = where(4, 5), where(column="length")
    mml = _only(mml, lambda place: in_tables_4_and_5(place) or lengths(place))
    exchanged = _only(ml, where(5, row="MML"))
    source = {REPEATED: slipped[REPEATED_FROM]} if REPEATED_FROM in slipped else {}
    copied = _only(placed(source, "ML", "MML", by_mse=True), where(4))
    centred = _only(placed(slipped, "ML", coverage="centred"), where(column="coverage"))
    return [
        *(Deviation(name, SLIPPED, _only(ml, keep), stated) for name, keep in ML_BLOCKS.items()),
        Deviation(UNCENSORED, TANGENTS, _only(mml, where(row="s=0,0")), stated),
        Deviation(UNCENSORED_LATER, TANGENTS, later, stated),
        Deviation(CENSORED, TANGENTS, _only(mml, where(row="s=[^0]")), stated),
        Deviation(LABELS, "The smaller MSE stands on the ML line.", exchanged, as_labelled),
        Deviation(
            COPIED, "Table 4's rows for n = 20, s = 0,0 are at λ = 0.4.", copied, as_labelled
        ),
        Deviation(CENTRED, "Coverage of the mean estimate, not the truth.", centred, as_labelled),
        Deviation(
            ALONE,
            "g2 = f / F, and no other change.",
            _only(placed(alone, "ML"), where(6, column="theta0")),
            stated,
        ),
        *(
            Deviation(name, "Only as many runs as the digits show.", _only(stated, keep))
            for name, keep in RUN_BLOCKS.items()
        ),
    ]
