"""Tables and figures of the manual that come from the code itself."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

import replication as rp
from replication import limits
from replication.build.layout import figure_markup
from replication.distributions import DISTRIBUTIONS
from replication.estimators.methods.registry import METHODS, Method
from replication.report.schemes import scheme_picture

# The same twelve lives, under every scheme.
LIVES = np.array([12.0, 19, 27, 33, 41, 46, 55, 61, 68, 79, 88, 104])


class SchemeFigure(NamedTuple):
    """A figure of the page on schemes, which draws two of the example samples side by side."""

    left: str
    right: str
    caption: str


# In the order of their numbers. The page includes each by its name.
SCHEME_FIGURES = {
    "stopping": SchemeFigure(
        "Type-II", "Type-I", "Stopping at the seventh failure (left), or at time 50 (right)."
    ),
    "progressive": SchemeFigure(
        "complete",
        "progressive",
        "The same twelve units, watched to the end and under the scheme (2, 0, 1, 0, 0, 3).",
    ),
    "hybrid": SchemeFigure(
        "hybrid",
        "hybrid, later",
        "The same removals, ending at the sixth failure or at the dotted time: whichever is "
        "first (left), or last (right).",
    ),
    "adaptive": SchemeFigure(
        "adaptive",
        "first-failure",
        "After the dotted time, removals wait for the last failure (left). Four groups of "
        "three, under the scheme (1, 0, 0) (right).",
    ),
    "intervals": SchemeFigure(
        "multiply Type-II",
        "interval",
        "Timing only ranks 3 to 5 and 8 to 10 (left), or inspecting at times 30, 60 and 90 "
        "(right).",
    ),
    "structure": SchemeFigure(
        "causes",
        "stress levels",
        "Two causes of failure (left), and two stresses with a Type-II test at each (right).",
    ),
}


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a Markdown table, whose cells are not escaped and so may hold markup."""
    rule = ["---"] * len(header)
    lines = []
    for row in (header, rule, *rows):
        cells = " | ".join(str(cell) for cell in row)
        lines.append(f"| {cells} |")
    return "\n".join(lines)


def example_samples() -> dict[str, rp.Sample]:
    """Return one small sample of each kind that the table of methods tells apart."""
    ranks = np.array([3, 4, 5, 8, 9, 10])
    # The inspections are at times 30, 60 and 90.
    last_seen_alive = LIVES // 30 * 30
    found_failed = np.where(last_seen_alive < 90, last_seen_alive + 30, np.inf)
    # Each stress gets every other unit, and the higher one halves their lives.
    low_stress = rp.Sample.type2(LIVES[0::2][:4], 6)
    high_stress = rp.Sample.type2(LIVES[1::2][:4] / 2, 6)
    return {
        "complete": rp.Sample.complete(LIVES),
        "Type-II": rp.Sample.type2(LIVES[:7], 12),
        "progressive": rp.Sample.progressive(LIVES[[0, 1, 3, 4, 6, 8]], [2, 0, 1, 0, 0, 3]),
        "multiply Type-II": rp.Sample.multiply_type2(LIVES[ranks - 1], ranks, 12),
        "right-censored": rp.Sample.from_rows(LIVES.clip(max=50), LIVES < 50),
        "interval": rp.Sample.from_rows(last_seen_alive, upper=found_failed),
        "causes": rp.Sample.progressive(LIVES[:8], [0] * 7 + [4], cause=["seal", "wear"] * 4),
        "stress levels": rp.Sample.levels([low_stress, high_stress], {"x": [0, 1]}),
    }


def timed_samples() -> dict[str, rp.Sample]:
    """Return a sample under each scheme that watches the clock, and a first-failure sample."""
    removals = rp.Progressive([2, 0, 1, 0, 0, 3])
    groups_of_three = rp.FirstFailure(rp.Progressive([1, 0, 0]), 3)
    observe = rp.Sample.from_plan
    return {
        "Type-I": observe(rp.Type1(12, 50), LIVES[[0, 1, 2, 3, 4, 5]]),
        "hybrid": observe(rp.Hybrid(removals, 50), LIVES[[0, 1, 3, 4]]),
        "hybrid, later": observe(rp.Hybrid(removals, 85, later=True), LIVES[[0, 1, 3, 4, 6, 8, 9]]),
        "adaptive": observe(rp.Adaptive(removals, 25), LIVES[[0, 1, 3, 4, 5, 6]]),
        "first-failure": observe(groups_of_three, LIVES[[0, 2, 5]]),
    }


def scheme_figures(folder: Path) -> dict[str, str]:
    """Save the figures of the page on schemes in ``folder``, and return their markup by name."""
    samples = example_samples() | timed_samples()
    markup = {}
    for number, (name, figure) in enumerate(SCHEME_FIGURES.items(), start=1):
        panels = {figure.left: samples[figure.left], figure.right: samples[figure.right]}
        picture = scheme_picture(panels, figure.caption, height=2.8)
        picture.save(folder / f"{name}.png")
        markup[name] = figure_markup(
            "schemes", str(number), f"/generated/{name}.png", picture.alt, figure.caption
        )
    return markup


def censoring_figure(folder: Path) -> str:
    """Save the front page's figure of a censored test in ``folder``, and return its markup."""
    caption = (
        "A censored life test of twelve units, each drawn as a line. Six fail. Three are taken off "
        "early, and three are still working when the test stops."
    )
    picture = scheme_picture({"": example_samples()["progressive"]}, caption, height=2.6)
    picture.save(folder / "censoring.png")
    return figure_markup("index", "1", "/generated/censoring.png", picture.alt, caption)


def method_table() -> str:
    """Return the Markdown table of the distributions and the samples that each method takes.

    It is found by asking each method, so it cannot drift from the code.
    """
    samples = example_samples()
    rows = [_method_row(name, method, samples) for name, method in METHODS.items()]
    table = markdown_table(["Method", "Name", "Distributions", "Samples"], rows)
    with_covariates = ", ".join(f"`{name}`" for name in DISTRIBUTIONS if _takes_covariates(name))
    return f"{table}\n\nStress levels, and covariates in general, need one of {with_covariates}."


def _method_row(name: str, method: Method, samples: Mapping[str, rp.Sample]) -> list[str]:
    """Return the cells of one method's row, by trying it on each family and each of ``samples``."""
    families = [family.name for family in DISTRIBUTIONS.values() if method.serves(family)]
    kinds = [kind for kind, sample in samples.items() if not method.why_unsupported(sample)]
    if not any(_takes_covariates(family) for family in families):
        kinds = [kind for kind in kinds if kind != "stress levels"]
    families_cell = _all_or_listed([f"`{family}`" for family in families], len(DISTRIBUTIONS))
    samples_cell = _all_or_listed(kinds, len(samples))
    return [f"`{name}`", method.title, families_cell, samples_cell]


def _all_or_listed(names: Sequence[str], total: int) -> str:
    """Return "all" if there are ``total`` names, and else the names with commas between them."""
    return "all" if len(names) == total else ", ".join(names)


def _takes_covariates(name: str) -> bool:
    """Return whether the distribution ``name`` can depend on a covariate."""
    try:
        return bool(DISTRIBUTIONS[name].parameters_with(("x",)))
    except rp.InputError:
        return False


def limit_table() -> str:
    """Return the Markdown table of the limits on a user's input."""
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
        "Failures in all the schemes of a study": limits.MAX_STUDY_FAILURES,
        "Simulated times that a whole study fits": limits.MAX_STUDY_TIMES,
    }
    rows = [(name, f"{most:,}") for name, most in named.items()]
    return markdown_table(["What", "At most"], rows)
