"""What can be known without simulation: Table 1, closed forms, and the Cramér-Rao bound."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from scipy import special

from replication.arrays import Floats
from replication.audit.printed import Cell, Printed
from replication.distributions.skewnormal import StandardSkewNormal
from replication.papers.skew_normal.algorithms import Layout, Slips, tangents
from replication.papers.skew_normal.design import METHODS, PARAMETERS, STRESSES, Setting
from replication.report.text import Html, table
from replication.simulation.measures import Value

Z, STEP = np.linspace(-9, 9, 3601, retstep=True)


def shape_moments(slant: float) -> tuple[float, float]:
    """Skewness and kurtosis."""
    mean = np.sqrt(2 / np.pi) * np.sin(np.arctan(slant))
    ratio = mean / np.sqrt(1 - mean**2)
    return (4 - np.pi) / 2 * ratio**3, 3 + 2 * (np.pi - 3) * ratio**4


def table_1() -> dict[Cell, Value]:
    return {
        Cell(1, row, f"lambda={slant}"): Value(value)
        for slant in ("0", "1", "2", "3", "4", "5", "10", "20", "infinity")
        for row, value in zip(("skewness", "kurtosis"), shape_moments(float(slant)), strict=True)
    }


def normal_closed_forms(n: int) -> dict[tuple[str, str], float]:
    """At lambda = 0 without censoring ML is least squares, and N sigma-hat² is χ² on N - 2."""
    total = 2 * n
    mean = np.sqrt(2 / total) * special.poch((total - 2) / 2, 0.5)
    forms = {(name, "variance"): 1 / total for name in ("theta0", "theta1")}
    return forms | {("sigma", "mean"): mean, ("sigma", "variance"): (total - 2) / total - mean**2}


@cache
def _order_densities(slant: float, n: int) -> Floats:
    """Quadrature weights on Z for each of the n order statistics."""
    law, rank = StandardSkewNormal(slant), np.arange(1, n + 1)[:, None]
    logs = (rank - 1) * law.logcdf(Z) + (n - rank) * law.logsf(Z) + law.log_density(Z)[0]
    return STEP * np.exp(logs - special.betaln(rank, n - rank + 1))


@cache
def inverse_information(setting: Setting) -> Floats:
    """The inverse expected information for (theta0, theta1, sigma)."""
    law, weights = StandardSkewNormal(setting.slant), _order_densities(setting.slant, setting.n)
    information = np.zeros((3, 3))
    for x, censored in zip(STRESSES, setting.censored, strict=True):
        timed = setting.n - censored
        features = np.stack([np.ones_like(Z), np.full_like(Z, x), Z])
        for curve, weight in (
            (law.log_density, weights[:timed].sum(axis=0)),
            (law.log_survival, censored * weights[timed - 1]),
        ):
            information -= (features * weight * curve(Z)[2]) @ features.T
        information[2, 2] += timed
    return np.linalg.inv(information).astype(float)


def variance_bound(setting: Setting, parameter: str, mean: float) -> float:
    """The Cramér-Rao bound for an equivariant estimator, whose bias is a multiple of sigma."""
    gradient = np.eye(3)[list(PARAMETERS).index(parameter)]
    gradient[2] += mean - PARAMETERS[parameter][1]
    return gradient @ inverse_information(setting) @ gradient


def mml_intercept_mean(setting: Setting, mean_sigma: float) -> float:
    """MML's theta0 is a weighted sum of order statistics plus a multiple of its sigma."""
    at, line = Layout(setting), tangents(setting, Slips())
    expected = _order_densities(setting.slant, setting.n) @ Z
    return (
        line.weights[0] @ (at.x + np.concatenate([expected[:r] for r in at.r]))
        + line.a * mean_sigma
    )


@dataclass(frozen=True)
class Evidence:
    """Two tests for any table, printed or ours. Each entry is (tabled, what theory says)."""

    variances: Floats
    intercepts: Floats

    @classmethod
    def of(
        cls, settings: Mapping[str, Setting], values: Mapping[Cell, Value] | Mapping[Cell, Printed]
    ) -> "Evidence":
        variances, intercepts = [], []
        for setting in (s for s in settings.values() if s.cell(4, "ML", "Def") in values):
            number = {
                (method, name, measure): values[setting.cell(4, method, name, measure)].value
                for method, name, measure in product(METHODS, PARAMETERS, ("mean", "variance"))
            }
            for method, name in product(METHODS, PARAMETERS):
                variances.append(
                    (
                        number[method, name, "variance"],
                        variance_bound(setting, name, number[method, name, "mean"]),
                    )
                )
            intercepts.append(
                (
                    number["MML", "theta0", "mean"],
                    mml_intercept_mean(setting, number["MML", "sigma", "mean"]),
                )
            )
        return cls(np.reshape(variances, (-1, 2)), np.reshape(intercepts, (-1, 2)))

    def below_bound(self, share: float = 0.9) -> int:
        return int((self.variances[:, 0] < share * self.variances[:, 1]).sum())

    def largest_intercept_gap(self) -> float:
        return float(np.abs(np.diff(self.intercepts)).max(initial=0))


def closed_form_table(
    settings: Mapping[str, Setting], ours: Mapping[Cell, Value], printed: Mapping[Cell, Printed]
) -> Html:
    rows = []
    for setting in (s for s in settings.values() if s.slant == 0 and s.censored == (0, 0)):
        for (name, measure), exact in normal_closed_forms(setting.n).items():
            cell = setting.cell(4, "ML", name, measure)
            text = printed[cell].text if cell in printed else "–"
            rows.append([setting.n, f"{measure} of {name}", f"{exact:.4f}", ours[cell], text])
    return table(["n", "Quantity", "Exact", "Ours", "Printed"], rows)
