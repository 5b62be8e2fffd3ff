"""The result of a study."""

from collections.abc import Mapping, Sequence
from typing import Any

from replication.errors import InputError, name_list, unknown
from replication.estimators.summary import Summary
from replication.simulation.study import Results
from replication.studies import layout
from replication.studies.design import Design
from replication.studies.outcomes import MEASURES, USUAL, cautions, outcomes


class Study:
    """What `study` found.

    Attributes
    ----------
    truth : dict
        The true value of each parameter, quantile and reliability that was studied.
    replications, seed : int
    warnings : tuple of str
        Where many fits failed, or a few replications dominate a mean.
    """

    def __init__(
        self, designs: Mapping[str, Design], results: Results, replications: int, seed: int
    ) -> None:
        self._designs = designs
        self._values = outcomes(designs, results)
        self._first = next(iter(designs.values()))
        self.truth = dict(self._first.true_values)
        self.replications = replications
        self.seed = seed
        self.warnings = tuple(cautions(self._values, replications))

    def to_frame(self, measures: Sequence[str] = USUAL) -> Any:
        """A DataFrame of scheme, method, parameter, measure, value, mcse and failed.

        ``mcse`` is the Monte Carlo standard error, and ``failed`` counts the replications that
        are left out. Also on offer are the measures ``mean``, ``variance`` and ``rmse``. Where a
        method has several kinds of interval, the measure names one, as in ``coverage:wald``.
        """
        import pandas as pd  # slow to import

        chosen = [*map(str, name_list("measures", measures))]
        for measure in (one for one in chosen if one not in MEASURES):
            raise unknown("measure", measure, MEASURES)
        rows = []
        for place, value in self._values.items():
            if place.measure in chosen:
                is_one = not place.kind or len(self._designs[place.scheme].kinds[place.method]) == 1
                measure = place.measure if is_one else f"{place.measure}:{place.kind}"
                rows.append([*place[:3], measure, value.value, value.mcse, value.failed])
        columns = ["scheme", "method", "parameter", "measure", "value", "mcse", "failed"]
        return pd.DataFrame(rows, columns=columns)

    def to_latex(self) -> str:
        """Tables for a journal, each within the width and height of a page. They need booktabs."""
        return layout.latex(self._designs, self._values, self.replications)

    def plot(self, figure: Any = None) -> Any:
        """Draw each measure by scheme and method, and return Matplotlib's figure."""
        from replication.studies.figure import draw

        if figure is not None and not hasattr(figure, "set_size_inches"):
            raise InputError(f"figure must be an empty Matplotlib figure, not {figure!r}.")
        return draw(figure, self._designs, self._values)

    def check(self, printed: Any, replications: int = 1_000) -> Any:
        """Judge a manuscript's numbers as the book judges its five papers.

        Parameters
        ----------
        printed : path, open file or DataFrame
            One row for each number, with the columns ``scheme``, ``method``, ``parameter``,
            ``measure`` and ``value``, labelled as in `to_frame`. Give the digits as printed.
        replications : int
            How many the manuscript ran.

        Returns
        -------
        DataFrame
            The same rows, with ``printed``, ``ours``, ``mcse``, ``tolerance``, ``verdict`` and
            ``reason``. Its ``attrs`` hold the ``verdict`` on the table as a whole.
        """
        from replication.studies.referee import check

        return check(self._designs, self._values, printed, replications)

    def _summary(self) -> Summary:
        heading = [
            layout.caption(self._first, self.replications),
            "Monte Carlo errors of the last digits are in brackets.",
        ]
        header = ["", *layout.HEADINGS]
        rows = []
        for scheme in self._designs:
            rows.append([scheme, *[""] * len(layout.HEADINGS)])
            rows += [
                ["  " + " ".join(filter(None, row[:2])), *row[2:]]
                for row in layout.rows(self._values, scheme)
            ]
        return Summary(heading, [header, *rows], [], self.warnings)

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()
