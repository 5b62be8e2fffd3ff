"""The verdict and the paper's claims, each worded from the notebook's results."""

from collections.abc import Sequence
from itertools import permutations, product

import replication as rp
from replication.audit.printed import where
from replication.audit.verdicts import Audit
from replication.estimators.result import AIC_TIE
from replication.papers.chapter import Chapter
from replication.papers.claims import FAILS, HOLDS, IN_PART, Claim
from replication.papers.comparisons import Comparison
from replication.papers.errata import Erratum
from replication.papers.muth import PAPER, tables
from replication.papers.muth.aircraft import Aircraft, printed
from replication.papers.muth.design import METHODS, PARAMETERS, Design, Setting
from replication.report.deviations import inferred
from replication.report.text import between, listing, out_of
from replication.simulation.measures import Value
from replication.simulation.study import Results, Runner

ESTIMATORS = list(product(METHODS, PARAMETERS))
# What each deviation and its placebos have in common.
SLIPS = {
    "n = 150": "the errors for the largest samples are too large",
    "beta = 1.5": "one table's scale estimates scatter too little",
    "two-step spacings": "the spacing estimator is not the usual one",
}


def simulation_claims(design: Design, standard: Results, two_step: Results) -> list[Claim]:
    as_run = {row: standard[row] | two_step[row] for row in design}
    numbers = PAPER.printed()

    def grows(measure: str, axis: int) -> list[bool]:
        """Between settings that differ only on this axis of the design."""
        return [
            abs(as_run[second][*key, measure].value) > abs(as_run[first][*key, measure].value)
            for (first, s), (second, t) in permutations(design.items(), 2)
            if s[axis] < t[axis] and sum(a != b for a, b in zip(s, t, strict=True)) == 1
            for key in ESTIMATORS
        ]

    def beats_ls(measure: str) -> Claim:
        rivals = [key for key in ESTIMATORS if key[0] != "LS"]

        def compared(results: Results) -> Comparison:
            return Comparison.of(
                (own[method, name, measure], own["LS", name, measure])
                for own, (method, name) in product(results.values(), rivals)
            )

        def as_printed(setting: Setting, method: str, name: str) -> Value:
            return Value(numbers[tables.cell(setting, method, name, measure)].value)

        theirs = Comparison.of(
            (as_printed(setting, method, name), as_printed(setting, "LS", name))
            for setting, (method, name) in product(tables.printed_rows(design).values(), rivals)
        )
        usual = compared(standard)
        more = f"With the usual MSP, the counts are {len(usual.wins)} and {len(usual.losses)}."
        if theirs.margins:
            more += f" In the printed values, they are {len(theirs.wins)} and {len(theirs.losses)}."
        statement = f"ML and MSP have a smaller {measure} than LS."
        names = ("Taken one at a time, that pair", "LS")
        return Claim.compared(statement, compared(as_run), names, more=more)

    return [
        *(
            Claim.counted(
                f"Every estimator's {measure} falls as n grows.",
                (not rises for rises in grows(measure, 3)),
                "True in {} comparisons of two sample sizes." + note,
            )
            for measure, note in (
                ("MSE", ""),
                ("bias", " A bias near 0 can move either way by chance."),
            )
        ),
        *(
            Claim.counted(
                f"Every estimator's {measure} rises with the censored proportion.",
                grows(measure, 2),
                "True in {} comparisons of two proportions.",
            )
            for measure in ("MSE", "bias")
        ),
        beats_ls("MSE"),
        beats_ls("bias"),
    ]


def _least_in_table_8(aircraft: Aircraft) -> Claim:
    """The claim as a reading of the printed numbers, whether or not they are right."""
    models = ["Muth", *aircraft.rivals]
    levels = [0, *dict.fromkeys(censored for censored, _ in aircraft.censored_rows)]
    names = {"AIC": "the AIC", "neg. log-lik.": "the negative log-likelihood"}
    cases = {
        (level, entry): min(models, key=lambda model: printed((level, model), entry)) == "Muth"
        for level, entry in product(levels, names)
        if level != 2
    }
    contrary = [
        f"{names[entry]} with {level} censored" for level, entry in cases if not cases[level, entry]
    ]
    evidence = "At the other levels, Muth's is the least in {} comparisons."
    if contrary:
        evidence += f" It is not for {listing(contrary)}."
    return Claim.counted(
        "In Table 8, Muth has the least AIC and negative log-likelihood, except with 2 censored.",
        cases.values(),
        evidence,
        always=True,
    )


def data_claims(aircraft: Aircraft) -> list[Claim]:
    muth, models = aircraft.fits[0, "Muth"], ["Muth", *aircraft.rivals]
    constant = rp.fit(muth.sample, "muth", fixed={"alpha": 0})
    alpha, leads = muth.intervals("profile")["alpha"], list(map(aircraft.lead, aircraft.levels))
    p_values = [aircraft.fits[0, model].goodness_of_fit().p_value for model in models]
    return [
        Claim(
            "The Muth law can have a rising, a falling or a bathtub hazard.",
            FAILS,
            "Its hazard never falls, as the derivation shows.",
        ),
        Claim(
            "The air-conditioning data have a rising hazard.",
            HOLDS if alpha.lower > 0 else IN_PART if alpha.estimate > 0 else FAILS,
            f"The estimate of α is {alpha.estimate:.2f}, but its 95% interval is {alpha.lower:.2f} "
            f"to {alpha.upper:.2f}, and a constant hazard has AIC {constant.aic:.2f} against "
            f"Muth's {muth.aic:.2f}.",
        ),
        Claim.counted(
            "All four models fit the complete data.",
            (p > 0.05 for p in p_values),
            f"A valid test accepts {{}} models, with p-values from {between(p_values, '.2f')}.",
            always=True,
        ),
        _least_in_table_8(aircraft),
        Claim.counted(
            "Fitted correctly, Muth has the least AIC, and so the least negative log-likelihood.",
            (lead > 0 for lead in leads),
            "It does at {} levels of censoring. The paper makes an exception for 2 censored.",
            always=True,
        ),
        Claim(
            "Muth is the most suitable of the four models.",
            HOLDS if min(leads) > AIC_TIE else IN_PART if min(leads) > 0 else FAILS,
            f"Its AIC leads by only {between(leads, '.2f')}. The data do not tell it from the "
            "Weibull or the gamma.",
        ),
    ]


def chapter(
    runner: Runner,
    replications: int,
    judged: Audit,
    claims: Sequence[Claim],
    errata: Sequence[Erratum],
    aircraft: Aircraft,
) -> Chapter:
    complete, censored = (judged.select(where(8, row=rows)) for rows in ("^0 ", "^[1-9]"))
    right, wrong = (sum(e.verdict == "reproduced" for e in part) for part in (complete, censored))
    _, fewest, most = (round(runs / 50) * 50 for runs in tables.implied_replications())
    slips = [SLIPS[t.deviation.name] for t in judged.trials_of(SLIPS) if t.is_accepted]
    departures = f"By our inference, {listing(slips)}." if slips else ""
    cause = inferred(judged, "censored at own values", "use the times that censoring should hide")
    because = f". We infer that its fits of the three rival laws {cause}" if cause else ""
    leads = between(map(aircraft.lead, aircraft.levels[1:]), ".1f")
    summary = f"""
        The paper compares three estimators for the Muth law, a rival to the Weibull, on tests that
        stop early, and fits that law to real failures. The scatter in its tables implies roughly
        {fewest} to {most} replications, so most agreement with them is weak. {departures}
        In its censored fits to the real data, we reproduce
        {out_of(wrong, len(censored), "number")}{because}.
    """
    about_data = f"""
        In its fits to the complete data, we reproduce {out_of(right, len(complete), "number")}.
    """
    corrected = f"""
        Fitted correctly, the Muth law leads by only {leads} in Akaike's criterion under censoring,
        so these data do not show it to be the better model.
    """
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        summary + about_data + corrected,
        cite="Table 7's distances and Table 8's complete-data rows, except the log-normal's, and "
        "the broad pattern of Tables 1 to 6.",
        do_not_cite="Table 7's p-values, Table 8's censored fits, or a single cell of Tables 1 to "
        "6 to the digits printed.",
        finding=summary + corrected,
    )
