"""The computed parts of the prose pages, which each page takes in with an ``include``."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from replication.audit.ledger import Row, read_ledger
from replication.audit.verdicts import GRADES, grade
from replication.build import guides, provenance
from replication.papers import all_papers
from replication.papers.errata import Erratum, errata_list
from replication.papers.paper import Paper
from replication.report.grades import MEANINGS, badge, tally


@dataclass(frozen=True)
class Result:
    """What one chapter's run left behind."""

    paper: Paper
    record: Mapping[str, Any]
    rows: Sequence[Row]

    @property
    def counts(self) -> Counter[str]:
        return Counter(grade(row["verdict"], row["reason"]) for row in self.rows)


def write_guides(source: Path) -> None:
    """The parts that need no chapter's results."""
    folder = source / "generated"
    folder.mkdir(parents=True, exist_ok=True)
    fragments = {
        "packages": provenance.packages(),
        "datasets": provenance.datasets(),
        "methods": guides.method_table(),
        "limits": guides.limit_table(),
        "censoring": guides.censoring_figure(folder),
        **guides.scheme_figures(folder),
    }
    _write_fragments(folder, fragments)


def write_findings(
    source: Path, results: Path, names: Sequence[str], seconds: Mapping[str, float], quick: bool
) -> None:
    papers = all_papers()
    ledger = read_ledger(results / "ledger.csv")
    found = [
        Result(
            papers[name],
            json.loads((results / f"{name}.json").read_text(encoding="utf-8")),
            [row for row in ledger if row["paper"] == name],
        )
        for name in names
    ]
    records = [(result.paper, result.record) for result in found]
    fragments = {
        "findings": _findings(found),
        "errata": _errata(found),
        "example": _worked_example(ledger),
        "runs": provenance.runs(records, seconds, quick),
        "tables": provenance.tables(records),
        "notebooks": provenance.notebook_links(list(seconds)),
    }
    _write_fragments(source / "generated", fragments)


def _write_fragments(folder: Path, fragments: Mapping[str, str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in fragments.items():
        (folder / f"{name}.md").write_text(text + "\n", encoding="utf-8")


def _findings(found: Sequence[Result]) -> str:
    total = sum((result.counts for result in found), Counter[str]())
    parts = [
        "\n".join(f"- {badge(g)} {MEANINGS[g]}" for g in GRADES),
        f"Of the papers' **{total.total():,} printed numbers**, we count {tally(total)}. "
        "[How verdicts are reached](/book/verdicts.md) gives the rule.",
    ]
    for result in found:
        counts = result.counts
        paper = result.paper
        bar = "".join(
            f'<span class="{g}" style="flex:{counts[g]}"></span>' for g in GRADES if counts[g]
        )
        key = " ".join(badge(g, counts[g]) for g in GRADES if counts[g])
        finding, cite, do_not_cite = (
            result.record[name].replace("*", r"\*") for name in ("finding", "cite", "do_not_cite")
        )
        parts += [
            f"## {paper.title}",
            f"**{paper.authors or 'Our copy names no authors'}.** {paper.aim}",
            f"{finding} [Read the chapter.](/notebooks/{paper.name}.ipynb)",
            f'<div class="counts"><span class="bar" aria-hidden="true">{bar}</span>{key}</div>',
            f"- *You can cite:* {cite}\n- *Do not cite:* {do_not_cite}",
        ]
    return "\n\n".join(parts)


def _errata(found: Sequence[Result]) -> str:
    sections = []
    for result in found:
        paper = result.paper
        errata = [Erratum(**fields) for fields in result.record["errata"]]
        sections += [
            f"## {paper.title}",
            errata_list(paper.name, errata, f"../notebooks/{paper.name}.html").source,
        ]
    return "\n\n".join(sections)


def _worked_example(ledger: Sequence[Row]) -> str:
    row = ledger[0]
    printed, ours, mcse, tolerance = (
        float(row[key]) for key in ("printed", "ours", "mcse", "tolerance")
    )
    return (
        f"Take the ledger's first number, in Table {row['table']} of `{row['paper']}`. The paper "
        "prints "
        f"${row['printed']}$, and we get ${ours:.4f}$ with a Monte Carlo error of {mcse:.4f}. With "
        "the paper's "
        f"own error and its rounding, the tolerance is {tolerance:.4f}. The gap is "
        f"{abs(printed - ours):.4f}, and the verdict is `{row['verdict']}`."
    )
