"""The results of the notebook's programs, set in the cells of the paper's tables.

Each printed row has two *lines*, one marked ML and one marked MML. Some entries seem to stand on
the other method's line, so a program's values can also be placed by the notebook's rule for that.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from replication.audit.agreement import at_runs
from replication.audit.deviations import Values
from replication.audit.printed import Cell
from replication.papers.skew_normal.design import (
    ASSUMED_RUNS,
    TRUTH,
    Design,
    Row,
    RunsFromDigits,
    Setting,
)
from replication.papers.skew_normal.tables import (
    INTERVAL_COLUMNS,
    QUANTITIES,
    cell,
    in_printed_unit,
)
from replication.report.failures import methods_in
from replication.simulation.measures import Value
from replication.simulation.study import Results

# From a row's results, a method and a parameter, to the line on which that result should stand.
LineFor = Callable[[Row, str, str], str]


@dataclass(frozen=True)
class Programs:
    """The results of the programs that the notebook ran, and its two rules for placing them."""

    rows: Design  # those of this run that the paper prints
    correct: Results
    as_printed: Results  # of MML with the misprints in (13) and (15) kept
    slipped: Results
    hazard_alone: Results  # of ML with f/F for the hazard and no other change, in Table 6's rows
    # For each kind of program, the results of its placebos, whose names stand for the method.
    placebos: Mapping[str, Results]
    line_for: LineFor
    runs_from_digits: RunsFromDigits

    def placed(
        self,
        results: Results,
        method: str,
        placebo: str | None = None,
        lines_from: Results | None = None,
        coverage: str = "coverage",
    ) -> dict[Cell, Value]:
        """Return a program's values in a method's cells, each with the runs that we take for it.

        The values are the method's own, or those of the ``placebo`` that stands in for it. With
        ``lines_from``, those results decide on which line each value of Tables 4 to 7 stands.
        ``coverage`` names the measure that goes into the columns of coverages.
        """
        program = placebo or method
        values = {}
        for row in self.rows.keys() & results.keys():
            setting = self.rows[row]
            for parameter, measure in QUANTITIES:
                line: str | None = method
                if lines_from is not None and measure not in INTERVAL_COLUMNS:
                    line = self._predicted_line(lines_from[row], method, parameter)
                if line is None:
                    continue
                simulated_measure = coverage if measure == "coverage" else measure
                value = in_printed_unit(
                    results[row][program, parameter, simulated_measure], measure
                )
                place = cell(setting, line, parameter, measure)
                values[place] = at_runs(value, self._runs_behind(setting, measure))
        return dict(sorted(values.items()))

    def both_placed(self, results: Results, lines_from: Results | None = None) -> dict[Cell, Value]:
        """Return the values of ML and of MML together, as `placed` gives each."""
        ml = self.placed(results, "ML", lines_from=lines_from)
        mml = self.placed(results, "MML", lines_from=lines_from)
        return ml | mml

    def placebos_placed(
        self, kind: str, method: str, lines_from: Results | None = None
    ) -> dict[str, Values]:
        """Return the values of each placebo of this kind, by its name, in the method's cells."""
        results = self.placebos[kind]
        return {
            placebo: self.placed(results, method, placebo, lines_from)
            for placebo in methods_in(results)
        }

    def _predicted_line(self, row: Row, method: str, parameter: str) -> str | None:
        """Return the line on which the notebook's rule puts a result, or None if on neither."""
        if parameter in TRUTH:
            return self.line_for(row, method, parameter)
        # This is Def. A line that mixes the methods has a total that neither gives.
        is_unmixed = all(self.line_for(row, method, part) == method for part in TRUTH)
        return method if is_unmixed else None

    def _runs_behind(self, setting: Setting, measure: str) -> int:
        """Return the number of runs that we take to lie behind a printed number."""
        if measure in INTERVAL_COLUMNS:
            return self.runs_from_digits(*setting)
        return ASSUMED_RUNS
