"""The verdict and the paper's claims, each worded from the notebook's results."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations, product
from statistics import fmean

from replication.audit.printed import where
from replication.audit.verdicts import Audit
from replication.papers.chapter import Chapter
from replication.papers.claims import Claim
from replication.papers.comparisons import Comparison
from replication.papers.errata import Erratum
from replication.papers.exponential import PAPER
from replication.papers.exponential.design import EXACT_SIGMAS, THETAS, UNKNOWN_LOCATION
from replication.papers.exponential.findings import Findings
from replication.report.deviations import CauseCounts
from replication.report.text import between, counted, listing, out_of
from replication.simulation.measures import Value
from replication.simulation.study import Runner

# Two exact MSEs that differ by less than this are equal but for rounding.
ROUNDING = 1e-9
# The least efficiency that we take "also good" to mean.
GOOD_EFFICIENCY = 0.9
EXACT_SCALES = where(2, column="exact")
# Those that plug in an estimate of theta.
LINEAR_AMLES = EXACT_SIGMAS[1:]

# One scheme's MSEs, under the estimators' names.
Mses = Mapping[str, Value]


def _exact_mses(findings: Findings) -> list[Mses]:
    """Return each scheme's exact MSEs, in the form that the simulated ones have."""
    return [{name: Value(mse) for name, mse in row.items()} for row in findings.exact.values()]


def _least(mses: Mses, names: Iterable[str]) -> Value:
    """Return the least MSE among these estimators."""
    return min((mses[name] for name in names), key=lambda mse: mse.value)


def _against_best(schemes: Iterable[Mses], name: str, candidates: Sequence[str]) -> Comparison:
    """Compare one estimator, in each scheme, with the best of the other candidates."""
    others = [other for other in candidates if other != name]
    return Comparison.of((mses[name], _least(mses, others)) for mses in schemes)


def claims(findings: Findings) -> list[Claim]:
    """Judge the conclusions that the paper draws from its two tables."""
    simulated = list(findings.simulated.values())
    exact = _exact_mses(findings)
    return [
        Claim.compared(
            r"$\hat\theta_3$ is the best of the three location estimators.",
            _against_best(exact, "theta3", THETAS),
            ("By exact MSE it", "the better of the others"),
            "scheme",
        ),
        _best_with_known_location(simulated),
        Claim.compared(
            r"With $\theta$ unknown, $\hat\sigma_{11}$ is generally the best.",
            _against_best(simulated, "sigma11", UNKNOWN_LOCATION),
            ("By simulated MSE it", "the best of the others"),
            "scheme",
            hedged=True,
        ),
        _also_good(findings),
        _best_linear_amle(exact),
        _mses_grow(findings),
        _recommendation(simulated),
    ]


def _best_with_known_location(simulated: Sequence[Mses]) -> Claim:
    """Judge the claim that the two linear estimators beat the first AMLE if theta is known."""
    cases = product(simulated, ("sigma20", "sigma30"))
    return Claim.compared(
        r"With $\theta$ known, $\hat\sigma_{20}$ and $\hat\sigma_{30}$ generally beat "
        r"$\hat\sigma_{10}$.",
        Comparison.of((mses[name], mses["sigma10"]) for mses, name in cases),
        ("Taken one at a time, that pair", r"$\hat\sigma_{10}$"),
        hedged=True,
    )


def _also_good(findings: Findings) -> Claim:
    """Judge the claim that four more estimators of sigma are good, by their efficiencies."""
    cases = product(findings.schemes, ("sigma21", "sigma23", "sigma31", "sigma33"))
    efficiencies = [findings.efficiency(row, name) for row, name in cases]
    return Claim.counted(
        r"$\hat\sigma_{21}$, $\hat\sigma_{23}$, $\hat\sigma_{31}$ and $\hat\sigma_{33}$ are "
        "also good.",
        (efficiency >= GOOD_EFFICIENCY for efficiency in efficiencies),
        "Against the best linear equivariant estimator their efficiency is "
        f"{between(efficiencies, '.0%')}, and at least {GOOD_EFFICIENCY:.0%} in {{}} cases.",
    )


def _best_linear_amle(exact: Sequence[Mses]) -> Claim:
    """Judge the claim that sigma23 has the least exact MSE, and give the three mean MSEs."""
    means = [fmean(mses[name].value for mses in exact) for name in LINEAR_AMLES]
    means_in_words = listing(f"{mean:.4f}" for mean in means)
    return Claim.compared(
        r"By exact MSE, $\hat\sigma_{23}$ is the best linear AMLE when $\theta$ is unknown.",
        _against_best(exact, "sigma23", LINEAR_AMLES),
        ("It", "the better of the others"),
        "scheme",
        more=r"Averaged over the schemes, the MSEs of $\hat\sigma_{21}$, $\hat\sigma_{22}$ and "
        r"$\hat\sigma_{23}$ "
        f"are {means_in_words}.",
    )


def _mses_grow(findings: Findings) -> Claim:
    """Judge the claim that, for the same n, a scheme that times fewer has the larger MSEs."""
    grows = []
    for (row, scheme), (other_row, other_scheme) in permutations(findings.schemes.items(), 2):
        if scheme.n == other_scheme.n and scheme.m > other_scheme.m:
            with_more_timed = findings.exact[row]
            with_fewer_timed = findings.exact[other_row]
            for name in (*THETAS, *EXACT_SIGMAS):
                grows.append(with_more_timed[name] <= with_fewer_timed[name] + ROUNDING)
    return Claim.counted(
        "MSEs generally grow as more failures are missed.",
        grows,
        "True in {} comparisons of one estimator's exact MSE between two schemes of the same size.",
        hedged=True,
    )


def _recommendation(simulated: Sequence[Mses]) -> Claim:
    """Judge the advice to plug in theta1 or theta3, and so not theta2."""
    behind = len(_against_theta2(simulated, [1]).losses)
    behind += len(_against_theta2(simulated, [3]).losses)
    if behind:
        each_alone = f"Taken one at a time, the two are behind it in {counted(behind, 'case')}."
    else:
        each_alone = "Neither of the two is ever behind it."
    return Claim.compared(
        r"To estimate the scale, plug in $\hat\theta_1$ or $\hat\theta_3$.",
        _against_theta2(simulated, [1, 3]),
        ("The better of the two", r"$\hat\theta_2$"),
        more=each_alone,
    )


def _against_theta2(simulated: Sequence[Mses], locations: Sequence[int]) -> Comparison:
    """Compare plugging in the best of these location estimators with plugging in theta2.

    There is one case for each scheme and each of the three estimators of sigma.
    """
    pairs = []
    for mses, scale in product(simulated, ("sigma1", "sigma2", "sigma3")):
        best = _least(mses, [f"{scale}{location}" for location in locations])
        pairs.append((best, mses[f"{scale}2"]))
    return Comparison.of(pairs)


def _about_all_but_exact_scales(judged: Audit) -> str:
    """Count what we reproduce of Table 1 and of Table 2's simulated MSEs, if any was judged."""
    entries = judged.select(lambda cell: not EXACT_SCALES(cell))
    if not entries:
        return ""
    reproduced = sum(entry.verdict == "reproduced" for entry in entries)
    return (
        "Of the paper's results for the threshold, and its simulated ones for the scale, we "
        f"reproduce {out_of(reproduced, len(entries), 'value')}."
    )


def _about_exact_scales(judged: Audit) -> str:
    """Count the wrong exact MSEs of Table 2, if there are any, and those that have a cause."""
    entries = judged.select(EXACT_SCALES)
    causes = CauseCounts.of(entries)
    regenerated = causes.singled_out + causes.not_singled_out
    wrong = regenerated + causes.without_cause
    if not wrong:
        return ""
    verb = "is" if wrong == 1 else "are"
    text = (
        "It also gives exact mean squared errors for the scale, from formulas, and "
        f"{out_of(wrong, len(entries), 'value')} {verb} wrong."
    )
    if regenerated:
        text += f" Slips that we infer account for {out_of(regenerated, wrong, 'wrong one')}"
        if causes.not_singled_out:
            text += f", though for {causes.not_singled_out} another slip would do as well"
        text += "."
    return text


def _about_ranking(findings: Findings) -> str:
    """Say how sigma23, which the paper's exact MSEs put first, fares by the correct ones."""
    ranking = _against_best(_exact_mses(findings), "sigma23", LINEAR_AMLES)
    subject = "The estimator that it ranks first by those values"
    if not ranking.losses:
        return f"{subject} is first, or ties, in every scheme of this run."
    text = (
        f"{subject} is not always first, but it is never more than {max(ranking.losses):.0%} behind"
    )
    if ranking.wins:
        text += f", and is up to {max(ranking.wins):.0%} ahead"
    return f"{text}."


def chapter(
    runner: Runner,
    replications: int,
    judged: Audit,
    claims: Mapping[str, Sequence[Claim]],
    errata: Sequence[Erratum],
    findings: Findings,
) -> Chapter:
    """Word the chapter's answers from this run, and gather them with its audit."""
    about_method = """
        Once their misprints are corrected, the formulas are sound. One of those for the scale is
        better than the paper claims. If no failure is missed between two timed ones, it is exact
        maximum likelihood.
    """
    about_numbers = f"{_about_all_but_exact_scales(judged)} "
    about_exact = _about_exact_scales(judged)
    if about_exact:
        about_numbers += f"{about_exact} {_about_ranking(findings)}"
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        about_method,
        about_numbers,
        cite="The estimators, with the corrections in the errata. Table 1, except three rows with "
        "50 units. Table 2's simulated values, except those that use the second estimator of the "
        "threshold.",
        do_not_cite="Table 2's exact values, or that one estimator is best in every scheme.",
        finding=f"{about_method} {about_numbers}",
    )
