"""The paper's notation for schemes, and its names for the estimators."""

import re
from typing import Any

import numpy as np

from replication.errors import InputError
from replication.papers.parameters import grid, sample_size
from replication.report.text import greek
from replication.samples import MultiplyType2

# theta{i} is location estimator i, and sigma{l}{i} is scale estimator l given it; i = 0 is known.
THETAS = ("theta1", "theta2", "theta3")
SIGMAS = tuple(f"sigma{scale}{i}" for scale in (1, 2, 3) for i in range(4))
EXACT_SIGMAS = tuple(name for name in SIGMAS if name.startswith("sigma2"))
UNKNOWN_LOCATION = tuple(name for name in SIGMAS if not name.endswith("0"))


def hatted(name: str) -> str:
    """An estimator's name with its symbol: ``sigma21`` as σ̂₂₁."""
    return re.sub(r"^[θσ]", "\\g<0>\N{COMBINING CIRCUMFLEX ACCENT}", greek(name))


def parse_ranks(text: str, n: int) -> MultiplyType2:
    """The paper's notation, in which ``2~4 7`` is ranks 2, 3, 4 and 7."""
    try:
        runs = [[int(end) for end in part.split("~", 1)] for part in text.split()]
    except ValueError:
        runs = []
    if not runs or any(run[0] > run[-1] for run in runs):
        raise InputError(f"Cannot read the ranks {text!r}: write them like '2~6 10~19'.")
    MultiplyType2([max(run[-1] for run in runs)], n)  # before a huge run is expanded
    return MultiplyType2(np.concatenate([np.arange(run[0], run[-1] + 1) for run in runs]), n)


def checked(schemes: Any) -> list[tuple[int, str]] | None:
    """The notebook's parameter as pairs of n and the ranks' notation."""
    if schemes is None:
        return None
    pairs = []
    for size, ranks in grid("schemes", schemes, width=2):
        text = " ".join(map(str, ranks if isinstance(ranks, list) else str(ranks).split()))
        scheme = parse_ranks(text, sample_size(size, least=2))
        if scheme.m < 2:
            raise InputError(
                f"The ranks {text!r} give one timed failure, but two parameters need two."
            )
        pairs.append((scheme.n, text))
    return pairs
