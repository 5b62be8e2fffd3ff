"""The errata of the paper's formulas, each checked against an independent computation."""

from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy import integrate, special

import replication as rp
from replication.arrays import Floats
from replication.estimators.methods.bayes.gompertz_kernel import GammaPriors, Kernel
from replication.estimators.methods.bayes.gompertz_posterior import GompertzPosterior
from replication.estimators.methods.bayes.loss import Loss
from replication.papers.errata import Erratum
from replication.papers.evidence import at, confirm, refute
from replication.papers.gompertz.design import LOSSES, PRIOR_1

# The test sample, on whose first cause the formulas are checked.
REMOVED = np.array([2, 0, 1, 0, 0, 1])
TIMES = np.array([0.4, 1.1, 1.9, 2.3, 2.8, 3.0])
CAUSE = np.array([1, 2, 1, 1, 2, 1])
SAMPLE = rp.Sample.progressive(TIMES, REMOVED, cause=CAUSE)
# That cause's number of failures and the sum of their times, which are m_k and T_k in (G2).
FAILURES = int(np.sum(CAUSE == 1))
TOTAL_TIME = TIMES[CAUSE == 1].sum()
# Prior 1 gives alpha and beta the same gamma law.
PRIOR_SHAPE, PRIOR_RATE = PRIOR_1[:2]


def in_formulas() -> list[Erratum]:
    """Return the errata of the paper's theorem, formulas and terms."""
    fit = rp.fit(SAMPLE.for_cause(1), "gompertz")
    posterior = _joint_posterior()
    return [
        _theorem_1(),
        *_in_design(),
        *_in_derivatives(fit),
        _prior_0(),
        _information_for_p(),
        _logarithmic_interval(fit),
        _prior_of_p(),
        *_in_bayes_estimates(posterior),
        _law_of_removals(),
    ]


def _theorem_1() -> Erratum:
    """Return the erratum of the theorem on existence, with a counterexample of three failures."""
    counterexample = rp.Sample.progressive([1, 2, 10], [0, 0, 0], cause=[1, 1, 2])
    status = rp.fit(counterexample, "gompertz").status
    return Erratum(
        "theorem-1",
        where="Theorem 1",
        printed="the ML estimates exist whenever both causes occur",
        correct=r"for cause $k$, exactly when $m_k\ge1$ and $\sum wt^2/(2\sum wt)<T_k/m_k<t_m$",
        evidence="For failures at 1, 2 and 10, of causes 1, 1 and 2, the fit's status is "
        f"`{status}`. The proof is in this chapter's derivation.",
    )


def _in_design() -> list[Erratum]:
    """Return the errata of Table 1, which lays out the test."""
    scheme = rp.Progressive(REMOVED)
    removed_earlier = REMOVED[:-1].sum()
    return [
        Erratum(
            "table-1",
            where="Table 1, last two rows",
            printed="one unit too few on test",
            correct=r"$n-(i-1)-\sum_{k<i}R_k$ at stage $i$",
            evidence=refute(
                printed=scheme.n - scheme.m - removed_earlier,
                correct=scheme.n - (scheme.m - 1) - removed_earlier,
                truth=scheme.at_risk[-1],
                source="For the last stage of a test scheme, counting",
            ),
            is_small=True,
        ),
        Erratum(
            "joint-censoring",
            where="Table 1, and Sections 5 and 6",
            printed="the design is called joint progressive censoring",
            correct="progressive censoring of one sample with two causes",
            evidence="Joint censoring, as Section 1 defines it, pools units from two populations. "
            "In (5) every unit is at risk of both causes.",
            is_small=True,
        ),
    ]


def _in_derivatives(fit: rp.Fit) -> list[Erratum]:
    """Return the errata of the score and the information, checked by differentiating (8)."""
    alpha, beta = sp.symbols("alpha beta")
    stages = zip(REMOVED, TIMES, strict=True)
    exposure = sum(int(removed + 1) * (sp.exp(beta * time) - 1) for removed, time in stages)
    loglik = FAILURES * sp.log(alpha * beta) + beta * TOTAL_TIME - alpha * exposure
    maximum = {alpha: fit.estimates["alpha"], beta: fit.estimates["beta"]}
    score = at(loglik.diff(beta), maximum)
    return [
        Erratum(
            "score",
            where="Equation (10)",
            printed="a derivative that is not set to anything",
            correct="it equals 0",
            evidence="At the library's estimates for a test sample, SymPy finds it to be 0 to "
            f"within {confirm(score, 0)}.",
            is_small=True,
        ),
        Erratum(
            "alpha-information",
            where="The information matrix, first line",
            printed=r"$-\partial^2\ell/\partial\alpha_1\partial\alpha_1=0$",
            correct=r"$m_1/\alpha_1^2$, as a later line has it",
            evidence=refute(
                printed=0,
                correct=FAILURES / fit.estimates["alpha"] ** 2,
                truth=-at(loglik.diff(alpha, 2), maximum),
                source="On a test sample, SymPy",
            ),
            is_small=True,
        ),
    ]


def _prior_0() -> Erratum:
    """Return the erratum of Prior 0, whose posterior has as much mass in each decade near 0."""
    kernel = Kernel(SAMPLE.for_cause(1), GammaPriors(0, 0, 0, 0))

    def density(log_beta: float) -> float:
        """Return the posterior density of log beta, up to a constant."""
        beta = np.exp([[log_beta]])
        log_density = kernel.log_density(beta, kernel.log_alpha_rate(beta))
        return np.exp(log_density).item()

    masses = []
    for power in (-3, -6, -9):
        lower, upper = np.log([10.0 ** (power - 1), 10.0**power])
        mass, _ = integrate.quad(density, lower, upper)
        masses.append(mass)
    ratio = " : ".join(f"{mass / masses[0]:.2f}" for mass in masses)
    return Erratum(
        "prior-0",
        where="Section 5, Prior 0",
        printed=r"constants for $\alpha$ only",
        correct=r"$\beta$ needs a proper prior",
        evidence=r"If its constants are 0 too, the decades of $\beta$ below $10^{-3}$, $10^{-6}$ "
        f"and $10^{{-9}}$ hold masses in the ratio {ratio}, so the total is infinite.",
    )


def _information_for_p() -> Erratum:
    """Return the erratum of the information for p, checked by differentiating its likelihood."""
    scheme = rp.Progressive(REMOVED)
    n = scheme.n
    m = scheme.m
    k = np.arange(1, m)
    # The times that a spare unit left, and that one stayed, which are u and v in (G14).
    left = REMOVED[:-1].sum()
    stayed = (m - 1) * (n - m) - (m - k) @ REMOVED[:-1]
    stayed_as_printed = (m - 1) * (n - m) - (m - k - 1) @ REMOVED[:-1]
    p = sp.Symbol("p")
    loglik = int(left) * sp.log(p) + int(stayed) * sp.log(1 - p)
    estimate = rp.fit_removals(REMOVED).estimate
    return Erratum(
        "p-information",
        where="The information for $p$",
        printed="a minus sign, and $(m-k-1)$",
        correct="a plus sign, and $(m-k)$",
        evidence=refute(
            printed=left / estimate**2 - stayed_as_printed / (1 - estimate) ** 2,
            correct=left / estimate**2 + stayed / (1 - estimate) ** 2,
            truth=-at(loglik.diff(p, 2), {p: estimate}),
            source="On a test scheme, SymPy",
        ),
    )


def _logarithmic_interval(fit: rp.Fit) -> Erratum:
    """Return the erratum of the interval on the logarithmic scale, whose limits are exchanged."""
    interval = fit.intervals("log-wald")["beta"]
    factor = interval.upper / interval.estimate
    return Erratum(
        "log-interval",
        where="The logarithmic interval",
        printed=r"$z_{1-\gamma/2}$",
        correct=r"$z_{\gamma/2}$, since the paper defines $z$ by the upper tail",
        evidence=refute(
            printed=interval.estimate * factor,
            correct=interval.estimate / factor,
            truth=interval.lower,
            source="For a lower limit, the library",
        ),
        is_small=True,
    )


def _prior_of_p() -> Erratum:
    """Return the erratum of the beta prior, which has no finite integral as it is printed."""

    def mass_short_of_1(gap: float) -> float:
        """Return the integral of the printed density from 0 to 1 - gap, at a5 = b5 = 1."""
        mass, _ = integrate.quad(lambda p: (1 - p) ** -2.0, 0, 1 - gap)
        return mass

    return Erratum(
        "p-prior",
        where="The prior of $p$",
        printed="$(1-p)^{-b_5-1}$",
        correct="$(1-p)^{b_5-1}$",
        evidence="As printed it has no finite integral: at $a_5=b_5=1$ its mass up to 0.99 is "
        f"{mass_short_of_1(1e-2):.0f}, and up to 0.9999 it is {mass_short_of_1(1e-4):,.0f}.",
        is_small=True,
    )


class JointPosterior(NamedTuple):
    """The posterior of one cause on a grid. The three arrays have the same shape."""

    alpha: Floats
    beta: Floats
    weights: Floats  # they add up to 1


def _exposure(beta: Floats) -> Floats:
    """Return W of (G2) for the test sample, with the shape of beta."""
    return np.expm1(beta[..., None] * TIMES) @ (REMOVED + 1)


def _joint_posterior() -> JointPosterior:
    """Return the posterior of the first cause under Prior 1, with nothing integrated out.

    The grid is even in the logarithms, which adds 1 to the power of each parameter.
    """
    alpha, beta = np.meshgrid(np.exp(np.linspace(-40, 4, 400)), np.exp(np.linspace(-9, 2.3, 200)))
    log_weights = (
        (FAILURES + PRIOR_SHAPE) * np.log(alpha * beta)
        + beta * (TOTAL_TIME - PRIOR_RATE)
        - alpha * (_exposure(beta) + PRIOR_RATE)
    )
    return JointPosterior(alpha, beta, special.softmax(log_weights))


def _mean_of_beta(exponent: int) -> float:
    """Return the mean of beta under (G10), with this exponent in the denominator of h."""
    beta = np.exp(np.linspace(-9, 3, 2000))
    log_weights = (
        (FAILURES + PRIOR_SHAPE) * np.log(beta)
        + beta * (TOTAL_TIME - PRIOR_RATE)
        - exponent * np.log(PRIOR_RATE + _exposure(beta))
    )
    return special.softmax(log_weights) @ beta


def _confirm_estimates(joint: JointPosterior) -> str:
    """Return the bound within which the library's ten estimates equal those from the grid."""
    losses = [Loss.parse(name.replace(" ", ":")) for name in LOSSES]
    posterior = GompertzPosterior(SAMPLE.for_cause(1), GammaPriors(*PRIOR_1), losses)
    by_library = []
    by_grid = []
    for symbol, points in (("alpha", joint.alpha), ("beta", joint.beta)):
        for loss in losses:
            expectation = (joint.weights * np.exp(loss.log_integrand(points))).sum()
            by_grid.append(loss.estimate(np.log(expectation)))
            by_library.append(posterior.estimate(symbol, loss)[0])
    return confirm(by_library, by_grid)


def _in_bayes_estimates(joint: JointPosterior) -> list[Erratum]:
    """Return the errata of the Bayes estimates, checked by two-dimensional integration."""
    return [
        Erratum(
            "weight",
            where="The importance weight $h$",
            printed="$W$ with the exponent $a_k$",
            correct="the exponent $m_k+a_k$, as the paper's own formulas for the estimates have it",
            evidence=refute(
                printed=_mean_of_beta(exponent=PRIOR_SHAPE),
                correct=_mean_of_beta(exponent=FAILURES + PRIOR_SHAPE),
                truth=(joint.weights * joint.beta).sum(),
                source=r"For the posterior mean of $\beta$, two-dimensional integration",
            ),
        ),
        Erratum(
            "symbols",
            where=r"The entropy loss, the prior of $\beta$, and $\hat\beta_{iL}$",
            printed=r"$\xi$; a constant indexed $k$; $m_i+a_1$",
            correct=r"$\theta$; indexed $k+2$; $m_i+a_i$",
            evidence="Read so, the estimates equal those of two-dimensional integration to within "
            f"{_confirm_estimates(joint)}.",
            is_small=True,
        ),
    ]


def _law_of_removals() -> Erratum:
    """Return the erratum of the binomial law from which the simulation draws its removals."""
    drawn = rp.BinomialRemovals(30, 5, 0.4).draw_removals(np.random.default_rng(0), 1000)
    # This stops the run unless every scheme has the same total.
    total = np.unique(drawn.sum(axis=1)).item()
    return Erratum(
        "removal-law",
        where="Section 5",
        printed=r"$r_i\sim B(n-r-\sum r_j,\ p)$",
        correct=r"$B(n-m-\sum r_j,\ p)$, as in Table 1",
        evidence="With it, the $n-m$ spare units are used up exactly: 1,000 simulated schemes for "
        f"$n=30$ and $m=5$ remove {total} each.",
        is_small=True,
    )
