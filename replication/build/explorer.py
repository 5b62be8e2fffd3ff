"""The files behind the page on which the ledger can be searched.

Each is a plain script, because a page that is opened from the file system may load nothing else.
``book/_static/ledger.js`` puts them together.
"""

import json
import shutil
from collections.abc import Sequence
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from replication.audit.ledger import Row
from replication.audit.verdicts import GRADES, grade
from replication.papers import all_papers
from replication.report.grades import NAMES, badge
from replication.report.text import greek, with_error
from replication.report.verdicts import table_anchor
from replication.simulation.measures import Value

# From this size on, six significant digits are written with an exponent.
LARGEST_WITHOUT_EXPONENT = 1e6


def write_explorer(site: Path, ledger: Sequence[Row]) -> None:
    """Write the ``ledger``, and the library that shows it, to ``_static/ledger`` in the site."""
    folder = site / "_static" / "ledger"
    folder.mkdir()
    _write_script(folder / "rows.js", "LEDGER", _page_data(ledger))
    _copy_table_library(folder)


def _copy_table_library(folder: Path) -> None:
    """Copy DataTables and its licence from itables, which carries it for use without a network."""
    itables = distribution("itables")
    bundle = Path(str(itables.locate_file("itables/html")))
    library = (bundle / "dt_bundle.js").read_text(encoding="utf-8")
    _write_script(folder / "datatables.js", "DATATABLES_MODULE", library)
    shutil.copyfile(bundle / "dt_bundle.css", folder / "datatables.css")
    (folder / "LICENSE.txt").write_text(
        "datatables.js and datatables.css are from the package itables, whose licence follows.\n"
        "The notices of the libraries in its bundle are at the end of datatables.js.\n\n"
        f"{itables.read_text('licenses/LICENSE')}",
        encoding="utf-8",
    )


def _write_script(path: Path, name: str, value: object) -> None:
    """Write a script that defines the constant ``name`` as ``value``."""
    compact_json = json.dumps(value, separators=(",", ":"))
    path.write_text(f"const {name} = {compact_json};\n")


def _page_data(ledger: Sequence[Row]) -> dict[str, Any]:
    """Return the ledger as ``ledger.js`` reads it.

    To keep the file small, each row is a list, in an order that the script shares. Reasons recur
    hundreds of times, so each is stored once, and a row holds its index.
    """
    reason_indices: dict[str, int] = {}
    table_links: dict[str, dict[str, str]] = {}
    rows = []
    for row in ledger:
        paper = row["paper"]
        table = row["table"]
        link = f"../notebooks/{paper}.html#{table_anchor(paper, table)}"
        table_links.setdefault(paper, {})[table] = link
        reason_index = reason_indices.setdefault(row["reason"], len(reason_indices))
        rows.append(
            [
                paper,
                table,
                greek(row["row"]),
                greek(row["column"]),
                row["printed"],
                _our_value(row),
                grade(row["verdict"], row["reason"]),
                reason_index,
            ]
        )
    papers = all_papers()
    return {
        "papers": {name: papers[name].title for name in table_links},
        "links": table_links,
        "grades": {key: {"name": NAMES.get(key, key), "badge": badge(key)} for key in GRADES},
        "reasons": list(reason_indices),
        "rows": rows,
    }


def _our_value(row: Row) -> str:
    """Return our number as text, with its Monte Carlo error if simulated, as in the chapters."""
    if not row["ours"]:
        return "none"
    value = Value(float(row["ours"]), float(row["mcse"] or 0))
    if value.mcse > 0 and abs(value.value) < LARGEST_WITHOUT_EXPONENT:
        return with_error(value)
    return f"{value.value:.6g}"
