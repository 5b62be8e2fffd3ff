"""What every chapter ends with, and the files that it leaves for the book's other pages."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from replication.audit.ledger import rows_of, write_ledger
from replication.audit.verdicts import GRADES, Audit
from replication.errors import InputError
from replication.papers.claims import Claim
from replication.papers.errata import Erratum
from replication.papers.paper import Paper
from replication.report.exports import write_csv, write_latex
from replication.report.figures import Picture
from replication.report.grades import MEANINGS, badge
from replication.report.text import Html, Markdown, counted, say
from replication.report.verdict_map import verdict_map
from replication.report.verdicts import audited_table, without_table
from replication.simulation.study import Runner

ONLY_INFERRED = (
    "Every cause that this chapter gives for a printed number is our inference. We hold only "
    "text extracted from the paper, and its authors have not been asked."
)


def show_tables(paper: Paper, audit: Audit, *numbers: int) -> Html:
    """Return the paper's tables of these numbers, each beside our values and their verdicts."""
    chosen = [table for table in paper.tables if table.number in numbers]
    return Html("\n".join(audited_table(paper.name, table, audit).source for table in chosen))


def headline(audit: Audit) -> str:
    """Return a list in Markdown that counts the chapter's verdicts, and says what each means."""
    counts = audit.grades()
    if not counts:
        return "This run has none of the paper's settings, so it judges none of its numbers."
    lines = [f"**The counts.** We judge {counted(counts.total(), 'printed number')}.", ""]
    for grade in GRADES:
        if counts[grade]:
            lines.append(f"- {badge(grade, counts[grade])} {MEANINGS[grade]}")
    return "\n".join(lines)


def _one_line(text: str) -> str:
    """Return the text with every run of spaces and line breaks made a single space."""
    return " ".join(text.split())


def _with_literal_stars(text: str) -> str:
    """Return the text on one line, escaped so that the star of a scheme starts no italics."""
    return _one_line(text).replace("*", r"\*")


@dataclass(frozen=True)
class Chapter:
    """All that one run of a notebook concluded, from which its opening and its files are made."""

    paper: Paper
    runner: Runner
    replications: int
    audit: Audit
    claims: Mapping[str, Sequence[Claim]]  # by topic
    errata: Sequence[Erratum]
    # The opening's two answers, in plain sentences. The second is empty if nothing was judged.
    about_method: str
    about_numbers: str
    # Which of the paper's results may be cited, and which may not.
    cite: str
    do_not_cite: str
    finding: str  # for the front page, which has just given the paper's aim

    def opening(self) -> Markdown:
        """Return the answers that head the page, with the counts and the size of the run."""
        numbers_judged = self.audit.counts().total()
        paragraphs = [f"**Does the method work?** {_one_line(self.about_method)}"]
        if numbers_judged and self.about_numbers.strip():
            paragraphs.append(
                f"**Do the paper's numbers reproduce?** {_one_line(self.about_numbers)}"
            )
        # The advice speaks of whole tables, so it needs a run of them all.
        if numbers_judged == len(self.paper.printed()):
            paragraphs.append(f"**You can cite:** {_with_literal_stars(self.cite)}")
            paragraphs.append(f"**Do not cite:** {_with_literal_stars(self.do_not_cite)}")
        paragraphs.append(headline(self.audit))
        if numbers_judged:
            paragraphs.append(f"{ONLY_INFERRED} {self._about_run()}")
        else:
            paragraphs.append(self._about_run())
        return say(*paragraphs)

    def _about_run(self) -> str:
        """Give the run's size and seed, and say if it is quick, is partial or has failed fits."""
        size = f"{self.replications:,} simulated tests of each setting"
        if self.paper.is_quick(self.replications):
            text = (
                f"**This is a quick run**, with {size} and the seed {self.runner.seed}. Its "
                "tolerances are wide: cite only a full run."
            )
        else:
            text = f"This run has {size}, and the seed {self.runner.seed}."
        numbers_judged = self.audit.counts().total()
        numbers_printed = len(self.paper.printed())
        if 0 < numbers_judged < numbers_printed:
            text += f" It covers {numbers_judged:,} of the paper's {numbers_printed:,} numbers."
        most_failed = max(entry.ours.failed for entry in self.audit.entries)
        if most_failed:
            text += f" Up to {most_failed:,} of a setting's fits failed; the tables say where."
        return text

    def verdict_map(self) -> Picture | Markdown:
        """Draw the verdict of every printed number that this run judges, table by table."""
        return verdict_map(self.paper.name, self.audit, self.paper.tables)

    def save(self, output: str) -> None:
        """Write the ledger, our tables and a record of the run, unless ``output`` is empty."""
        if not isinstance(output, str):
            raise InputError(f"output must be the name of a folder, not {output!r}.")
        if not output:
            return
        folder = Path(output)
        name = self.paper.name
        (folder / "tables").mkdir(parents=True, exist_ok=True)
        write_ledger(folder / f"{name}.csv", rows_of(name, self.audit))
        self._write_tables(folder / "tables")
        record = json.dumps(self._record(), indent=1)
        (folder / f"{name}.json").write_text(record, encoding="utf-8")

    def _write_tables(self, folder: Path) -> None:
        """Write our version of each table as CSV and LaTeX, and any other results as one CSV."""
        for table in self.paper.tables:
            entries = self.audit.of_table(table.number)
            stem = folder / f"{self.paper.name}_table_{table.number}"
            write_csv(stem.with_suffix(".csv"), entries)
            write_latex(stem.with_suffix(".tex"), table, entries)
        unprinted = without_table(self.audit, self.paper.tables)
        if unprinted:
            write_csv(folder / f"{self.paper.name}_unprinted.csv", unprinted)

    def _record(self) -> dict[str, Any]:
        """Return what the book's other pages need to know of this run, ready for JSON."""
        table_grades = {
            table.number: self.audit.table_verdict(table.number).grade
            for table in self.paper.tables
        }
        return {
            "seed": self.runner.seed,
            "replications": self.replications,
            "tables": table_grades,
            "claims": [asdict(claim) for topic in self.claims.values() for claim in topic],
            "errata": [asdict(erratum) for erratum in self.errata if erratum.evidence],
            "finding": _one_line(self.finding),
            "cite": _one_line(self.cite),
            "do_not_cite": _one_line(self.do_not_cite),
        }
