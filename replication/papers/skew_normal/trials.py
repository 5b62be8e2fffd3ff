"""Two small studies: whether the IRA converges, and which slips could have made the tables."""

from dataclasses import fields
from itertools import product

import numpy as np

import replication as rp
from replication.arrays import Floats, Ints
from replication.distributions import get_distribution
from replication.estimators.frame import Frame
from replication.estimators.location_scale import starting_point
from replication.estimators.newton import Derivatives, maximize
from replication.estimators.problem import Problem
from replication.papers.skew_normal import LAMBDAS, PAPER, algorithms
from replication.papers.skew_normal.algorithms import Slips
from replication.papers.skew_normal.design import PARAMETERS, Setting
from replication.report.text import Html, table
from replication.simulation.study import Runner

CONVERGENCE_SETTINGS = [
    Setting(slant, 10, censored) for slant in (0, 0.7, 1) for censored in ((0, 0), (3, 3))
]
VERSIONS = ("As printed", "Corrected", "Damped", "Newton")
SEARCH_COUNTS = ((2, 0), (3, 1), (3, 3))
SWITCHES = {"ML": 4, "MML": len(fields(Slips))}
HYPOTHESES = {
    method: [Slips(*on) for on in product((False, True), repeat=k)]
    for method, k in SWITCHES.items()
}


def _newton_steps(setting: Setting, sample: rp.Sample) -> tuple[float, float]:
    frame = Frame(Problem(sample, get_distribution("skewnormal"), setting.fixed))
    sizes = []

    def counted(point: Floats, rows: Ints | slice) -> Derivatives:
        sizes.append(len(point))
        return frame.loglik(point, rows)

    with np.errstate(all="ignore"):
        return maximize(counted, starting_point(frame)).converged.mean(), sum(
            sizes
        ) / sample.replications


def convergence(task: tuple[Setting, int], rng: np.random.Generator) -> list[tuple[float, float]]:
    """For each version, how often it reaches the ML, and in how many steps on average."""
    setting, size = task
    sample = setting.simulate(rng, size)
    estimates = rp.fit(sample, "skewnormal", fixed=setting.fixed).estimates
    target = np.stack([estimates[own] for own, _ in PARAMETERS.values()])
    found = []
    for damping, as_printed in (
        (1.0, True),
        (1.0, False),
        (algorithms.safe_damping(setting), False),
    ):
        point, steps = algorithms.ira(setting, sample.times, Slips(), damping, as_printed)
        reached = np.abs(point - target).max(axis=0) < 1e-4
        found.append((reached.mean(), steps[reached].mean() if reached.any() else np.nan))
    return [*found, _newton_steps(setting, sample)]


def run_convergence(runner: Runner, size: int) -> dict[str, list[tuple[float, float]]]:
    return runner.each(
        "skew-normal IRA", {s.name: (s, size) for s in CONVERGENCE_SETTINGS}, convergence
    )


def convergence_table(results: dict[str, list[tuple[float, float]]]) -> Html:
    rows = [
        [
            f"{s.slant:g}",
            "{}, {}".format(*s.censored),
            *(
                f"{share:.0%} in {steps:.0f}" if share else "never"
                for share, steps in results[s.name]
            ),
        ]
        for s in CONVERGENCE_SETTINGS
    ]
    return table(["lambda", "Censored", *VERSIONS], rows)


def mean_gaps(task: tuple[float, int], rng: np.random.Generator) -> dict[str, Floats]:
    """For each hypothesis, the root-mean-square gap to the printed means at n = 15."""
    (slant, size), printed = task, PAPER.printed()
    squares = {method: np.zeros(len(hypotheses)) for method, hypotheses in HYPOTHESES.items()}
    for setting in (Setting(slant, 15, censored) for censored in SEARCH_COUNTS):
        y = setting.simulate(rng, size).times
        for method, hypotheses in HYPOTHESES.items():
            means = [printed[setting.cell(4, method, name, "mean")].value for name in PARAMETERS]
            for index, slips in enumerate(hypotheses):
                found = (
                    algorithms.ira(setting, y, slips, 0.7, rough=True)[0]
                    if method == "ML"
                    else algorithms.mml(setting, y, slips)
                )
                kept = found[:, np.isfinite(found).all(axis=0)]
                # A version that usually fails cannot have made a table.
                squares[method][index] += (
                    np.mean((kept.mean(axis=1) - means) ** 2)
                    if 2 * kept.shape[1] > size
                    else np.inf
                )
    return {method: np.sqrt(total / len(SEARCH_COUNTS)) for method, total in squares.items()}


def run_search(runner: Runner, size: int) -> dict[str, dict[str, Floats]]:
    return runner.each(
        "skew-normal search", {f"{slant:g}": (slant, size) for slant in LAMBDAS}, mean_gaps
    )


def search_table(results: dict[str, dict[str, Floats]]) -> Html:
    rows = []
    for (number, gaps), method in product(enumerate(results.values(), start=4), HYPOTHESES):
        best = int(np.argmin(gaps[method].round(6)))
        rows.append(
            [
                number,
                method,
                f"{gaps[method][0]:.3f}",
                f"{gaps[method][best]:.3f}",
                str(HYPOTHESES[method][best]),
            ]
        )
    return table(["Table", "Rows", "Gap, no slip", "Least gap", "With these slips"], rows)
