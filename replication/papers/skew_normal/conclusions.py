"""The verdict and the paper's claims, each worded from the notebook's results."""

from collections.abc import Callable, Iterable, Sequence
from itertools import permutations, product

from replication.audit.printed import where
from replication.audit.verdicts import Audit
from replication.papers.chapter import Chapter, headline
from replication.papers.claims import Claim
from replication.papers.errata import Erratum
from replication.papers.skew_normal import PAPER, blocks
from replication.papers.skew_normal.design import COEFFICIENTS, METHODS, TRUTH, Design, Setting
from replication.report.deviations import accepted
from replication.report.text import between, listing, out_of
from replication.simulation.study import Results, Runner

# What we take "very close" or "the same" to mean: for a ratio, and for a bias in units of sigma.
CLOSE = 0.01
SLIPS = {
    "slipped ML in Table 4": "a hazard with the wrong denominator",
    blocks.UNCENSORED: "tangents drawn at the true errors",
    blocks.LABELS: "exchanged labels",
    "fewer runs for ML's lengths": "fewer replications than stated",
}


def ratio(row: dict, name: str, measure: str) -> float:
    """MML over ML."""
    return row["MML", name, measure].value / row["ML", name, measure].value


def _bias(row: dict, method: str, name: str) -> float:
    return abs(row[method, name, "mean"].value - TRUTH[name])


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
        **how: bool,
    ) -> Claim:
        ratios = [ratio(row, name, measure) for row, name in product(own, names)]
        return Claim.counted(
            statement,
            (one < 1 if method == "MML" else one > 1 for one in ratios),
            f"True in {{}} cases. MML's is {between(ratios, '.4f')} times ML's.",
            **how,
        )

    small, large = rows(lambda s: s[1] <= 10), rows(lambda s: s[1] >= 20)
    gaps = [_bias(r, "MML", name) - _bias(r, "ML", name) for r, name in product(small, TRUTH)]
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
        Claim.counted(
            "In small samples ML is less biased than MML.",
            (gap > 0 for gap in gaps),
            f"With up to ten units at a stress, it is in {{}} cases. The difference is "
            f"{between(gaps, '.4f')} times σ.",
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
            (abs(ratio(row, name, "MSE") - 1) < CLOSE for row, name in product(large, TRUTH)),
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
        smaller("ML", "ML has the lower deficiency.", rows(), ["all"], "Def"),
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
            (ratio(row, "all", "Def") < 1 + CLOSE for row in results.values()),
            f"Its deficiency is within {CLOSE:.0%} of ML's in {{}} settings.",
        ),
    ]


def chapter(
    runner: Runner,
    replications: int,
    judged: Audit,
    claims: Sequence[Claim],
    errata: Sequence[Erratum],
    results: Results,
    converged: Results,
) -> Chapter:
    reached = [own["As printed", "reached"].value for own in converged.values()]
    largest = max(abs(ratio(row, "all", "Def") - 1) for row in results.values())
    main = judged.select(where(*range(4, 12)))
    missed = [entry for entry in main if entry.verdict != "reproduced"]
    caused, slips = sum(entry.has_cause for entry in missed), accepted(judged, SLIPS)
    traced = f"We regenerate {out_of(caused, len(missed), 'number')} that miss"
    traced = (traced + f", from {listing(slips)}" * bool(slips) + ".") * bool(caused)
    rest = f"For the other {len(missed) - caused:,} we can show no cause."
    verdict = f"""
        The paper's likelihood is right, but its iteration as printed reaches the maximum in
        {f"{sum(reached) / len(reached):.0%}" if any(reached) else "none"} of our trials.
        In our simulation, its explicit estimator is within {largest:.2%} of maximum likelihood
        in total mean squared error.
        {headline(judged, "the simulation tables", *range(2, 12))}
        {traced} {rest * (0 < caused < len(missed))}
    """
    finding = f"""
        Computed correctly, the explicit estimator is within {largest:.2%} of the iterative one in
        mean squared error, which is better than the paper finds. Its main tables do not reproduce,
        and some of their numbers break the Cramér-Rao bound. {traced}
    """
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        verdict,
        cite="The likelihood (10) to (12), and Table 1.",
        do_not_cite="Tables 2 to 11, the iteration as printed, or a useful gain of ML over MML.",
        finding=finding,
    )
