"""The verdict, the paper's claims and the tables' errata, each worded from our values."""

from collections.abc import Mapping
from itertools import permutations

import replication as rp
from replication.audit.printed import Cell
from replication.audit.verdicts import Audit
from replication.estimators.result import AIC_TIE
from replication.papers.claims import FAILS, HOLDS, IN_PART, Claim
from replication.papers.errata import Erratum
from replication.papers.muth import PAPER, aircraft, design, study
from replication.report.deviations import record
from replication.report.text import between
from replication.simulation.study import Results


def aic_leads(levels: tuple[int, ...] = aircraft.LEVELS) -> list[float]:
    """By how much Muth's AIC is below the best of the others."""
    return [
        min(aircraft.fit(level, model).aic for model in list(aircraft.MODELS)[1:])
        - aircraft.fit(level, "Muth").aic
        for level in levels
    ]


def simulation_claims(settings: Mapping[str, design.Setting], results: Results) -> list[Claim]:
    estimators = [
        (method, parameter) for method in design.METHODS for parameter in ("alpha", "beta")
    ]

    def size(name: str, method: str, parameter: str, measure: str = "MSE") -> float:
        return abs(results[name][method, parameter, measure].value)

    def beats_ls(measure: str) -> list[bool]:
        return [
            size(n, m, p, measure) < size(n, "LS", p, measure)
            for n in settings
            for m, p in estimators
            if m != "LS"
        ]

    pairs = [
        (a, s, b, t) for (a, s), (b, t) in permutations(settings.items(), 2) if s.truth == t.truth
    ]
    return [
        Claim.counted(
            "Every estimator's MSE falls as n grows.",
            (
                size(b, *e) < size(a, *e)
                for a, s, b, t in pairs
                if s.censored == t.censored and s.n < t.n
                for e in estimators
            ),
            "True in {} comparisons of two sample sizes.",
        ),
        Claim.counted(
            "Every estimator's MSE rises with the censored proportion.",
            (
                size(b, *e) > size(a, *e)
                for a, s, b, t in pairs
                if s.n == t.n and s.censored < t.censored
                for e in estimators
            ),
            "True in {} comparisons of two proportions.",
        ),
        Claim.counted(
            "ML and MSP have smaller MSEs than LS.", beats_ls("MSE"), "True in {} comparisons."
        ),
        Claim.counted(
            "ML and MSP have smaller biases than LS.", beats_ls("bias"), "True in {} comparisons."
        ),
    ]


def data_claims() -> list[Claim]:
    leads = aic_leads()
    muth, constant = aircraft.fit(0, "Muth"), rp.fit(aircraft.sample(0), "muth", fixed={"alpha": 0})
    alpha = muth.intervals("profile")["alpha"]
    p_values = {
        model: aircraft.fit(0, model).goodness_of_fit().p_value for model in aircraft.MODELS
    }
    least = min(p_values, key=p_values.__getitem__)
    return [
        Claim(
            "The air-conditioning data have a rising hazard.",
            HOLDS if alpha.lower > 0 else IN_PART if alpha.estimate > 0 else FAILS,
            f"The estimate of α is {alpha.estimate:.2f}, but its 95% interval is {alpha.lower:.2f} "
            f"to {alpha.upper:.2f}, and a constant hazard has AIC {constant.aic:.2f} against "
            f"Muth's {muth.aic:.2f}.",
        ),
        Claim.counted(
            "All four models fit the complete data.",
            (p > 0.05 for p in p_values.values()),
            f"A valid test accepts {{}}. Its p-values are far below Table 7's, down to "
            f"{p_values[least]:.2f} for the {least}.",
        ),
        Claim(
            "Muth is the most suitable of the four models.",
            HOLDS if min(leads) > AIC_TIE else IN_PART if min(leads) > 0 else FAILS,
            f"Fitted correctly it has the least AIC at {sum(lead > 0 for lead in leads)} of "
            f"{len(leads)} levels of "
            f"censoring, but leads by only {between(leads, '.2f')}. The data do not tell it from "
            "the Weibull or the gamma.",
        ),
    ]


def verdict(judged: Audit, paper_replications: float) -> str:
    counts = judged.counts(1, 2, 3, 4, 5, 6)
    censored = judged.select(lambda cell: cell.table == 8 and not cell.row.startswith("0 "))
    right = sum(entry.verdict == "reproduced" for entry in censored)
    return f"""
        Of the {counts.total():,} simulated numbers, **{counts["reproduced"]:,} reproduce** and
        {counts["explained"]:,} more follow from three inferred changes to the design.
        That is weak praise: the paper seems to have run only about {paper_replications:.0f}
        replications, so the tolerances are wide.
        The fits to the complete air-conditioning data reproduce, but
        **{right} of the {len(censored)}
        numbers for the censored data do**, because those fits use the times of the units that
        were meant to be hidden.
        Fitted correctly, the Muth model has the least AIC at
        {sum(lead > 0 for lead in aic_leads())} of the
        {len(aircraft.LEVELS)} levels of censoring.
        Under censoring it leads by only {between(aic_leads(aircraft.LEVELS[1:]), ".1f")}, so these
        data do not show it to be the better model.
    """


def table_errata(judged: Audit) -> list[Erratum]:
    printed, others = PAPER.printed(), tuple(aircraft.MODELS)[1:]
    gains = [
        printed[Cell(8, aircraft.row(level, model), "AIC")].value - aircraft.fit(level, model).aic
        for level in aircraft.LEVELS[1:]
        for model in aircraft.MODELS
    ]
    ten = aircraft.fit(10, "Muth").estimates
    return [
        Erratum(
            "n-200",
            "Tables 1 to 6, the rows n = 200",
            "results for n = 200",
            "by our inference, results for n = 150",
            record(judged, study.SMALLER_N),
        ),
        Erratum(
            "table-4-beta",
            "Table 4",
            "β = 2",
            "by our inference, β = 1.5",
            record(judged, study.SMALLER_BETA),
        ),
        Erratum(
            "spacings",
            "Tables 1 to 6, MSP",
            "results for maximum spacing (the equation is lost from our copy)",
            "by our inference, results for spacings two steps wide",
            record(judged, study.TWO_STEP),
        ),
        Erratum(
            "lognormal-sigma",
            "Tables 7 and 8, the log-normal on the complete data",
            "an ML estimate of σ, 1.25646",
            f"{aircraft.fit(0, 'log-normal').estimates['sigma']:.5f}; the printed value has the "
            "divisor n − 1",
            record(judged, "divisor n - 1"),
        ),
        Erratum(
            "censored-fits",
            "Table 8, the censored rows",
            "ML estimates under Type-II censoring",
            "by our inference, estimates with each removed unit censored at its own recorded time",
            f"The true maximum lowers the AIC in {sum(gain > 0 for gain in gains)} of {len(gains)} "
            f"fits, by up to {max(gains):.2f}. " + record(judged, "censored at own values"),
        ),
        Erratum(
            "negative-loglik",
            "Table 8, the censored rows",
            "negative log-likelihoods that contradict the AIC",
            "AIC / 2 − 2; the printed values have the sign of the survival term reversed",
            "With that sign, the Weibull, gamma and log-normal rows are regenerated to a relative "
            "error of "
            f"{aircraft.largest_relative_gap(printed, others):.5%}.",
        ),
        Erratum(
            "alpha-zero",
            "Table 8, Muth's censored rows",
            "α ≈ 0",
            f"with 10 censored, α = {ten['alpha']:.4f} and β = {ten['beta']:.2f}",
            "At α = 0, and with β the sum of all 27 times divided by the number of failures, the "
            "other printed "
            "values are regenerated to a relative error of "
            f"{aircraft.largest_relative_gap(printed, ('Muth',)):.3%}.",
        ),
    ]
