"""The paper's schemes, and its names for the estimators."""

from typing import Any

import numpy as np

from replication.audit.printed import label
from replication.errors import InputError
from replication.papers.parameters import grid, sample_size
from replication.samples import MultiplyType2

TRUTH = {"theta": 0.0, "sigma": 1.0}
PAPER_REPLICATIONS = 10_000
# theta{i} is location estimator i, and sigma{l}{i} is scale estimator l given it; i = 0 is known.
LOCATIONS = {1: "first", 2: "unbiased", 3: "min-mse"}
SCALES = {1: "amle", 2: "amle-linear", 3: "blue"}
SCHEMES = {
    20: (
        "1~20",
        "1~18",
        "3~20",
        "2~19",
        "3~17",
        "4~18",
        "2~6 10~19",
        "4~17",
        "1 2 6~9 12~15 17~20",
    ),
    50: (
        "1~50",
        "1~48",
        "3~50",
        "2~49",
        "3~47",
        "4~48",
        "2~6 10~19 21~50",
        "4~47",
        "1 2 6~9 12~15 17~50",
    ),
}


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


def settings(schemes: Any) -> dict[str, MultiplyType2]:
    own = (
        [(n, text) for n, texts in SCHEMES.items() for text in texts]
        if schemes is None
        else schemes
    )
    chosen = {}
    for size, ranks in grid("schemes", own, width=2):
        text = " ".join(map(str, ranks if isinstance(ranks, list) else str(ranks).split()))
        scheme = parse_ranks(text, sample_size(size, least=2))
        if scheme.m < 2:
            raise InputError(
                f"The ranks {text!r} give one timed failure, but two parameters need two."
            )
        chosen[label(f"n={scheme.n}", text)] = scheme
    return chosen
