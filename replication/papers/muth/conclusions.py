"""The verdict and the paper's claims, each worded from the notebook's results."""

from collections.abc import Mapping, Sequence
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
from replication.papers.muth.performance import Performance
from replication.report.deviations import inferred
from replication.report.text import between, listing, out_of
from replication.simulation.measures import Value
from replication.simulation.study import Results, Runner

IN_WORDS = {"ML": "maximum likelihood", "LS": "least squares", "MSP": "maximum spacing"}
ESTIMATORS = list(product(METHODS, PARAMETERS))
# Of the MSE. A bias this large is half of the typical error.
SMALL_SHARE = 0.25
# What each deviation and its placebos have in common.
SLIPS = {
    "n = 150": "the errors in its largest samples are too large",
    "beta = 1.5": "one table's estimates of the scale scatter too little",
    "two-step spacings": "its maximum spacing is not the usual one",
}


def simulation_claims(design: Design, standard: Results, two_step: Results) -> list[Claim]:
    as_run = {row: standard[row] | two_step[row] for row in design}
    numbers = PAPER.printed()
    heaviest = max(p for _, _, p, _ in design.values())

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
                f"The estimators' {measure} falls as n grows.",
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
                f"The estimators' {measure} rises with the censored proportion.",
                grows(measure, 2),
                "True in {} comparisons of two proportions.",
            )
            for measure in ("MSE", "bias")
        ),
        beats_ls("MSE"),
        beats_ls("bias"),
        _satisfactory("All three estimators are satisfactory.", as_run, METHODS),
        _satisfactory(
            "ML and MSP stay satisfactory as the censoring grows.",
            {row: as_run[row] for row, setting in design.items() if setting[2] == heaviest > 0},
            ("ML", "MSP"),
        ),
    ]


def _satisfactory(statement: str, results: Results, methods: Sequence[str]) -> Claim:
    """The paper sets no standard, so we ask that the bias be a small part of the error."""
    cases = list(product(results.values(), methods))
    is_small = [
        own[method, name, "bias"].value ** 2 <= SMALL_SHARE * own[method, name, "MSE"].value
        for (own, method), name in product(cases, PARAMETERS)
    ]
    errors = between((own[method, "alpha", "MSE"].value ** 0.5 for own, method in cases), ".2f")
    return Claim.counted(
        statement,
        is_small,
        f"The paper sets no standard. We ask that the squared bias be at most {SMALL_SHARE:.0%} of "
        f"the MSE, as it is in {{}} cases. But the typical error in α is {errors}.",
    )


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
    muth = aircraft.fits[0, "Muth"]
    models = ["Muth", *aircraft.rivals]
    constant = rp.fit(muth.sample, "muth", fixed={"alpha": 0})
    alpha = muth.intervals("profile")["alpha"]
    leads = list(map(aircraft.lead, aircraft.levels))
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


def _about_simulation(judged: Audit) -> str:
    if not judged.select(where(*range(1, 7))):
        return ""
    _, fewest, most = (round(runs / 50) * 50 for runs in tables.implied_replications())
    text = f"""
        The paper's simulation seems to rest on only {fewest} to {most} tests of each setting, so
        agreement with it shows little.
    """
    if slips := [SLIPS[t.deviation.name] for t in judged.trials_of(SLIPS) if t.is_accepted]:
        text += f"By our inference, it also shows signs of slips: {'; '.join(slips)}."
    return text


def _about_data(judged: Audit, aircraft: Aircraft) -> str:
    censored = judged.select(where(8, row="^[1-9]"))
    if not censored:
        return ""
    reproduced = sum(entry.verdict == "reproduced" for entry in censored)
    text = (
        "The fits to censored real data are wrong: we reproduce "
        f"{out_of(reproduced, len(censored), 'number')}."
    )
    if cause := inferred(judged, "censored at own values", "use times that censoring should hide"):
        text += f" We infer that its fits of the three rival laws {cause}."
    if max(map(aircraft.lead, aircraft.levels)) < AIC_TIE:
        text += " Fitted correctly, those data do not tell the Muth law from the Weibull."
    return text


def chapter(
    runner: Runner,
    replications: int,
    judged: Audit,
    claims: Mapping[str, Sequence[Claim]],
    errata: Sequence[Erratum],
    performance: Performance,
    aircraft: Aircraft,
) -> Chapter:
    about_method = (
        performance.about_winner("alpha", "the shape of the law", IN_WORDS)
        + " "
        + performance.about_winner("beta", "its scale", IN_WORDS, measure="least")
    )
    about_numbers = f"{_about_simulation(judged)} {_about_data(judged, aircraft)}"
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        f"We simulated all three estimators. {about_method}",
        about_numbers,
        cite="The broad pattern of Tables 1 to 6. Table 7's distances and Table 8's rows for the "
        "complete data, to five digits, except the log-normal's.",
        do_not_cite="Table 7's p-values, Table 8's censored fits, or a single cell of Tables 1 to "
        "6 to the digits printed.",
        finding=f"{about_method} {about_numbers}",
    )
