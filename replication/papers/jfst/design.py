"""Checks of the notebook's parameters, and the shapes of what it computes."""

from typing import Any

from replication.distributions import get_distribution
from replication.distributions.naming import check_values
from replication.errors import InputError
from replication.papers.jfst import PAPER
from replication.papers.parameters import grid, sample_size
from replication.samples import Progressive
from replication.samples.scheme_lists import scheme_list

METHODS = ("ML", "MML")  # the paper's; a reader may add others
TRUTH = {"mu": 0.0, "sigma": 1.0}
# Each row's label, then its shapes a and b and its scheme.
Design = dict[str, tuple[float, float, Progressive]]


def checked(shapes: Any, schemes: Any) -> tuple[list[list[float]], list[str] | None]:
    """The shapes as pairs of numbers, and the schemes as their notations."""
    family = get_distribution("jfst")
    pairs = [
        list(check_values(family, dict(zip("ab", pair, strict=True)), (), ()).values())
        for pair in grid("shapes", shapes, width=2)
    ]
    return pairs, None if schemes is None else [
        *map(_notation, grid("schemes", scheme_list(schemes)))
    ]


def _notation(entry: Any) -> str:
    match entry:
        case str(notation):
            scheme = Progressive.parse(notation)
        case [n, str(notation)]:
            scheme = Progressive.parse(notation, n)
        case _:
            raise InputError(
                f'A scheme is written "(2,0*8,3)" or [15, "(2,0*8,3)"], not {entry!r}.'
            )
    sample_size(scheme.n, least=2)
    if scheme.m < 2:
        raise InputError(
            f"The scheme {scheme.notation} has one failure, but two parameters need two."
        )
    return scheme.notation


def thinned(design: Design, replications: int) -> Design:
    """The rows on which to go beyond the paper: in a quick run, only the first pair of shapes."""
    if not PAPER.is_quick(replications):
        return design
    first_shapes = next(iter(design.values()))[:2]
    return {row: setting for row, setting in design.items() if setting[:2] == first_shapes}
