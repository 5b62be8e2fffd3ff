"""The verdict and the paper's claims, each worded from the notebook's results."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import permutations, product

from replication.audit.verdicts import Audit
from replication.papers.chapter import Chapter
from replication.papers.claims import Claim
from replication.papers.comparisons import Comparison
from replication.papers.errata import Erratum
from replication.papers.skew_normal import PAPER, blocks, bounds
from replication.papers.skew_normal.design import (
    COEFFICIENTS,
    METHODS,
    NOMINAL_COVERAGE,
    TRUTH,
    Design,
    Row,
    Setting,
    mml_over_ml,
)
from replication.papers.skew_normal.summaries import shares_reaching_ml
from replication.papers.skew_normal.tables import MOMENT_TABLES
from replication.simulation.measures import Value
from replication.simulation.study import Results, Runner

# What we take "very close" or "the same" to mean: for a ratio, and for a bias in units of sigma.
CLOSE = 0.01
NEAR_NOMINAL = 0.01  # a type I error between 4% and 6%
SAME_COVERAGE = 0.005  # half a percentage point
# What we take the paper's words for a design to mean.
SMALL_N = 10
LARGE_N = 20
MOST_SURVIVORS_IF_LIGHT = 2  # at either stress
LEAST_SURVIVORS_IF_HEAVY = 2  # at both stresses
# The main tables fail to reproduce if more than one number in so many differs or is impossible.
NUMBERS_PER_MISS = 10


def claims(design: Design, results: Results) -> list[Claim]:
    """Return the paper's conclusions, in its order, each judged on this run's results."""
    return [
        _near_normality(results),
        _bias_in_small_samples(design, results),
        _bias_in_large_samples(design, results),
        _bias_grows_with_slant(design, results),
        *_on_efficiency(design, results),
        *_on_intervals(design, results),
        Claim.counted(
            "Being explicit and efficient, MML may be preferred.",
            [mml_over_ml(row, "all", "Def") < 1 + CLOSE for row in results.values()],
            f"Its deficiency is within {CLOSE:.0%} of ML's in {{}} settings.",
        ),
    ]


def _rows_where(
    design: Design, results: Results, keep: Callable[[Setting], bool] = lambda _: True
) -> list[Row]:
    """Return the results at the kept settings, except where both methods are least squares.

    That is so for normal errors without survivors, and there the methods must tie.
    """
    rows: list[Row] = []
    for row, setting in design.items():
        slant, _, survivors = setting
        is_least_squares = slant == 0 and not any(survivors)
        if keep(setting) and not is_least_squares:
            rows.append(results[row])
    return rows


def _is_small(setting: Setting) -> bool:
    """Return whether the setting has few units at each stress."""
    _, n, _ = setting
    return n <= SMALL_N


def _is_large(setting: Setting) -> bool:
    """Return whether the setting has many units at each stress."""
    _, n, _ = setting
    return n >= LARGE_N


def _is_large_and_lightly_censored(setting: Setting) -> bool:
    """Return whether the setting has many units, and few survivors at either stress."""
    _, _, survivors = setting
    return _is_large(setting) and max(survivors) <= MOST_SURVIVORS_IF_LIGHT


def _favours_ml_throughout(setting: Setting) -> bool:
    """Return whether the paper says that ML has the smaller MSE here, for every parameter."""
    slant, n, _ = setting
    return slant == 0 and n in (10, 15)


def _favours_mml_intercept(setting: Setting) -> bool:
    """Return whether the paper says that MML's intercept has the smaller MSE here."""
    slant, n, survivors = setting
    if slant == 1:
        return n == LARGE_N or min(survivors) >= LEAST_SURVIVORS_IF_HEAVY
    return slant in (0.4, 0.7)


def _bias(row: Row, method: str, parameter: str) -> Value:
    """Return the mean estimate less the true value."""
    return row[method, parameter, "mean"].mapped(lambda mean: mean - TRUTH[parameter], 1)


def _absolute_bias(row: Row, method: str, parameter: str) -> float:
    """Return the size of the bias."""
    return abs(_bias(row, method, parameter).value)


def _bias_gap(row: Row, parameter: str) -> float:
    """Return how far apart the sizes of the two methods' biases are."""
    return abs(_absolute_bias(row, "MML", parameter) - _absolute_bias(row, "ML", parameter))


def _near_normality(results: Results) -> Claim:
    """Judge the claim of the paper's Section 4 by the type I errors."""
    coverages = [
        row[method, parameter, "coverage"].value
        for row, parameter, method in product(results.values(), COEFFICIENTS, METHODS)
    ]
    return Claim.counted(
        "Standardised by its simulated variance, each estimator is close to normal.",
        [abs(coverage - NOMINAL_COVERAGE) < NEAR_NOMINAL for coverage in coverages],
        "The type I error is between 4% and 6% in {} cases.",
    )


def _bias_in_small_samples(design: Design, results: Results) -> Claim:
    """Judge the claim that ML is the less biased when n is small."""
    cases = list(product(_rows_where(design, results, _is_small), TRUTH))
    pairs = [
        (_bias(row, "ML", parameter), _bias(row, "MML", parameter)) for row, parameter in cases
    ]
    largest_gap = max((_bias_gap(row, parameter) for row, parameter in cases), default=0)
    return Claim.compared(
        "In small samples ML is less biased than MML.",
        Comparison.of(pairs),
        ("ML", "MML"),
        more="These cases have up to ten units at a stress. Their two biases differ by at "
        f"most {largest_gap:.4f} times σ.",
    )


def _bias_in_large_samples(design: Design, results: Results) -> Claim:
    """Judge the claim that the biases are alike when n is large and few units survive."""
    rows = _rows_where(design, results, _is_large_and_lightly_censored)
    return Claim.counted(
        "In large, lightly censored samples the two mostly have about the same bias.",
        [_bias_gap(row, parameter) < CLOSE for row, parameter in product(rows, TRUTH)],
        f"From n = 20, with up to two survivors, they are within {CLOSE:g} σ in {{}} cases.",
        hedged=True,
    )


def _bias_grows_with_slant(design: Design, results: Results) -> Claim:
    """Judge the claim that biases grow with a slant from 0 up, on rows that differ only in it."""
    has_grown = []
    for less_skewed, more_skewed in permutations(design, 2):
        low_slant, *low_plan = design[less_skewed]
        high_slant, *high_plan = design[more_skewed]
        if low_plan == high_plan and 0 <= low_slant < high_slant:
            for method, parameter in product(METHODS, TRUTH):
                before = _absolute_bias(results[less_skewed], method, parameter)
                after = _absolute_bias(results[more_skewed], method, parameter)
                has_grown.append(after > before)
    return Claim.counted(
        "Every estimator's bias grows with λ.",
        has_grown,
        "Of two rows that differ only in λ, the more skewed has the larger bias in {} cases.",
    )


def _is_smaller(
    statement: str,
    method: str,
    measure: str,
    parameters: Iterable[str],
    rows: list[Row],
    hedged: bool = False,
    always: bool = False,
) -> Claim:
    """Judge a claim that this method's measure is below the other's, for these parameters."""
    rival = "ML" if method == "MML" else "MML"
    comparison = Comparison.of(
        (row[method, parameter, measure], row[rival, parameter, measure])
        for row, parameter in product(rows, parameters)
    )
    return Claim.compared(statement, comparison, (method, rival), hedged=hedged, always=always)


def _on_efficiency(design: Design, results: Results) -> list[Claim]:
    """Judge the claims about the MSEs and the deficiency."""
    all_rows = _rows_where(design, results)
    large_cases = product(_rows_where(design, results, _is_large), TRUTH)
    ratios_if_large = [mml_over_ml(row, parameter, "MSE") for row, parameter in large_cases]
    return [
        _is_smaller(
            "At λ = 0 and n = 10 or 15, ML has the smaller MSE for every parameter.",
            method="ML",
            measure="MSE",
            parameters=TRUTH,
            rows=_rows_where(design, results, _favours_ml_throughout),
        ),
        Claim.counted(
            "By n = 20, the two are very close in efficiency.",
            [abs(ratio - 1) < CLOSE for ratio in ratios_if_large],
            f"Their MSEs are within {CLOSE:.0%} in {{}} cases.",
        ),
        _is_smaller(
            "For θ₀, MML has the smaller MSE at λ = 0.4 and 0.7, and at λ = 1 if censoring is "
            "heavy or n is 20.",
            method="MML",
            measure="MSE",
            parameters=["theta0"],
            rows=_rows_where(design, results, _favours_mml_intercept),
        ),
        _is_smaller(
            "For θ₁ and σ, ML has the smaller MSE in all cases.",
            method="ML",
            measure="MSE",
            parameters=["theta1", "sigma"],
            rows=all_rows,
            always=True,
        ),
        _is_smaller(
            "ML has the lower deficiency: in all cases by its Section 5, and in most by its "
            "Section 6.",
            method="ML",
            measure="Def",
            parameters=["all"],
            rows=all_rows,
            hedged=True,
        ),
    ]


def _on_intervals(design: Design, results: Results) -> list[Claim]:
    """Judge the claims about the intervals' lengths and coverages."""
    coverage_gaps = [
        row["ML", parameter, "coverage"].value - row["MML", parameter, "coverage"].value
        for row, parameter in product(results.values(), COEFFICIENTS)
    ]
    return [
        _is_smaller(
            "MML's intervals are on average a little the shorter.",
            method="MML",
            measure="length",
            parameters=COEFFICIENTS,
            rows=_rows_where(design, results),
            hedged=True,
        ),
        Claim.counted(
            "The two methods' intervals cover almost equally often.",
            [abs(gap) < SAME_COVERAGE for gap in coverage_gaps],
            "They are within half a point in {} cases.",
        ),
    ]


def chapter(
    runner: Runner,
    replications: int,
    judged: Audit,
    claims: Mapping[str, Sequence[Claim]],
    errata: Sequence[Erratum],
    results: Results,
    converged: Results,
) -> Chapter:
    """Return the finished chapter, with the answers of its opening worded from this run.

    ``results`` are those of the main study, and ``converged`` those of the study of the iteration.
    """
    largest_gap = max(abs(mml_over_ml(row, "all", "Def") - 1) for row in results.values())
    about_formula = f"""
        The formula works better than the paper found. In the settings that we simulated, its total
        mean squared error is within {largest_gap:.2%} of that of maximum likelihood.
    """
    reached = shares_reaching_ml(converged, "As printed")
    share_reached = f"{sum(reached) / len(reached):.0%}" if any(reached) else "none"
    about_iteration = f"""
        The iteration, as our copy prints it, reaches the maximum in {share_reached} of our trials.
        We give one that does.
    """
    about_tables = _about_tables(judged)
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        about_method=about_formula + about_iteration,
        about_numbers=about_tables,
        cite="The likelihood, in the paper's equations (10) to (12), and Table 1.",
        do_not_cite="Tables 4 to 11, the iteration as printed, or a useful gain of maximum "
        "likelihood over the formula.",
        finding=f"{about_formula} {about_iteration} {about_tables}",
    )


def _about_tables(judged: Audit) -> str:
    """Return those of the opening's sentences on the printed tables that this run supports."""
    text = ""
    grades = judged.grades(*MOMENT_TABLES)
    if grades["differs"] + grades["impossible"] > grades.total() / NUMBERS_PER_MISS:
        text = "The paper's main tables do not reproduce."
    cramer_rao_faults = (bounds.LEAST_VARIANCE, bounds.LEAST_LENGTH)
    if any(broken.fault in cramer_rao_faults for broken in judged.breaks):
        text += " Some of them show less error than any estimator of this kind can have."
    slipped_ml = judged.trial(blocks.ML_IN_TABLE[4])
    if slipped_ml is not None and slipped_ml.is_accepted:
        text += (
            " We infer that in one table, at least, the units that survived got far too little "
            "weight."
        )
    return text
