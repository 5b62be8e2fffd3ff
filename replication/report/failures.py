"""The replications of a study that had no estimate."""

from replication.report.text import Html, counted, table
from replication.simulation.study import Results


def failed_fits(results: Results) -> Html:
    """By row and estimator, which each measure's key must name first."""
    rows = []
    for row, values in results.items():
        worst: dict[str, int] = {}
        for key, value in values.items():
            name = key[0] if isinstance(key, tuple) else key
            worst[name] = max(worst.get(name, 0), value.failed)
        rows += [(row, name, f"{failed:,}") for name, failed in worst.items() if failed]
    if not rows:
        return Html(f"<p>No fit failed, in {counted(len(results), 'setting')}.</p>")
    return Html(
        "<p><b>Some fits failed.</b> They are left out, so these results hold only for the "
        "samples that have an estimate.</p>"
        + table(["Setting", "Estimator", "Failed fits"], rows).source
    )
