"""Where each of the notebook's results stands in the paper's tables, and the audit of them."""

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
    NOMINAL_PERCENT,
    NOMINAL_TYPE_ONE_ERROR,
    STATED_RUNS,
    TRUTH,
    Design,
    Row,
    RunsFromDigits,
    Setting,
)
from replication.report.failures import methods_in
from replication.simulation.measures import Value
from replication.simulation.study import Results

TABLE_1_SLANTS = ("0", "1", "2", "3", "4", "5", "10", "20", "infinity")
# The paper gives type I errors at one slant only, with a table for each coefficient.
TYPE_ONE_SLANT = 0.7
TYPE_ONE_TABLES = {"theta0": 2, "theta1": 3}
# One table for each of `LAMBDAS`.
MOMENT_TABLES = (4, 5, 6, 7)
INTERVAL_TABLES = (8, 9, 10, 11)
# Each measure of an interval, and the heading of its columns.
INTERVAL_COLUMNS = {"length": "length", "coverage": "coverage %"}
# Each parameter and measure that a line of Tables 4 to 11 holds.
QUANTITIES = (*product(TRUTH, MOMENTS), ("all", "Def"), *product(COEFFICIENTS, INTERVAL_COLUMNS))
NOT_THE_SUM = "Def is not the sum of the three MSEs"


def cell(setting: Setting, method: str, parameter: str, measure: str) -> Cell:
    """Return the cell of Tables 4 to 11 that holds this result.

    A slant that the paper lacks has no table. It gets the number -4 or -8, and its row names it.
    """
    slant, n, (lower, upper) = setting
    if measure in INTERVAL_COLUMNS:
        tables = INTERVAL_TABLES
        column = label(INTERVAL_COLUMNS[measure], parameter)
    else:
        tables = MOMENT_TABLES
        column = "Def" if measure == "Def" else label(parameter, measure)
    row = label(f"n={n}", f"s={lower},{upper}", method)
    if slant not in LAMBDAS:
        return Cell(-tables[0], f"lambda={slant:g}, {row}", column)
    return Cell(tables[LAMBDAS.index(slant)], row, column)


def printed_value(setting: Setting, method: str, parameter: str, measure: str) -> float:
    """Return the number that Tables 4 to 11 print for this result."""
    return PAPER.printed()[cell(setting, method, parameter, measure)].value


def in_printed_unit(value: Value, measure: str) -> Value:
    """Return a coverage as a percentage, and any other value as it is."""
    return value.times(100) if measure == "coverage" else value


def cells(design: Design, results: Results) -> dict[Cell, Value]:
    """Return the simulated results by their cells in Tables 2 to 11, printed or not."""
    values = {}
    for (row, setting), method in product(design.items(), methods_in(results)):
        for parameter, measure in QUANTITIES:
            value = results[row][method, parameter, measure]
            values[cell(setting, method, parameter, measure)] = in_printed_unit(value, measure)
        values |= _type_one_errors(setting, method, results[row])
    return values


def _type_one_errors(setting: Setting, method: str, row: Row) -> dict[Cell, Value]:
    """Return one less each coverage by its cell in Tables 2 and 3, or nothing at other slants."""
    slant, n, (lower, upper) = setting
    if slant != TYPE_ONE_SLANT:
        return {}
    errors = {}
    for parameter, table in TYPE_ONE_TABLES.items():
        place = Cell(table, label(f"n={n}", method), f"s={lower},{upper}")
        errors[place] = row[method, parameter, "coverage"].mapped(lambda share: 1 - share, -1)
    return errors


def _table_1(shape: Callable[[float], tuple[float, float]]) -> dict[Cell, Value]:
    """Return the skewness and the kurtosis at each slant of Table 1, by their cells."""
    values = {}
    for slant in TABLE_1_SLANTS:
        skewness, kurtosis = shape(float(slant))
        values[Cell(1, "skewness", f"lambda={slant}")] = Value(skewness)
        values[Cell(1, "kurtosis", f"lambda={slant}")] = Value(kurtosis)
    return values


def printed_rows(design: Design, table: int | None = None) -> Design:
    """Return the rows of the design that this one of Tables 4 to 7 prints, or that any does."""
    printed = PAPER.printed()
    rows = {}
    for row, setting in design.items():
        place = cell(setting, "ML", "all", "Def")
        if place in printed and table in (None, place.table):
            rows[row] = setting
    return rows


def no_effect(place: Cell) -> float:
    """Return what a cell would hold if there were nothing to find.

    That is the nominal level for a type I error or a coverage, the truth for a mean, and else 0.
    """
    if place.table in TYPE_ONE_TABLES.values():
        return NOMINAL_TYPE_ONE_ERROR
    if place.column.endswith("mean"):
        parameter, _ = place.column.split(SEPARATOR)
        return TRUTH[parameter]
    return NOMINAL_PERCENT if "coverage" in place.column else 0.0


def block_of(place: Cell) -> Hashable:
    """Return a key that is shared by the cells on which one broken bound casts doubt.

    In Tables 4 to 11 a block is one method at one slant, with or without censoring, in both of
    that slant's tables. Elsewhere it is a row.
    """
    if place.table not in MOMENT_TABLES + INTERVAL_TABLES:
        return place.table, place.row
    tables = MOMENT_TABLES if place.table in MOMENT_TABLES else INTERVAL_TABLES
    slant = LAMBDAS[tables.index(place.table)]
    _, survivors, method = place.row.split(SEPARATOR)
    is_uncensored = survivors == "s=0,0"
    return slant, method, is_uncensored


def fewest_runs(rows: Design, runs_from_digits: RunsFromDigits) -> Callable[[Cell], float]:
    """Return a function that gives the fewest runs that may lie behind a cell.

    For an interval that is as many as its digits show, and otherwise the fewest that any show.
    """
    cases = product(rows.values(), METHODS, COEFFICIENTS, INTERVAL_COLUMNS)
    interval_runs = {
        cell(setting, method, parameter, measure): runs_from_digits(*setting)
        for setting, method, parameter, measure in cases
    }
    return lambda place: interval_runs.get(place, FEWEST_RUNS)


def deficiencies(rows: Design) -> Iterator[Sum]:
    """Yield, for each line of these rows, the identity that Def is the sum of the MSEs."""
    for setting, method in product(rows.values(), METHODS):
        parts = tuple(cell(setting, method, parameter, "MSE") for parameter in TRUTH)
        total = cell(setting, method, "all", "Def")
        yield Sum(total, parts, NOT_THE_SUM)


def identities(rows: Design) -> Iterator[Identity]:
    """Yield the relations that the numbers of these rows obey, whatever the estimator."""
    for setting, method, parameter in product(rows.values(), METHODS, TRUTH):
        moments = Moments(
            TRUTH[parameter],
            mean=cell(setting, method, parameter, "mean"),
            variance=cell(setting, method, parameter, "variance"),
            mse=cell(setting, method, parameter, "MSE"),
            replications=FEWEST_RUNS,
        )
        length = cell(setting, method, parameter, "length")
        coverage = cell(setting, method, parameter, "coverage")
        yield moments
        yield Within(coverage, high=100)
        yield Covering(coverage, length, moments, certain=100)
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
    """Return the verdict on every printed number that this run computed.

    ``shape`` gives the skewness and the kurtosis at a slant. ``as_printed`` holds the results of
    MML with its misprints kept, and no number that agrees with them is marked impossible.
    """
    return audit(
        PAPER.printed(),
        _table_1(shape) | cells(design, results),
        paper_replications=lambda _: STATED_RUNS,
        deviations=deviations,
        identities=chain(identities(printed_rows(design)), bounds),
        no_effect=no_effect,
        fewest_replications=fewest_runs(design, runs_from_digits),
        other_readings=[as_printed],
        block_of=block_of,
    )
