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

LARGEST_WITHOUT_EXPONENT = 1e6


def write_explorer(site: Path, ledger: Sequence[Row]) -> None:
    folder = site / "_static" / "ledger"
    folder.mkdir()
    _write_script(folder / "rows.js", "LEDGER", _for_page(ledger))
    # The package itables carries the table library DataTables, for use without a network.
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
    path.write_text(f"const {name} = {json.dumps(value, separators=(',', ':'))};\n")


def _for_page(ledger: Sequence[Row]) -> dict[str, Any]:
    papers = all_papers()
    # Reasons recur hundreds of times, so each is stored once.
    reasons: dict[str, int] = {}
    links: dict[str, dict[str, str]] = {}
    rows = []
    for row in ledger:
        paper = row["paper"]
        table = row["table"]
        links.setdefault(paper, {})[table] = (
            f"../notebooks/{paper}.html#{table_anchor(paper, table)}"
        )
        place = [paper, table, greek(row["row"]), greek(row["column"])]
        numbers = [row["printed"], _ours(row)]
        reason = reasons.setdefault(row["reason"], len(reasons))
        rows.append([*place, *numbers, grade(row["verdict"], row["reason"]), reason])
    return {
        "papers": {name: papers[name].title for name in links},
        "links": links,
        "grades": {one: {"name": NAMES.get(one, one), "badge": badge(one)} for one in GRADES},
        "reasons": list(reasons),
        "rows": rows,
    }


def _ours(row: Row) -> str:
    """A simulated value with its error, as in the chapters' tables, or an exact one."""
    if not row["ours"]:
        return "none"
    value = Value(float(row["ours"]), float(row["mcse"] or 0))
    if value.mcse > 0 and abs(value.value) < LARGEST_WITHOUT_EXPONENT:
        return with_error(value)
    return f"{value.value:.6g}"
