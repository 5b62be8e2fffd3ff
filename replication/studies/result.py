"""The result of a study."""

from collections.abc import Mapping, Sequence
from typing import Any

from replication.errors import InputError, name_list, unknown
from replication.estimators.summary import Summary
from replication.simulation.study import Results
from replication.studies import layout
from replication.studies.design import Design
from replication.studies.latex_tables import latex_tables
from replication.studies.outcomes import (
    MEASURES,
    USUAL_MEASURES,
    cautions,
    measure_label,
    outcomes,
)


class Study:
    """The result of `study`: how each method performs under each scheme.

    It prints as a table, in which ``0.2015(21)`` has a Monte Carlo error of 0.0021. A dagger marks
    a mean that a few replications dominate, and whose error cannot be trusted.

    Attributes
    ----------
    truth : dict
        The true value of each parameter, quantile and reliability that was studied.
    replications : int
        The number of tests that were simulated under each scheme.
    seed : int
        The seed of the random numbers.
    warnings : tuple of str
        Where many fits failed, some intervals have no end, or a few replications dominate a mean.

    Examples
    --------
    >>> truth = {"shape": 1, "scale": 10}
    >>> result = rp.study(
    ...     "weibull", truth, ["type2(30, 20)"], replications=200,
    ...     times=[10], jobs=1,
    ... )
    >>> {name: round(value, 3) for name, value in result.truth.items()}
    {'shape': 1.0, 'scale': 10.0, 'reliability(10)': 0.368}
    """

    def __init__(
        self, designs: Mapping[str, Design], results: Results, replications: int, seed: int
    ) -> None:
        self._designs = designs
        self._values = outcomes(designs, results)
        # It stands for all the designs in what they share, such as the family and the level.
        self._first = next(iter(designs.values()))
        self.truth = dict(self._first.true_values)
        self.replications = replications
        self.seed = seed
        self.warnings = tuple(cautions(self._values, replications))

    def to_frame(self, measures: Sequence[str] = USUAL_MEASURES) -> Any:
        """Return the results as a tidy table, with one row for each number.

        Parameters
        ----------
        measures : list of str
            Any of ``bias``, ``mse``, ``coverage``, ``length``, ``mean``, ``variance`` and
            ``rmse``.

        Returns
        -------
        DataFrame
            The columns ``scheme``, ``method``, ``parameter`` and ``measure`` label the ``value``.
            ``mcse`` is its Monte Carlo standard error, and ``failed`` counts the replications
            that are left out. Where a method has several kinds of interval, the measure names
            one, as in ``coverage:wald``.

        Raises
        ------
        InputError
            If a measure is unknown.

        Examples
        --------
        >>> truth = {"shape": 2, "scale": 1}
        >>> result = rp.study("weibull", truth, ["type2(30, 20)"], jobs=1)
        >>> table = result.to_frame(["mean"])
        >>> table[["scheme", "method", "parameter", "value"]].round(1)
              scheme method parameter  value
        0  (0*19,10)     ml     shape    2.2
        1  (0*19,10)     ml     scale    1.0
        """
        import pandas as pd  # slow to import

        chosen = [str(measure) for measure in name_list("measures", measures)]
        for measure in chosen:
            if measure not in MEASURES:
                raise unknown("measure", measure, MEASURES)
        rows = []
        for place, value in self._values.items():
            if place.measure in chosen:
                measure = measure_label(place, self._designs[place.scheme])
                rows.append([*place.estimator, measure, value.value, value.mcse, value.failed])
        columns = ["scheme", "method", "parameter", "measure", "value", "mcse", "failed"]
        return pd.DataFrame(rows, columns=columns)

    def to_latex(self) -> str:
        r"""Return tables for a journal, each within the width and the height of a page.

        A parameter that is named after a Greek letter is set as that letter. The labels of schemes
        and methods keep their words, and may hold symbols such as θ₁ or ≤. A character that
        pdflatex cannot set is replaced by its code point, with a warning.

        Returns
        -------
        str
            One or more ``table`` environments, which need the package booktabs.

        Examples
        --------
        >>> truth = {"mu": 0, "sigma": 1}
        >>> result = rp.study("normal", truth, ["type2(30, 20)"], jobs=1)
        >>> print(result.to_latex())
        % Needs \usepackage{booktabs}.
        \begin{table}[htbp]
        \caption{10,000 replications of the normal distribution with ...}
        ...
        Method &  & Bias & MSE & Coverage & Length \\
        ...
        \end{table}
        """
        return latex_tables(self._designs, self._values, self.replications)

    def plot(self, figure: Any = None) -> Any:
        """Draw the bias, the MSE and the coverage of each method under each scheme.

        Each quantity has a row of panels. A bar reaches two Monte Carlo errors to either side of
        its point, and a grey line marks the ideal value.

        Parameters
        ----------
        figure : matplotlib.figure.Figure, optional
            An empty figure with constrained layout, which is resized to suit the study. By
            default, pyplot makes one.

        Returns
        -------
        matplotlib.figure.Figure
            The figure that was drawn on.

        Examples
        --------
        >>> from matplotlib.figure import Figure
        >>> truth = {"shape": 2, "scale": 1}
        >>> result = rp.study("weibull", truth, ["type2(30, 20)"], jobs=1)
        >>> figure = result.plot(Figure(layout="constrained"))
        >>> [panel.get_xlabel() for panel in figure.axes[:3]]
        ['bias', 'MSE', 'coverage']
        """
        from replication.studies.figure import draw

        if figure is not None and not hasattr(figure, "set_size_inches"):
            raise InputError(f"figure must be an empty Matplotlib figure, not {figure!r}.")
        return draw(figure, self._designs, self._values)

    def check(self, printed: Any, replications: int = 1_000) -> Any:
        """Judge a manuscript's numbers as the book judges its five papers.

        A number agrees if it is within three standard errors of ours, counting the errors of both
        simulations, plus one unit of its last digit. So give the digits as printed: 0.100 is held
        more closely than 0.1.

        Parameters
        ----------
        printed : path, open file or DataFrame
            A text file, an xlsx workbook or a pandas table, with one row for each number. The
            columns ``scheme``, ``method``, ``parameter`` and ``measure`` label its ``value``, as
            in `to_frame`. A column of labels may be left out if the study has only one such
            label. A coverage may be in percent, and a blank or a dash is skipped.

            Text keeps its digits, so read a DataFrame with ``dtype=str``. Values that are stored
            as numbers have lost their trailing zeros, unless a workbook's format shows them. They
            are given the most decimals that their measure has, with a warning. If it has too few
            values to show them, and a verdict depends on that, the table is refused.
        replications : int
            The number of replications that the manuscript ran.

        Returns
        -------
        DataFrame
            A row for each number, with its labels, and with ``printed``, ``ours``, ``mcse``,
            ``tolerance``, ``verdict`` and ``reason``. A verdict is ``reproduced``, ``differs``,
            ``impossible`` or ``undefined``. The frame's ``attrs`` hold the ``verdict`` on the
            table as a whole, the ``allowed_misses`` that chance alone could give, and the
            ``warnings`` about how the table was read.

        Raises
        ------
        InputError
            If the table cannot be read, or a row does not name exactly one of the study's numbers.

        Examples
        --------
        >>> import pandas as pd
        >>> truth = {"shape": 2, "scale": 1}
        >>> result = rp.study("weibull", truth, ["type2(30, 20)"], jobs=1)
        >>> table = pd.DataFrame({
        ...     "parameter": ["shape", "shape"],
        ...     "measure": ["bias", "coverage"],
        ...     "value": ["0.190", "0.850"],
        ... })
        >>> result.check(table, replications=1_000).verdict.tolist()
        ['reproduced', 'differs']
        """
        from replication.studies.referee import check

        return check(self._designs, self._values, printed, replications)

    def _summary(self) -> Summary:
        """Return the table that a terminal or a notebook shows, with a block for each scheme."""
        simulation = layout.describe_simulation(self._first, self.replications)
        level = layout.describe_level(self._first)
        rows = [["", *layout.HEADER.results]]
        for scheme in self._designs:
            rows.append([scheme, *layout.Row().results])
            for row in layout.scheme_rows(self._values, scheme):
                label = " ".join(part for part in (row.method, row.target) if part)
                rows.append([f"  {label}", *row.results])
        heading = [f"{simulation} {level}", layout.ABOUT_ERRORS]
        return Summary(heading, rows, notes=[], warnings=self.warnings)

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        """Return the table as HTML, for a notebook."""
        return self._summary().html()
