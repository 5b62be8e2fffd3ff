"""The verdict and the paper's claims, each worded from the notebook's results."""

from collections.abc import Mapping, Sequence
from itertools import permutations, product

from replication.audit.printed import where
from replication.audit.verdicts import Audit
from replication.papers.chapter import Chapter, headline
from replication.papers.claims import Claim
from replication.papers.errata import Erratum
from replication.papers.exponential import PAPER
from replication.papers.exponential.design import EXACT_SIGMAS, THETAS, UNKNOWN_LOCATION
from replication.papers.exponential.findings import Findings
from replication.report.text import between, out_of
from replication.simulation.study import Runner

TIE = 1e-9
# What we take "also good" to mean.
GOOD = 0.9


def is_least(mses: Mapping[str, float], name: str, rivals: Sequence[str]) -> bool:
    return all(mses[name] <= mses[rival] + TIE for rival in rivals)


def claims(found: Findings) -> list[Claim]:
    simulated = [{k: value.value for k, value in own.items()} for own in found.simulated.values()]
    exact = list(found.exact.values())
    growing = [
        found.exact[first][name] <= found.exact[second][name] + TIE
        for (first, s), (second, t) in permutations(found.schemes.items(), 2)
        if s.n == t.n and s.m > t.m
        for name in (*THETAS, *EXACT_SIGMAS)
    ]
    also_good = [
        found.efficiency(*case)
        for case in product(found.schemes, ("sigma21", "sigma23", "sigma31", "sigma33"))
    ]
    leads = [mses["sigma23"] / mses["sigma21"] - 1 for mses in exact]
    beaten = [lead for lead in leads if lead > TIE]
    return [
        Claim.counted(
            r"$\hat\theta_3$ is the best of the three location estimators.",
            (is_least(mses, "theta3", THETAS) for mses in exact),
            "It has the least exact MSE in {} schemes.",
        ),
        Claim.counted(
            r"With $\theta$ known, $\hat\sigma_{20}$ and $\hat\sigma_{30}$ generally beat "
            r"$\hat\sigma_{10}$.",
            (max(mses["sigma20"], mses["sigma30"]) <= mses["sigma10"] + TIE for mses in simulated),
            "Both are at least as good in {} schemes.",
            hedged=True,
        ),
        Claim.counted(
            r"With $\theta$ unknown, $\hat\sigma_{11}$ is generally the best.",
            (is_least(mses, "sigma11", UNKNOWN_LOCATION) for mses in simulated),
            "It has the least simulated MSE, alone or jointly, in {} schemes.",
            hedged=True,
        ),
        Claim.counted(
            r"$\hat\sigma_{21}$, $\hat\sigma_{23}$, $\hat\sigma_{31}$ and $\hat\sigma_{33}$ are "
            "also good.",
            (efficiency >= GOOD for efficiency in also_good),
            f"Against the best linear estimator their efficiency is {between(also_good, '.0%')}, "
            f"and at least {GOOD:.0%} in {{}} cases.",
        ),
        Claim.counted(
            r"By exact MSE, $\hat\sigma_{23}$ is the best linear AMLE when $\theta$ is unknown.",
            (is_least(mses, "sigma23", EXACT_SIGMAS[1:]) for mses in exact),
            "True in {} schemes."
            + rf" Where $\hat\sigma_{{21}}$ beats it, the margin is {between(beaten, '.2%')}."
            * bool(beaten),
        ),
        Claim.counted(
            "MSEs generally grow as more failures are missed.",
            growing,
            "True in {} comparisons of one estimator's exact MSE between two schemes of the same "
            "size.",
            hedged=True,
        ),
    ]


def chapter(
    runner: Runner,
    replications: int,
    judged: Audit,
    claims: Sequence[Claim],
    errata: Sequence[Erratum],
    found: Findings,
) -> Chapter:
    exact = judged.select(where(2, column="exact"))
    wrong = [entry for entry in exact if entry.verdict != "reproduced"]
    traced = out_of(sum(entry.has_cause for entry in wrong), len(wrong), "wrong one")
    about_exact = (
        f"""Of its "exact" MSEs for the scale, {out_of(len(wrong), len(exact), "value")}
        {"is" if len(wrong) == 1 else "are"} wrong, and slips that we run as code regenerate
        {traced}."""
    ) * bool(wrong)
    best = sum(is_least(mses, "sigma23", EXACT_SIGMAS[1:]) for mses in found.exact.values())
    efficiency = between((found.efficiency(row, "theta3") for row in found.schemes), ".1%")
    verdict = rf"""
        The paper's estimators are sound: without gaps inside the sample, the one that it favours
        for the scale is the best linear estimator there is.
        {headline(judged, "its two tables")}
        {about_exact}
        It ranks $\hat\sigma_{{23}}$ first by exact MSE; by our exact values, that holds in
        {out_of(best, len(found.schemes), "scheme")} of this run.
        Its best estimator of the threshold has {efficiency} of the efficiency that any linear
        estimator can reach.
    """
    finding = f"""
        The estimators are sound, and one is better than the paper claims: without gaps inside the
        sample, no linear estimator can beat it. {about_exact} One of the slips decides the
        paper's ranking.
    """
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        verdict,
        cite="The estimators, Table 1 except three rows at n = 50, and Table 2's simulated MSEs "
        "except those that plug in θ̂₂.",
        do_not_cite="Table 2's exact MSEs, or the ranking drawn from them.",
        finding=finding,
    )
