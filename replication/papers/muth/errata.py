"""The errata, with their evidence."""

from replication.audit.verdicts import Audit
from replication.papers.errata import Erratum
from replication.papers.muth.aircraft import Aircraft, printed
from replication.report.deviations import inferred, record
from replication.report.text import out_of


def in_method(judged: Audit) -> list[Erratum]:
    return [
        Erratum(
            "hazard",
            "The introduction",
            "the law has increasing, decreasing and bathtub failure rates",
            "its hazard is constant at α = 0, and otherwise increasing",
            r"The hazard's slope is $\alpha e^{\alpha x/\beta}/\beta^2$, which is never negative.",
        ),
        Erratum(
            "n-200",
            "Tables 1 to 6, the rows n = 200",
            "results for n = 200",
            "ours",
            record(judged, "n = 150"),
            inferred(judged, "n = 150", "results for about n = 150"),
        ),
        Erratum(
            "table-4-beta",
            "Table 4",
            "results for β = 2",
            "ours",
            record(judged, "beta = 1.5"),
            inferred(judged, "beta = 1.5", "results for about β = 1.5"),
        ),
        Erratum(
            "spacings",
            "Tables 1 to 6, MSP",
            "results for maximum spacing (the equation is lost from our copy)",
            "ours, for the usual spacings",
            record(judged, "two-step spacings"),
            inferred(judged, "two-step spacings", "results for spacings two steps wide"),
        ),
    ]


def in_real_data(judged: Audit, aircraft: Aircraft) -> list[Erratum]:
    gains = [printed(row, "AIC") - aircraft.fits[row].aic for row in aircraft.censored_rows]
    lowered = out_of(sum(gain > 0 for gain in gains), len(gains), "fit")
    ten = aircraft.fits[10, "Muth"].estimates
    return [
        Erratum(
            "lognormal-sigma",
            "Tables 7 and 8, the log-normal on the complete data",
            "an ML estimate of σ, 1.25646",
            f"{aircraft.fits[0, 'log-normal'].estimates['sigma']:.5f}",
            record(judged, "divisor n - 1"),
            inferred(judged, "divisor n - 1", "the printed value has the divisor n − 1"),
        ),
        Erratum(
            "censored-fits",
            "Table 8, the censored rows",
            "ML estimates under Type-II censoring",
            "ours",
            f"The true maximum lowers the AIC in {lowered}, by up to {max(gains):.2f}. "
            + record(judged, "censored at own values"),
            inferred(
                judged,
                "censored at own values",
                "the three rival models censor each survivor at its own time",
            ),
        ),
        Erratum(
            "negative-loglik",
            "Table 8, the censored rows",
            "negative log-likelihoods that contradict the AIC",
            "AIC / 2 − 2",
            "With the survivors' term reversed, the printed estimates give the printed value to "
            f"within 0.0001 in {aircraft.recomputed('neg. log-lik.')}.",
            inferred(judged, "sign reversed", "the survivors' term has the wrong sign"),
        ),
        Erratum(
            "alpha-zero",
            "Table 8, Muth's censored rows",
            "α ≈ 0",
            f"with 10 censored, α = {ten['alpha']:.4f} and β = {ten['beta']:.2f}",
            aircraft.about_muth(),
        ),
    ]
