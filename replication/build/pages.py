"""The computed parts of the prose pages, which each page takes in with an ``include``.

Each part is a file of Markdown in the folder ``generated`` of the book's source.
"""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from replication.audit.ledger import Row, read_ledger
from replication.audit.verdicts import GRADES
from replication.build import guides, provenance
from replication.build.provenance import ChapterResult
from replication.papers import all_papers
from replication.papers.errata import Erratum, errata_list
from replication.report.grades import MEANINGS, badge, tally


def write_guides(source: Path) -> None:
    """Write the parts that need no chapter's results."""
    folder = source / "generated"
    folder.mkdir(parents=True, exist_ok=True)
    parts = {
        "packages": provenance.packages(),
        "datasets": provenance.datasets(),
        "methods": guides.method_table(),
        "limits": guides.limit_table(),
        "censoring": guides.censoring_figure(folder),
        **guides.scheme_figures(folder),
    }
    _write_parts(folder, parts)


def write_findings(
    source: Path, results: Path, names: Sequence[str], seconds: Mapping[str, float], quick: bool
) -> None:
    """Write the parts that report what the papers ``names`` left in the folder ``results``.

    ``seconds`` is the time that each notebook took, the templates included.
    """
    ledger = read_ledger(results / "ledger.csv")
    chapters = []
    for name in names:
        record = json.loads((results / f"{name}.json").read_text(encoding="utf-8"))
        rows = [row for row in ledger if row["paper"] == name]
        chapters.append(ChapterResult(all_papers()[name], record, rows))
    parts = {
        "findings": _findings(chapters),
        "errata": _errata(chapters),
        "example": _worked_example(ledger[0]),
        "runs": provenance.runs(chapters, seconds, quick),
        "tables": provenance.tables(chapters),
        "notebooks": provenance.notebook_links(list(seconds)),
    }
    _write_parts(source / "generated", parts)


def _write_parts(folder: Path, parts: Mapping[str, str]) -> None:
    """Write each of the ``parts`` to ``NAME.md`` in ``folder``."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in parts.items():
        (folder / f"{name}.md").write_text(text + "\n", encoding="utf-8")


def _findings(chapters: Sequence[ChapterResult]) -> str:
    """Return the front page's key to the grades, its total count, and a section on each paper."""
    totals = Counter[str]()
    for chapter in chapters:
        totals += chapter.grade_counts
    key = "\n".join(f"- {badge(grade)} {MEANINGS[grade]}" for grade in GRADES)
    overall = (
        f"Of the papers' **{totals.total():,} printed numbers**, we count {tally(totals)}. "
        "[How verdicts are reached](/book/verdicts.md) gives the rule."
    )
    sections = [_finding(chapter) for chapter in chapters]
    return "\n\n".join([key, overall, *sections])


def _finding(chapter: ChapterResult) -> str:
    """Return the front page's section on one paper: its aim, our finding, and what may be cited."""
    paper = chapter.paper
    authors = paper.authors or "Our copy names no authors"
    finding = _escape_stars(chapter.record["finding"])
    cite = _escape_stars(chapter.record["cite"])
    do_not_cite = _escape_stars(chapter.record["do_not_cite"])
    paragraphs = [
        f"## {paper.title}",
        f"**{authors}.** {paper.aim}",
        f"{finding} [Read the chapter.](/notebooks/{paper.name}.ipynb)",
        _grade_bar(chapter.grade_counts),
        f"- *You can cite:* {cite}\n- *Do not cite:* {do_not_cite}",
    ]
    return "\n\n".join(paragraphs)


def _escape_stars(text: str) -> str:
    """Return ``text`` so that Markdown takes no star, as in the scheme (0*9,5), for emphasis."""
    return text.replace("*", r"\*")


def _grade_bar(counts: Counter[str]) -> str:
    """Return the HTML of a bar that is divided in proportion to the grades, with their counts."""
    present = [grade for grade in GRADES if counts[grade]]
    bar = "".join(
        f'<span class="{grade}" style="flex:{counts[grade]}"></span>' for grade in present
    )
    key = " ".join(badge(grade, counts[grade]) for grade in present)
    return f'<div class="counts"><span class="bar" aria-hidden="true">{bar}</span>{key}</div>'


def _errata(chapters: Sequence[ChapterResult]) -> str:
    """Return each paper's errata, under a heading of its own."""
    paragraphs = []
    for chapter in chapters:
        paper = chapter.paper
        errata = [Erratum(**fields) for fields in chapter.record["errata"]]
        listed = errata_list(paper.name, errata, f"../notebooks/{paper.name}.html")
        paragraphs += [f"## {paper.title}", listed.source]
    return "\n\n".join(paragraphs)


def _worked_example(first_row: Row) -> str:
    """Return a paragraph that follows the ledger's first row from its numbers to its verdict."""
    ours = float(first_row["ours"])
    mcse = float(first_row["mcse"])
    tolerance = float(first_row["tolerance"])
    gap = abs(float(first_row["printed"]) - ours)
    return (
        f"Take the ledger's first number, in Table {first_row['table']} of `{first_row['paper']}`. "
        f"The paper prints ${first_row['printed']}$, "
        f"and we get ${ours:.4f}$ with a Monte Carlo error of {mcse:.4f}. "
        f"With the paper's own error and its rounding, the tolerance is {tolerance:.4f}. "
        f"The gap is {gap:.4f}, and the verdict is `{first_row['verdict']}`."
    )
