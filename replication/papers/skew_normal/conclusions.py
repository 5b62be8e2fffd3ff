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
    TRUTH,
    Design,
    Setting,
    mml_over_ml,
)
from replication.simulation.measures import Value
from replication.simulation.study import Results, Runner

# What we take "very close" or "the same" to mean: for a ratio, and for a bias in units of sigma.
CLOSE = 0.01


def _signed_bias(row: dict, method: str, name: str) -> Value:
    return row[method, name, "mean"].mapped(lambda mean: mean - TRUTH[name], 1)


def _bias(row: dict, method: str, name: str) -> float:
    return abs(_signed_bias(row, method, name).value)


def _favours_mml_intercept(setting: Setting) -> bool:
    slant, n, survivors = setting
    return slant in (0.4, 0.7) or (slant == 1 and (n == 20 or min(survivors) >= 2))


def claims(design: Design, results: Results) -> list[Claim]:
    def rows(keep: Callable[[Setting], bool] = lambda _: True) -> list[dict]:
        """Without those in which both methods are least squares, and so tie."""
        return [
            results[row]
            for row, setting in design.items()
            if keep(setting) and (setting[0] or any(setting[2]))
        ]

    def smaller(
        method: str,
        statement: str,
        own: list[dict],
        names: Iterable[str],
        measure: str,
        hedged: bool = False,
        always: bool = False,
    ) -> Claim:
        rival = "ML" if method == "MML" else "MML"
        comparison = Comparison.of(
            (row[method, name, measure], row[rival, name, measure])
            for row, name in product(own, names)
        )
        return Claim.compared(statement, comparison, (method, rival), hedged=hedged, always=always)

    small = rows(lambda s: s[1] <= 10)
    large = rows(lambda s: s[1] >= 20)
    gaps = [abs(_bias(r, "MML", name) - _bias(r, "ML", name)) for r, name in product(small, TRUTH)]
    biases = Comparison.of(
        (_signed_bias(row, "ML", name), _signed_bias(row, "MML", name))
        for row, name in product(small, TRUTH)
    )
    covers = [
        [row[method, name, "coverage"].value for method in METHODS]
        for row, name in product(results.values(), COEFFICIENTS)
    ]
    return [
        Claim.counted(
            "Standardised by its simulated variance, each estimator is close to normal.",
            (abs(cover - 0.95) < 0.01 for pair in covers for cover in pair),
            "The type I error is between 4% and 6% in {} cases.",
        ),
        Claim.compared(
            "In small samples ML is less biased than MML.",
            biases,
            ("ML", "MML"),
            more=f"These cases have up to ten units at a stress. Their two biases differ by at "
            f"most {max(gaps, default=0):.4f} times σ.",
        ),
        Claim.counted(
            "In large, lightly censored samples the two mostly have about the same bias.",
            (
                abs(_bias(row, "MML", name) - _bias(row, "ML", name)) < CLOSE
                for row, name in product(rows(lambda s: s[1] >= 20 and max(s[2]) <= 2), TRUTH)
            ),
            f"From n = 20, with up to two survivors, they are within {CLOSE:g} σ in {{}} cases.",
            hedged=True,
        ),
        Claim.counted(
            "Every estimator's bias grows with λ.",
            (
                _bias(results[high], method, name) > _bias(results[low], method, name)
                for (low, s), (high, t) in permutations(design.items(), 2)
                if s[1:] == t[1:] and 0 <= s[0] < t[0]
                for method, name in product(METHODS, TRUTH)
            ),
            "Of two rows that differ only in λ, the more skewed has the larger bias in {} cases.",
        ),
        smaller(
            "ML",
            "At λ = 0 and n = 10 or 15, ML has the smaller MSE for every parameter.",
            rows(lambda s: s[0] == 0 and s[1] in (10, 15)),
            TRUTH,
            "MSE",
        ),
        Claim.counted(
            "By n = 20, the two are very close in efficiency.",
            (abs(mml_over_ml(row, name, "MSE") - 1) < CLOSE for row, name in product(large, TRUTH)),
            f"Their MSEs are within {CLOSE:.0%} in {{}} cases.",
        ),
        smaller(
            "MML",
            "For θ₀, MML has the smaller MSE at λ = 0.4 and 0.7, and at λ = 1 if censoring is "
            "heavy or n is 20.",
            rows(_favours_mml_intercept),
            ["theta0"],
            "MSE",
        ),
        smaller(
            "ML",
            "For θ₁ and σ, ML has the smaller MSE in all cases.",
            rows(),
            ["theta1", "sigma"],
            "MSE",
            always=True,
        ),
        smaller(
            "ML",
            "ML has the lower deficiency: in all cases by its Section 5, and in most by its "
            "Section 6.",
            rows(),
            ["all"],
            "Def",
            hedged=True,
        ),
        smaller(
            "MML",
            "MML's intervals are on average a little the shorter.",
            rows(),
            COEFFICIENTS,
            "length",
            hedged=True,
        ),
        Claim.counted(
            "The two methods' intervals cover almost equally often.",
            (abs(ml - mml) < 0.005 for ml, mml in covers),
            "They are within half a point in {} cases.",
        ),
        Claim.counted(
            "Being explicit and efficient, MML may be preferred.",
            (mml_over_ml(row, "all", "Def") < 1 + CLOSE for row in results.values()),
            f"Its deficiency is within {CLOSE:.0%} of ML's in {{}} settings.",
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
    reached = [own["As printed", "reached"].value for own in converged.values()]
    largest = max(abs(mml_over_ml(row, "all", "Def") - 1) for row in results.values())
    moments = judged.grades(4, 5, 6, 7)
    about_tables = ""
    if moments["differs"] + moments["impossible"] > moments.total() / 10:
        about_tables = "The paper's main tables do not reproduce."
    if any(one.fault in (bounds.LEAST_VARIANCE, bounds.LEAST_LENGTH) for one in judged.breaks):
        about_tables += " Some of them show less error than any estimator of this kind can have."
    if (trial := judged.trial(blocks.ML_IN_TABLE[4])) and trial.is_accepted:
        about_tables += (
            " We infer that in one table, at least, the units that survived got far too little "
            "weight."
        )
    share_reached = f"{sum(reached) / len(reached):.0%}" if any(reached) else "none"
    about_formula = f"""
        The formula works better than the paper found. In the settings that we simulated, its total
        mean squared error is within {largest:.2%} of that of maximum likelihood.
    """
    about_iteration = f"""
        The iteration, as our copy prints it, reaches the maximum in {share_reached} of our trials.
        We give one that does.
    """
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        about_formula + about_iteration,
        about_tables,
        cite="The likelihood, in the paper's equations (10) to (12), and Table 1.",
        do_not_cite="Tables 4 to 11, the iteration as printed, or a useful gain of maximum "
        "likelihood over the formula.",
        finding=f"{about_formula} {about_iteration} {about_tables}",
    )
