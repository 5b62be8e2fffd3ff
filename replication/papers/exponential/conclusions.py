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
    simulated, exact = list(found.simulated.values()), _exact(found)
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


def _about_exact(judged: Audit) -> str:
    exact = judged.select(where(2, column="exact"))
    causes = CauseCounts.of(exact)
    wrong, regenerated = sum(causes), causes.singled_out + causes.not_singled_out
    if not wrong:
        return ""
    text = (
        f'Of its "exact" mean squared errors for the scale, {out_of(wrong, len(exact), "value")} '
        f"{'is' if wrong == 1 else 'are'} wrong."
    )
    if regenerated:
        text += f" Slips that we infer account for {out_of(regenerated, wrong, 'wrong one')}"
        if causes.not_singled_out:
            text += f", though for {causes.not_singled_out} the exact slip is not singled out"
        text += "."
    return text


def _about_ranking(found: Findings) -> str:
    ranking = _against_best(_exact(found), "sigma23", LINEAR_AMLES)
    subject = "The estimator that it ranks first by those values"
    if not ranking.losses:
        return f"{subject} is first, or ties, in every scheme of this run."
    text = (
        f"{subject} is not always first. In mean squared error it is at most "
        f"{max(ranking.losses):.0%} behind its best rival"
    )
    return text + (f", and up to {max(ranking.wins):.0%} ahead." if ranking.wins else ".")


def chapter(
    runner: Runner,
    replications: int,
    judged: Audit,
    claims: Sequence[Claim],
    errata: Sequence[Erratum],
    found: Findings,
) -> Chapter:
    efficiency = between((found.efficiency(row, "theta3") for row in found.schemes), ".1%")
    about_exact = _about_exact(judged)
    summary = f"""
        The paper gives explicit estimators for an exponential life that starts at an unknown time,
        when some failures were not timed. Once their misprints are corrected, they are sound. One
        is better than the paper claims: if no failure is missed between two timed ones, it is the
        best linear estimator of the scale that ignores where the clock started.
        {about_exact} {_about_ranking(found) if about_exact else ""}
    """
    about_location = f"""
        Its best estimator of the starting time has {efficiency} of the efficiency that a linear
        equivariant estimator can reach.
    """
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        summary + about_location,
        cite="The estimators, with the corrections in the errata; Table 1, except three rows at "
        "n = 50; and Table 2's simulated values, except those that plug in the second estimator of "
        "the starting time.",
        do_not_cite="Table 2's exact values, or that one estimator is best in every scheme.",
        finding=summary,
    )
