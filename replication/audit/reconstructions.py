"""The values that the accepted deviations give in each cell, with the causes that may be named."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from replication.audit.printed import Cell
from replication.audit.trials import NOT_SINGLED_OUT, Trial
from replication.simulation.measures import Value

INFERRED = "by our inference"


class Reconstruction(NamedTuple):
    """What an accepted program gives in one cell, and its changes in the ledger's words."""

    value: Value
    cause: str


def accepted_reconstructions(trials: Sequence[Trial]) -> dict[Cell, list[Reconstruction]]:
    """Return each cell's reconstructions, with those whose cause is singled out first.

    Deviations that give the very same value in a cell are changes of one program. That value
    counts only if all of them are accepted. A cell without a reconstruction is left out.
    """
    trials_behind: dict[tuple[Cell, Value], list[Trial]] = defaultdict(list)
    for trial in trials:
        for cell, value in trial.deviation.values.items():
            trials_behind[cell, value].append(trial)

    reconstructions: dict[Cell, list[Reconstruction]] = defaultdict(list)
    for (cell, value), changes in trials_behind.items():
        if all(trial.is_accepted for trial in changes):
            causes = dict.fromkeys(trial.cause for trial in changes)
            reconstructions[cell].append(Reconstruction(value, ", ".join([*causes, INFERRED])))

    for of_cell in reconstructions.values():
        of_cell.sort(key=lambda reconstruction: NOT_SINGLED_OUT in reconstruction.cause)
    return dict(reconstructions)
