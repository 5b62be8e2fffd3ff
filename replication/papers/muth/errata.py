"""The errata of the Muth paper, with the evidence that this run has for each."""

from replication.audit.verdicts import Audit
from replication.papers.errata import Erratum
from replication.papers.muth.aircraft import Aircraft, printed
from replication.report.deviations import inferred, record
from replication.report.text import out_of


def in_method(judged: Audit) -> list[Erratum]:
    """Return the errata of the paper's account of the law, and of Tables 1 to 6."""
    return [
        Erratum(
            "hazard",
            "The introduction",
            printed="the law has increasing, decreasing and bathtub failure rates",
            correct="its hazard is constant at α = 0, and otherwise increasing",
            evidence=r"The hazard's slope is $\alpha e^{\alpha x/\beta}/\beta^2$, which is never "
            "negative.",
        ),
        Erratum(
            "n-200",
            "Tables 1 to 6, the rows n = 200",
            printed="results for n = 200",
            correct="ours",
            evidence=record(judged, "n = 150"),
            inference=inferred(judged, "n = 150", "results for about n = 150"),
        ),
        Erratum(
            "table-4-beta",
            "Table 4",
            printed="results for β = 2",
            correct="ours",
            evidence=record(judged, "beta = 1.5"),
            inference=inferred(judged, "beta = 1.5", "results for about β = 1.5"),
        ),
        Erratum(
            "spacings",
            "Tables 1 to 6, MSP",
            printed="results for maximum spacing (the equation is lost from our copy)",
            correct="ours, for the usual spacings",
            evidence=record(judged, "two-step spacings"),
            inference=inferred(judged, "two-step spacings", "results for spacings two steps wide"),
        ),
    ]


def in_real_data(judged: Audit, aircraft: Aircraft) -> list[Erratum]:
    """Return the errata of Tables 7 and 8."""
    # How far each printed AIC of a censored fit is above the one at the true maximum.
    gains = [printed(row, "AIC") - aircraft.fits[row].aic for row in aircraft.censored_rows]
    lowered = out_of(sum(gain > 0 for gain in gains), len(gains), "fit")
    muth = aircraft.fits[10, "Muth"].estimates
    lognormal = aircraft.fits[0, "log-normal"].estimates
    return [
        Erratum(
            "lognormal-sigma",
            "Tables 7 and 8, the log-normal on the complete data",
            printed="an ML estimate of σ, 1.25646",
            correct=f"{lognormal['sigma']:.5f}",
            evidence=record(judged, "divisor n - 1"),
            inference=inferred(judged, "divisor n - 1", "the printed value has the divisor n − 1"),
        ),
        Erratum(
            "censored-fits",
            "Table 8, the censored rows",
            printed="ML estimates under Type-II censoring",
            correct="ours",
            evidence=f"The true maximum lowers the AIC in {lowered}, by up to {max(gains):.2f}. "
            + record(judged, "censored at own values"),
            inference=inferred(
                judged,
                "censored at own values",
                "the three rival models censor each survivor at its own time",
            ),
        ),
        Erratum(
            "negative-loglik",
            "Table 8, the censored rows",
            printed="negative log-likelihoods that contradict the AIC",
            correct="AIC / 2 − 2",
            evidence="With the survivors' term reversed, the printed estimates give the printed "
            f"value to within 0.0001 in {aircraft.recomputed('neg. log-lik.')}.",
            inference=inferred(judged, "sign reversed", "the survivors' term has the wrong sign"),
        ),
        Erratum(
            "alpha-zero",
            "Table 8, Muth's censored rows",
            printed="α ≈ 0",
            correct=f"with 10 censored, α = {muth['alpha']:.4f} and β = {muth['beta']:.2f}",
            evidence=aircraft.about_muth(),
        ),
    ]
