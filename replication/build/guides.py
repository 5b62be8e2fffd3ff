"""Tables and figures of the manual that come from the code itself."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import replication as rp
from replication import limits
from replication.build.layout import figure_markup
from replication.distributions import DISTRIBUTIONS
from replication.estimators.methods.registry import METHODS
from replication.report.schemes import scheme_picture

# The same twelve lives, under every scheme.
LIVES = np.array([12.0, 19, 27, 33, 41, 46, 55, 61, 68, 79, 88, 104])


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(
        f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows)
    )


def example_samples() -> dict[str, rp.Sample]:
    ranks = np.array([3, 4, 5, 8, 9, 10])
    inspected = LIVES // 30 * 30
    return {
        "complete": rp.Sample.complete(LIVES),
        "Type-II": rp.Sample.type2(LIVES[:7], 12),
        "progressive": rp.Sample.progressive(LIVES[[0, 1, 3, 4, 6, 8]], [2, 0, 1, 0, 0, 3]),
        "multiply Type-II": rp.Sample.multiply_type2(LIVES[ranks - 1], ranks, 12),
        "right-censored": rp.Sample.from_rows(LIVES.clip(max=50), LIVES < 50),
        "interval": rp.Sample.from_rows(
            inspected, upper=np.where(inspected < 90, inspected + 30, np.inf)
        ),
        "causes": rp.Sample.progressive(LIVES[:8], [0] * 7 + [4], cause=["seal", "wear"] * 4),
        "stress levels": rp.Sample.levels(
            [rp.Sample.type2(LIVES[k::2][:4] / (1 + k), 6) for k in (0, 1)], {"x": [0, 1]}
        ),
    }


def timed_samples() -> dict[str, rp.Sample]:
    removals = rp.Progressive([2, 0, 1, 0, 0, 3])
    plans: dict[str, tuple[Any, list[int]]] = {
        "Type-I": (rp.Type1(12, 50), [0, 1, 2, 3, 4, 5]),
        "hybrid": (rp.Hybrid(removals, 50), [0, 1, 3, 4]),
        "hybrid, later": (rp.Hybrid(removals, 85, later=True), [0, 1, 3, 4, 6, 8, 9]),
        "adaptive": (rp.Adaptive(removals, 25), [0, 1, 3, 4, 5, 6]),
        "first-failure": (rp.FirstFailure(rp.Progressive([1, 0, 0]), 3), [0, 2, 5]),
    }
    return {name: rp.Sample.from_plan(plan, LIVES[seen]) for name, (plan, seen) in plans.items()}


def scheme_figures(folder: Path) -> dict[str, str]:
    samples = example_samples() | timed_samples()
    fragments = {}
    groups = {
        "stopping": (
            ("Type-II", "Type-I"),
            "Stopping at the seventh failure (left), or at time 50 (right).",
        ),
        "progressive": (
            ("complete", "progressive"),
            "The same twelve units, watched to the end and under the scheme (2, 0, 1, 0, 0, 3).",
        ),
        "hybrid": (
            ("hybrid", "hybrid, later"),
            "The same removals, ending at the sixth failure or at the dotted time: whichever is "
            "first (left), or last (right).",
        ),
        "adaptive": (
            ("adaptive", "first-failure"),
            "After the dotted time, removals wait for the last failure (left). Four groups of "
            "three, under the scheme (1, 0, 0) (right).",
        ),
        "intervals": (
            ("multiply Type-II", "interval"),
            "Timing only ranks 3 to 5 and 8 to 10 (left), or inspecting at times 30, 60 and 90 "
            "(right).",
        ),
        "structure": (
            ("causes", "stress levels"),
            "Two causes of failure (left), and two stresses with a Type-II test at each (right).",
        ),
    }
    for number, (name, (members, caption)) in enumerate(groups.items(), start=1):
        picture = scheme_picture(
            {member: samples[member] for member in members}, caption, height=2.8
        )
        picture.save(folder / f"{name}.png")
        fragments[name] = figure_markup(
            "schemes", str(number), f"/generated/{name}.png", picture.alt, caption
        )
    return fragments


def censoring_figure(folder: Path) -> str:
    """For the front page."""
    caption = (
        "A censored life test of twelve units, each drawn as a line. Six fail. Three are taken off "
        "early, and three are still working when the test stops."
    )
    picture = scheme_picture({"": example_samples()["progressive"]}, caption, height=2.6)
    picture.save(folder / "censoring.png")
    return figure_markup("index", "1", "/generated/censoring.png", picture.alt, caption)


def method_table() -> str:
    """Found by asking each method, so it cannot drift from the code."""
    samples = example_samples()
    rows = []
    for name, method in METHODS.items():
        families = [family.name for family in DISTRIBUTIONS.values() if method.serves(family)]
        kinds = [kind for kind, sample in samples.items() if not method.why_unsupported(sample)]
        if not any(_takes_covariates(family) for family in families):
            kinds = [kind for kind in kinds if kind != "stress levels"]
        rows.append(
            [
                f"`{name}`",
                method.title,
                "all"
                if len(families) == len(DISTRIBUTIONS)
                else ", ".join(f"`{f}`" for f in families),
                "all" if len(kinds) == len(samples) else ", ".join(kinds),
            ]
        )
    with_covariates = ", ".join(f"`{name}`" for name in DISTRIBUTIONS if _takes_covariates(name))
    table = markdown_table(["Method", "Name", "Distributions", "Samples"], rows)
    return f"{table}\n\nStress levels, and covariates in general, need one of {with_covariates}."


def _takes_covariates(name: str) -> bool:
    try:
        return bool(DISTRIBUTIONS[name].parameters_with(("x",)))
    except rp.InputError:
        return False


def limit_table() -> str:
    named = {
        "Bytes in a file": limits.MAX_FILE_BYTES,
        "Bytes in an xlsx file, unpacked": limits.MAX_UNPACKED_BYTES,
        "Rows": limits.MAX_ROWS,
        "Units on test": limits.MAX_UNITS,
        "Covariates": limits.MAX_COVARIATES,
        "Causes": limits.MAX_CAUSES,
        "Characters in a formula": limits.MAX_FORMULA_LENGTH,
        "Depth of a formula's brackets and powers": limits.MAX_FORMULA_DEPTH,
        "Replications of a study, or simulations behind an interval": limits.MAX_REPLICATIONS,
        "Simulated times behind one interval, test or batch": limits.MAX_SIMULATED_TIMES,
        "Simulated times that a whole study fits": limits.MAX_STUDY_TIMES,
    }
    return markdown_table(
        ["What", "At most"], [(name, f"{most:,}") for name, most in named.items()]
    )
