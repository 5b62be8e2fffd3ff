"""The whole reproduction, from the notebook's parameters to the chapter."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import permutations, product
from typing import Any

from replication.arrays import Floats
from replication.audit.identities import find_impossible
from replication.audit.verdicts import Audit, audit
from replication.papers.chapter import FAILS, Chapter, Claim, Erratum
from replication.papers.gompertz import PAPER, TABLES, derivation, design, removals, samplers, study
from replication.papers.gompertz.calibration import Calibration
from replication.papers.gompertz.design import CAUSES, LOSSES, TRUTH, Setting
from replication.papers.parameters import replication_count
from replication.report.text import Html, between, listing, table
from replication.simulation.study import Results, Runner

USABLE_EFFECTIVE_SIZE = 400


@dataclass(frozen=True)
class Reproduction:
    chapter: Chapter
    settings: Mapping[str, Setting]
    results: Results
    trials: dict[int, dict[str, Floats]]
    calibration: Calibration
    removals: Results

    def across(self, *keys: tuple) -> list[float]:
        return across(self.results, *keys)

    def existence_table(self) -> Html:
        keys = [
            ("exists", "1"),
            ("exists", "2"),
            ("exists", "both"),
            ("hazard form", "1"),
            ("hazard form", "2"),
        ]
        rows = [
            [name, s.scheme.m, *(self.results[name][key] for key in keys)]
            for name, s in self.settings.items()
        ]
        header = ["Scheme", "m", "Cause 1", "Cause 2", "Both", "Hazard form, 1", "Hazard form, 2"]
        return table(header, rows, folded="How often the estimate exists, in each scheme")

    def median_table(self) -> Html:
        keys = ("median bias", "median error", "median length", "wald", "log-wald")
        rows = [
            [name, row, *(self.results[row][name, key] for key in keys)]
            for name, row in product(TRUTH, self.settings)
        ]
        header = [
            "Parameter",
            "Scheme",
            "Median bias",
            "Median |error|",
            "Median Wald length",
            "Wald covers",
            "Log-Wald covers",
        ]
        return table(header, rows, folded="ML by medians, given that the estimate exists")

    def identity_table(self) -> Html:
        reasons = Counter(
            e.reason for e in self.chapter.audit.select() if e.verdict == "impossible"
        )
        return table(
            ["Numbers", "Why they cannot be right"],
            [(count, why) for why, count in reasons.most_common()],
        )


def across(results: Results, *keys: tuple) -> list[float]:
    return [own[key].value for own in results.values() for key in keys]


def reproduce(
    runner: Runner, replications: int, schemes: Any, truth: Any, kind_of_removals: Any
) -> Reproduction:
    settings, replications = (
        design.settings(schemes, truth, kind_of_removals),
        replication_count(replications),
    )
    results = runner.study("gompertz", settings, study.experiment, replications, study.CHUNK)
    judged = audit(
        PAPER.printed(),
        study.table_values(settings, results),
        lambda _: design.PAPER_REPLICATIONS,
        study.deviations(runner, settings, replications),
        study.identities(settings),
    )
    trials = samplers.run_trials(runner, settings, replications)
    chapter = Chapter(
        PAPER,
        runner,
        replications,
        judged,
        _claims(settings, results, trials),
        derivation.errata() + _table_errata(judged, settings),
        _verdict(judged, results, trials),
        cite="The likelihood and its equations, (11) to (13).",
        do_not_cite="Theorem 1, the importance sampler, or any number in Tables 3 to 10.",
    )
    calibration = Calibration.simulate(runner, replications)
    return Reproduction(
        chapter,
        settings,
        results,
        trials,
        calibration,
        removals.run(runner, settings, replications),
    )


def _claims(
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
            f"Of {samplers.DRAWS:,} draws, a median of more than {USABLE_EFFECTIVE_SIZE} are "
            f"effective at {{}} values of m. "
            f"The median is {between(effective, '.0f')}.",
        ),
    ]


def _verdict(judged: Audit, results: Results, trials: dict[int, dict[str, Floats]]) -> str:
    counts = judged.counts()
    missing = (1 - share for share in across(results, *(("exists", cause) for cause in CAUSES)))
    return f"""
        The paper's likelihood equations are right, but **its tables cannot be reproduced:
        {counts["reproduced"]:,} of {counts.total():,} numbers agree with ours**,
        and no column does.
        {counts["impossible"]:,} numbers break an identity, such as an MSE below the
        squared bias, and
        {counts["undefined"]:,} more report quantities that do not exist.
        Its Theorem 1 is false, for a cause has no ML estimate in {between(missing, ".0%")} of the
        paper's own samples.
        Its non-informative prior gives no posterior, and its sampler keeps a median of
        {between((own[samplers.PROPOSALS[0]][0] for own in trials.values()), ".0f")} effective draws
        out of {samplers.DRAWS:,}.
        Its informative prior does work, and this chapter gives the right tables for it.
    """


def _table_errata(judged: Audit, settings: Mapping[str, Setting]) -> list[Erratum]:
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
            f"{len(impossible):,} numbers break an identity. The ledger gives the reason for each.",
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
            f"{len(find_impossible(printed, coverings)):,} printed intervals are too short to "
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
