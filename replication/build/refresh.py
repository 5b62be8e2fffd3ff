"""For maintainers: ``python -m replication.build.refresh [NAME ...]`` in a checkout.

Executes notebooks in place at their defaults, and updates their rows of the released ledger.
"""

import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from replication.audit.ledger import read_ledger, with_released_digits, write_ledger
from replication.build import sources
from replication.build.book import execute_all, paper_names
from replication.build.processes import contained


def refresh(names: Sequence[str]) -> None:
    """Execute the notebooks ``names`` in place, and replace their rows of the released ledger.

    A number that only the processor's rounding has moved keeps its released digits.
    """
    released = read_ledger(sources.RELEASED_LEDGER)
    rows = [row for row in released if row["paper"] not in names]
    with TemporaryDirectory() as scratch, contained():
        folder = Path(scratch)
        seconds = execute_all(names, folder, folder, quick=False, workers={})
        for name in names:
            shutil.copyfile(folder / f"{name}.ipynb", sources.notebook_path(name))
            print(f"{name}: {seconds[name]:.0f} s")
        # The templates have no ledger.
        if (folder / "ledger.csv").exists():
            rows += with_released_digits(released, read_ledger(folder / "ledger.csv"))
    order = paper_names()
    rows.sort(key=lambda row: order.index(row["paper"]))
    write_ledger(sources.RELEASED_LEDGER, rows)


if __name__ == "__main__":
    refresh(sys.argv[1:] or sources.notebook_names())
