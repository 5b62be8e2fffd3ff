"""What our copy of the paper gets wrong, each with its evidence."""

from collections import defaultdict
from itertools import product

import numpy as np
import sympy as sp
from scipy import special, stats

import replication as rp
from replication.audit.printed import where
from replication.audit.verdicts import Audit
from replication.papers.errata import Erratum
from replication.papers.evidence import at, refute
from replication.papers.skew_normal import PAPER, blocks, printed_patterns, tables, theory
from replication.papers.skew_normal.design import (
    COEFFICIENTS,
    FEWEST_RUNS,
    METHODS,
    MOMENTS,
    TRUTH,
    Design,
    RunsFromDigits,
    Setting,
    Z,
)
from replication.report.deviations import inferred, record
from replication.report.text import counted, greek, out_of
from replication.simulation.study import Results


def _intercept_parts() -> tuple[float, float, float, float]:
    """The paper's sums of Y and of Δ for the intercept, then the library's sigma and intercept.

    At λ = 0 with one survivor at each stress, where the sums are short.
    """
    plan = theory.plan(4, (1, 1))
    sample = rp.simulate(
        "skewnormal", {"intercept": 0, "x": 1, "sigma": 1, "lambda": 0}, plan, seed=1
    )
    fit = rp.fit(sample, "skewnormal", "mml", {"lambda": 0}).estimates
    t = special.ndtri(3 / 5)
    hazard = stats.norm.pdf(t) / stats.norm.sf(t)
    slope = hazard * (hazard - t)
    weights = np.tile([1, 1, 1 + slope], 2)
    from_y = weights @ sample.times
    from_delta = 2 * (hazard - t * slope)
    return from_y / weights.sum(), from_delta / weights.sum(), fit["sigma"], fit["intercept"]


def in_formulas(converged: Results) -> list[Erratum]:
    law = stats.skewnorm(0.7)
    z, slant = sp.symbols("z lambda", real=True)
    point = {z: 0.5, slant: 0.7}
    g1 = (
        sp.exp(-((slant * z) ** 2) / 2)
        / sp.sqrt(2 * sp.pi)
        / ((1 + sp.erf(slant * z / sp.sqrt(2))) / 2)
    )
    beta1 = [at(slant**2 * z * g1 + sign * slant * g1**2, point) for sign in (-1, 1)]
    hazard = law.pdf(0.5) / law.sf(0.5)
    beta2 = hazard * (0.7 * at(g1, point) - 0.5 + hazard)
    slope = np.diff([law.pdf(x) / law.sf(x) for x in (0.5 - 1e-5, 0.5 + 1e-5)])[0] / 2e-5
    bracket = 0.49 / (np.pi / 2 + (np.pi / 2 - 1) * 0.49)
    owen = 2 * special.owens_t(0.5, 0.7)
    from_y, from_delta, sigma, theta0 = _intercept_parts()
    printed, corrected, damped = (
        [own[version, "reached"].value for own in converged.values()]
        for version in ("As printed", "Corrected", "Damped")
    )
    return [
        Erratum(
            "error-moments",
            "Equation (1)",
            r"errors with mean 0 and variance $\sigma^2$",
            r"so only at $\lambda=0$",
            rf"At $\lambda=0.7$ and $\sigma=1$, SciPy gives the mean {law.mean():.3f} and the "
            rf"variance {law.var():.3f}.",
        ),
        Erratum(
            "power-sign",
            "After equation (3)",
            r"$\theta_1=\gamma_1$, for the power $\gamma_1$ of the stress",
            r"$\theta_1=-\gamma_1$",
            refute(
                2,
                -2,
                np.polyfit(np.log([1, 2, 3]), np.log(5 / np.array([1, 2, 3]) ** 2), 1)[0],
                r"For the slope of $\ln(5/V^2)$ on $\ln V$, least squares",
            ),
            is_small=True,
        ),
        Erratum(
            "cdf",
            "Equation (6)",
            r"$\Phi(\lambda)-2T$",
            r"$\Phi(z)-2T$",
            refute(
                special.ndtr(0.7) - owen,
                special.ndtr(0.5) - owen,
                law.cdf(0.5),
                "At a test point, SciPy",
            ),
            is_small=True,
        ),
        Erratum(
            "kurtosis",
            "Equation (9)",
            r"the bracket of $\gamma_2$ to the first power",
            "squared; and Table 1 lists $3+\\gamma_2$",
            refute(
                2 * (np.pi - 3) * bracket,
                2 * (np.pi - 3) * bracket**2,
                law.stats("k"),
                r"At $\lambda=0.7$, SciPy",
            ),
        ),
        Erratum(
            "tangent-signs",
            "Equation (13)",
            r"$g_2=\alpha_2-\beta_2z$, and $-\lambda\phi^2$ in $\beta_1$",
            "a plus sign in both",
            refute(-beta2, beta2, slope, "For the slope of $g_2$, differencing")
            + " "
            + refute(beta1[0], beta1[1], -at(g1.diff(z), point), r"For $\beta_1$, SymPy"),
        ),
        Erratum(
            "a-and-b",
            "Equation (15)",
            r"$a$ from the sums of $Y$, and $b$ from those of $\Delta$",
            "the other way round",
            refute(
                from_y * sigma + from_delta,
                from_delta * sigma + from_y,
                theta0,
                r"For $\hat\theta_0$, the library's general MML",
            ),
        ),
        Erratum(
            "statistic",
            "Equation (16)",
            r"$\hat\theta/\sqrt{\operatorname{Var}\hat\theta}$",
            r"$(\hat\theta-\theta)/\sqrt{\operatorname{Var}\hat\theta}$",
            r"With $\theta_1=1$ and $n=10$, the printed statistic is centred near "
            f"{theory.inverse_information((0.7, 10, (0, 0)))[1, 1] ** -0.5:.1f}, so Table 3 "
            "could not show 5%.",
            is_small=True,
        ),
        Erratum(
            "ira",
            "The IRA, Step 3",
            r"$\gamma_k$ without $\lambda$; an unweighted $D$; other $A$, $B$ and $C$",
            "the step in this chapter's derivation",
            f"As printed it reaches the ML in {np.mean(printed):.0%} of our trials; corrected and "
            f"damped, in {np.mean(damped):.0%}.",
        ),
        Erratum(
            "ira-guarantee",
            "Section 1",
            "the IRA is an EM algorithm, and so is sure to converge",
            "it is not one, and may need damping",
            f"Corrected but undamped, it reaches the ML in {min(corrected):.0%} of samples in its "
            "worst setting.",
        ),
    ]


def _implied_misses(rows: Design) -> dict[tuple[Setting, str, str], float]:
    """How often normal estimates with the printed mean and variance would miss the truth."""
    printed = PAPER.printed()
    found = {}
    for case in product(rows.values(), METHODS, COEFFICIENTS):
        mean, variance = (printed[tables.cell(*case, key)].value for key in ("mean", "variance"))
        shift = (mean - TRUTH[case[2]]) / variance**0.5
        found[case] = special.ndtr(shift - Z) + special.ndtr(-shift - Z)
    return found


def _worst_case(rows: Design, as_coverage: bool) -> str:
    misses = _implied_misses(rows)
    if max(misses.values(), default=0) < 0.1:
        return ""
    case = (slant, n, survivors), method, name = max(misses, key=misses.__getitem__)
    printed = PAPER.printed()
    if as_coverage:
        claimed = printed[tables.cell(*case, "coverage")].text
        implied = f"a coverage of about {1 - misses[case]:.0%}; {claimed}% is printed"
    else:
        implied = f"a type I error of about {misses[case]:.0%}"
    return (
        f"For {greek(name)} by {method} at λ = {slant:g}, n = {n} and s = {survivors}, the printed "
        f"mean and variance imply {implied}."
    )


def _repeated_triples(rows: Design) -> str:
    """Means, variances and MSEs that Table 7 shares with another place."""
    printed = PAPER.printed()
    places = defaultdict(list)
    for case in product(rows.values(), METHODS, TRUTH):
        places[tuple(printed[tables.cell(*case, key)] for key in MOMENTS)].append(case)
    notes = [
        " and ".join(
            f"{method}'s {greek(name)} at λ = {slant:g}, n = {n}, s = {survivors}"
            for (slant, n, survivors), method, name in cases
        )
        for cases in places.values()
        if len(cases) > 1 and any(setting[0] == 1 for setting, *_ in cases)
    ]
    return f"The mean, variance and MSE are the same for: {'; '.join(notes)}." * bool(notes)


def in_tables(judged: Audit, rows: Design, runs_from_digits: RunsFromDigits) -> list[Erratum]:
    printed = PAPER.printed()
    sums = sum(one.fault == tables.NOT_THE_SUM for one in judged.breaks)
    twins = [entry.cell for entry in judged.select(where(4, row="n=20 . s=0,0"))]
    equal = sum(printed[cell] == printed[cell._replace(table=5)] for cell in twins)
    main = judged.select(where(4, 5, 6, 7))
    impossible = sum(entry.verdict == "impossible" for entry in main)
    return [
        Erratum(
            "tables-4-7",
            "Tables 4 to 7",
            "means, variances and MSEs",
            "ours",
            (
                f"Even from {FEWEST_RUNS} replications, {out_of(impossible, len(main), 'number')} "
                "would break an identity or a proved bound."
            )
            * bool(impossible),
        ),
        Erratum(
            "hazard",
            "Table 4, the ML rows",
            "biases of up to a third of σ",
            "ours",
            record(judged, blocks.ML_IN_TABLE[4]),
            inferred(judged, blocks.ML_IN_TABLE[4], "$g_2=f/F$, and two further changes"),
        ),
        Erratum(
            "tangents",
            "Tables 9 to 11, MML without censoring",
            "shorter intervals for θ₁ than ML has",
            "ours",
            record(judged, blocks.MML_UNCENSORED),
            inferred(
                judged, blocks.MML_UNCENSORED, "tangents at the errors, not at their quantiles"
            ),
        ),
        Erratum(
            "labels",
            "Table 5",
            "means of σ that jump between two levels from row to row",
            "ours",
            record(judged, blocks.OTHER_LINE),
            inferred(judged, blocks.OTHER_LINE, "some entries fit the other method's line"),
        ),
        Erratum(
            "deficiency",
            "Tables 4 to 7, Def",
            "totals that are not the sums of their parts",
            "ours",
            f"Def is not the sum of the MSEs in {counted(sums, 'row')}, even allowing for "
            "rounding." * bool(sums),
        ),
        Erratum(
            "repeated-rows",
            "Table 4, n = 20 without censoring",
            "the same two rows as Table 5",
            "ours",
            (
                f"Table 5 has {out_of(equal, len(twins), 'number')} too. At λ = 0 without "
                "censoring ML and MML coincide, yet these rows differ."
            )
            * bool(twins),
        ),
        Erratum(
            "repeated-triples",
            "Table 7",
            "results that also stand in another place",
            "ours",
            _repeated_triples(rows),
        ),
        Erratum(
            "type-one",
            "Tables 2 and 3",
            "type I errors near 5%",
            "right for correct estimators, but not for those of Table 6",
            _worst_case(tables.printed_rows(rows, 6), as_coverage=False),
        ),
        Erratum(
            "coverage",
            "Tables 8 to 11",
            "coverages near 95% beside large biases",
            "such coverages suit the correct estimators, but not those of Tables 4 to 7",
            _worst_case(rows, as_coverage=True),
        ),
        Erratum(
            "replications",
            "Section 5",
            "10,000 runs",
            "",
            printed_patterns.digits(rows, runs_from_digits),
            "Tables 8 to 11 come from 199, 999 or about 2,000 runs, according to the block",
        ),
    ]
