"""Our values in each table's own layout, as CSV and LaTeX for people to cite."""

import csv
import re
from pathlib import Path

from replication.audit.ledger import number
from replication.audit.printed import SEPARATOR, Table, label
from replication.audit.verdicts import Audit
from replication.report.text import with_error
from replication.report.verdicts import layout

COLUMNS_PER_PAGE = 6


def write_corrected(folder: Path, paper: str, table: Table, audit: Audit) -> None:
    rows, columns, at = layout(audit.of_table(table.number))
    stem = folder / f"{paper}_table_{table.number}"
    with stem.with_suffix(".csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["row", *(name for c in columns for name in (c, label(c, "mcse")))])
        for row in rows:
            ours = [at[row, c].ours if (row, c) in at else None for c in columns]
            pairs = [(number(v.value), number(v.mcse)) if v else ("", "") for v in ours]
            writer.writerow([row, *(text for pair in pairs for text in pair)])

    lines = [r"% Needs \usepackage{booktabs,longtable}. Brackets hold Monte Carlo errors."]
    for start in range(0, len(columns), COLUMNS_PER_PAGE):
        shown = columns[start : start + COLUMNS_PER_PAGE]
        stacks = [r"\shortstack{" + r"\\".join(map(_tex, c.split(SEPARATOR))) + "}" for c in shown]
        lines += [
            r"{\scriptsize\setlength{\tabcolsep}{3pt}",
            r"\begin{longtable}{l" + "r" * len(shown) + "}",
            rf"\caption{{Table {table.number} recomputed: {_tex(table.title)}}}\\",
            r"\toprule",
            " & ".join(["", *stacks]) + r" \\ \midrule \endhead",
        ]
        for row in rows:
            values = [with_error(at[row, c].ours) if (row, c) in at else "" for c in shown]
            numbers = ["--" if value == "–" else f"${value}$" if value else "" for value in values]
            lines.append(
                " & ".join(["{" + _tex(row.replace(SEPARATOR, "; ")) + "}", *numbers]) + r" \\"
            )
        lines += [r"\bottomrule", r"\end{longtable}}"]
    stem.with_suffix(".tex").write_text("\n".join(lines) + "\n", encoding="utf-8")


def _tex(text: str) -> str:
    text = re.sub(r"([%&_#$])", r"\\\1", text).replace("~", "--").replace("^", r"\^{}")
    return re.sub(
        r"\b(alpha|beta|theta|lambda|mu|sigma|nu)(\d*)\b",
        lambda m: rf"$\{m[1]}" + (f"_{{{m[2]}}}$" if m[2] else "$"),
        text,
    )
