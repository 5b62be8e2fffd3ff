"""Checks of the library against the paper's formulas, and the errata that they reveal."""

import numpy as np
import sympy as sp
from scipy import special, stats

import replication as rp
from replication.papers.errata import Erratum
from replication.papers.evidence import at, confirm, refute
from replication.papers.skew_normal import algorithms, theory
from replication.papers.skew_normal.algorithms import Slips
from replication.papers.skew_normal.design import PARAMETERS, Setting

SETTING = Setting(0.7, 10, (3, 1))
SAMPLE = SETTING.simulate(np.random.default_rng(1), 1)


def _estimates(method: str) -> list[float]:
    fit = rp.fit(SAMPLE[0], "skewnormal", method, SETTING.fixed)
    return [fit.estimates[own] for own, _ in PARAMETERS.values()]


def check_ml() -> str:
    """The paper's (12), written with SciPy's functions, vanishes at the library's estimates."""
    (theta0, theta1, sigma), layout = _estimates("ml"), algorithms.Layout(SETTING)
    z, law = (SAMPLE.times[0] - theta0 - theta1 * layout.x) / sigma, stats.skewnorm(SETTING.slant)
    psi = z - SETTING.slant * stats.norm.pdf(SETTING.slant * z) / stats.norm.cdf(SETTING.slant * z)
    psi[layout.last] += layout.s * law.pdf(z[layout.last]) / law.sf(z[layout.last])
    return confirm([psi.sum(), psi @ layout.x, psi @ z - layout.n], 0)


def check_mml() -> str:
    return confirm(algorithms.mml(SETTING, SAMPLE.times, Slips())[:, 0], _estimates("mml"))


def errata(convergence: dict[str, list[tuple[float, float]]]) -> list[Erratum]:
    law = stats.skewnorm(0.7)
    z, slant = sp.symbols("z lambda", real=True)
    point = {z: 0.5, slant: 0.7}
    g1 = (
        sp.exp(-((slant * z) ** 2) / 2)
        / sp.sqrt(2 * sp.pi)
        / ((1 + sp.erf(slant * z / sp.sqrt(2))) / 2)
    )
    beta1 = [at(slant**2 * z * g1 + sign * slant * g1**2, point) for sign in (-1, 1)]
    hazard = law.pdf(0.5) / law.sf(0.5)
    beta2 = hazard * (0.7 * at(g1, point) - 0.5 + hazard)
    slope = np.diff([law.pdf(x) / law.sf(x) for x in (0.5 - 1e-5, 0.5 + 1e-5)])[0] / 2e-5
    bracket = 0.49 / (np.pi / 2 + (np.pi / 2 - 1) * 0.49)
    owen = 2 * special.owens_t(0.5, 0.7)
    line, (theta0, _, sigma) = algorithms.tangents(SETTING, Slips()), _estimates("mml")
    b = line.weights[0] @ SAMPLE.times[0]
    printed, _, damped, _ = np.mean(
        [[share for share, _ in own] for own in convergence.values()], axis=0
    )
    worst = min(own[1][0] for own in convergence.values())
    return [
        Erratum(
            "error-moments",
            "Equation (1)",
            r"errors with mean 0 and variance $\sigma^2$",
            r"so only at $\lambda=0$",
            rf"At $\lambda=0.7$ and $\sigma=1$, SciPy gives the mean {law.mean():.3f} and the "
            rf"variance {law.var():.3f}.",
        ),
        Erratum(
            "power-sign",
            "After equation (3)",
            r"$\theta_1=\gamma_1$",
            r"$\theta_1=-\gamma_1$",
            refute(
                2,
                -2,
                np.polyfit(np.log([1, 2, 3]), np.log(5 / np.array([1, 2, 3]) ** 2), 1)[0],
                r"For the slope of $\ln(5/V^2)$ on $\ln V$, least squares",
            ),
        ),
        Erratum(
            "cdf",
            "Equation (6)",
            r"$\Phi(\lambda)-2T$",
            r"$\Phi(z)-2T$",
            refute(
                special.ndtr(0.7) - owen,
                special.ndtr(0.5) - owen,
                law.cdf(0.5),
                "At a test point, SciPy",
            ),
        ),
        Erratum(
            "kurtosis",
            "Equation (9)",
            r"the bracket of $\gamma_2$ to the first power",
            "squared; and Table 1 lists $3+\\gamma_2$",
            refute(
                2 * (np.pi - 3) * bracket,
                [2 * (np.pi - 3) * bracket**2, theory.shape_moments(0.7)[1] - 3],
                law.stats("k"),
                r"At $\lambda=0.7$, SciPy",
            ),
        ),
        Erratum(
            "tangent-signs",
            "Equation (13)",
            r"$g_2=\alpha_2-\beta_2z$, and $-\lambda\phi^2$ in $\beta_1$",
            "a plus sign in both",
            refute(-beta2, beta2, slope, "For the slope of $g_2$, differencing")
            + " "
            + refute(beta1[0], beta1[1], -at(g1.diff(z), point), r"For $\beta_1$, SymPy"),
        ),
        Erratum(
            "a-and-b",
            "Equation (15)",
            r"$a$ from the sums of $Y$, and $b$ from those of $\Delta$",
            "the other way round",
            refute(
                b * sigma + line.a,
                line.a * sigma + b,
                theta0,
                r"For $\hat\theta_0$, the library's general MML",
            ),
        ),
        Erratum(
            "statistic",
            "Equation (16)",
            r"$\hat\theta/\sqrt{\operatorname{Var}\hat\theta}$",
            r"$(\hat\theta-\theta)/\sqrt{\operatorname{Var}\hat\theta}$",
            r"With $\theta_1=1$ and $n=10$, the printed statistic is centred near "
            f"{theory.inverse_information(Setting(0.7, 10, (0, 0)))[1, 1] ** -0.5:.1f}, so Table 3 "
            "could not show 5%.",
        ),
        Erratum(
            "ira",
            "The IRA, Step 3",
            r"$\gamma_k$ without $\lambda$; an unweighted $D$; other $A$, $B$ and $C$",
            "the step in this chapter's derivation",
            f"As printed it reaches the ML in {printed:.0%} of our trials; corrected and damped, "
            f"in {damped:.0%}.",
        ),
        Erratum(
            "ira-guarantee",
            "Section 1",
            "the IRA is sure to converge",
            "only if it is damped",
            f"Corrected but undamped, it reaches the ML in {worst:.0%} of samples in its worst "
            "setting.",
        ),
    ]
