"""The paper's formulas, written out afresh and checked against SymPy, SciPy and the library."""

import numpy as np
import sympy as sp
from scipy import stats

import replication as rp
from replication.arrays import Floats
from replication.distributions.jfst import StandardSkewT
from replication.papers.errata import Erratum
from replication.papers.evidence import at, confirm, refute
from replication.papers.jfst import bearings

z = sp.Symbol("z", real=True)
a, b = sp.symbols("a b", positive=True)
v = a + b
root = sp.sqrt(v + z**2)
LOG_KERNEL = (a + sp.S.Half) * sp.log(1 + z / root) + (b + sp.S.Half) * sp.log(1 - z / root)
G1, G2 = v / (root**3 + z * root**2), v / (root**3 - z * root**2)  # their (6)
POINT = {z: 0.7, a: 6, b: 3}
SHAPES = {"a": 7.9, "b": 2.3}


def check_score() -> str:
    """Our score and curvature against SymPy's derivatives of (1), and against the paper's (6)."""
    _, slope, curvature = StandardSkewT(6.0, 3.0).log_density(np.array(0.7))
    paper = (a + sp.S.Half) * G1 - (b + sp.S.Half) * G2
    expected = [LOG_KERNEL.diff(z), paper, LOG_KERNEL.diff(z, 2)]
    return confirm([slope, slope, curvature], [at(expression, POINT) for expression in expected])


def _scipy_loglik(
    sample: rp.Sample, mu: float, sigma: float, shapes: dict[str, float] = SHAPES
) -> float:
    law = stats.jf_skew_t(**shapes, loc=mu, scale=sigma)
    return law.logpdf(sample.times).sum() + sample.right.total(law.logsf(sample.right.time))[0]


def _scipy_information(sample: rp.Sample, mu: float, sigma: float) -> Floats:
    steps, weights = 0.003 * np.array([-1, 0, 1]), np.array([1, -2, 1]) / 0.003**2
    heights = np.array([[_scipy_loglik(sample, mu + i, sigma + j) for j in steps] for i in steps])
    cross = (heights[2, 2] - heights[2, 0] - heights[0, 2] + heights[0, 0]) / 0.006**2
    return -np.array([[heights[:, 1] @ weights, cross], [cross, heights[1] @ weights]])


def check_information() -> str:
    """The library's covariance against differences of SciPy's log-likelihood."""
    fit = rp.fit(bearings.sample(18), "jfst", fixed=SHAPES)
    information = _scipy_information(fit.sample, fit.estimates["mu"], fit.estimates["sigma"])
    return confirm(fit.covariance[:2, :2], np.linalg.inv(information), 1e-4)


def closed_form_mml(
    times: Floats, scheme: rp.Progressive, shapes: dict[str, float]
) -> tuple[float, float]:
    """The paper's (10), term by term, with SymPy's slopes and SciPy's distribution."""
    law, left, right = stats.jf_skew_t(**shapes), shapes["a"] + 0.5, shapes["b"] + 0.5
    t = law.ppf(scheme.probabilities)
    terms = sp.lambdify((z, a, b), [G1, G2, -G1.diff(z), G2.diff(z)])
    g1, g2, beta1, beta2 = terms(t, shapes["a"], shapes["b"])
    g3 = law.pdf(t) / law.sf(t)
    beta3 = g3 * (left * g1 - right * g2 + g3)
    delta = left * beta1 + right * beta2 + scheme.removed * beta3
    Delta = -left * (g1 + t * beta1) + right * (g2 - t * beta2) + scheme.removed * (g3 - t * beta3)
    K = delta @ times / delta.sum()
    B, C = Delta @ (times - K), delta @ (times - K) ** 2
    sigma = (B + np.sqrt(B**2 + 4 * scheme.m * C)) / (2 * scheme.m)
    return K + sigma * Delta.sum() / delta.sum(), sigma


def check_mml() -> str:
    sample = bearings.sample(18)
    fit = rp.fit(sample, "jfst", "mml", SHAPES)
    expected = closed_form_mml(sample.times, rp.Progressive.parse(bearings.SCHEMES[18]), SHAPES)
    return confirm([fit.estimates["mu"], fit.estimates["sigma"]], expected)


def _printed_loglik(
    sample: rp.Sample, mu: float, sigma: float, sign: int, shapes: dict[str, float]
) -> float:
    """Their (3), with either sign on m ln σ."""
    kernel = sp.lambdify((z, a, b), LOG_KERNEL)((sample.times - mu) / sigma, *shapes.values()).sum()
    survivors = stats.jf_skew_t.logsf(sample.right.time, **shapes, loc=mu, scale=sigma)
    return sign * len(sample.times) * np.log(sigma) + kernel + sample.right.total(survivors)[0]


def errata() -> list[Erratum]:
    sample = bearings.sample(18)
    fit = rp.fit(sample, "jfst", fixed=SHAPES)
    mu, sigma = fit.estimates["mu"], fit.estimates["sigma"]
    information = _scipy_information(sample, mu, sigma)

    def doubling(sign: int) -> float:
        return _printed_loglik(sample, mu, 2 * sigma, sign, SHAPES) - _printed_loglik(
            sample, mu, sigma, sign, SHAPES
        )

    other = {"a": 3.0, "b": 3.0}
    reshaping = _printed_loglik(sample, mu, sigma, -1, other) - _printed_loglik(
        sample, mu, sigma, -1, SHAPES
    )
    log_constant = (v - 1) * sp.log(2) + sp.log(sp.beta(a, b)) + sp.log(v) / 2
    constants = at(log_constant, {a: 3, b: 3}) - at(log_constant, {a: SHAPES["a"], b: SHAPES["b"]})

    beta1 = v * (3 * z * root + v + 3 * z**2) / (root**3 + z * root**2) ** 2
    beta2 = v * (3 * z * root - v - 3 * z**2) / (root**3 - z * root**2) ** 2
    printed1, printed2, slope1, slope2 = (
        at(e, POINT) for e in (beta1, beta2, G1.diff(z), G2.diff(z))
    )

    law, residuals = StandardSkewT(**SHAPES), (sample.times - mu) / sigma
    timed, bends = law.log_density(residuals)[2].sum(), law.log_survival(residuals)[2]
    removed = rp.Progressive.parse(bearings.SCHEMES[18]).removed
    variance = fit.covariance[0, 0]
    return [
        Erratum(
            "log-sigma",
            "Equation (3)",
            r"$+m\ln\sigma$",
            r"$-m\ln\sigma$",
            refute(
                doubling(1),
                doubling(-1),
                _scipy_loglik(sample, mu, 2 * sigma) - fit.loglik,
                r"For the change in log-likelihood when $\sigma$ is doubled, SciPy",
            ),
        ),
        Erratum(
            "constant",
            "Equation (3), as used to choose the shapes",
            "no normalising constant",
            r"add $-m\ln C_{a,b}$, which depends on the shapes",
            refute(
                reshaping,
                reshaping - 18 * constants,
                _scipy_loglik(sample, mu, sigma, other) - fit.loglik,
                "For the change in log-likelihood between two pairs of shapes, SciPy",
            ),
        ),
        Erratum(
            "g2-slope",
            "Before equation (7)",
            r"$g_2 = \alpha_2 + \beta_1 z$",
            r"$g_2 = \alpha_2 + \beta_2 z$",
            refute(printed1, -printed2, slope2, "For the slope of $g_2$ at a test point, SymPy"),
        ),
        Erratum(
            "beta2-sign",
            "Equation (7)",
            r"$3t\sqrt{v+t^2} - v - 3t^2$ in the numerator of $\beta_2$",
            "its negative",
            refute(printed2, -printed2, slope2, "For that same slope, SymPy"),
        ),
        Erratum(
            "removals",
            "Equation (12)",
            r"$\sum g_3'$",
            r"$\sum R_i\, g_3'$",
            refute(
                timed + bends.sum(),
                timed + removed @ bends,
                -information[0, 0] * sigma**2,
                r"For $\sigma^2\,\partial^2\ell/\partial\mu^2$, differencing SciPy's "
                r"log-likelihood",
            ),
        ),
        Erratum(
            "derivatives",
            "Equation (15)",
            "expressions for $g_1'$ and $g_2'$",
            "each is minus the derivative; (12) to (14) make up for this in $g_1'$ only",
            refute(
                [printed1, printed2],
                [-printed1, -printed2],
                [slope1, slope2],
                "At a test point, SymPy",
            ),
        ),
        Erratum(
            "square-roots",
            "Equation (21)",
            r"$\operatorname{Var}\hat\mu = \hat\sigma^2\sqrt{I^{11}}$, and likewise for the others",
            "no square roots",
            refute(
                sigma * np.sqrt(variance),
                variance,
                np.linalg.inv(information)[0, 0],
                "On the bearings, the inverse of SciPy's information",
            ),
        ),
    ]
