"""The errata, with their evidence. The formulas are tested as printed, against the library."""

from collections.abc import Callable, Mapping

import numpy as np

import replication as rp
from replication.audit.printed import SEPARATOR, where
from replication.audit.verdicts import Audit
from replication.estimators.methods import exponential_linear as linear
from replication.papers.errata import Erratum
from replication.papers.evidence import confirm, refute
from replication.papers.exponential.formulas import Formulas
from replication.papers.exponential.tables import repeated_rows
from replication.report.deviations import inferred, record
from replication.report.text import listing
from replication.samples.notation import parse_ranks

# A scheme with missing failures at the start, in the middle and at the end.
SCHEME = parse_ranks("3~6 10~14 17 18", 20)
SAMPLE = rp.simulate("exponential", {"theta": 0, "sigma": 1}, SCHEME, seed=1)


def in_formulas(printed_J: Callable[[rp.MultiplyType2], float]) -> list[Erratum]:
    formulas = Formulas(SCHEME)
    spacings = linear.Spacings.of(SCHEME)
    x = SAMPLE.times
    a = SCHEME.ranks
    n = SCHEME.n
    fit = rp.fit(SAMPLE, "exponential", fixed={"theta": 0})
    z = x / fit.estimates["sigma"]
    rest = (
        formulas.gaps @ np.log(-np.diff(np.exp(-z), prepend=1))
        - z.sum()
        - SCHEME.m * np.log(fit.estimates["sigma"])
    )
    p = a[0] / (n + 1)
    f = np.exp(-formulas.xi[0])
    first_spacing = linear.LOCATIONS["min-mse"](spacings)
    weights = linear.plug_in(linear.linear_amle_weights(spacings), first_spacing)
    variance = (weights**2 @ spacings.variance) * formulas.A2**2
    bias = linear.location_error(first_spacing) @ spacings.mean
    printed_bias = (1 - (SCHEME.m - 1) * formulas.d()) * formulas.h[0] + formulas.d() * formulas.h[
        1:
    ].sum()
    on_x = -np.diff(linear.linear_amle_weights(spacings) * formulas.A2, append=0)
    theta3 = -np.diff(linear.location_error(first_spacing), append=0)
    moments = np.minimum.outer(formulas.g, formulas.g)
    J = formulas.D**2 * theta3 @ moments @ theta3 + 2 * formulas.D * on_x @ moments @ theta3
    library = [
        rp.fit(SAMPLE, "exponential", method, {"theta": 0}).estimates["sigma"]
        for method in ("amle", "amle-linear", "blue")
    ]
    agreement = confirm(formulas.scales(x), library)
    return [
        Erratum(
            "likelihood",
            "Equation (2.2)",
            "$[1-F(Z_{a_1})]^{n-a_1}$",
            "$[1-F(Z_{a_s})]^{n-a_s}$",
            refute(
                rest - (n - a[0]) * z[0],
                rest - (n - a[-1]) * z[-1],
                fit.loglik,
                "On a test sample, the library's general log-likelihood",
            ),
        ),
        Erratum(
            "v",
            "$v$ in equation (2.1.7)",
            r"$2\sum_{j=1}^{s-1}$",
            r"$2\sum_{j=2}^{s-1}$",
            refute(
                formulas.d(first_j=1),
                formulas.d(),
                -first_spacing[-1],
                "For $d$ on a test scheme, minimising the quadratic form",
            ),
        ),
        Erratum(
            "f-prime",
            r"$\alpha_1$, $\beta_1$, $\beta_{1j}$, $\gamma_{1j}$ and $\beta_{2j}$",
            "$f'$ (perhaps only in our copy)",
            "$f$",
            refute(
                f / p * (1 + f / p),
                -f / p * (1 + f / p),
                formulas.coefficients("1j")[1, 0],
                r"For $\beta_1$, SymPy",
            ),
            is_small=True,
        ),
        Erratum(
            "symbols",
            "Equations (2.2.2) to (2.2.11)",
            r"$a$ for $\alpha$; $\beta_{2j}$ in (2.2.10); $\alpha_j$, $\beta_j$, $\gamma_j$",
            r"$\alpha$; $\beta_2$; $\alpha_{3j}$, $\beta_{3j}$, $\gamma_{3j}$",
            f"Read so, the formulas give the library's estimates to within {agreement}.",
            is_small=True,
        ),
        Erratum(
            "blue",
            "The BLUE and equation (2.2.12)",
            r"the divisor $\sum w_{1j}/w_{2j}$",
            r"$\sum w_{1j}^2/w_{2j}$, which the tables use",
            refute(
                formulas.blue(formulas.h, power=1),
                formulas.blue(formulas.h),
                1,
                r"For the mean at $\sigma=1$, unbiasedness",
            ),
        ),
        Erratum(
            "bias",
            "Equation (2.3.6)",
            r"a bias without $\sigma$",
            r"the bracket times $\sigma$",
            refute(
                printed_bias, 2 * printed_bias, 2 * bias, r"At $\sigma=2$, the sum over spacings"
            ),
            is_small=True,
        ),
        Erratum(
            "mean-sign",
            "Equation (2.3.14)",
            r"$E + D(\dots)$",
            r"$E - D(\dots)$",
            refute(
                formulas.mean_with_theta3(sign=1),
                formulas.mean_with_theta3(),
                weights @ spacings.mean,
                r"For the mean of $\hat\sigma_{23}$, the sum over spacings",
            ),
        ),
        Erratum(
            "j",
            "$J$ in equation (2.3.15)",
            "an expression without the factor $D$",
            r"$D^2\operatorname{Var}\hat\theta_3-2D\operatorname{Cov}(B_{20},\hat\theta_3)$",
            refute(printed_J(SCHEME), J, variance - formulas.F(), "For $J$, the quadratic form"),
        ),
    ]


def in_tables(judged: Audit, exact: Mapping[str, Mapping[str, float]]) -> list[Erratum]:
    repeated = repeated_rows()
    slipped = dict.fromkeys(
        f"`{entry.cell.row.split(SEPARATOR)[1]}`"
        for entry in judged.select(where(1, column="exact"))
        if entry.is_open and entry.cell.row in repeated
    )
    merged = [exact.get(f"n=50 | {ranks}") for ranks in ("4~47", "1 2 6~9 12~15 17~50")]
    candidates = [mses["sigma21"] for mses in merged if mses]
    return [
        Erratum(
            "table-1-rows",
            "Table 1, three rows at n = 50",
            "values that also stand in other rows (perhaps only in our copy)",
            "ours, in Table 1",
            f"The exact MSEs disagree with the quadratic form at {listing(slipped)}."
            * bool(slipped),
        ),
        Erratum(
            "theta2",
            r"Table 2, the columns that plug in $\hat\theta_2$",
            "results for (2.1.4)",
            "ours, in Table 2",
            record(judged, "other theta2"),
            inferred(judged, "other theta2", r"the unbiased member of $\hat\theta_3$'s family"),
        ),
        Erratum(
            "sigma23",
            r"Table 2, exact MSE of $\hat\sigma_{23}$",
            r"almost the same values as for $\hat\sigma_{20}$",
            "ours, in Table 2",
            record(judged, "printed J"),
            inferred(judged, "printed J", "they come from the misprinted (2.3.14) and $J$"),
        ),
        Erratum(
            "gaps",
            "Table 2, exact MSEs for schemes with interior gaps",
            "about twice the simulated values",
            "ours, in Table 2",
            record(judged, "F summed inside"),
            inferred(judged, "F summed inside", "a bracket in $F$ was misplaced in the program"),
        ),
        Erratum(
            "last-row",
            "Table 2, last row",
            "two labels and one row of numbers (perhaps only in our copy)",
            "Table 2 gives ours for both schemes",
            r"The row has 0.0267 for $\hat\sigma_{{21}}$, whose exact MSE is {:.4f} for `4~47` and "
            "{:.4f} for the other scheme.".format(*candidates)
            if len(candidates) == 2
            else "",
            "the numbers belong to `4~47`",
        ),
    ]
