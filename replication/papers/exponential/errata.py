"""The errata, with their evidence.

Each faulty formula is evaluated on one test scheme, both as printed and as corrected. Both values
are set against an independent one, mostly from the library's sums over spacings.
"""

from collections.abc import Callable, Mapping

import numpy as np

import replication as rp
from replication.arrays import Floats
from replication.audit.printed import where
from replication.audit.verdicts import Audit
from replication.estimators.methods import exponential_linear as linear
from replication.papers.errata import Erratum
from replication.papers.evidence import confirm, refute
from replication.papers.exponential.formulas import Formulas
from replication.papers.exponential.tables import ranks_in, repeated_rows
from replication.report.deviations import inferred, record
from replication.report.text import listing
from replication.samples.notation import parse_ranks

# A scheme with missing failures at the start, in the middle and at the end.
SCHEME = parse_ranks("3~6 10~14 17 18", 20)
SAMPLE = rp.simulate("exponential", {"theta": 0, "sigma": 1}, SCHEME, seed=1)


def in_formulas(printed_J: Callable[[rp.MultiplyType2], float]) -> list[Erratum]:
    """Return the errata of the equations. ``printed_J`` is the notebook's transcription of J."""
    formulas = Formulas(SCHEME)
    spacings = linear.Spacings.of(SCHEME)
    return [
        _survivors_in_likelihood(formulas),
        _sum_in_v(formulas, spacings),
        _derivative_for_density(formulas),
        _symbols(formulas),
        _divisor_of_blue(formulas),
        _bias_without_sigma(formulas, spacings),
        _sign_in_mean(formulas, spacings),
        _factors_of_J(formulas, spacings, printed_J(SCHEME)),
    ]


def _theta3_weights(spacings: linear.Spacings) -> Floats:
    """Return the library's weights on the spacings for theta3's guess at the first of them."""
    return linear.LOCATIONS["min-mse"](spacings)


def _sigma23_weights(spacings: linear.Spacings) -> Floats:
    """Return the library's weights on the spacings for the linear AMLE with theta3 plugged in."""
    return linear.plug_in(linear.linear_amle_weights(spacings), _theta3_weights(spacings))


def _on_times(weights: Floats) -> Floats:
    """Return the weights on the times that give the same sum as these on the spacings."""
    return -np.diff(weights, append=0)


def _survivors_in_likelihood(formulas: Formulas) -> Erratum:
    """Show that (2.2) must count the units that outlive the last timed failure, not the first."""
    fit = rp.fit(SAMPLE, "exponential", fixed={"theta": 0})
    sigma = fit.estimates["sigma"]
    z = SAMPLE.times / sigma
    chance_within_spacing = -np.diff(np.exp(-z), prepend=1)
    of_failures = (
        formulas.missed @ np.log(chance_within_spacing) - z.sum() - SCHEME.m * np.log(sigma)
    )
    outliving = SCHEME.n - SCHEME.ranks
    return Erratum(
        "likelihood",
        "Equation (2.2)",
        printed="$[1-F(Z_{a_1})]^{n-a_1}$",
        correct="$[1-F(Z_{a_s})]^{n-a_s}$",
        evidence=refute(
            printed=of_failures - outliving[0] * z[0],
            correct=of_failures - outliving[-1] * z[-1],
            truth=fit.loglik,
            source="On a test sample, the library's general log-likelihood",
        ),
    )


def _sum_in_v(formulas: Formulas, spacings: linear.Spacings) -> Erratum:
    """Show that a sum in the denominator of d must start at j = 2."""
    return Erratum(
        "v",
        "$v$ in equation (2.1.7)",
        printed=r"$2\sum_{j=1}^{s-1}$",
        correct=r"$2\sum_{j=2}^{s-1}$",
        evidence=refute(
            printed=formulas.d(first_j=1),
            correct=formulas.d(),
            truth=-_theta3_weights(spacings)[-1],
            source="For $d$ on a test scheme, minimising the quadratic form",
        ),
    )


def _derivative_for_density(formulas: Formulas) -> Erratum:
    """Show on the coefficient beta1 that the printed f', which is -f, must be f."""
    p = SCHEME.ranks[0] / (SCHEME.n + 1)
    f = np.exp(-formulas.xi[0])
    _, beta, _ = formulas.coefficients("1j")
    return Erratum(
        "f-prime",
        r"$\alpha_1$, $\beta_1$, $\beta_{1j}$, $\gamma_{1j}$ and $\beta_{2j}$",
        printed="$f'$ (perhaps only in our copy)",
        correct="$f$",
        evidence=refute(
            printed=f / p * (1 + f / p),
            correct=-f / p * (1 + f / p),
            truth=beta[0],
            source=r"For $\beta_1$, SymPy",
        ),
        is_small=True,
    )


def _symbols(formulas: Formulas) -> Erratum:
    """Show that our reading of the misprinted symbols gives the library's three estimates."""
    library = [
        rp.fit(SAMPLE, "exponential", method, {"theta": 0}).estimates["sigma"]
        for method in ("amle", "amle-linear", "blue")
    ]
    agreement = confirm(formulas.scales(SAMPLE.times), library)
    return Erratum(
        "symbols",
        "Equations (2.2.2) to (2.2.11)",
        printed=r"$a$ for $\alpha$; $\beta_{2j}$ in (2.2.10); $\alpha_j$, $\beta_j$, $\gamma_j$",
        correct=r"$\alpha$; $\beta_2$; $\alpha_{3j}$, $\beta_{3j}$, $\gamma_{3j}$",
        evidence=f"Read so, the formulas give the library's estimates to within {agreement}.",
        is_small=True,
    )


def _divisor_of_blue(formulas: Formulas) -> Erratum:
    """Show that the printed BLUE is biased. Being linear, its mean is its value at the means."""
    return Erratum(
        "blue",
        "The BLUE and equation (2.2.12)",
        printed=r"the divisor $\sum w_{1j}/w_{2j}$",
        correct=r"$\sum w_{1j}^2/w_{2j}$, which the tables use",
        evidence=refute(
            printed=formulas.blue(formulas.h, power=1),
            correct=formulas.blue(formulas.h),
            truth=1,
            source=r"For the mean at $\sigma=1$, unbiasedness",
        ),
    )


def _bias_without_sigma(formulas: Formulas, spacings: linear.Spacings) -> Erratum:
    """Show that the bias of theta3 must be in proportion to sigma."""
    sigma = 2
    d = formulas.d()
    bracket = (1 - (SCHEME.m - 1) * d) * formulas.h[0] + d * formulas.h[1:].sum()
    bias_in_sigmas = linear.location_error(_theta3_weights(spacings)) @ spacings.mean
    return Erratum(
        "bias",
        "Equation (2.3.6)",
        printed=r"a bias without $\sigma$",
        correct=r"the bracket times $\sigma$",
        evidence=refute(
            printed=bracket,
            correct=sigma * bracket,
            truth=sigma * bias_in_sigmas,
            source=rf"At $\sigma={sigma}$, the sum over spacings",
        ),
        is_small=True,
    )


def _sign_in_mean(formulas: Formulas, spacings: linear.Spacings) -> Erratum:
    """Show that the bias of theta3 enters the mean of sigma23 with the other sign."""
    return Erratum(
        "mean-sign",
        "Equation (2.3.14)",
        printed=r"$E + D(\dots)$",
        correct=r"$E - D(\dots)$",
        evidence=refute(
            printed=formulas.mean_with_theta3(sign=1),
            correct=formulas.mean_with_theta3(),
            truth=_sigma23_weights(spacings) @ spacings.mean,
            source=r"For the mean of $\hat\sigma_{23}$, the sum over spacings",
        ),
    )


def _factors_of_J(formulas: Formulas, spacings: linear.Spacings, printed_J: float) -> Erratum:
    """Show that the printed J is not what plugging in theta3 adds to the variance of B."""
    # The weights that theta3 and -B put on the times, and the covariance matrix of the times.
    theta3 = _on_times(linear.location_error(_theta3_weights(spacings)))
    minus_B = _on_times(linear.linear_amle_weights(spacings) * formulas.A2)
    covariance = np.minimum.outer(formulas.g, formulas.g)
    D = formulas.D
    J = D**2 * theta3 @ covariance @ theta3 + 2 * D * minus_B @ covariance @ theta3
    variance_of_sigma23 = _sigma23_weights(spacings) ** 2 @ spacings.variance
    return Erratum(
        "j",
        "$J$ in equation (2.3.15)",
        printed="an expression without the factor $D$",
        correct=r"$D^2\operatorname{Var}\hat\theta_3-2D\operatorname{Cov}(B_{20},\hat\theta_3)$",
        evidence=refute(
            printed=printed_J,
            correct=J,
            truth=variance_of_sigma23 * formulas.A2**2 - formulas.F(),
            source="For $J$, the quadratic form",
        ),
    )


def in_tables(judged: Audit, exact: Mapping[str, Mapping[str, float]]) -> list[Erratum]:
    """Return the errata of the two tables. ``exact`` has our exact MSEs by row and estimator."""
    return [
        Erratum(
            "table-1-rows",
            "Table 1, three rows at n = 50",
            printed="values that also stand in other rows (perhaps only in our copy)",
            correct="ours, in Table 1",
            evidence=_about_repeated_rows(judged),
        ),
        Erratum(
            "theta2",
            r"Table 2, the columns that plug in $\hat\theta_2$",
            printed="results for (2.1.4)",
            correct="ours, in Table 2",
            evidence=record(judged, "other theta2"),
            inference=inferred(
                judged, "other theta2", r"the unbiased member of $\hat\theta_3$'s family"
            ),
        ),
        Erratum(
            "sigma23",
            r"Table 2, exact MSE of $\hat\sigma_{23}$",
            printed=r"almost the same values as for $\hat\sigma_{20}$",
            correct="ours, in Table 2",
            evidence=record(judged, "printed J"),
            inference=inferred(
                judged, "printed J", "they come from the misprinted (2.3.14) and $J$"
            ),
        ),
        Erratum(
            "gaps",
            "Table 2, exact MSEs for schemes with interior gaps",
            printed="about twice the simulated values",
            correct="ours, in Table 2",
            evidence=record(judged, "F summed inside"),
            inference=inferred(
                judged, "F summed inside", "a bracket in $F$ was misplaced in the program"
            ),
        ),
        Erratum(
            "last-row",
            "Table 2, last row",
            printed="two labels and one row of numbers (perhaps only in our copy)",
            correct="Table 2 gives ours for both schemes",
            evidence=_about_last_row(exact),
            inference="the numbers belong to `4~47`",
        ),
    ]


def _about_repeated_rows(judged: Audit) -> str:
    """Name the rows of Table 1 that repeat another and miss our exact MSEs, if there are any."""
    repeated = repeated_rows()
    slipped = dict.fromkeys(
        f"`{ranks_in(entry.cell.row)}`"
        for entry in judged.select(where(1, column="exact"))
        if entry.is_open and entry.cell.row in repeated
    )
    if not slipped:
        return ""
    return f"The exact MSEs disagree with the quadratic form at {listing(slipped)}."


def _about_last_row(exact: Mapping[str, Mapping[str, float]]) -> str:
    """Set a number of Table 2's last row against ours for its two labels, if both were run."""
    first = exact.get("n=50 | 4~47")
    second = exact.get("n=50 | 1 2 6~9 12~15 17~50")
    if not first or not second:
        return ""
    return (
        r"The row has 0.0267 for $\hat\sigma_{21}$, whose exact MSE is "
        f"{first['sigma21']:.4f} for `4~47` and {second['sigma21']:.4f} for the other scheme."
    )
