"""The estimators of a study, and the replications in which they had no estimate.

Each measure's key in a study's results is the name of an estimator, or a tuple that starts with it.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from replication.audit.verdicts import Entry, most_failed_fits
from replication.report.text import Html, counted, table
from replication.simulation.measures import Value
from replication.simulation.study import Results


def methods_in(results: Results) -> list[str]:
    """Return the estimators that were run, a reader's own too, in order of first appearance."""
    methods = []
    for measures in results.values():
        methods += [_method(key) for key in measures]
    return list(dict.fromkeys(methods))


def failed_fits(results: Results) -> Html:
    """Return a table of the failed fits by setting and estimator, or say that none failed."""
    rows = []
    for setting, measures in results.items():
        for method, failed in _most_failed_by_method(measures).items():
            if failed:
                rows.append((setting, method, f"{failed:,}"))
    if not rows:
        return Html(f"<p>No fit failed, in {counted(len(results), 'setting')}.</p>")
    warning = (
        "<p><b>Some fits failed.</b> They are left out, so these results hold only for the "
        "samples that have an estimate.</p>"
    )
    return Html(warning + table(["Setting", "Estimator", "Failed fits"], rows).source)


def failed_fits_sentence(entries: Iterable[Entry]) -> str:
    """Return a sentence with the most failed fits of any entry, or nothing if none failed."""
    most = most_failed_fits(entries)
    if not most:
        return ""
    return f"Up to {most:,} of a cell's replications had no estimate and are left out."


def _method(key: Any) -> str:
    """Return the estimator that a measure's key names."""
    return key[0] if isinstance(key, tuple) else key


def _most_failed_by_method(measures: Mapping[Any, Value]) -> dict[str, int]:
    """Return for each estimator the most replications that any of its measures left out."""
    most: dict[str, int] = {}
    for key, value in measures.items():
        method = _method(key)
        most[method] = max(most.get(method, 0), value.failed)
    return most
