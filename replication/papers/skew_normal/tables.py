"""Where each of the notebook's results stands in the paper's tables, and their identities."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import chain, product

from replication.audit.deviations import Deviation, Values
from replication.audit.identities import Covering, Identity, Moments, Sum, Within
from replication.audit.printed import SEPARATOR, Cell, label
from replication.audit.verdicts import Audit, audit
from replication.papers.skew_normal import LAMBDAS, PAPER
from replication.papers.skew_normal.design import (
    COEFFICIENTS,
    FEWEST_RUNS,
    METHODS,
    MOMENTS,
    STATED_RUNS,
    TRUTH,
    Design,
    RunsFromDigits,
    Setting,
)
from replication.report.failures import methods_in
from replication.simulation.measures import Value
from replication.simulation.study import Results

INTERVAL_COLUMNS = {"length": "length", "coverage": "coverage %"}
# Each parameter and measure that a line of Tables 4 to 11 holds.
KEYS = (*product(TRUTH, MOMENTS), ("all", "Def"), *product(COEFFICIENTS, INTERVAL_COLUMNS))
NOT_THE_SUM = "Def is not the sum of the three MSEs"
TABLE_1_SLANTS = ("0", "1", "2", "3", "4", "5", "10", "20", "infinity")


def cell(setting: Setting, method: str, name: str, measure: str) -> Cell:
    """In Tables 4 to 11. A slant that the paper lacks gets a negative table number."""
    slant, n, (first, second) = setting
    if measure in INTERVAL_COLUMNS:
        table = 8
        column = label(INTERVAL_COLUMNS[measure], name)
    else:
        table = 4
        column = "Def" if measure == "Def" else label(name, measure)
    row = label(f"n={n}", f"s={first},{second}", method)
    if slant not in LAMBDAS:
        return Cell(-table, f"lambda={slant:g}, {row}", column)
    return Cell(table + LAMBDAS.index(slant), row, column)


def in_printed_unit(value: Value, measure: str) -> Value:
    return value.times(100) if measure == "coverage" else value


def cells(design: Design, results: Results) -> dict[Cell, Value]:
    values = {}
    for (row, setting), method in product(design.items(), methods_in(results)):
        own = results[row]
        (slant, n, counts) = setting
        for key in KEYS:
            values[cell(setting, method, *key)] = in_printed_unit(own[method, *key], key[1])
        for table, name in enumerate(COEFFICIENTS if slant == 0.7 else (), start=2):
            place = Cell(table, label(f"n={n}", method), "s={},{}".format(*counts))
            values[place] = own[method, name, "coverage"].mapped(lambda share: 1 - share, -1)
    return values


def printed_rows(design: Design, table: int = 0) -> Design:
    """Those that this one of Tables 4 to 7 prints; by default, that any does."""
    printed = PAPER.printed()
    return {
        row: setting
        for row, setting in design.items()
        if (place := cell(setting, "ML", "all", "Def")) in printed and table in (0, place.table)
    }


def no_effect(place: Cell) -> float:
    if place.table in (2, 3):
        return 0.05
    if place.column.endswith("mean"):
        return TRUTH[place.column.split(SEPARATOR)[0]]
    return 95.0 if "coverage" in place.column else 0.0


def block_of(place: Cell) -> Hashable:
    """One method at one slant, with or without censoring, in both of that slant's tables."""
    if place.table < 4:
        return place.table, place.row
    _, survivors, method = place.row.split(SEPARATOR)
    return LAMBDAS[place.table % 4], method, survivors == "s=0,0"


def fewest_runs(rows: Design, runs_from_digits: RunsFromDigits) -> Callable[[Cell], float]:
    """For an interval, as many as its digits show, and otherwise the fewest that any show."""
    shown = {
        cell(setting, *key): runs_from_digits(*setting)
        for setting in rows.values()
        for key in product(METHODS, COEFFICIENTS, INTERVAL_COLUMNS)
    }
    return lambda place: shown.get(place, FEWEST_RUNS)


def deficiencies(rows: Design) -> Iterator[Sum]:
    for setting, method in product(rows.values(), METHODS):
        parts = tuple(cell(setting, method, name, "MSE") for name in TRUTH)
        total = cell(setting, method, "all", "Def")
        yield Sum(total, parts, NOT_THE_SUM)


def identities(rows: Design) -> Iterator[Identity]:
    for setting, method, (name, truth) in product(rows.values(), METHODS, TRUTH.items()):
        mean, variance, mse, length, coverage = (
            cell(setting, method, name, measure) for measure in (*MOMENTS, *INTERVAL_COLUMNS)
        )
        moments = Moments(truth, mean=mean, variance=variance, mse=mse, replications=FEWEST_RUNS)
        yield from (moments, Within(coverage, high=100), Covering(coverage, length, moments, 100))
    yield from deficiencies(rows)


def judge(
    shape: Callable[[float], tuple[float, float]],
    design: Design,
    results: Results,
    deviations: Sequence[Deviation],
    bounds: Iterable[Identity],
    runs_from_digits: RunsFromDigits,
    as_printed: Values,
) -> Audit:
    table_1 = {
        Cell(1, row, f"lambda={slant}"): Value(value)
        for slant in TABLE_1_SLANTS
        for row, value in zip(("skewness", "kurtosis"), shape(float(slant)), strict=True)
    }
    return audit(
        PAPER.printed(),
        table_1 | cells(design, results),
        lambda _: STATED_RUNS,
        deviations,
        chain(identities(printed_rows(design)), bounds),
        no_effect,
        fewest_replications=fewest_runs(design, runs_from_digits),
        other_readings=[as_printed],
        block_of=block_of,
    )
