"""The verdict and the paper's claims, each worded from the notebook's results."""

from collections.abc import Sequence
from itertools import permutations, product

import replication as rp
from replication.audit.printed import where
from replication.audit.verdicts import Audit
from replication.estimators.result import AIC_TIE
from replication.papers.chapter import Chapter, headline
from replication.papers.claims import FAILS, HOLDS, IN_PART, Claim
from replication.papers.errata import Erratum
from replication.papers.muth import PAPER, tables
from replication.papers.muth.aircraft import Aircraft, printed
from replication.papers.muth.design import METHODS, PARAMETERS, Design
from replication.report.deviations import accepted
from replication.report.text import between, listing, out_of
from replication.simulation.study import Results, Runner

ESTIMATORS = list(product(METHODS, PARAMETERS))
SLIPS = {
    "two-step spacings": "another spacings criterion",
    "n = 150": "a smaller sample than stated",
    "beta = 1.5": "another scale in one table",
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
        ours, usual = (
            [
                abs(own[method, name, measure].value) < abs(own["LS", name, measure].value)
                for own, (method, name) in product(results.values(), rivals)
            ]
            for results in (as_run, standard)
        )
        theirs = [
            abs(numbers[tables.cell(s, method, name, measure)].value)
            < abs(numbers[tables.cell(s, "LS", name, measure)].value)
            for s, (method, name) in product(tables.printed_rows(design).values(), rivals)
        ]
        evidence = f"True in {{}} comparisons, and in {sum(usual) or 'none'} with the usual MSP."
        if theirs:
            share = out_of(sum(theirs), len(theirs), "comparison")
            evidence += f" The printed values bear it out in {share}."
        return Claim.counted(f"ML and MSP have a smaller {measure} than LS.", ours, evidence)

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


def data_claims(aircraft: Aircraft) -> list[Claim]:
    muth, models = aircraft.fits[0, "Muth"], ["Muth", *aircraft.rivals]
    constant = rp.fit(muth.sample, "muth", fixed={"alpha": 0})
    alpha, leads = muth.intervals("profile")["alpha"], list(map(aircraft.lead, aircraft.levels))
    p_values = [aircraft.fits[0, model].goodness_of_fit().p_value for model in models]
    stated = [level for level in aircraft.levels if level != 2]
    contrary = [
        level
        for level in dict.fromkeys(row[0] for row in aircraft.censored_rows if row[0] != 2)
        if min(models, key=lambda model: printed((level, model), "neg. log-lik.")) != "Muth"
    ]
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
        Claim.counted(
            "Muth has the least AIC and negative log-likelihood, except with 2 censored.",
            (aircraft.lead(level) > 0 for level in stated),
            "Fitted correctly it does at {} levels"
            + (
                ", and with 2 censored as well."
                if 2 in aircraft.levels and aircraft.lead(2) > 0
                else "."
            )
            + f" Table 8's own negative log-likelihoods contradict it with {listing(contrary)} "
            "censored." * bool(contrary),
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
    runs, slips = tables.implied_replications()[0], accepted(judged, SLIPS)
    traced = f"; the explained numbers follow from {listing(slips)}" * bool(slips)
    leads = between(map(aircraft.lead, aircraft.levels[1:]), ".1f")
    verdict = f"""
        {headline(judged, "the simulation tables", 1, 2, 3, 4, 5, 6)}
        The paper seems to have run only about {runs:.0f} replications, which makes our tolerances
        wide{traced}.
        On the complete air-conditioning data, {out_of(right, len(complete), "number")} in Table 8
        reproduce.
        On the censored data **{out_of(wrong, len(censored), "number")}** do, because those fits use
        the times of the units that were meant to be hidden.
        Fitted correctly, the Muth model's AIC leads by only {leads} under censoring, so these data
        do not show it to be the better model.
    """
    finding = f"""
        The scatter in the tables implies only about {runs:.0f} replications, so most agreement with
        them is weak. The censored fits to real data use the very times that censoring
        should hide. Done correctly, they cannot tell the Muth law from its rivals.
    """
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        verdict,
        cite="Table 7's distances and Table 8's complete-data rows, except the log-normal's, and "
        "the broad pattern of Tables 1 to 6.",
        do_not_cite="Table 7's p-values, Table 8's censored fits, or a single cell of Tables 1 to "
        "6 to the digits printed.",
        finding=finding,
    )
