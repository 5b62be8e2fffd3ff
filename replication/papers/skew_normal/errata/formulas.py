"""The errata of the paper's formulas, each checked against an independent computation."""

import numpy as np
import sympy as sp
from scipy import special, stats

import replication as rp
from replication.papers.errata import Erratum
from replication.papers.evidence import at, refute
from replication.papers.skew_normal import tables, theory
from replication.papers.skew_normal.summaries import shares_reaching_ml
from replication.simulation.study import Results

# The point at which a printed formula is set against the correct one.
TEST_SLANT = 0.7
TEST_Z = 0.5
DIFFERENCE_STEP = 1e-5


def in_formulas(converged: Results) -> list[Erratum]:
    """Return the errata of the paper's formulas. ``converged`` is the study of its iteration."""
    return [*_in_model(), *_in_mml(), _in_statistic(), *_in_iteration(converged)]


def _in_model() -> list[Erratum]:
    """Return the errata of the model and of the skew-normal law, equations (1) to (9)."""
    law = stats.skewnorm(TEST_SLANT)
    volts = np.array([1, 2, 3])
    power_law_slope, _ = np.polyfit(np.log(volts), np.log(5 / volts**2), 1)
    twice_owen = 2 * special.owens_t(TEST_Z, TEST_SLANT)
    bracket = TEST_SLANT**2 / (np.pi / 2 + (np.pi / 2 - 1) * TEST_SLANT**2)
    return [
        Erratum(
            "error-moments",
            where="Equation (1)",
            printed=r"errors with mean 0 and variance $\sigma^2$",
            correct=r"so only at $\lambda=0$",
            evidence=rf"At $\lambda={TEST_SLANT}$ and $\sigma=1$, SciPy gives the mean "
            f"{law.mean():.3f} and the variance {law.var():.3f}.",
        ),
        Erratum(
            "power-sign",
            where="After equation (3)",
            printed=r"$\theta_1=\gamma_1$, for the power $\gamma_1$ of the stress",
            correct=r"$\theta_1=-\gamma_1$",
            evidence=refute(
                printed=2,
                correct=-2,
                truth=power_law_slope,
                source=r"For the slope of $\ln(5/V^2)$ on $\ln V$, least squares",
            ),
            is_small=True,
        ),
        Erratum(
            "cdf",
            where="Equation (6)",
            printed=r"$\Phi(\lambda)-2T$",
            correct=r"$\Phi(z)-2T$",
            evidence=refute(
                printed=special.ndtr(TEST_SLANT) - twice_owen,
                correct=special.ndtr(TEST_Z) - twice_owen,
                truth=law.cdf(TEST_Z),
                source="At a test point, SciPy",
            ),
            is_small=True,
        ),
        Erratum(
            "kurtosis",
            where="Equation (9)",
            printed=r"the bracket of $\gamma_2$ to the first power",
            correct=r"squared; and Table 1 lists $3+\gamma_2$",
            evidence=refute(
                printed=2 * (np.pi - 3) * bracket,
                correct=2 * (np.pi - 3) * bracket**2,
                truth=law.stats("k"),
                source=rf"At $\lambda={TEST_SLANT}$, SciPy",
            ),
        ),
    ]


def _in_mml() -> list[Erratum]:
    """Return the errata of MML's tangents and of its closed form."""
    return [
        Erratum(
            "tangent-signs",
            where="Equation (13)",
            printed=r"$g_2=\alpha_2-\beta_2z$, and $-\lambda\phi^2$ in $\beta_1$",
            correct="a plus sign in both",
            evidence=_refute_tangent_signs(),
        ),
        Erratum(
            "a-and-b",
            where="Equation (15)",
            printed=r"$a$ from the sums of $Y$, and $b$ from those of $\Delta$",
            correct="the other way round",
            evidence=_refute_exchanged_a_and_b(),
        ),
    ]


def _refute_tangent_signs() -> str:
    """Return the evidence against both signs in (13), from the true slopes of g2 and g1."""
    z, slant = sp.symbols("z lambda", real=True)
    point = {z: TEST_Z, slant: TEST_SLANT}
    normal_density = sp.exp(-((slant * z) ** 2) / 2) / sp.sqrt(2 * sp.pi)
    normal_cdf = (1 + sp.erf(slant * z / sp.sqrt(2))) / 2
    g1 = normal_density / normal_cdf
    law = stats.skewnorm(TEST_SLANT)

    def g2(x: float) -> float:
        return law.pdf(x) / law.sf(x)

    beta2 = g2(TEST_Z) * (TEST_SLANT * at(g1, point) - TEST_Z + g2(TEST_Z))
    rise = g2(TEST_Z + DIFFERENCE_STEP) - g2(TEST_Z - DIFFERENCE_STEP)
    about_g2 = refute(
        printed=-beta2,
        correct=beta2,
        truth=rise / (2 * DIFFERENCE_STEP),
        source="For the slope of $g_2$, differencing",
    )
    about_beta1 = refute(
        printed=at(slant**2 * z * g1 - slant * g1**2, point),
        correct=at(slant**2 * z * g1 + slant * g1**2, point),
        truth=-at(g1.diff(z), point),
        source=r"For $\beta_1$, SymPy",
    )
    return f"{about_g2} {about_beta1}"


def _refute_exchanged_a_and_b() -> str:
    """Return the evidence against the intercept of (15), from the library's MML of one sample.

    The sample has λ = 0 and one survivor of four at each stress, so that the sums are short.
    """
    truth = {"intercept": 0, "x": 1, "sigma": 1, "lambda": 0}
    sample = rp.simulate("skewnormal", truth, theory.plan(4, (1, 1)), seed=1)
    estimates = rp.fit(sample, "skewnormal", "mml", {"lambda": 0}).estimates

    t = special.ndtri(3 / 5)  # where the last failure is expected, by (14)
    g2 = stats.norm.pdf(t) / stats.norm.sf(t)
    beta2 = g2 * (g2 - t)
    alpha2 = g2 - t * beta2
    weights = np.tile([1, 1, 1 + beta2], 2)
    from_y = weights @ sample.times / weights.sum()
    from_delta = 2 * alpha2 / weights.sum()
    return refute(
        printed=from_y * estimates["sigma"] + from_delta,
        correct=from_delta * estimates["sigma"] + from_y,
        truth=estimates["intercept"],
        source=r"For $\hat\theta_0$, the library's general MML",
    )


def _in_statistic() -> Erratum:
    """Return the erratum of the test statistic, which is printed without its true value."""
    uncensored = (tables.TYPE_ONE_SLANT, 10, (0, 0))
    slope_variance = theory.inverse_information(uncensored)[1, 1]
    return Erratum(
        "statistic",
        where="Equation (16)",
        printed=r"$\hat\theta/\sqrt{\operatorname{Var}\hat\theta}$",
        correct=r"$(\hat\theta-\theta)/\sqrt{\operatorname{Var}\hat\theta}$",
        evidence=r"With $\theta_1=1$ and $n=10$, the printed statistic is centred near "
        f"{slope_variance**-0.5:.1f}, so Table 3 could not show 5%.",
        is_small=True,
    )


def _in_iteration(converged: Results) -> list[Erratum]:
    """Return the errata of the iteratively reweighting algorithm (IRA)."""
    as_printed = np.mean(shares_reaching_ml(converged, "As printed"))
    damped = np.mean(shares_reaching_ml(converged, "Damped"))
    undamped_at_worst = min(shares_reaching_ml(converged, "Corrected"))
    return [
        Erratum(
            "ira",
            where="The IRA, Step 3",
            printed=r"$\gamma_k$ without $\lambda$; an unweighted $D$; other $A$, $B$ and $C$",
            correct="the step in this chapter's derivation",
            evidence=f"As printed it reaches the ML in {as_printed:.0%} of our trials; corrected "
            f"and damped, in {damped:.0%}.",
        ),
        Erratum(
            "ira-guarantee",
            where="Section 1",
            printed="the IRA is an EM algorithm, and so is sure to converge",
            correct="it is not one, and may need damping",
            evidence=f"Corrected but undamped, it reaches the ML in {undamped_at_worst:.0%} of "
            "samples in its worst setting.",
        ),
    ]
