"""Readings of the paper's Remark, which replaces a negative slope in MML, against its Table 1.

The notebook simulates MML's mean estimate of sigma under each reading. Its results, here called
``readings``, hold that mean by row and then by reading. The first reading makes no replacement.
"""

from replication.audit.agreement import agrees
from replication.audit.printed import Cell
from replication.papers.jfst import PAPER
from replication.papers.jfst.design import Design, shapes_of
from replication.papers.jfst.tables import cell, paper_replications, printed_rows
from replication.report.text import Html, Markdown, listing, out_of, say, table, with_error
from replication.simulation.measures import Value
from replication.simulation.study import Results


def _mean_of_sigma(row: str) -> Cell:
    """Return where Table 1 has MML's mean estimate of sigma."""
    return cell(row, "MML", "sigma", "mean")


def _rows_that_agree(readings: Results, name: str) -> int:
    """Count the printed rows in which the reading of this name agrees with Table 1."""
    printed = PAPER.printed()
    count = 0
    for row in printed_rows(readings):
        mean = _mean_of_sigma(row)
        count += agrees(printed[mean], readings[row][name], paper_replications(mean))
    return count


def evidence(readings: Results) -> str:
    """Say how often the readings agree with Table 1, or nothing if no printed row was run."""
    rows = printed_rows(readings)
    if not rows:
        return ""
    unreplaced, *others = [_rows_that_agree(readings, name) for name in readings[rows[0]]]
    return (
        "Without a replacement, MML's mean estimate of σ agrees with Table 1 in "
        f"{out_of(unreplaced, len(rows), 'row')} to which the Remark applies. The best of our "
        f"other readings agrees in {max(others) or 'none'}."
    )


def summary(design: Design, readings: Results) -> Markdown:
    """Say to which rows of the design the Remark applies, and how the readings fare in them."""
    shapes = shapes_of(design)
    affected = [shapes[row] for row in readings]
    distinct = dict.fromkeys(f"({a:g}, {b:g})" for a, b in affected)
    return say(
        f"In this run the rule applies to {out_of(len(readings), len(design), 'row')}, with the "
        f"shapes {listing(distinct)}. {evidence(readings)}"
    )


def readings_table(readings: Results) -> Html:
    """Return a folded table of the printed mean estimate of sigma, and ours under each reading."""
    printed = PAPER.printed()
    rows = []
    for row, means in readings.items():
        number = printed.get(_mean_of_sigma(row))
        in_print = "none" if number is None else number.text
        rows.append([row, in_print, *(_with_failures(mean) for mean in means.values())])
    names = list(next(iter(readings.values()), ()))
    return table(["Row", "Printed", *names], rows, folded="Mean estimate of σ under each reading")


def _with_failures(mean: Value) -> str:
    """Return a mean with its Monte Carlo error, and with the number of failed fits if any."""
    if mean.failed:
        return f"{with_error(mean)}, {mean.failed:,} failed"
    return with_error(mean)
