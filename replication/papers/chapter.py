"""What every chapter ends with, and the files that it leaves for the book's other pages."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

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
    chosen = [table for table in paper.tables if table.number in numbers]
    return Html("\n".join(audited_table(paper.name, table, audit).source for table in chosen))


def headline(audit: Audit) -> str:
    """The counts of all the chapter's verdicts, with what each verdict means."""
    grades = audit.grades()
    if not grades:
        return "This run has none of the paper's settings, so it judges none of its numbers."
    lines = [f"- {badge(g, grades[g])} {MEANINGS[g]}" for g in GRADES if grades[g]]
    opening = f"**The counts.** We judge {counted(grades.total(), 'printed number')}."
    return "\n".join([opening, "", *lines])


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _as_text(text: str) -> str:
    """The star of a scheme must not start italics."""
    return _one_line(text).replace("*", r"\*")


@dataclass(frozen=True)
class Chapter:
    paper: Paper
    runner: Runner
    replications: int
    audit: Audit
    claims: Mapping[str, Sequence[Claim]]  # by topic
    errata: Sequence[Erratum]
    # The opening's two answers, in plain sentences. The second is empty if nothing was judged.
    about_method: str
    about_numbers: str
    cite: str
    do_not_cite: str
    finding: str  # for the front page, which has just given the paper's aim

    def opening(self) -> Markdown:
        judged = self.audit.counts().total()
        paragraphs = [f"**Does the method work?** {_one_line(self.about_method)}"]
        if judged and self.about_numbers.strip():
            paragraphs.append(
                f"**Do the paper's numbers reproduce?** {_one_line(self.about_numbers)}"
            )
        # The advice speaks of whole tables, so it needs a run of them all.
        if judged == len(self.paper.printed()):
            paragraphs.append(f"**You can cite:** {_as_text(self.cite)}")
            paragraphs.append(f"**Do not cite:** {_as_text(self.do_not_cite)}")
        paragraphs.append(headline(self.audit))
        if judged:
            paragraphs.append(f"{ONLY_INFERRED} {self._about_run()}")
        else:
            paragraphs.append(self._about_run())
        return say(*paragraphs)

    def _about_run(self) -> str:
        size = f"{self.replications:,} simulated tests of each setting"
        run = f"This run has {size}, and the seed {self.runner.seed}."
        if self.paper.is_quick(self.replications):
            run = (
                f"**This is a quick run**, with {size} and the seed {self.runner.seed}. Its "
                "tolerances are wide: cite only a full run."
            )
        judged = self.audit.counts().total()
        printed = len(self.paper.printed())
        if 0 < judged < printed:
            run += f" It covers {judged:,} of the paper's {printed:,} numbers."
        if failed := max(entry.ours.failed for entry in self.audit.entries):
            run += f" Up to {failed:,} of a setting's fits failed; the tables say where."
        return run

    def verdict_map(self) -> Picture | Markdown:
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
        for table in self.paper.tables:
            stem = folder / "tables" / f"{name}_table_{table.number}"
            write_csv(stem.with_suffix(".csv"), self.audit.of_table(table.number))
            write_latex(stem.with_suffix(".tex"), table, self.audit.of_table(table.number))
        if others := without_table(self.audit, self.paper.tables):
            write_csv(folder / "tables" / f"{name}_unprinted.csv", others)
        record = {
            "seed": self.runner.seed,
            "replications": self.replications,
            "tables": {
                t.number: self.audit.table_verdict(t.number).grade for t in self.paper.tables
            },
            "claims": [asdict(claim) for topic in self.claims.values() for claim in topic],
            "errata": [asdict(erratum) for erratum in self.errata if erratum.evidence],
            "finding": _one_line(self.finding),
            "cite": _one_line(self.cite),
            "do_not_cite": _one_line(self.do_not_cite),
        }
        (folder / f"{name}.json").write_text(json.dumps(record, indent=1), encoding="utf-8")
