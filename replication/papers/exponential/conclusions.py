"""The verdict, the paper's claims and the tables' errata, each worded from our values."""

from collections.abc import Mapping
from itertools import permutations

from replication.audit.printed import SEPARATOR, where
from replication.audit.verdicts import Audit
from replication.papers.claims import Claim
from replication.papers.errata import Erratum
from replication.papers.exponential import design, study
from replication.papers.exponential.exact import exact_mses
from replication.papers.exponential.findings import UNKNOWN_LOCATION, Findings
from replication.report.deviations import record
from replication.report.text import between, listing

TIE = 1e-9


def is_least(mses: Mapping[str, float], name: str, rivals: list[str]) -> bool:
    return all(mses[name] <= mses[rival] + TIE for rival in rivals)


def claims(found: Findings) -> list[Claim]:
    simulated = [
        {name: value.value for name, value in own.items()} for own in found.simulated.values()
    ]
    exact = list(found.exact.values())
    growing = [
        found.exact[first][name] <= found.exact[second][name] + TIE
        for (first, s), (second, t) in permutations(found.schemes.items(), 2)
        if s.n == t.n and s.m > t.m
        for name in (*study.THETAS, *study.EXACT_SIGMAS)
    ]
    beaten = sum(mses["sigma21"] < mses["sigma23"] - TIE for mses in exact)
    return [
        Claim.counted(
            r"$\hat\theta_3$ is the best of the three location estimators.",
            (is_least(mses, "theta3", study.THETAS) for mses in exact),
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
            r"By exact MSE, $\hat\sigma_{23}$ is the best linear AMLE when $\theta$ is unknown.",
            (is_least(mses, "sigma23", study.EXACT_SIGMAS[1:]) for mses in exact),
            rf"True in {{}} schemes; $\hat\sigma_{{21}}$ beats it in {beaten}, some by near ties. "
            r"The paper's ranking comes from its misprinted $J$.",
        ),
        Claim.counted(
            "MSEs generally grow as more failures are missed.",
            growing,
            "True in {} comparisons of one estimator's exact MSE between two schemes of the same "
            "size.",
            hedged=True,
        ),
    ]


def verdict(judged: Audit, found: Findings) -> str:
    counts, exact = (
        judged.counts(),
        judged.select(where(2, column="exact")),
    )
    right, mended = (
        sum(entry.verdict == verdict for entry in exact) for verdict in ("reproduced", "explained")
    )
    best = sum(is_least(mses, "sigma23", study.EXACT_SIGMAS[1:]) for mses in found.exact.values())
    return rf"""
        The paper's estimators are sound, and
        **{counts["reproduced"]} of its {counts.total()} numbers
        reproduce**; {counts["explained"]} more follow from three slips,
        and {counts["differs"]} stay unexplained.
        Of the {len(exact)} "exact" MSEs of scale estimators only {right} are right, and those slips
        regenerate {mended} of the other {len(exact) - right}.
        One slip makes $\hat\sigma_{{23}}$ look best everywhere, when it is best in {best} of
        {len(found.schemes)} schemes.
        The location estimator $\hat\theta_3$ is as good as the paper says, at
        {between((found.efficiency(row, "theta3") for row in found.schemes), ".1%")} of the
        efficiency that any linear estimator can reach.
        For the scale, the best linear unbiased estimator, slightly shrunk, is at least as
        good as every linear proposal.
    """


def table_errata(judged: Audit) -> list[Erratum]:
    off = [e for e in judged.select(where(1, column="exact")) if e.verdict == "differs"]
    rows = listing(
        f"`{row.split(SEPARATOR)[1]}`" for row in dict.fromkeys(entry.cell.row for entry in off)
    )
    last = exact_mses(design.parse_ranks("4~47", 50))["sigma21"]
    gapped = exact_mses(design.parse_ranks(design.SCHEMES[50][-1], 50))["sigma21"]
    return [
        Erratum(
            "table-1-rows",
            "Table 1, three rows at n = 50",
            "values that also stand in other rows",
            "ours, in Table 1",
            f"The exact MSEs disagree with the quadratic form in the rows: {rows}.",
        ),
        Erratum(
            "theta2",
            r"Table 2, the columns that plug in $\hat\theta_2$",
            "results for (2.1.4)",
            r"by our inference, results for the unbiased member of $\hat\theta_3$'s family",
            record(judged, "other theta2"),
        ),
        Erratum(
            "sigma23",
            r"Table 2, exact MSE of $\hat\sigma_{23}$",
            "values from the misprinted (2.3.14) and $J$",
            "ours, in Table 2",
            record(judged, "printed J"),
        ),
        Erratum(
            "gaps",
            "Table 2, exact MSEs for schemes with interior gaps",
            "about twice the simulated values",
            "ours; by our inference, a bracket in $F$ was misplaced in the program",
            record(judged, "F summed inside"),
        ),
        Erratum(
            "last-row",
            "Table 2, last row",
            "two labels and one row of numbers (perhaps only in our copy)",
            "the numbers belong to `4~47`; Table 2 gives ours for the missing row",
            rf"The row has 0.0267 for $\hat\sigma_{{21}}$, whose exact MSE is {last:.4f} for "
            rf"`4~47` and {gapped:.4f} for the other scheme.",
        ),
    ]
