"""The paper's notation for schemes, and its names for the estimators."""

import re
from typing import Any

from replication.errors import InputError
from replication.papers.parameters import grid, sample_size
from replication.report.text import greek
from replication.samples.notation import parse_ranks
from replication.settings_text import structured

# theta{i} is location estimator i, and sigma{l}{i} is scale estimator l with it plugged in.
# There, i = 0 stands for a known location.
THETAS = ("theta1", "theta2", "theta3")
SIGMAS = tuple(f"sigma{scale}{i}" for scale in (1, 2, 3) for i in range(4))
# The linear AMLEs, which are the scale estimators whose exact MSEs the paper prints.
EXACT_SIGMAS = tuple(name for name in SIGMAS if name.startswith("sigma2"))
UNKNOWN_LOCATION = tuple(name for name in SIGMAS if not name.endswith("0"))


def hatted(name: str) -> str:
    """Return an estimator's name as a symbol with a hat: ``sigma21`` as σ̂₂₁."""
    return re.sub(r"^[θσ]", "\\g<0>\N{COMBINING CIRCUMFLEX ACCENT}", greek(name))


def checked(schemes: Any) -> list[tuple[int, str]] | None:
    """Check the notebook's ``schemes``, and return them as pairs of n and the ranks' notation.

    None, which stands for the paper's schemes, is returned as it is.
    """
    if schemes is None:
        return None
    entries = structured("schemes", schemes, list)
    if entries and isinstance(entries[0], str):
        raise InputError('A scheme here is n and the timed ranks, such as [20, "2~6 10~19"].')
    pairs = []
    for size, ranks in grid("schemes", schemes, width=2):
        parts = ranks if isinstance(ranks, list) else str(ranks).split()
        text = " ".join(map(str, parts))
        scheme = parse_ranks(text, sample_size(size, least=2))
        if scheme.m < 2:
            raise InputError(
                f"The ranks {text!r} give one timed failure, but two parameters need two."
            )
        pairs.append((scheme.n, text))
    return pairs
