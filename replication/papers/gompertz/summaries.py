"""The chapter's own small tables, and the sentences beside them."""

from itertools import product
from math import isfinite
from statistics import median

import replication as rp
from replication.papers.gompertz import PAPER, TABLES
from replication.papers.gompertz.design import CAUSES, Design, losses_in
from replication.papers.gompertz.tables import bayes_cells, cell, meets_the_tail
from replication.report.text import Html, Markdown, between, counted, out_of, say, table
from replication.simulation.study import Results

Shown = list[Html | Markdown]


def _fixed_schemes(design: Design) -> dict[str, tuple[rp.Progressive, float]]:
    return {row: (own, p) for row, (own, p) in design.items() if isinstance(own, rp.Progressive)}


def unlikely_schemes(design: Design) -> str:
    """How many fixed schemes are unlikely under their own p. Empty if none is."""
    fixed = _fixed_schemes(design)
    unlikely = 0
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
    text = (
        f"Where both causes occur, a given one has no estimate in {without_estimate(results)} of "
        f"the samples. One cause or the other has none in {without_all_estimates(results)}. We "
        "count these as failed fits, and also the samples that lack the cause."
    )
    if lost:
        text += (
            f" In {counted(lost, 'more fit')} the estimate exists, but is too extreme for the "
            "computer's numbers."
        )
    folded = "How often the estimate exists, and the failed fits"
    return [say(text), table(header, rows, folded)]


def ml_means(results: Results) -> Html:
    printed = PAPER.printed()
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
    late = ["Chance of a late start", "Expected in 10,000?", "Our mean error", "Printed bias"]
    return table(["Parameter", "Scheme", *late], means, folded="ML of β: the mean of a run")


def ml_medians(results: Results) -> Shown:
    columns = {
        "median bias": "Median bias",
        "median error": "Median |error|",
        "median length": "Median Wald length",
        "wald": "Wald covers",
        "log-wald": "Log-Wald covers",
    }
    cases = list(product(TABLES, results.items()))
    rows = [[name, row, *(own["ML", name, key] for key in columns)] for name, (row, own) in cases]
    wald, in_logs = (
        between((own["ML", name, kind].value for name, (_, own) in cases), ".0%")
        for kind in ("wald", "log-wald")
    )
    header = ["Parameter", "Scheme", *columns.values()]
    return [
        say(f"""
            Where the estimates exist, the 95% Wald interval covers {wald} of the time, and the one
            on the logarithmic scale {in_logs}.
        """),
        table(header, rows, folded="ML by medians, which can be cited"),
    ]


def by_loss(results: Results) -> Shown:
    """Ranges over the schemes and the four parameters."""
    cases = list(product(results.values(), TABLES))
    rows = []
    typical = {}
    for loss in losses_in(results):
        biases = [own["Bayes", name, (loss, "bias")].value for own, name in cases]
        ratios = [
            own["Bayes", name, (loss, "MSE")].value / own["Bayes", name, ("squared", "MSE")].value
            for own, name in cases
        ]
        typical[loss] = median(ratios)
        rows.append([loss, between(biases, ".2f"), f"{typical[loss]:.2f}", between(ratios, ".2f")])
    covers = between((own["Bayes", name, "coverage"].value for own, name in cases), ".0%")
    return [
        table(["Loss", "Bias", "MSE / the posterior mean's, median", "and its range"], rows),
        say(f"""
            The median ratios run from {between(typical.values(), ".2f")}. Which loss wins a single
            case says more about where the truth lies than about the losses: a loss that lowers the
            estimates helps if they are too high. The 95% credible intervals cover {covers} of the
            time.
        """),
    ]


def half_flat_table(results: Results) -> Html:
    values = bayes_cells(results, prior=0)
    losses = ("squared", "entropy -0.5")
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
        say(f"""
            The 95% Wald interval for $p$ covers {wald} of the time where it exists, and the
            credible interval {credible}. For your own removals, call `rp.fit_removals`.
        """),
        table(["n, m, p", *columns, "No Wald interval"], rows, folded="The table for p"),
    ]
