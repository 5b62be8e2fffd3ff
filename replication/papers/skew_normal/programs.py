"""The results of the notebook's programs, set in the cells of the paper's tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from replication.audit.agreement import at_runs
from replication.audit.deviations import Values
from replication.audit.printed import Cell
from replication.papers.skew_normal.design import (
    ASSUMED_RUNS,
    METHODS,
    TRUTH,
    Design,
    RunsFromDigits,
)
from replication.papers.skew_normal.tables import (
    INTERVAL_COLUMNS,
    QUANTITIES,
    cell,
    in_printed_unit,
)
from replication.simulation.measures import Value
from replication.simulation.study import Results

Row = Mapping[Any, Value]
LineFor = Callable[[Row, str, str], str]


@dataclass(frozen=True)
class Programs:
    """The results of the programs that the notebook ran, and its two rules for placing them."""

    rows: Design
    correct: Results
    as_printed: Results
    slipped: Results
    alone: Results
    # For each kind of program, the results of its placebos, whose names stand for the method.
    placebos: Mapping[str, Results]
    line_for: LineFor
    runs_from_digits: RunsFromDigits

    def placed(
        self,
        found: Results,
        method: str,
        program: str = "",
        lines_from: Results | None = None,
        coverage: str = "coverage",
    ) -> dict[Cell, Value]:
        """A program's values in the cells of a method, with the runs that we take for each cell.

        With ``lines_from``, those results decide on which method's line each value stands.
        """
        values = {}
        for row, (name, measure) in product(self.rows.keys() & found, QUANTITIES):
            setting = self.rows[row]
            line = method
            runs = self.runs_from_digits(*setting) if measure in INTERVAL_COLUMNS else ASSUMED_RUNS
            if lines_from is not None and measure not in INTERVAL_COLUMNS:
                lines = {one: self.line_for(lines_from[row], method, one) for one in TRUTH}
                if name == "all" and set(lines.values()) != {method}:
                    continue  # A line that mixes the methods has a total that neither gives.
                line = lines.get(name, method)
            key = (program or method, name, coverage if measure == "coverage" else measure)
            value = in_printed_unit(found[row][key], measure)
            values[cell(setting, line, name, measure)] = at_runs(value, runs)
        return dict(sorted(values.items()))

    def both(self, found: Results, lines_from: Results | None = None) -> dict[Cell, Value]:
        ml, mml = (self.placed(found, method, lines_from=lines_from) for method in METHODS)
        return ml | mml

    def placebos_for(
        self, kind: str, method: str, lines_from: Results | None = None
    ) -> dict[str, Values]:
        found = self.placebos[kind]
        names = dict.fromkeys(key[0] for row in found.values() for key in row)
        return {name: self.placed(found, method, name, lines_from) for name in names}
