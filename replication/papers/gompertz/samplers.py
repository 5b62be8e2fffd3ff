"""What the paper's importance sampler gives, beside exact integration."""

from collections.abc import Sequence
from itertools import product
from statistics import fmean, median
from typing import Any

from replication.papers.gompertz import TABLES
from replication.papers.gompertz.design import Design
from replication.report.failures import methods_in
from replication.report.text import Html, Markdown, between, say, table
from replication.simulation.study import Results

# With fewer effective draws than this, we say that the sampler has collapsed.
COLLAPSED = 5


def _by_failures(design: Design) -> dict[int, list[str]]:
    """For each number of failures, from the least, the rows that have it."""
    sizes = sorted({scheme.m for scheme, _ in design.values()})
    return {m: [row for row, (scheme, _) in design.items() if scheme.m == m] for m in sizes}


def size_table(design: Design, sampled: Results) -> list[Html | Markdown]:
    """The effective size, and the error of the posterior mean, for each sampler."""
    samplers = methods_in(sampled)
    by_failures = _by_failures(design)

    def mean(m: int, *key: str) -> float:
        return fmean(sampled[row][key].value for row in by_failures[m])

    rows = []
    for m in by_failures:
        rows.append([str(m)])
        for name in samplers:
            rows[-1] += [f"{mean(m, name, 'size'):,.0f}", f"{mean(m, name, 'error'):.1%}"]
    header = ["m", *(f"{name}: {key}" for name, key in product(samplers, ("size", "error")))]
    sentences = [
        f"{name} sampler's draws are worth "
        f"{between((mean(m, name, 'size') for m in by_failures), ',.0f')}, and its error is "
        f"{between((mean(m, name, 'error') for m in by_failures), '.1%')}."
        for name in samplers
    ]
    return [table(header, rows), say(" ".join(sentences))]


def collapses_from(design: Design, sampler: Results) -> int | None:
    """The least number of failures from which it collapses in every row of this run."""
    least = None
    for m, rows in reversed(_by_failures(design).items()):
        if not all(sampler[row]["size"].value < COLLAPSED for row in rows):
            break
        least = m
    return least


def _across(results: Results, rows: Sequence[str], key: Any) -> list[float]:
    return [results[row]["Bayes", name, key].value for row, name in product(rows, TABLES)]


def collapse(design: Design, sampler: Results) -> str:
    """In a few sentences. Empty if the sampler does not collapse in this run."""
    least = collapses_from(design, sampler)
    if least is None:
        return ""
    rows = [row for row, (scheme, _) in design.items() if scheme.m >= least]
    return (
        f"Under Prior 1, from {least} failures on, our 1,000 draws from the sampler are typically "
        f"worth fewer than {COLLAPSED}. Its 95% intervals then cover "
        f"{between(_across(sampler, rows, 'coverage'), '.0%')} of the time."
    )


def against_exact(design: Design, exact: Results, sampler: Results) -> list[Html | Markdown]:
    """Ranges over the four parameters, and over the schemes with the same m."""

    def ratio(rows: Sequence[str], key: Any) -> str:
        pairs = zip(_across(sampler, rows, key), _across(exact, rows, key), strict=True)
        return between((own / right for own, right in pairs), ".2f")

    summary = [
        [
            m,
            f"{median(sampler[row]['size'].value for row in rows):.1f}",
            ratio(rows, ("squared", "MSE")),
            ratio(rows, "length"),
            between(_across(sampler, rows, "coverage"), ".0%"),
            between(_across(exact, rows, "coverage"), ".0%"),
        ]
        for m, rows in _by_failures(design).items()
    ]
    header = ["m", "Effective size", "MSE / exact", "Length / exact", "Covers", "Exact covers"]
    keys = [("squared", "bias"), ("squared", "MSE"), "length", "coverage"]
    every_row = [
        [name, row, *(own["Bayes", name, key] for key in keys)]
        for name, (row, own) in product(TABLES, sampler.items())
    ]
    columns = ["Parameter", "Scheme", "bias", "MSE", "length", "coverage"]
    return [
        table(header, summary),
        say(collapse(design, sampler) or "In this run the sampler does not collapse throughout."),
        table(columns, every_row, folded="The sampler's results in every row"),
    ]
