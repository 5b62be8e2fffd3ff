"""The chapter's own small tables."""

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
    RunsFromDigits,
)
from replication.report.deviations import outcomes
from replication.report.text import Html, Markdown, between, counted, say, table
from replication.simulation.measures import with_pivot_error
from replication.simulation.study import Results

VERSIONS = ("As printed", "Corrected", "Damped")


def convergence(cases: Design, results: Results) -> tuple[Html, Markdown]:
    def record(row: str, version: str) -> str:
        share, steps = (results[row][version, key].value for key in ("reached", "steps"))
        if not share:
            return "never"
        return f"{share:.0%}, in {steps:.0f} steps" if steps > 0 else f"{share:.0%}"

    rows = [
        [f"{slant:g}", "{}, {}".format(*survivors), *(record(row, one) for one in VERSIONS)]
        for row, (slant, _, survivors) in cases.items()
    ]
    printed, corrected, damped = (
        between((own[version, "reached"].value for own in results.values()), ".0%")
        for version in VERSIONS
    )
    return (
        table(["lambda", "Survivors", *VERSIONS], rows),
        say(f"""
            As printed, the iteration reaches the ML in {printed} of the tests. Corrected, it does
            in {corrected}, depending on the setting. Damped, it does in {damped}.
        """),
    )


def break_table(
    theory: bounds.Bounds, runs_from_digits: RunsFromDigits, results: Results, replications: int
) -> tuple[Markdown, Html, Markdown]:
    def at(runs: int, numbers: bounds.Numbers) -> Counter[str]:
        return theory.count_breaks(numbers, runs, lambda *_: runs)

    printed = PAPER.printed()
    ours = {c: Printed(f"{v.value:.4f}") for c, v in tables.cells(theory.rows, results).items()}
    tests = list(theory.on(printed, FEWEST_RUNS, runs_from_digits))
    tried = Counter(bounds.NAMES[one.fault] for one in tests)
    columns = {
        "Tested": tried,
        **{
            f"{runs:,} runs": at(runs, printed) for runs in (STATED_RUNS, ASSUMED_RUNS, FEWEST_RUNS)
        },
        "Fewest runs shown": theory.count_breaks(printed, FEWEST_RUNS, runs_from_digits),
        "Ours": at(replications, ours),
    }
    rows = [[n, *(own[n] for own in columns.values())] for n in bounds.NAMES.values() if tried[n]]
    errors = reach_of_mean(sqrt(STATED_RUNS), STATED_RUNS, tail_for(tests))
    allowance = say(f"""
        Chance can break a bound on a length in one direction, and most others in two. For a
        variance there are three, since its mean is simulated too. That makes
        {count_tails(tests):,} one-sided tests in this run, so each allows its number about
        {errors:.1f} standard errors. The table counts the breaks of each bound, under four
        assumptions about the paper's runs.
    """)
    reading = say(f"""
        Only the column "Fewest runs shown" decides verdicts, and it counts
        {counted(columns["Fewest runs shown"].total(), "break")}. It takes {FEWEST_RUNS} runs for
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
    rows = []
    for name, fit in fits.items():
        power, life = ([x.estimate, x.lower, x.upper] for x in (powers[name], medians[name]))
        loglik = fit.loglik
        if fit.distribution == "skewnormal":
            # It is fitted to log hours, and likelihoods compare only with the Jacobian.
            life = list(np.exp(life))
            loglik = loglik - fit.sample.times.sum()
        texts = f"{loglik:.2f}", "{:.2f} ({:.2f}, {:.2f})".format(*power)
        hours = "{:,.0f} ({:,.0f}, {:,.0f})".format(*life)
        rows.append([name, *(text.replace("-", "−") for text in texts), hours])
    return table(["Errors", "Log-lik.", "Power of voltage", "Median hours at 150 V"], rows)


def coverage(plans: Design, results: Results) -> tuple[Html, Markdown]:
    keys = list(product(("wald", "pivotal"), TRUTH))
    rows = []
    for row, (slant, n, _) in plans.items():
        by_wald = [results[row]["wald", name] for name in TRUTH]
        by_pivots = [with_pivot_error(results[row]["pivotal", name]) for name in TRUTH]
        rows.append([between([slant], "g"), n, *by_wald, *by_pivots])
    wald, pivotal = (
        between((own[kind, name].value for own in results.values() for name in TRUTH), ".1%")
        for kind in ("wald", "pivotal")
    )
    return (
        table(["lambda", "n", *(f"{kind.capitalize()}, {name}" for kind, name in keys)], rows),
        say(
            f"The table gives the share of 95% intervals that hold the true value. It is {wald} "
            f"for Wald intervals, and {pivotal} for pivotal ones."
        ),
    )


def trials(judged: Audit, argument: str) -> list[object]:
    """Printed against reconstructed, and how each of the argument's deviations fared."""
    names = blocks.IN_SECTION[argument]
    return [*figures.reconstruction(judged, argument, names), outcomes(judged, names)]


def incompatible(judged: Audit) -> Markdown:
    """Which of the accepted accounts cannot describe one program."""
    accepted = {trial.deviation.name for trial in judged.trials if trial.is_accepted}
    slipped = accepted & {blocks.ML_IN_TABLE[4], blocks.ML_IN_TABLE[5], blocks.CENTRED_COVERAGE}
    clashes = []
    if slipped and accepted & {blocks.ML_LENGTHS, blocks.COVERAGES}:
        clashes.append(
            "Fewer runs of the *correct* ML fit some intervals, while the *slipped* ML fits other "
            "numbers that the paper gives for the same estimator."
        )
        if blocks.SLIPPED_LENGTHS in accepted:
            clashes.append("The slipped ML fits the lengths too, so the correct one is not needed.")
    if slipped and blocks.HAZARD_ALONE in accepted:
        clashes.append(
            "Table 6's intercepts fit without the doubled $B$, which the slipped ML needs."
        )
    if not clashes:
        return Markdown("")
    return say(
        f"**These accounts cannot all describe one program.** {' '.join(clashes)} Either the "
        "tables came from several versions of a program, or some of our accounts are wrong."
    )
