"""Checks of the library against the paper's formulas, and the errata that they reveal."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

import replication as rp
from replication.estimators import exponential_linear as linear
from replication.papers.errata import Erratum
from replication.papers.evidence import confirm, refute
from replication.papers.exponential.design import TRUTH, parse_ranks
from replication.papers.exponential.exact import exact_mses, least_mses_by_matrix
from replication.papers.exponential.formulas import Formulas

# A scheme with missing failures at the start, in the middle and at the end.
SCHEME = parse_ranks("3~6 10~14 17 18", 20)
SAMPLE = rp.simulate("exponential", TRUTH, SCHEME, seed=1)


def check_tangents(odds: sp.Expr, product: sp.Expr, d: sp.Symbol, anchor: sp.Symbol) -> str:
    """SymPy's two tangents, as functions of ``d`` and ``anchor``, against the library's."""
    anchors = linear.Spacings.of(SCHEME).anchor
    derived = [[line.subs(d, 0), line.diff(d)] for line in (odds, product)]
    library = [linear.odds_tangent(anchors), linear.product_tangent(anchors)]
    return confirm(sp.lambdify(anchor, derived)(anchors), library)


def _scale(method: str) -> float:
    return rp.fit(SAMPLE, "exponential", method, {"theta": 0}).estimates["sigma"]


def check_estimators() -> str:
    """The library against (2.2.7), (2.2.11) and (2.2.12), with coefficients from SymPy."""
    formulas, x = Formulas(SCHEME), SAMPLE.times
    expected = [formulas.quadratic_amle(x), formulas.linear_amle(x), formulas.blue(x)]
    return confirm([_scale(method) for method in ("amle", "amle-linear", "blue")], expected)


def check_moments(schemes: Mapping[str, rp.MultiplyType2]) -> str:
    """The quadratic form against the paper's formulas that are right, and against matrices."""
    ours, theirs = [], []
    for scheme in (SCHEME, *(one for one in schemes.values() if one.m <= 200)):
        formulas, exact = Formulas(scheme), exact_mses(scheme)
        ours += [
            exact[name]
            for name in ("sigma20", "sigma21", "sigma22", "theta3", "best theta", "best sigma")
        ]
        printed = formulas.scale_mses()
        theirs += [printed["sigma20"], printed["sigma21"], printed["sigma22"]]
        theirs += [formulas.location_mse(formulas.d()), *least_mses_by_matrix(scheme)]
    return confirm(ours, theirs)


def errata() -> list[Erratum]:
    formulas, spacings, x = Formulas(SCHEME), linear.Spacings.of(SCHEME), SAMPLE.times
    a, n = SCHEME.ranks, SCHEME.n
    fit = rp.fit(SAMPLE, "exponential", fixed={"theta": 0})
    z = x / fit.estimates["sigma"]
    rest = (
        formulas.gaps @ np.log(-np.diff(np.exp(-z), prepend=1))
        - z.sum()
        - SCHEME.m * np.log(fit.estimates["sigma"])
    )
    p, f = a[0] / (n + 1), np.exp(-formulas.xi[0])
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
        ),
        Erratum(
            "symbols",
            "Equations (2.2.2) to (2.2.11)",
            r"$a$ for $\alpha$; $\beta_{2j}$ in (2.2.10); $\alpha_j$, $\beta_j$, $\gamma_j$",
            r"$\alpha$; $\beta_2$; $\alpha_{3j}$, $\beta_{3j}$, $\gamma_{3j}$",
            f"Read so, the formulas give the library's estimates to within {check_estimators()}.",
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
            "an expression without $D$",
            r"$D^2\operatorname{Var}\hat\theta_3-2D\operatorname{Cov}(B_{20},\hat\theta_3)$",
            refute(formulas.printed_J(), J, variance - formulas.F(), "For $J$, the quadratic form"),
        ),
    ]
