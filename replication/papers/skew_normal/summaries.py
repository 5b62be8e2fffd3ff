"""The chapter's own small tables, and the paragraphs that report its trials."""

from collections import Counter
from collections.abc import Mapping
from itertools import product
from math import sqrt

import numpy as np

import replication as rp
from replication.audit.printed import Printed
from replication.audit.simulated_bounds import count_tails, reach_of_mean, tail_for
from replication.audit.verdicts import Audit
from replication.papers.skew_normal import PAPER, blocks, bounds, figures, tables
from replication.papers.skew_normal.design import (
    ASSUMED_RUNS,
    FEWEST_RUNS,
    STATED_RUNS,
    TRUTH,
    Design,
    Row,
    RunsFromDigits,
)
from replication.report.deviations import outcomes
from replication.report.text import Html, Markdown, between, counted, number, say, table
from replication.simulation.measures import with_pivot_error
from replication.simulation.study import Results

ITERATION_VERSIONS = ("As printed", "Corrected", "Damped")
INTERVAL_KINDS = ("wald", "pivotal")


def shares_reaching_ml(converged: Results, version: str) -> list[float]:
    """Return, for each setting, the share of tests in which this iteration reaches the ML."""
    return [row[version, "reached"].value for row in converged.values()]


def convergence(cases: Design, results: Results) -> tuple[Html, Markdown]:
    """Return a table and a paragraph on how often each version of the iteration reaches the ML."""
    rows = []
    for row, (slant, _, (lower, upper)) in cases.items():
        entries = [_convergence_entry(results[row], version) for version in ITERATION_VERSIONS]
        rows.append([f"{slant:g}", f"{lower}, {upper}", *entries])
    printed = between(shares_reaching_ml(results, "As printed"), ".0%")
    corrected = between(shares_reaching_ml(results, "Corrected"), ".0%")
    damped = between(shares_reaching_ml(results, "Damped"), ".0%")
    reading = say(f"""
        As printed, the iteration reaches the ML in {printed} of the tests. Corrected, it does
        in {corrected}, depending on the setting. Damped, it does in {damped}.
    """)
    return table(["lambda", "Survivors", *ITERATION_VERSIONS], rows), reading


def _convergence_entry(row: Row, version: str) -> str:
    """Return in words how often one version reaches the ML, and in how many steps on average."""
    share = row[version, "reached"].value
    steps = row[version, "steps"].value
    if not share:
        return "never"
    # The mean number of steps is NaN if only one test converged.
    return f"{share:.0%}, in {steps:.0f} steps" if steps > 0 else f"{share:.0%}"


def break_table(
    proved: bounds.Bounds, runs_from_digits: RunsFromDigits, results: Results, replications: int
) -> tuple[Markdown, Html, Markdown]:
    """Return a table of how often each bound is broken, between its two paragraphs."""

    def breaks_at(runs: int, numbers: bounds.Numbers) -> Counter[str]:
        return proved.count_breaks(numbers, runs, lambda *_: runs)

    printed = PAPER.printed()
    our_values = tables.cells(proved.rows, results)
    ours = {place: Printed(f"{value.value:.4f}") for place, value in our_values.items()}
    tests = list(proved.on(printed, FEWEST_RUNS, runs_from_digits))
    tested = Counter(bounds.NAMES[test.fault] for test in tests)
    deciding = proved.count_breaks(printed, FEWEST_RUNS, runs_from_digits)

    columns = {"Tested": tested}
    for runs in (STATED_RUNS, ASSUMED_RUNS, FEWEST_RUNS):
        columns[f"{runs:,} runs"] = breaks_at(runs, printed)
    columns["Fewest runs shown"] = deciding
    columns["Ours"] = breaks_at(replications, ours)
    rows = []
    for bound in bounds.NAMES.values():
        if tested[bound]:
            counts = [column[bound] for column in columns.values()]
            rows.append([bound, *counts])

    # With this standard deviation a mean has the standard error 1.
    standard_errors = reach_of_mean(sqrt(STATED_RUNS), STATED_RUNS, tail_for(tests))
    allowance = say(f"""
        Chance can break a bound on a length in one direction, and most others in two. For a
        variance there are three, since its mean is simulated too. That makes
        {count_tails(tests):,} one-sided tests in this run, so each allows its number about
        {standard_errors:.1f} standard errors. The table counts the breaks of each bound, under four
        assumptions about the paper's runs.
    """)
    reading = say(f"""
        Only the column "Fewest runs shown" decides verdicts, and it counts
        {counted(deciding.total(), "break")}. It takes {FEWEST_RUNS} runs for
        Tables 4 to 7, and for a length the number that the digits beside it show. The last column
        puts our own tables to the same tests, at their own size. One number can break several
        bounds.
    """)
    return allowance, table(["Bound", *columns], rows), reading


def capacitor_table(
    fits: Mapping[str, rp.Fit],
    powers: Mapping[str, rp.Interval],
    medians: Mapping[str, rp.Interval],
) -> Html:
    """Return a table of each fit's log-likelihood, power of the voltage and median life."""
    rows = []
    for name, fit in fits.items():
        power = powers[name]
        median = medians[name]
        hours = np.array([median.estimate, median.lower, median.upper])
        loglik = fit.loglik
        if fit.distribution == "skewnormal":
            # It is fitted to log hours, and likelihoods compare only with the Jacobian.
            hours = np.exp(hours)
            loglik = loglik - fit.sample.times.sum()
        loglik_text = f"{loglik:.2f}".replace("-", "−")
        power_text = f"{power.estimate:.2f} ({power.lower:.2f}, {power.upper:.2f})"
        power_text = power_text.replace("-", "−")
        hours_text = "{:,.0f} ({:,.0f}, {:,.0f})".format(*hours)
        rows.append([name, loglik_text, power_text, hours_text])
    return table(["Errors", "Log-lik.", "Power of voltage", "Median hours at 150 V"], rows)


def coverage(plans: Design, results: Results) -> tuple[Html, Markdown]:
    """Return a table and a paragraph on the coverage of Wald and of pivotal intervals."""

    def range_of(kind: str) -> str:
        """Return the range of this kind's coverages, over the plans and the parameters."""
        cases = product(results.values(), TRUTH)
        return between([row[kind, parameter].value for row, parameter in cases], ".1%")

    headings = [f"{kind.capitalize()}, {name}" for kind, name in product(INTERVAL_KINDS, TRUTH)]
    rows = []
    for row, (slant, n, _) in plans.items():
        wald = [results[row]["wald", parameter] for parameter in TRUTH]
        pivotal = [with_pivot_error(results[row]["pivotal", parameter]) for parameter in TRUTH]
        rows.append([number(slant, "g"), n, *wald, *pivotal])
    reading = say(
        "The table gives the share of 95% intervals that hold the true value. It is "
        f"{range_of('wald')} for Wald intervals, and {range_of('pivotal')} for pivotal ones."
    )
    return table(["lambda", "n", *headings], rows), reading


def trials(judged: Audit, section: str) -> list[object]:
    """Return a section's figures of printed against reconstructed, and how its deviations fared."""
    deviations = blocks.IN_SECTION[section]
    return [*figures.reconstruction(judged, section, deviations), outcomes(judged, deviations)]


def incompatible(judged: Audit) -> Markdown:
    """Return a paragraph on the accepted accounts that cannot describe one program, if any."""
    accepted = {trial.deviation.name for trial in judged.trials if trial.is_accepted}
    by_slipped_ml = {blocks.ML_IN_TABLE[4], blocks.ML_IN_TABLE[5], blocks.CENTRED_COVERAGE}
    by_correct_ml = {blocks.ML_LENGTHS, blocks.COVERAGES}
    if not accepted & by_slipped_ml:
        return Markdown("")
    clashes = []
    if accepted & by_correct_ml:
        clashes.append(
            "Fewer runs of the *correct* ML fit some intervals, while the *slipped* ML fits other "
            "numbers that the paper gives for the same estimator."
        )
        if blocks.SLIPPED_LENGTHS in accepted:
            clashes.append("The slipped ML fits the lengths too, so the correct one is not needed.")
    if blocks.HAZARD_ALONE in accepted:
        clashes.append(
            "Table 6's intercepts fit without the doubled $B$, which the slipped ML needs."
        )
    if not clashes:
        return Markdown("")
    return say(
        f"**These accounts cannot all describe one program.** {' '.join(clashes)} Either the "
        "tables came from several versions of a program, or some of our accounts are wrong."
    )
