"""What every chapter ends with, and the files that it leaves for the book's other pages."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from replication.audit.ledger import rows_of, write_ledger
from replication.audit.verdicts import Audit
from replication.errors import InputError
from replication.papers.claims import Claim
from replication.papers.errata import Erratum
from replication.papers.paper import Paper
from replication.report.deviations import CauseCounts
from replication.report.exports import write_csv, write_latex
from replication.report.figures import Picture
from replication.report.grades import tally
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
    """The counts of all the chapter's verdicts, and of the causes."""
    grades = audit.grades()
    if not grades:
        return "This run has none of the paper's settings, so it judges none of its numbers."
    causes = CauseCounts.of(audit.select()).in_words()
    return f"Of {counted(grades.total(), 'printed number')}: **{tally(grades)}**. {causes}"


def _one_line(text: str) -> str:
    return " ".join(text.split())


@dataclass(frozen=True)
class Chapter:
    paper: Paper
    runner: Runner
    replications: int
    audit: Audit
    claims: Sequence[Claim]
    errata: Sequence[Erratum]
    verdict: str  # a few plain sentences, which the counts follow
    cite: str
    do_not_cite: str
    finding: str  # for the front page, in words

    def opening(self) -> Markdown:
        run = f"This run: seed {self.runner.seed}, {self.replications:,} replications a cell."
        if self.replications < self.paper.least_replications:
            run = (
                f"**This is a quick run**, with {self.replications:,} replications a cell and seed "
                f"{self.runner.seed}. Its tolerances are wide: cite only a full run."
            )
        judged, printed = self.audit.counts().total(), len(self.paper.printed())
        if 0 < judged < printed:
            run += f" Its settings cover {judged:,} of the paper's {printed:,} numbers."
        if failed := max(entry.ours.failed for entry in self.audit.entries):
            run += f" Up to {failed:,} of a cell's fits failed; the tables say where."
        caveat = ONLY_INFERRED if judged else ""
        return say(_one_line(self.verdict), headline(self.audit), caveat, run)

    def verdict_map(self) -> Picture | Markdown:
        return verdict_map(self.audit, self.paper.tables)

    def save(self, output: str) -> None:
        """Write the ledger, our tables and a record of the run, unless ``output`` is empty."""
        if not isinstance(output, str):
            raise InputError(f"output must be the name of a folder, not {output!r}.")
        if not output:
            return
        folder, name = Path(output), self.paper.name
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
            "claims": [asdict(claim) for claim in self.claims],
            "errata": [asdict(erratum) for erratum in self.errata if erratum.evidence],
            "finding": _one_line(self.finding),
            "cite": _one_line(self.cite),
            "do_not_cite": _one_line(self.do_not_cite),
        }
        (folder / f"{name}.json").write_text(json.dumps(record, indent=1), encoding="utf-8")
