"""Checks of the library against the paper's formulas, and the errata that they reveal."""

import numpy as np
import sympy as sp
from scipy import integrate, special

import replication as rp
from replication.arrays import Floats
from replication.estimators.posterior import Posterior
from replication.papers.errata import Erratum
from replication.papers.evidence import at, confirm, refute
from replication.papers.gompertz.design import LOSSES, PRIOR_0, PRIOR_1

REMOVED = np.array([2, 0, 1, 0, 0, 1])
TIMES = np.array([0.4, 1.1, 1.9, 2.3, 2.8, 3.0])
IS_FIRST = np.array([1, 0, 1, 1, 0, 1], dtype=bool)
SAMPLE = rp.Sample.progressive(TIMES, REMOVED, cause=np.where(IS_FIRST, 1, 2))
COUNTEREXAMPLE = rp.Sample.progressive([1, 2, 10], [0, 0, 0], cause=[1, 1, 2])


def check_ml() -> str:
    """The paper's (9), (10) and information matrix, by SymPy from its (8), at our estimates."""
    alpha, beta = symbols = sp.symbols("alpha beta")
    exposure = sum(int(r + 1) * (sp.exp(beta * t) - 1) for r, t in zip(REMOVED, TIMES, strict=True))
    loglik = (
        int(IS_FIRST.sum()) * sp.log(alpha * beta) + beta * TIMES[IS_FIRST].sum() - alpha * exposure
    )
    fit = rp.fit(SAMPLE.for_cause(1), "gompertz")
    point = dict(zip(symbols, fit.estimates.values(), strict=True))
    confirm([at(loglik.diff(symbol), point) for symbol in symbols], 0)
    information = [[-at(loglik.diff(a, b), point) for a in symbols] for b in symbols]
    return confirm(fit.covariance, np.linalg.inv(information))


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


def check_bayes() -> str:
    """All ten estimates against two-dimensional integration."""
    alpha, beta, weights = _brute_force()
    posterior = Posterior(SAMPLE.for_cause(1), PRIOR_1, list(LOSSES.values()))
    pairs = [
        (
            posterior.estimate(name, loss)[0],
            loss.estimate(np.log((weights * np.exp(loss.log_integrand(grid))).sum())),
        )
        for name, grid in (("alpha", alpha), ("beta", beta))
        for loss in LOSSES.values()
    ]
    return confirm(*np.transpose(pairs))


def prior_0_mass() -> list[float]:
    """The unnormalised posterior mass in three successive decades of beta towards 0."""
    kernel = Posterior(SAMPLE.for_cause(1), PRIOR_0).kernel

    def density(log_beta: float) -> float:
        beta = np.exp([[log_beta]])
        return float(np.exp(kernel.log_density(beta, kernel.log_alpha_rate(beta)))[0, 0])

    masses = np.array(
        [integrate.quad(density, *np.log([10.0 ** -(k + 1), 10.0**-k]))[0] for k in (3, 6, 9)]
    )
    return list(masses / masses[0])


def errata() -> list[Erratum]:
    scheme, removal = rp.Progressive(REMOVED), rp.fit_removals(REMOVED)
    n, m, p, total = scheme.n, scheme.m, removal.estimate, REMOVED[:-1].sum()
    kept = [(m - 1) * (n - m) - (m - np.arange(1, m) - shift) @ REMOVED[:-1] for shift in (0, 1)]
    q = sp.Symbol("p")
    curvature = -at((int(total) * sp.log(q) + int(kept[0]) * sp.log(1 - q)).diff(q, 2), {q: p})

    def mean_beta(exponent: int) -> float:
        beta = np.exp(np.linspace(-9, 3, 2000))
        failures, exposure = IS_FIRST.sum(), np.expm1(beta[:, None] * TIMES) @ (REMOVED + 1)
        logs = (
            (failures + 1) * np.log(beta)
            + beta * (TIMES[IS_FIRST].sum() - 2)
            - exponent * np.log(2 + exposure)
        )
        return special.softmax(logs) @ beta

    _, beta, weights = _brute_force()
    interval = rp.fit(SAMPLE.for_cause(1), "gompertz").intervals("log-wald")["beta"]
    drawn = rp.BinomialRemovals(30, 5, 0.4).draw_removals(np.random.default_rng(0), 1000)
    factor = interval.upper / interval.estimate
    masses = [integrate.quad(lambda x: (1 - x) ** -2.0, 0, 1 - gap)[0] for gap in (1e-2, 1e-4)]
    return [
        Erratum(
            "theorem-1",
            "Theorem 1",
            "the ML estimates exist whenever both causes occur",
            r"for cause $k$, exactly when $m_k\ge1$ and $\sum wt^2/(2\sum wt)<\bar t_k<t_m$",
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
        ),
        Erratum(
            "p-prior",
            "The prior of $p$",
            "$(1-p)^{-b_5-1}$",
            "$(1-p)^{b_5-1}$",
            "As printed it has no finite integral: at $a_5=b_5=1$ its mass up to 0.99 is "
            f"{masses[0]:.0f}, and up to 0.9999 it is {masses[1]:,.0f}.",
        ),
        Erratum(
            "weight",
            "The importance weight $h$",
            "$W$ with the exponent $a_k$",
            "the exponent $m_k+a_k$",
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
            f"{check_bayes()}.",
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
        ),
    ]
