"""The errata of the paper's formulas, each checked against an independent computation."""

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

REMOVED = np.array([2, 0, 1, 0, 0, 1])
TIMES = np.array([0.4, 1.1, 1.9, 2.3, 2.8, 3.0])
IS_FIRST = np.array([1, 0, 1, 1, 0, 1], dtype=bool)
SAMPLE = rp.Sample.progressive(TIMES, REMOVED, cause=np.where(IS_FIRST, 1, 2))
COUNTEREXAMPLE = rp.Sample.progressive([1, 2, 10], [0, 0, 0], cause=[1, 1, 2])


def _loglik() -> tuple[sp.Expr, sp.Symbol, sp.Symbol]:
    """The paper's (8) for cause 1, and its alpha and beta."""
    alpha, beta = sp.symbols("alpha beta")
    exposure = sum(int(r + 1) * (sp.exp(beta * t) - 1) for r, t in zip(REMOVED, TIMES, strict=True))
    failures = int(IS_FIRST.sum()) * sp.log(alpha * beta) + beta * TIMES[IS_FIRST].sum()
    return failures - alpha * exposure, alpha, beta


def _brute_force() -> tuple[Floats, Floats, Floats]:
    """The joint posterior of cause 1 under Prior 1 on a plain grid, with nothing integrated out."""
    alpha, beta = np.meshgrid(np.exp(np.linspace(-40, 4, 400)), np.exp(np.linspace(-9, 2.3, 200)))
    exposure = np.expm1(beta[..., None] * TIMES) @ (REMOVED + 1)
    logs = (
        (IS_FIRST.sum() + 1) * np.log(alpha * beta)
        + beta * (TIMES[IS_FIRST].sum() - 2)
        - alpha * (exposure + 2)
    )
    return alpha, beta, special.softmax(logs)


def _against_integration() -> str:
    """All ten estimates against two-dimensional integration."""
    alpha, beta, weights = _brute_force()
    losses = [Loss.parse(name.replace(" ", ":")) for name in LOSSES]
    posterior = GompertzPosterior(SAMPLE.for_cause(1), GammaPriors(*PRIOR_1), losses)
    pairs = [
        (
            posterior.estimate(name, loss)[0],
            loss.estimate(np.log((weights * np.exp(loss.log_integrand(grid))).sum())),
        )
        for name, grid in (("alpha", alpha), ("beta", beta))
        for loss in losses
    ]
    return confirm(*np.transpose(pairs))


def _prior_0_mass() -> list[float]:
    """The unnormalised posterior mass in three successive decades of beta towards 0."""
    kernel = Kernel(SAMPLE.for_cause(1), GammaPriors(0, 0, 0, 0))

    def density(log_beta: float) -> float:
        beta = np.exp([[log_beta]])
        return float(np.exp(kernel.log_density(beta, kernel.log_alpha_rate(beta)))[0, 0])

    masses = np.array(
        [integrate.quad(density, *np.log([10.0 ** -(k + 1), 10.0**-k]))[0] for k in (3, 6, 9)]
    )
    return list(masses / masses[0])


def in_formulas() -> list[Erratum]:
    scheme = rp.Progressive(REMOVED)
    removal = rp.fit_removals(REMOVED)
    n = scheme.n
    m = scheme.m
    p = removal.estimate
    total = REMOVED[:-1].sum()
    kept = [(m - 1) * (n - m) - (m - np.arange(1, m) - shift) @ REMOVED[:-1] for shift in (0, 1)]
    q = sp.Symbol("p")
    curvature = -at((int(total) * sp.log(q) + int(kept[0]) * sp.log(1 - q)).diff(q, 2), {q: p})

    def mean_beta(exponent: int) -> float:
        beta = np.exp(np.linspace(-9, 3, 2000))
        failures = IS_FIRST.sum()
        exposure = np.expm1(beta[:, None] * TIMES) @ (REMOVED + 1)
        logs = (
            (failures + 1) * np.log(beta)
            + beta * (TIMES[IS_FIRST].sum() - 2)
            - exponent * np.log(2 + exposure)
        )
        return special.softmax(logs) @ beta

    _, beta, weights = _brute_force()
    fit = rp.fit(SAMPLE.for_cause(1), "gompertz")
    (loglik, *symbols) = _loglik()
    interval = fit.intervals("log-wald")["beta"]
    estimates = dict(zip(symbols, fit.estimates.values(), strict=True))
    decades = " : ".join(f"{mass:.2f}" for mass in _prior_0_mass())
    drawn = rp.BinomialRemovals(30, 5, 0.4).draw_removals(np.random.default_rng(0), 1000)
    factor = interval.upper / interval.estimate
    masses = [integrate.quad(lambda x: (1 - x) ** -2.0, 0, 1 - gap)[0] for gap in (1e-2, 1e-4)]
    return [
        Erratum(
            "theorem-1",
            "Theorem 1",
            "the ML estimates exist whenever both causes occur",
            r"for cause $k$, exactly when $m_k\ge1$ and $\sum wt^2/(2\sum wt)<T_k/m_k<t_m$",
            "For failures at 1, 2 and 10, of causes 1, 1 and 2, the fit's status is "
            f"`{rp.fit(COUNTEREXAMPLE, 'gompertz').status}`. The proof is in this chapter's "
            "derivation.",
        ),
        Erratum(
            "table-1",
            "Table 1, last two rows",
            "one unit too few on test",
            "$n-(i-1)-\\sum_{k<i}R_k$ at stage $i$",
            refute(
                n - m - total,
                n - m + 1 - total,
                scheme.at_risk[-1],
                "For the last stage of a test scheme, counting",
            ),
            is_small=True,
        ),
        Erratum(
            "joint-censoring",
            "Table 1, and Sections 5 and 6",
            "the design is called joint progressive censoring",
            "progressive censoring of one sample with two causes",
            "Joint censoring, as Section 1 defines it, pools units from two populations. In (5) "
            "every unit is at risk of both causes.",
            is_small=True,
        ),
        Erratum(
            "score",
            "Equation (10)",
            "a derivative that is not set to anything",
            "it equals 0",
            "At the library's estimates for a test sample, SymPy finds it to be 0 to within "
            f"{confirm(at(loglik.diff(symbols[1]), estimates), 0)}.",
            is_small=True,
        ),
        Erratum(
            "alpha-information",
            "The information matrix, first line",
            r"$-\partial^2\ell/\partial\alpha_1\partial\alpha_1=0$",
            r"$m_1/\alpha_1^2$, as a later line has it",
            refute(
                0,
                IS_FIRST.sum() / fit.estimates["alpha"] ** 2,
                -at(loglik.diff(symbols[0], 2), estimates),
                "On a test sample, SymPy",
            ),
            is_small=True,
        ),
        Erratum(
            "prior-0",
            "Section 5, Prior 0",
            r"constants for $\alpha$ only",
            r"$\beta$ needs a proper prior",
            r"If its constants are 0 too, the decades of $\beta$ below $10^{-3}$, $10^{-6}$ and "
            f"$10^{{-9}}$ hold masses in the ratio {decades}, so the total is infinite.",
        ),
        Erratum(
            "p-information",
            "The information for $p$",
            "a minus sign, and $(m-k-1)$",
            "a plus sign, and $(m-k)$",
            refute(
                total / p**2 - kept[1] / (1 - p) ** 2,
                total / p**2 + kept[0] / (1 - p) ** 2,
                curvature,
                "On a test scheme, SymPy",
            ),
        ),
        Erratum(
            "log-interval",
            "The logarithmic interval",
            r"$z_{1-\gamma/2}$",
            r"$z_{\gamma/2}$, since the paper defines $z$ by the upper tail",
            refute(
                interval.estimate * factor,
                interval.estimate / factor,
                interval.lower,
                "For a lower limit, the library",
            ),
            is_small=True,
        ),
        Erratum(
            "p-prior",
            "The prior of $p$",
            "$(1-p)^{-b_5-1}$",
            "$(1-p)^{b_5-1}$",
            "As printed it has no finite integral: at $a_5=b_5=1$ its mass up to 0.99 is "
            f"{masses[0]:.0f}, and up to 0.9999 it is {masses[1]:,.0f}.",
            is_small=True,
        ),
        Erratum(
            "weight",
            "The importance weight $h$",
            "$W$ with the exponent $a_k$",
            "the exponent $m_k+a_k$, as the paper's own formulas for the estimates have it",
            refute(
                mean_beta(1),
                mean_beta(IS_FIRST.sum() + 1),
                (weights * beta).sum(),
                r"For the posterior mean of $\beta$, two-dimensional integration",
            ),
        ),
        Erratum(
            "symbols",
            r"The entropy loss, the prior of $\beta$, and $\hat\beta_{iL}$",
            r"$\xi$; a constant indexed $k$; $m_i+a_1$",
            r"$\theta$; indexed $k+2$; $m_i+a_i$",
            "Read so, the estimates equal those of two-dimensional integration to within "
            f"{_against_integration()}.",
            is_small=True,
        ),
        Erratum(
            "removal-law",
            "Section 5",
            r"$r_i\sim B(n-r-\sum r_j,\ p)$",
            r"$B(n-m-\sum r_j,\ p)$, as in Table 1",
            "With it, the $n-m$ spare units are used up exactly: 1,000 simulated schemes for "
            "$n=30$ and $m=5$ remove "
            f"{np.unique(drawn.sum(axis=1)).item()} "
            "each.",
            is_small=True,
        ),
    ]
