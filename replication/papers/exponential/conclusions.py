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
from replication.report.text import between, counted, out_of
from replication.simulation.measures import Value
from replication.simulation.study import Runner

# Two exact MSEs that differ by less than this are equal but for rounding.
ROUNDING = 1e-9
# What we take "also good" to mean.
GOOD = 0.9
EXACT_SCALES = where(2, column="exact")
LINEAR_AMLES = EXACT_SIGMAS[1:]

Mses = Mapping[str, Value]


def _exact(found: Findings) -> list[Mses]:
    return [{name: Value(mse) for name, mse in own.items()} for own in found.exact.values()]


def _least(mses: Mses, names: Iterable[str]) -> Value:
    return min((mses[name] for name in names), key=lambda mse: mse.value)


def _against_best(schemes: Iterable[Mses], name: str, field: Sequence[str]) -> Comparison:
    """In each scheme, one estimator against the best of the others in its field."""
    rivals = [other for other in field if other != name]
    return Comparison.of((mses[name], _least(mses, rivals)) for mses in schemes)


def _recommendation(simulated: Sequence[Mses]) -> Claim:
    """For each scheme and each of the three estimators of sigma."""
    cases = list(product(simulated, ("sigma1", "sigma2", "sigma3")))

    def against_second(*locations: int) -> Comparison:
        return Comparison.of(
            (_least(mses, (f"{scale}{i}" for i in locations)), mses[f"{scale}2"])
            for mses, scale in cases
        )

    behind = len(against_second(1).losses) + len(against_second(3).losses)
    alone = "Neither of the two is ever behind it."
    if behind:
        alone = f"Taken one at a time, the two are behind it in {counted(behind, 'case')}."
    return Claim.compared(
        r"To estimate the scale, plug in $\hat\theta_1$ or $\hat\theta_3$.",
        against_second(1, 3),
        ("The better of the two", r"$\hat\theta_2$"),
        more=alone,
    )


def claims(found: Findings) -> list[Claim]:
    simulated = list(found.simulated.values())
    exact = _exact(found)
    growing = [
        found.exact[first][name] <= found.exact[second][name] + ROUNDING
        for (first, s), (second, t) in permutations(found.schemes.items(), 2)
        if s.n == t.n and s.m > t.m
        for name in (*THETAS, *EXACT_SIGMAS)
    ]
    also_good = [
        found.efficiency(*case)
        for case in product(found.schemes, ("sigma21", "sigma23", "sigma31", "sigma33"))
    ]
    with_known = Comparison.of(
        (mses[name], mses["sigma10"]) for mses, name in product(simulated, ("sigma20", "sigma30"))
    )
    means = [fmean(mses[name].value for mses in exact) for name in LINEAR_AMLES]
    return [
        Claim.compared(
            r"$\hat\theta_3$ is the best of the three location estimators.",
            _against_best(exact, "theta3", THETAS),
            ("By exact MSE it", "the better of the others"),
            "scheme",
        ),
        Claim.compared(
            r"With $\theta$ known, $\hat\sigma_{20}$ and $\hat\sigma_{30}$ generally beat "
            r"$\hat\sigma_{10}$.",
            with_known,
            ("Taken one at a time, that pair", r"$\hat\sigma_{10}$"),
            hedged=True,
        ),
        Claim.compared(
            r"With $\theta$ unknown, $\hat\sigma_{11}$ is generally the best.",
            _against_best(simulated, "sigma11", UNKNOWN_LOCATION),
            ("By simulated MSE it", "the best of the others"),
            "scheme",
            hedged=True,
        ),
        Claim.counted(
            r"$\hat\sigma_{21}$, $\hat\sigma_{23}$, $\hat\sigma_{31}$ and $\hat\sigma_{33}$ are "
            "also good.",
            (efficiency >= GOOD for efficiency in also_good),
            "Against the best linear equivariant estimator their efficiency is "
            f"{between(also_good, '.0%')}, and at least {GOOD:.0%} in {{}} cases.",
        ),
        Claim.compared(
            r"By exact MSE, $\hat\sigma_{23}$ is the best linear AMLE when $\theta$ is unknown.",
            _against_best(exact, "sigma23", LINEAR_AMLES),
            ("It", "the better of the others"),
            "scheme",
            more=r"Averaged over the schemes, the MSEs of $\hat\sigma_{21}$, $\hat\sigma_{22}$ and "
            r"$\hat\sigma_{23}$ " + "are {:.4f}, {:.4f} and {:.4f}.".format(*means),
        ),
        Claim.counted(
            "MSEs generally grow as more failures are missed.",
            growing,
            "True in {} comparisons of one estimator's exact MSE between two schemes of the same "
            "size.",
            hedged=True,
        ),
        _recommendation(simulated),
    ]


def _about_the_rest(judged: Audit) -> str:
    rest = judged.select(lambda cell: not EXACT_SCALES(cell))
    if not rest:
        return ""
    reproduced = sum(entry.verdict == "reproduced" for entry in rest)
    return (
        "Of the paper's results for the threshold, and its simulated ones for the scale, we "
        f"reproduce {out_of(reproduced, len(rest), 'value')}."
    )


def _about_exact(judged: Audit) -> str:
    exact = judged.select(EXACT_SCALES)
    causes = CauseCounts.of(exact)
    wrong = sum(causes)
    regenerated = causes.singled_out + causes.not_singled_out
    if not wrong:
        return ""
    text = (
        "It also gives exact mean squared errors for the scale, from formulas, and "
        f"{out_of(wrong, len(exact), 'value')} {'is' if wrong == 1 else 'are'} wrong."
    )
    if regenerated:
        text += f" Slips that we infer account for {out_of(regenerated, wrong, 'wrong one')}"
        if causes.not_singled_out:
            text += f", though for {causes.not_singled_out} another slip would do as well"
        text += "."
    return text


def _about_ranking(found: Findings) -> str:
    ranking = _against_best(_exact(found), "sigma23", LINEAR_AMLES)
    subject = "The estimator that it ranks first by those values"
    if not ranking.losses:
        return f"{subject} is first, or ties, in every scheme of this run."
    text = (
        f"{subject} is not always first, but it is never more than {max(ranking.losses):.0%} behind"
    )
    return text + (f", and is up to {max(ranking.wins):.0%} ahead." if ranking.wins else ".")


def chapter(
    runner: Runner,
    replications: int,
    judged: Audit,
    claims: Mapping[str, Sequence[Claim]],
    errata: Sequence[Erratum],
    found: Findings,
) -> Chapter:
    about_method = """
        Once their misprints are corrected, the formulas are sound. One of those for the scale is
        better than the paper claims. If no failure is missed between two timed ones, it is exact
        maximum likelihood.
    """
    about_numbers = f"{_about_the_rest(judged)} "
    if about_exact := _about_exact(judged):
        about_numbers += f"{about_exact} {_about_ranking(found)}"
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
