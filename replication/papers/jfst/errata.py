"""The errata, with their evidence. The formulas are tested as printed, against SymPy and SciPy."""

import numpy as np
import sympy as sp
from scipy import stats

import replication as rp
from replication.arrays import Floats
from replication.audit.printed import SEPARATOR
from replication.audit.verdicts import Audit
from replication.distributions.jfst import StandardSkewT
from replication.papers.errata import Erratum
from replication.papers.evidence import at, refute
from replication.papers.jfst import PAPER, tables
from replication.papers.jfst.bearings import Bearings
from replication.report.deviations import inferred, record
from replication.report.text import between
from replication.simulation.study import Results

z = sp.Symbol("z", real=True)
a, b = sp.symbols("a b", positive=True)
v = a + b
root = sp.sqrt(v + z**2)
LOG_KERNEL = (a + sp.S.Half) * sp.log(1 + z / root) + (b + sp.S.Half) * sp.log(1 - z / root)
G1, G2 = v / (root**3 + z * root**2), v / (root**3 - z * root**2)  # their (6)
POINT = {z: 0.7, a: 6, b: 3}
SHAPES = {"a": 7.9, "b": 2.3}
SCHEME = rp.Progressive.parse("(3,0*16,2)")


def _scipy_loglik(
    sample: rp.Sample, mu: float, sigma: float, shapes: dict[str, float] = SHAPES
) -> float:
    law = stats.jf_skew_t(**shapes, loc=mu, scale=sigma)
    return law.logpdf(sample.times).sum() + sample.right.total(law.logsf(sample.right.time))[0]


def _scipy_information(sample: rp.Sample, mu: float, sigma: float) -> Floats:
    steps = 0.003 * np.array([-1, 0, 1])
    weights = np.array([1, -2, 1]) / 0.003**2
    heights = np.array([[_scipy_loglik(sample, mu + i, sigma + j) for j in steps] for i in steps])
    cross = (heights[2, 2] - heights[2, 0] - heights[0, 2] + heights[0, 0]) / 0.006**2
    return -np.array([[heights[:, 1] @ weights, cross], [cross, heights[1] @ weights]])


def _printed_loglik(
    sample: rp.Sample, mu: float, sigma: float, sign: int, shapes: dict[str, float]
) -> float:
    """Their (3), with either sign on m ln σ."""
    kernel = sp.lambdify((z, a, b), LOG_KERNEL)((sample.times - mu) / sigma, *shapes.values()).sum()
    survivors = stats.jf_skew_t.logsf(sample.right.time, **shapes, loc=mu, scale=sigma)
    return sign * len(sample.times) * np.log(sigma) + kernel + sample.right.total(survivors)[0]


def in_formulas() -> list[Erratum]:
    sample = rp.simulate("jfst", {"mu": 25, "sigma": 20} | SHAPES, SCHEME, seed=1)
    fit = rp.fit(sample, "jfst", fixed=SHAPES)
    mu = fit.estimates["mu"]
    sigma = fit.estimates["sigma"]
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

    law = StandardSkewT(**SHAPES)
    residuals = (sample.times - mu) / sigma
    timed = law.log_density(residuals)[2].sum()
    bends = law.log_survival(residuals)[2]
    variance = fit.covariance[0, 0]
    return [
        Erratum(
            "log-sigma",
            "Equation (3)",
            r"$+m\ln\sigma$",
            r"$-m\ln\sigma$",
            r"Each failure's density has the factor $1/\sigma$. "
            + refute(
                doubling(1),
                doubling(-1),
                _scipy_loglik(sample, mu, 2 * sigma) - fit.loglik,
                r"For the change in log-likelihood when $\sigma$ is doubled on a simulated sample, "
                "SciPy",
            ),
        ),
        Erratum(
            "constant",
            "Equation (3), as used to choose the shapes",
            "no normalising constant",
            r"add $-m\ln C_{a,b}$, which depends on the shapes",
            refute(
                reshaping,
                reshaping - SCHEME.m * constants,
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
            is_small=True,
        ),
        Erratum(
            "beta2-sign",
            "Equation (7)",
            r"$3t\sqrt{v+t^2} - v - 3t^2$ in the numerator of $\beta_2$",
            "its negative",
            refute(printed2, -printed2, slope2, "For the slope of $g_2$ at a test point, SymPy"),
        ),
        Erratum(
            "removals",
            "Equation (12)",
            r"$\sum g_3'$",
            r"$\sum R_i\, g_3'$",
            refute(
                timed + bends.sum(),
                timed + SCHEME.removed @ bends,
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
                "On a test sample, the inverse of SciPy's information",
            ),
        ),
    ]


def in_tables(judged: Audit, readings: Results) -> list[Erratum]:
    labels = (cell.row.split(SEPARATOR)[1] for cell in PAPER.printed() if cell.table == 1)
    sizes = (f"({one.replace('n=', '').replace('m=', '')})" for one in dict.fromkeys(labels))
    return [
        Erratum(
            "remark",
            "The Remark after (10)",
            r"a garbled $\beta_1^*$ to replace a negative $\beta_1$, and $\alpha_2^*$ and $g$",
            r"$\alpha_1^*$ and $g_1$",
            tables.remark_evidence(readings),
            "the tables make no replacement",
        ),
        Erratum(
            "row-labels",
            "Tables 1 to 3, the columns n and m",
            "labels beside the wrong rows (perhaps only in our copy)",
            "(n, m) runs through " + ", ".join(sizes),
            "A scheme's length is m, and its sum is n − m.",
        ),
        Erratum(
            "scheme-label",
            r"Tables 1 to 3, the rows labelled (2\*10)",
            "results for that scheme",
            "ours",
            record(judged, "other scheme"),
            inferred(judged, "other scheme", "results for `(5*2,0*6,5*2)`"),
        ),
        Erratum(
            "average-length",
            "Table 3",
            "average lengths",
            "ours, which are shorter",
            record(judged, "root mean variance"),
            inferred(judged, "root mean variance", r"$2 \times 1.96\sqrt{\text{mean variance}}$"),
        ),
    ]


def in_table_5(bearings: Bearings) -> list[Erratum]:
    estimate, lower, upper = bearings.limits[18, "ML"]["sigma"]
    return [
        Erratum(
            "table-5-m",
            "Table 5, second row",
            "m = 20",
            "m = 18",
            "Table 4 lists 18 failures for that sample, and the scheme beside them has 18 entries.",
            is_small=True,
        ),
        Erratum(
            "table-5-limit",
            "Table 5, second row, lower limit for σ by ML",
            "12.267",
            f"{lower:.3f}",
            f"The interval is symmetric about {estimate:.3f}, and its upper limit is {upper:.3f}.",
            is_small=True,
        ),
        Erratum(
            "table-5-shapes",
            "Table 5, a and b",
            "profile-likelihood estimates",
            "points on a ridge, a little below its top",
            "The profile log-likelihood is higher elsewhere, by "
            f"{between(bearings.shortfalls, '.2f')}. Its 95% region holds "
            f"{bearings.inside_region}.",
        ),
    ]
