"""The verdict, the paper's claims and the tables' errata, each worded from our values."""

from collections.abc import Mapping
from itertools import permutations, product

from replication.arrays import Floats
from replication.audit.blame import find_breaks
from replication.audit.verdicts import Audit
from replication.papers.claims import FAILS, Claim
from replication.papers.errata import Erratum
from replication.papers.gompertz import PAPER, TABLES, samplers, study
from replication.papers.gompertz.design import CAUSES, LOSSES, TRUTH, Setting
from replication.report.text import between, listing
from replication.simulation.study import Results

USABLE_EFFECTIVE_SIZE = 400


def across(results: Results, *keys: tuple) -> list[float]:
    return [own[key].value for own in results.values() for key in keys]


def claims(
    settings: Mapping[str, Setting], results: Results, trials: dict[int, dict[str, Floats]]
) -> list[Claim]:
    pairs = [
        (results[a], s, results[b], t)
        for (a, s), (b, t) in permutations(settings.items(), 2)
        if s.scheme.n == t.scheme.n
    ]
    sizes = [key for name in TRUTH for key in ((name, "squared", "MSE"), (name, "length"))]
    spreads = [
        max(mses) / min(mses)
        for own, name in product(results.values(), TRUTH)
        for mses in [[own[name, loss, "MSE"].value for loss in LOSSES]]
    ]
    closer, shorter, covers = (
        across(results, *((name, key) for name in TRUTH))
        for key in ("Bayes closer", "Bayes shorter", "coverage")
    )
    effective = [own[samplers.PROPOSALS[0]][0] for own in trials.values()]
    return [
        Claim(
            "The ML estimates exist whenever both causes occur.",
            FAILS,
            "A counterexample refutes it. All four exist in "
            f"{between(across(results, ('exists', 'both')), '.0%')} of samples.",
        ),
        Claim.counted(
            "MSEs and lengths fall as m grows.",
            (
                b[key].value < a[key].value
                for a, s, b, t in pairs
                if s.p == t.p and s.scheme.m < t.scheme.m
                for key in sizes
            ),
            "For the posterior mean and its interval, true in {} comparisons.",
        ),
        Claim.counted(
            "They also fall as p grows.",
            (
                b[key].value < a[key].value
                for a, s, b, t in pairs
                if s.p < t.p and s.scheme.m == t.scheme.m
                for key in sizes
            ),
            "True in {} comparisons.",
        ),
        Claim.counted(
            "Bayes estimates beat ML.",
            (share > 0.5 for share in closer),
            "Under Prior 1, and where ML exists, the posterior mean is usually the closer in {} "
            "cases. That prior is "
            "informative and centred near the truth. Under Prior 0 there is no Bayes estimate.",
        ),
        Claim.counted(
            "The five loss functions give similar results.",
            (spread < 1.25 for spread in spreads),
            f"Their MSEs are within a quarter of each other in {{}} cases; the largest is "
            f"{between(spreads, '.1f')} times the smallest.",
        ),
        Claim.counted(
            "Credible intervals are shorter than Wald intervals.",
            (share > 0.5 for share in shorter),
            "They usually are in {} cases, under Prior 1.",
        ),
        Claim.counted(
            "Credible intervals cover at about the nominal 95%.",
            (abs(cover - 0.95) < 0.02 for cover in covers),
            f"They are within two points of it in {{}} cases, and cover {between(covers, '.1%')} "
            "at these true values.",
        ),
        Claim.counted(
            "The importance sampler performs well.",
            (size > USABLE_EFFECTIVE_SIZE for size in effective),
            f"Its median effective size is {between(effective, '.0f')} out of {samplers.DRAWS:,} "
            f"draws. That is above {USABLE_EFFECTIVE_SIZE} for {{}} values of m.",
        ),
    ]


def verdict(judged: Audit, results: Results, trials: dict[int, dict[str, Floats]]) -> str:
    counts = judged.grades()
    missing = (1 - share for share in across(results, *(("exists", cause) for cause in CAUSES)))
    return f"""
        The paper's likelihood equations are right, but **its tables cannot be reproduced:
        of {counts.total():,} numbers, {counts["firm"] or "none"} agree firmly with ours and
        {counts["weak"]:,} weakly**.
        At least {counts["impossible"]:,} numbers break an identity, such as an MSE below the
        squared bias, and
        {counts["undefined"]:,} more report quantities that do not exist.
        Its Theorem 1 is false, for a cause has no ML estimate in {between(missing, ".0%")} of
        samples from the paper's own design.
        Its non-informative prior gives no posterior, and its sampler keeps a median of
        {between((own[samplers.PROPOSALS[0]][0] for own in trials.values()), ".0f")} effective draws
        out of {samplers.DRAWS:,}.
        Its informative prior does work, and this chapter gives the right tables for it.
    """


def table_errata(judged: Audit, settings: Mapping[str, Setting]) -> list[Erratum]:
    printed, impossible = (
        PAPER.printed(),
        [entry for entry in judged.select() if entry.verdict == "impossible"],
    )
    coverings = (
        study.covering(*case) for case in product(settings.values(), TRUTH, study.BAYES_COLUMNS)
    )
    floors = [
        min(
            p.value
            for c, p in printed.items()
            if c.table == number and "bias" in c.row and "prior 0" in c.column and p.is_readable
        )
        for number in TABLES.values()
    ]
    return [
        Erratum(
            "impossible",
            "Tables 3, 5, 7 and 9",
            "biases and MSEs that contradict each other",
            "ours",
            f"At least {len(impossible):,} numbers must change to mend the identities that they "
            "break. The ledger gives the reason for each.",
        ),
        Erratum(
            "prior-0",
            "Tables 3 to 10, Prior 0",
            "Bayes estimates and intervals",
            "none exist",
            "The posterior's mass is the same in every decade of β towards 0. The printed biases "
            "level off at "
            f"{listing(f'{floor:.2f}' for floor in floors).replace('-', '−')}, as if the estimates "
            "were 0 and those were minus the true values.",
        ),
        Erratum(
            "intervals",
            "Tables 4, 6, 8 and 10",
            "a different credible interval for each loss, with coverage near 95%",
            "one interval, whatever the loss",
            f"{len(find_breaks(printed, coverings)):,} printed intervals are too short to "
            "cover so often at the printed bias, "
            "unless they exclude their own estimates.",
        ),
        Erratum(
            "garbled",
            "Table 5, R10; Table 8, R8",
            "`-05894`; `(1.26510.0046)`",
            "probably −0.5894; 1.2651 and 0.0046",
            "We store the first as it stands, and split the second in two. All three numbers are "
            "judged like their neighbours.",
        ),
    ]
