"""Checks of the notebook's parameters, and the form of its design."""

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
LEVEL = 0.95  # of every interval
Shapes = tuple[float, float]  # a and b
# Under each row's label, its shapes a and b and its scheme.
Design = dict[str, tuple[float, float, Progressive]]


def shapes_of(design: Design) -> dict[str, Shapes]:
    """Return the shapes a and b of each row."""
    return {row: (a, b) for row, (a, b, _) in design.items()}


def schemes_of(design: Design) -> dict[str, Progressive]:
    """Return the scheme of each row."""
    return {row: scheme for row, (_, _, scheme) in design.items()}


def checked(shapes: Any, schemes: Any) -> tuple[list[list[float]], list[str] | None]:
    """Check the notebook's parameters, and return the pairs of shapes and the schemes' notations.

    None for the schemes stands for the paper's, and is returned as it is.
    """
    family = get_distribution("jfst")
    pairs = []
    for a, b in grid("shapes", shapes, width=2):
        values = check_values(family, {"a": a, "b": b}, covariates=(), causes=())
        pairs.append([values["a"], values["b"]])
    if schemes is None:
        return pairs, None
    entries = grid("schemes", scheme_list(schemes))
    return pairs, [_notation(entry) for entry in entries]


def _notation(entry: Any) -> str:
    """Check a scheme, which may come with its n, and return it in the standard notation."""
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
    """Return the rows on which to go beyond the paper: in a quick run, the first shapes' only."""
    if not PAPER.is_quick(replications):
        return design
    shapes = shapes_of(design)
    first_shapes = next(iter(shapes.values()))
    return {row: setting for row, setting in design.items() if shapes[row] == first_shapes}
