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
from replication.papers.jfst import PAPER, remark
from replication.papers.jfst.bearings import Bearings
from replication.report.deviations import inferred, record
from replication.report.text import between
from replication.simulation.study import Results

z = sp.Symbol("z", real=True)
a, b = sp.symbols("a b", positive=True)
v = a + b
root = sp.sqrt(v + z**2)
# The log of the density (1) without its constant, and the log of that constant C.
LOG_KERNEL = (a + sp.S.Half) * sp.log(1 + z / root) + (b + sp.S.Half) * sp.log(1 - z / root)
LOG_CONSTANT = (v - 1) * sp.log(2) + sp.log(sp.beta(a, b)) + sp.log(v) / 2
# The functions of (6), and their slopes as (7) and (15) print them.
G1 = v / (root**3 + z * root**2)
G2 = v / (root**3 - z * root**2)
PRINTED_BETA1 = v * (3 * z * root + v + 3 * z**2) / (root**3 + z * root**2) ** 2
PRINTED_BETA2 = v * (3 * z * root - v - 3 * z**2) / (root**3 - z * root**2) ** 2

# The point at which the slopes are tested.
POINT = {z: 0.7, a: 6, b: 3}
# The shapes and the scheme of the test sample, which are those of Table 5's second row for ML.
SHAPES = {"a": 7.9, "b": 2.3}
SCHEME = rp.Progressive.parse("(3,0*16,2)")
# The step in mu and in sigma of the central differences.
STEP = 0.003


def _scipy_loglik(
    sample: rp.Sample, mu: float, sigma: float, shapes: dict[str, float] = SHAPES
) -> float:
    """Return the log-likelihood by SciPy's density and survival function."""
    law = stats.jf_skew_t(**shapes, loc=mu, scale=sigma)
    of_failures = law.logpdf(sample.times).sum()
    of_withdrawn = sample.right.total(law.logsf(sample.right.time))[0]
    return of_failures + of_withdrawn


def _scipy_information(sample: rp.Sample, mu: float, sigma: float) -> Floats:
    """Return the observed information of mu and sigma, by central differences of SciPy's."""
    steps = STEP * np.array([-1, 0, 1])
    # The log-likelihood on a 3 by 3 grid, with mu down the rows and sigma across.
    grid = np.array([[_scipy_loglik(sample, mu + i, sigma + j) for j in steps] for i in steps])
    second_difference = np.array([1, -2, 1]) / STEP**2
    by_mu = grid[:, 1] @ second_difference
    by_sigma = grid[1] @ second_difference
    by_both = (grid[2, 2] - grid[2, 0] - grid[0, 2] + grid[0, 0]) / (2 * STEP) ** 2
    return -np.array([[by_mu, by_both], [by_both, by_sigma]])


def _papers_loglik(
    sample: rp.Sample, mu: float, sigma: float, sign: int, shapes: dict[str, float] = SHAPES
) -> float:
    """Return the paper's (3), with this sign on m ln σ. It prints ``sign`` = +1."""
    log_kernel = sp.lambdify((z, a, b), LOG_KERNEL)
    of_failures = log_kernel((sample.times - mu) / sigma, shapes["a"], shapes["b"]).sum()
    log_survival = stats.jf_skew_t.logsf(sample.right.time, **shapes, loc=mu, scale=sigma)
    of_withdrawn = sample.right.total(log_survival)[0]
    return sign * len(sample.times) * np.log(sigma) + of_failures + of_withdrawn


def in_formulas() -> list[Erratum]:
    """Return the errata of the equations, tested at one point or on one simulated sample."""
    sample = rp.simulate("jfst", {"mu": 25, "sigma": 20} | SHAPES, SCHEME, seed=1)
    fit = rp.fit(sample, "jfst", fixed=SHAPES)
    information = _scipy_information(sample, fit.estimates["mu"], fit.estimates["sigma"])
    return [
        _sign_of_log_sigma(fit),
        _missing_constant(fit),
        _subscript_in_g2(),
        _sign_of_beta2(),
        _missing_removals(fit, information),
        _signs_of_derivatives(),
        _square_roots(fit, information),
    ]


def _sign_of_log_sigma(fit: rp.Fit) -> Erratum:
    """Show that (3) needs -m ln σ, by how the log-likelihood changes when sigma is doubled."""
    mu = fit.estimates["mu"]
    sigma = fit.estimates["sigma"]

    def change(sign: int) -> float:
        """Return the change in (3), with this sign on m ln σ."""
        doubled = _papers_loglik(fit.sample, mu, 2 * sigma, sign)
        return doubled - _papers_loglik(fit.sample, mu, sigma, sign)

    refutation = refute(
        printed=change(1),
        correct=change(-1),
        truth=_scipy_loglik(fit.sample, mu, 2 * sigma) - fit.loglik,
        source=r"For the change in log-likelihood when $\sigma$ is doubled on a simulated sample, "
        "SciPy",
    )
    return Erratum(
        "log-sigma",
        "Equation (3)",
        printed=r"$+m\ln\sigma$",
        correct=r"$-m\ln\sigma$",
        evidence=rf"Each failure's density has the factor $1/\sigma$. {refutation}",
    )


def _missing_constant(fit: rp.Fit) -> Erratum:
    """Show that (3) needs the density's constant, if it is to compare two pairs of shapes."""
    mu = fit.estimates["mu"]
    sigma = fit.estimates["sigma"]
    other = {"a": 3.0, "b": 3.0}
    with_other = _papers_loglik(fit.sample, mu, sigma, -1, other)
    change_without_constant = with_other - _papers_loglik(fit.sample, mu, sigma, -1)
    change_in_constant = _log_constant(other) - _log_constant(SHAPES)
    return Erratum(
        "constant",
        "Equation (3), as used to choose the shapes",
        printed="no normalising constant",
        correct=r"add $-m\ln C_{a,b}$, which depends on the shapes",
        evidence=refute(
            printed=change_without_constant,
            correct=change_without_constant - SCHEME.m * change_in_constant,
            truth=_scipy_loglik(fit.sample, mu, sigma, other) - fit.loglik,
            source="For the change in log-likelihood between two pairs of shapes, SciPy",
        ),
    )


def _log_constant(shapes: dict[str, float]) -> float:
    """Return ln C, by which the log of the density is below its kernel."""
    return at(LOG_CONSTANT, {a: shapes["a"], b: shapes["b"]})


def _refute_slope_of_g2(printed: sp.Expr) -> str:
    """Word the evidence that g2's slope is not this expression, but minus the printed beta2."""
    return refute(
        printed=at(printed, POINT),
        correct=-at(PRINTED_BETA2, POINT),
        truth=at(G2.diff(z), POINT),
        source="For the slope of $g_2$ at a test point, SymPy",
    )


def _subscript_in_g2() -> Erratum:
    """Show that the tangent to g2 does not have the slope beta1."""
    return Erratum(
        "g2-slope",
        "Before equation (7)",
        printed=r"$g_2 = \alpha_2 + \beta_1 z$",
        correct=r"$g_2 = \alpha_2 + \beta_2 z$",
        evidence=_refute_slope_of_g2(PRINTED_BETA1),
        is_small=True,
    )


def _sign_of_beta2() -> Erratum:
    """Show that the printed beta2 is minus the slope of g2."""
    return Erratum(
        "beta2-sign",
        "Equation (7)",
        printed=r"$3t\sqrt{v+t^2} - v - 3t^2$ in the numerator of $\beta_2$",
        correct="its negative",
        evidence=_refute_slope_of_g2(PRINTED_BETA2),
    )


def _missing_removals(fit: rp.Fit, information: Floats) -> Erratum:
    """Show that (12) must count the survival term once for each withdrawn unit."""
    sigma = fit.estimates["sigma"]
    residuals = (fit.sample.times - fit.estimates["mu"]) / sigma
    law = StandardSkewT(**SHAPES)
    # The second derivatives of ln f and of ln S, at each failure.
    density_curvature = law.log_density(residuals)[2]
    survival_curvature = law.log_survival(residuals)[2]
    return Erratum(
        "removals",
        "Equation (12)",
        printed=r"$\sum g_3'$",
        correct=r"$\sum R_i\, g_3'$",
        evidence=refute(
            printed=density_curvature.sum() + survival_curvature.sum(),
            correct=density_curvature.sum() + SCHEME.removed @ survival_curvature,
            truth=-information[0, 0] * sigma**2,
            source=r"For $\sigma^2\,\partial^2\ell/\partial\mu^2$, differencing SciPy's "
            "log-likelihood",
        ),
    )


def _signs_of_derivatives() -> Erratum:
    """Show that both expressions of (15) are minus the derivatives that they stand for."""
    printed = np.array([at(PRINTED_BETA1, POINT), at(PRINTED_BETA2, POINT)])
    derivatives = [at(G1.diff(z), POINT), at(G2.diff(z), POINT)]
    return Erratum(
        "derivatives",
        "Equation (15)",
        printed="expressions for $g_1'$ and $g_2'$",
        correct="each is minus the derivative; (12) to (14) make up for this in $g_1'$ only",
        evidence=refute(printed, -printed, derivatives, "At a test point, SymPy"),
    )


def _square_roots(fit: rp.Fit, information: Floats) -> Erratum:
    """Show on the variance of mu that (21) must not take square roots."""
    variance = fit.covariance[0, 0]  # which is σ² I¹¹, by the paper's (16)
    return Erratum(
        "square-roots",
        "Equation (21)",
        printed=r"$\operatorname{Var}\hat\mu = \hat\sigma^2\sqrt{I^{11}}$, and likewise for the "
        "others",
        correct="no square roots",
        evidence=refute(
            printed=fit.estimates["sigma"] * np.sqrt(variance),
            correct=variance,
            truth=np.linalg.inv(information)[0, 0],
            source="On a test sample, the inverse of SciPy's information",
        ),
    )


def _printed_sizes() -> list[str]:
    """Return each distinct (n, m) of Table 1 in its order, written as "(15, 5)"."""
    labels = [cell.row.split(SEPARATOR)[1] for cell in PAPER.printed() if cell.table == 1]
    numbers = [text.replace("n=", "").replace("m=", "") for text in dict.fromkeys(labels)]
    return [f"({text})" for text in numbers]


def in_tables(judged: Audit, readings: Results) -> list[Erratum]:
    """Return the errata of Tables 1 to 3. ``readings`` has our results for the Remark."""
    return [
        Erratum(
            "remark",
            "The Remark after (10)",
            printed=r"a garbled $\beta_1^*$ to replace a negative $\beta_1$, and $\alpha_2^*$ and "
            "$g$",
            correct=r"$\alpha_1^*$ and $g_1$",
            evidence=remark.evidence(readings),
            inference="the tables make no replacement",
        ),
        Erratum(
            "row-labels",
            "Tables 1 to 3, the columns n and m",
            printed="labels beside the wrong rows (perhaps only in our copy)",
            correct=f"(n, m) runs through {', '.join(_printed_sizes())}",
            evidence="A scheme's length is m, and its sum is n − m.",
        ),
        Erratum(
            "scheme-label",
            r"Tables 1 to 3, the rows labelled (2\*10)",
            printed="results for that scheme",
            correct="ours",
            evidence=record(judged, "other scheme"),
            inference=inferred(judged, "other scheme", "results for `(5*2,0*6,5*2)`"),
        ),
        Erratum(
            "average-length",
            "Table 3",
            printed="average lengths",
            correct="ours, which are shorter",
            evidence=record(judged, "root mean variance"),
            inference=inferred(
                judged, "root mean variance", r"$2 \times 1.96\sqrt{\text{mean variance}}$"
            ),
        ),
    ]


def in_table_5(bearings: Bearings) -> list[Erratum]:
    """Return the errata of the fits to the ball bearings."""
    estimate, lower, upper = bearings.limits[18, "ML"]["sigma"]
    return [
        Erratum(
            "table-5-m",
            "Table 5, second row",
            printed="m = 20",
            correct="m = 18",
            evidence="Table 4 lists 18 failures for that sample, and the scheme beside them has 18 "
            "entries.",
            is_small=True,
        ),
        Erratum(
            "table-5-limit",
            "Table 5, second row, lower limit for σ by ML",
            printed="12.267",
            correct=f"{lower:.3f}",
            evidence=f"The interval is symmetric about {estimate:.3f}, and its upper limit is "
            f"{upper:.3f}.",
            is_small=True,
        ),
        Erratum(
            "table-5-shapes",
            "Table 5, a and b",
            printed="profile-likelihood estimates",
            correct="points on a ridge, a little below its top",
            evidence="The profile log-likelihood is higher elsewhere, by "
            f"{between(bearings.shortfalls, '.2f')}. Its 95% region holds "
            f"{bearings.inside_region}.",
        ),
    ]
