"""The estimators of a study, and the replications in which they had no estimate."""

from typing import Any

from replication.report.text import Html, counted, table
from replication.simulation.study import Results


def _method(key: Any) -> str:
    return key[0] if isinstance(key, tuple) else key


def methods_in(results: Results) -> list[str]:
    """The estimators that were run, a reader's own too. Each measure's key names one first."""
    return list(dict.fromkeys(_method(key) for values in results.values() for key in values))


def failed_fits(results: Results) -> Html:
    """By row and estimator, which each measure's key must name first."""
    rows = []
    for row, values in results.items():
        worst: dict[str, int] = {}
        for key, value in values.items():
            name = _method(key)
            worst[name] = max(worst.get(name, 0), value.failed)
        rows += [(row, name, f"{failed:,}") for name, failed in worst.items() if failed]
    if not rows:
        return Html(f"<p>No fit failed, in {counted(len(results), 'setting')}.</p>")
    return Html(
        "<p><b>Some fits failed.</b> They are left out, so these results hold only for the "
        "samples that have an estimate.</p>"
        + table(["Setting", "Estimator", "Failed fits"], rows).source
    )
