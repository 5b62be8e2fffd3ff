"""The chapter's own small tables, and the sentences beside them."""

from itertools import product
from math import isfinite

import replication as rp
from replication.papers.gompertz import PAPER, TABLES
from replication.papers.gompertz.design import CAUSES, Design
from replication.papers.gompertz.tables import bayes_cells, cell, meets_the_tail
from replication.report.text import Html, Markdown, between, counted, out_of, say, table
from replication.simulation.study import Results

Shown = list[Html | Markdown]


def _fixed_schemes(design: Design) -> dict[str, tuple[rp.Progressive, float]]:
    return {row: (own, p) for row, (own, p) in design.items() if isinstance(own, rp.Progressive)}


def unlikely_schemes(design: Design) -> str:
    """How many fixed schemes are unlikely under their own p. Empty if none is."""
    fixed, unlikely = _fixed_schemes(design), 0
    for scheme, p in fixed.values():
        lower, upper = rp.fit_removals(scheme.removed).interval()
        unlikely += not lower <= p <= upper
    if not unlikely:
        return ""
    return (
        f"For {out_of(unlikely, len(fixed), 'fixed scheme')} in this run, the stated $p$ lies "
        "outside the 95% interval that the scheme itself gives. Chance would do that to one in 20."
    )


def schemes(design: Design) -> Shown:
    """The fixed schemes of the run, and what follows if they are unlikely under their own p."""
    rows = []
    for row, (scheme, p) in _fixed_schemes(design).items():
        fit = rp.fit_removals(scheme.removed)
        estimate = "{:.2f} ({:.2f}, {:.2f})".format(fit.estimate, *fit.interval())
        rows.append([row, scheme.n, scheme.m, p, estimate, scheme.notation])
    if not rows:
        return []
    header = ["Scheme", "n", "m", "p", "p estimated from it", "Removals"]
    shown: Shown = [table(header, rows, folded="The schemes of Table 2")]
    if unlikely := unlikely_schemes(design):
        follows = (
            "Such a scheme is not a typical draw at its $p$. No verdict depends on that, because "
            "we run the removals as they are listed. But a trend that the paper ascribes to $p$ is "
            "a trend across these particular schemes."
        )
        shown.insert(0, say(f"{unlikely} {follows}"))
    return shown


def without_estimate(results: Results) -> str:
    """The range of the shares, over the rows and causes, among samples that have both causes."""
    shares = [1 - own["exists", k].value for own, k in product(results.values(), CAUSES)]
    return between(shares, ".0%") if any(map(isfinite, shares)) else "an unknown share"


def without_all_estimates(results: Results) -> str:
    """Likewise, the shares in which at least one of the two causes has no estimate."""
    shares = [1 - own["exists", "both"].value for own in results.values()]
    return between(shares, ".0%") if any(map(isfinite, shares)) else "an unknown share"


def existence(design: Design, results: Results) -> Shown:
    rows = [
        [row, scheme.m, *(results[row]["exists", k] for k in CAUSES)]
        + [f"{results[row]['ML', f'beta{k}', 'bias'].failed:,}" for k in CAUSES]
        for row, (scheme, _) in design.items()
    ]
    shares = [own["lost", k] for own, k in product(results.values(), CAUSES)]
    lost = round(sum(share.value * share.used for share in shares))
    header = [
        "Scheme",
        "m",
        "Exists, cause 1",
        "Exists, cause 2",
        "Failed fits, 1",
        "Failed fits, 2",
    ]
    return [
        say(
            f"Where both causes occur, a given one has no estimate in {without_estimate(results)} "
            "of the samples. Theorem 1 is about all four estimates, and one cause or the other has "
            f"none in {without_all_estimates(results)}. These are failed fits, as are the samples "
            "that lack the cause."
            + (
                f" In {counted(lost, 'more fit')} the estimate exists but lies beyond floating "
                "point, and those are counted as failed too."
            )
            * bool(lost)
        ),
        table(header, rows, folded="How often the estimate exists, and the failed fits"),
    ]


def ml_tables(results: Results) -> Shown:
    printed, keys = (
        PAPER.printed(),
        ("median bias", "median error", "median length", "wald", "log-wald"),
    )
    means = [
        [
            name,
            row,
            f"{own['late start', int(name[-1])].value:.0e}".replace("e-0", "e-"),
            "yes" if meets_the_tail(own, name) else "no",
            own["ML", name, "bias"],
            number.text if (number := printed.get(cell(row, name, "bias"))) else "none",
        ]
        for name, (row, own) in product(("beta1", "beta2"), results.items())
    ]
    medians = [
        [name, row, *(own["ML", name, key] for key in keys)]
        for name, (row, own) in product(TABLES, results.items())
    ]
    late = ["Chance of a late start", "Expected in 10,000?", "Our mean error", "Printed bias"]
    central = [
        "Median bias",
        "Median |error|",
        "Median Wald length",
        "Wald covers",
        "Log-Wald covers",
    ]
    return [
        table(["Parameter", "Scheme", *late], means, folded="ML of β: the mean of a run"),
        table(
            ["Parameter", "Scheme", *central], medians, folded="ML by medians, which can be cited"
        ),
    ]


def half_flat_table(results: Results) -> Html:
    values, losses = bayes_cells(results, prior=0), ("squared", "entropy -0.5")
    columns = [*product(losses, ("bias", "MSE")), *product(losses[:1], ("length", "coverage"))]
    rows = [
        [name, row]
        + [values.get(cell(row, name, measure, loss, 0), "infinite") for loss, measure in columns]
        + [f"{own['Bayes', name, 'length'].failed:,}"]
        for name, (row, own) in product(TABLES, results.items())
    ]
    header = [*(f"{measure}, {loss}" for loss, measure in columns[:4]), "length", "coverage"]
    folded = "Prior 0 with a proper prior on β"
    return table(["Parameter", "Scheme", *header, "No posterior"], rows, folded)


def hazard_form(stated: Results, in_hazard_form: Results) -> Markdown:
    return say(f"""
        Where both causes occur, a given one then lacks an estimate in
        {without_estimate(in_hazard_form)} of the samples, against {without_estimate(stated)}.
    """)


def removals(results: Results) -> Shown:
    columns = [", ".join(key) for key in next(iter(results.values()))]
    rows = [
        [name, *own.values(), f"{own['wald', 'coverage'].failed:,}"]
        for name, own in results.items()
    ]
    wald, credible = (
        between((own[kind, "coverage"].value for own in results.values()), ".1%")
        for kind in ("wald", "credible")
    )
    return [
        table(["n, m, p", *columns, "No Wald interval"], rows, folded="The table for p"),
        say(f"""
            The Wald interval covers {wald} of the time where it exists, and the credible interval
            {credible}. For your own removals, call `rp.fit_removals`.
        """),
    ]
