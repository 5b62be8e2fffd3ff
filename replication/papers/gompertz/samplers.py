"""What the paper's importance sampler gives, beside exact integration.

The *effective size* of a weighted sample is the number of independent draws that it is worth.
"""

from collections.abc import Sequence
from itertools import product
from statistics import fmean, median
from typing import Any

from replication.papers.gompertz.design import PARAMETERS, Design, rows_by_failures
from replication.report.failures import methods_in
from replication.report.text import Html, Markdown, between, say, table
from replication.simulation.study import Results

# With fewer effective draws than this, we say that the sampler has collapsed.
COLLAPSED = 5


def size_table(design: Design, sampled: Results) -> list[Html | Markdown]:
    """Return a table and a paragraph on each sampler's effective size and its error.

    The error is that of the posterior mean of beta1, as a share of the exact one. Both are
    averaged over the schemes with the same m.
    """
    by_failures = rows_by_failures(design)

    def averages(sampler: str, measure: str) -> list[float]:
        """Return the mean of this measure for each number of failures."""
        return [
            fmean(sampled[row][sampler, measure].value for row in rows)
            for rows in by_failures.values()
        ]

    columns = {"m": [str(m) for m in by_failures]}
    sentences = []
    for sampler in methods_in(sampled):
        sizes = averages(sampler, "size")
        errors = averages(sampler, "error")
        columns[f"{sampler}: size"] = [f"{size:,.0f}" for size in sizes]
        columns[f"{sampler}: error"] = [f"{error:.1%}" for error in errors]
        sentences.append(
            f"{sampler} sampler's draws are worth {between(sizes, ',.0f')}, and its error is "
            f"{between(errors, '.1%')}."
        )
    return [table(list(columns), zip(*columns.values(), strict=True)), say(" ".join(sentences))]


def collapses_from(design: Design, sampler: Results) -> int | None:
    """Return the least number of failures from which the sampler collapses in every row.

    That is None if it survives in a row with the most failures of this run.
    """
    least = None
    for m, rows in reversed(rows_by_failures(design).items()):
        if not all(sampler[row]["size"].value < COLLAPSED for row in rows):
            break
        least = m
    return least


def _bayes_values(results: Results, rows: Sequence[str], measure: Any) -> list[float]:
    """Return this Bayes measure for each of the rows and the four parameters."""
    cases = product(rows, PARAMETERS)
    return [results[row]["Bayes", parameter, measure].value for row, parameter in cases]


def _coverages(results: Results, rows: Sequence[str]) -> str:
    """Return in words the range of the credible intervals' coverages in these rows."""
    return between(_bayes_values(results, rows, "coverage"), ".0%")


def collapse(design: Design, sampler: Results) -> str:
    """Return two sentences on the sampler's collapse, or "" if it has none in this run."""
    least = collapses_from(design, sampler)
    if least is None:
        return ""
    rows = [row for row, (scheme, _) in design.items() if scheme.m >= least]
    return (
        f"Under Prior 1, from {least} failures on, our 1,000 draws from the sampler are typically "
        f"worth fewer than {COLLAPSED}. Its 95% intervals then cover {_coverages(sampler, rows)} "
        "of the time."
    )


def against_exact(design: Design, exact: Results, sampler: Results) -> list[Html | Markdown]:
    """Return the sampler's results beside the exact ones, a paragraph, and all its results.

    The first table gives ranges over the four parameters, and over the schemes with the same m.
    """

    def over_exact(rows: Sequence[str], measure: Any) -> str:
        """Return in words the range of the sampler's results, as multiples of the exact ones."""
        sampled_values = _bayes_values(sampler, rows, measure)
        exact_values = _bayes_values(exact, rows, measure)
        pairs = zip(sampled_values, exact_values, strict=True)
        return between([sampled / correct for sampled, correct in pairs], ".2f")

    header = ["m", "Effective size", "MSE / exact", "Length / exact", "Covers", "Exact covers"]
    lines = []
    for m, rows in rows_by_failures(design).items():
        effective_size = median(sampler[row]["size"].value for row in rows)
        ratios = [over_exact(rows, ("squared", "MSE")), over_exact(rows, "length")]
        coverages = [_coverages(sampler, rows), _coverages(exact, rows)]
        lines.append([m, f"{effective_size:.1f}", *ratios, *coverages])
    return [
        table(header, lines),
        say(collapse(design, sampler) or "In this run the sampler does not collapse throughout."),
        _full_table(sampler),
    ]


def _full_table(sampler: Results) -> Html:
    """Return a folded table of the sampler's posterior mean and interval, in every row."""
    measures = {
        "bias": ("squared", "bias"),
        "MSE": ("squared", "MSE"),
        "length": "length",
        "coverage": "coverage",
    }
    lines = []
    for parameter, row in product(PARAMETERS, sampler):
        values = [sampler[row]["Bayes", parameter, measure] for measure in measures.values()]
        lines.append([parameter, row, *values])
    header = ["Parameter", "Scheme", *measures]
    return table(header, lines, folded="The sampler's results in every row")
