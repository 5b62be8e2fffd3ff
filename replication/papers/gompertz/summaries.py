"""The chapter's own small tables, and the sentences beside them."""

from itertools import product
from math import isfinite
from statistics import median

import replication as rp
from replication.papers.gompertz import PAPER
from replication.papers.gompertz.design import (
    BETAS,
    CAUSES,
    PARAMETERS,
    Design,
    cause_of,
    losses_in,
)
from replication.papers.gompertz.tables import bayes_cells, cell, meets_the_tail
from replication.report.text import Html, Markdown, between, counted, out_of, say, table
from replication.simulation.study import Results

Shown = list[Html | Markdown]


def _fixed_schemes(design: Design) -> dict[str, tuple[rp.Progressive, float]]:
    """Return the rows whose removals are listed, and not drawn afresh in each test."""
    return {
        row: (scheme, p)
        for row, (scheme, p) in design.items()
        if isinstance(scheme, rp.Progressive)
    }


def _values(results: Results, method: str, measure: object) -> list[float]:
    """Return this measure of a method, for each row and each of the four parameters."""
    cases = product(results.values(), PARAMETERS)
    return [row[method, parameter, measure].value for row, parameter in cases]


def unlikely_schemes(design: Design) -> str:
    """Return how many fixed schemes are unlikely under their own p, in words, or "" if none is."""
    fixed = _fixed_schemes(design)
    unlikely = 0
    for scheme, p in fixed.values():
        lower, upper = rp.fit_removals(scheme.removed).interval()
        if not lower <= p <= upper:
            unlikely += 1
    if not unlikely:
        return ""
    return (
        f"For {out_of(unlikely, len(fixed), 'fixed scheme')} in this run, the stated $p$ lies "
        "outside the 95% interval that the scheme itself gives. Chance would do that to one in 20."
    )


def schemes(design: Design) -> Shown:
    """Return a table of the run's fixed schemes, after a paragraph on any that are unlikely."""
    lines = []
    for row, (scheme, p) in _fixed_schemes(design).items():
        fit = rp.fit_removals(scheme.removed)
        lower, upper = fit.interval()
        estimate = f"{fit.estimate:.2f} ({lower:.2f}, {upper:.2f})"
        lines.append([row, scheme.n, scheme.m, p, estimate, scheme.notation])
    if not lines:
        return []
    header = ["Scheme", "n", "m", "p", "p estimated from it", "Removals"]
    scheme_table = table(header, lines, folded="The schemes of Table 2")
    unlikely = unlikely_schemes(design)
    if not unlikely:
        return [scheme_table]
    what_follows = (
        "Such a scheme is not a typical draw at its $p$. No verdict depends on that, because "
        "we run the removals as they are listed. But a trend that the paper ascribes to $p$ is "
        "a trend across these particular schemes."
    )
    return [say(f"{unlikely} {what_follows}"), scheme_table]


def _range_of_shares(shares: list[float]) -> str:
    """Return the range in words. The shares are all NaN if too few samples had both causes."""
    if not any(isfinite(share) for share in shares):
        return "an unknown share"
    return between(shares, ".0%")


def without_estimate(results: Results) -> str:
    """Return in words how often a given cause has no ML estimate, where both causes occur.

    It is a range over the rows and the causes.
    """
    cases = product(results.values(), CAUSES)
    return _range_of_shares([1 - row["exists", cause].value for row, cause in cases])


def without_all_estimates(results: Results) -> str:
    """Return in words how often at least one cause has no ML estimate, where both causes occur."""
    return _range_of_shares([1 - row["exists", "both"].value for row in results.values()])


def existence(design: Design, results: Results) -> Shown:
    """Return a paragraph and a table on how often ML has an estimate."""
    text = (
        f"Where both causes occur, a given one has no estimate in {without_estimate(results)} of "
        f"the samples. One cause or the other has none in {without_all_estimates(results)}. We "
        "count these as failed fits, and also the samples that lack the cause."
    )
    lost_shares = [row["lost", cause] for row, cause in product(results.values(), CAUSES)]
    lost = round(sum(share.value * share.used for share in lost_shares))
    if lost:
        text += (
            f" In {counted(lost, 'more fit')} the estimate exists, but is too extreme for the "
            "computer's numbers."
        )

    header = [
        "Scheme",
        "m",
        "Exists, cause 1",
        "Exists, cause 2",
        "Failed fits, 1",
        "Failed fits, 2",
    ]
    lines = []
    for row, (scheme, _) in design.items():
        exists = [results[row]["exists", cause] for cause in CAUSES]
        failed = [f"{results[row]['ML', beta, 'bias'].failed:,}" for beta in BETAS]
        lines.append([row, scheme.m, *exists, *failed])
    folded = "How often the estimate exists, and the failed fits"
    return [say(text), table(header, lines, folded=folded)]


def ml_means(results: Results) -> Html:
    """Return a table of ML's mean error for beta, with the chance of a sample that upsets it."""
    header = [
        "Parameter",
        "Scheme",
        "Chance of a late start",
        "Expected in 10,000?",
        "Our mean error",
        "Printed bias",
    ]
    lines = []
    for parameter, row in product(BETAS, results):
        chance = results[row]["late start", cause_of(parameter)].value
        chance_text = f"{chance:.0e}".replace("e-0", "e-")
        is_expected = "yes" if meets_the_tail(results[row], parameter) else "no"
        mean_error = results[row]["ML", parameter, "bias"]
        printed = PAPER.printed().get(cell(row, parameter, "bias"))
        printed_text = "none" if printed is None else printed.text
        lines.append([parameter, row, chance_text, is_expected, mean_error, printed_text])
    return table(header, lines, folded="ML of β: the mean of a run")


def ml_medians(results: Results) -> Shown:
    """Return a paragraph on ML's coverages, and a table of its medians and coverages."""
    headings = {
        "median bias": "Median bias",
        "median error": "Median |error|",
        "median length": "Median Wald length",
        "wald": "Wald covers",
        "log-wald": "Log-Wald covers",
    }
    lines = []
    for parameter, row in product(PARAMETERS, results):
        values = [results[row]["ML", parameter, measure] for measure in headings]
        lines.append([parameter, row, *values])
    wald = between(_values(results, "ML", "wald"), ".0%")
    log_wald = between(_values(results, "ML", "log-wald"), ".0%")
    header = ["Parameter", "Scheme", *headings.values()]
    return [
        say(f"""
            Where the estimates exist, the 95% Wald interval covers {wald} of the time, and the one
            on the logarithmic scale {log_wald}.
        """),
        table(header, lines, folded="ML by medians, which can be cited"),
    ]


def by_loss(results: Results) -> Shown:
    """Return a table and a paragraph on the losses, as ranges over the schemes and parameters."""
    baselines = _values(results, "Bayes", ("squared", "MSE"))
    lines = []
    median_ratios = []
    for loss in losses_in(results):
        biases = _values(results, "Bayes", (loss, "bias"))
        mses = _values(results, "Bayes", (loss, "MSE"))
        ratios = [mse / baseline for mse, baseline in zip(mses, baselines, strict=True)]
        median_ratio = median(ratios)
        median_ratios.append(median_ratio)
        lines.append([loss, between(biases, ".2f"), f"{median_ratio:.2f}", between(ratios, ".2f")])
    coverage = between(_values(results, "Bayes", "coverage"), ".0%")
    return [
        table(["Loss", "Bias", "MSE / the posterior mean's, median", "and its range"], lines),
        say(f"""
            The median ratios run from {between(median_ratios, ".2f")}. Which loss wins a single
            case says more about where the truth lies than about the losses: a loss that lowers the
            estimates helps if they are too high. The 95% credible intervals cover {coverage} of the
            time.
        """),
    ]


def half_flat_table(results: Results) -> Html:
    """Return a table of the results under Prior 0 for alpha, with a proper prior on beta."""
    values = bayes_cells(results, prior=0)
    # Each heading, with its measure and its loss. An interval is the same under any loss.
    columns = {
        "bias, squared": ("bias", "squared"),
        "MSE, squared": ("MSE", "squared"),
        "bias, entropy -0.5": ("bias", "entropy -0.5"),
        "MSE, entropy -0.5": ("MSE", "entropy -0.5"),
        "length": ("length", "squared"),
        "coverage": ("coverage", "squared"),
    }
    lines = []
    for parameter, row in product(PARAMETERS, results):
        places = [
            cell(row, parameter, measure, loss, prior=0) for measure, loss in columns.values()
        ]
        # The study leaves out the estimates of alpha whose integrals diverge.
        entries = [values.get(place, "infinite") for place in places]
        without_posterior = results[row]["Bayes", parameter, "length"].failed
        lines.append([parameter, row, *entries, f"{without_posterior:,}"])
    header = ["Parameter", "Scheme", *columns, "No posterior"]
    return table(header, lines, folded="Prior 0 with a proper prior on β")


def hazard_form(stated: Results, in_hazard_form: Results) -> Markdown:
    """Return a sentence on how often ML lacks an estimate, in the two forms of the hazard."""
    return say(f"""
        Where both causes occur, a given one then lacks an estimate in
        {without_estimate(in_hazard_form)} of the samples, against {without_estimate(stated)}.
    """)


def removals(results: Results) -> Shown:
    """Return a paragraph and a table on the estimates of the removal probability."""
    first_row = next(iter(results.values()))
    headings = [f"{method}, {measure}" for method, measure in first_row]
    lines = []
    for plan, row in results.items():
        without_interval = row["wald", "coverage"].failed
        lines.append([plan, *row.values(), f"{without_interval:,}"])
    wald = between([row["wald", "coverage"].value for row in results.values()], ".1%")
    credible = between([row["credible", "coverage"].value for row in results.values()], ".1%")
    return [
        say(f"""
            The 95% Wald interval for $p$ covers {wald} of the time where it exists, and the
            credible interval {credible}. For your own removals, call `rp.fit_removals`.
        """),
        table(["n, m, p", *headings, "No Wald interval"], lines, folded="The table for p"),
    ]
