"""How often the beam search finds the scheme that the exhaustive search does."""

from itertools import product

import numpy as np

from benchmarks.life_tests import MODELS
from replication.planning import search
from replication.planning.choice import Planner
from replication.planning.model import Model

SIZES = ((15, 5), (22, 11), (24, 18), (40, 5))


def gaps(model: Model, n: int, m: int, share: float | None) -> list[float]:
    """The beam's loss above the least, as a share: with no limit, and with three."""
    planner, found = Planner(model, n, 1, share), []
    shortest, longest = planner.order_statistics.time[[m - 1, n - 1]]
    for limit in (np.inf, *(shortest + part * (longest - shortest) for part in (0.05, 0.2, 0.6))):
        both = [how(planner.judge, n, m, limit).removed for how in (search.beam, search.exhaustive)]
        found.append(np.expm1(-np.diff(planner.judge(np.array(both))[0])[0]))
    return found


if __name__ == "__main__":
    models = [Model.of(*model) for name, model in MODELS.items() if "exponential" not in name]
    with np.errstate(all="ignore"):
        every = np.ravel(
            [
                gaps(model, *size, share)
                for model, size, share in product(models, SIZES, (None, 0.1, 0.5))
            ]
        )
    print(
        f"Of {len(every):,} problems, the beam search found the best in {(every < 1e-8).sum():,}. "
        f"At worst its criterion was {every.max():.2%} too large."
    )
