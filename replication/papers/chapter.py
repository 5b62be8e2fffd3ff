"""What every chapter ends with, and the files that it leaves for the book's other pages."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from replication.audit.ledger import rows_of, write_ledger
from replication.audit.verdicts import Audit
from replication.errors import InputError
from replication.papers.paper import Paper
from replication.report.exports import write_corrected
from replication.report.figures import Picture
from replication.report.text import Html, Markdown, say
from replication.report.verdicts import audited_table, deviation_list, unprinted_tables, verdict_map
from replication.simulation.study import Runner

HOLDS, IN_PART, FAILS, UNTESTED = (
    "holds",
    "holds in part",
    "does not hold",
    "not tested in this run",
)
_SIGNS = {HOLDS: "✓", IN_PART: "≈", FAILS: "✗", UNTESTED: "–"}
# A claim about "all cases" holds if it is true in this share of them, which allows for chance.
HOLDS_SHARE, FAILS_SHARE = 0.95, 0.5


@dataclass(frozen=True)
class Claim:
    statement: str
    outcome: str
    evidence: str

    @classmethod
    def counted(
        cls, statement: str, cases: Iterable[Any], evidence: str, hedged: bool = False
    ) -> "Claim":
        """Judged by the share of ``cases`` that are true; ``{}`` in ``evidence`` becomes the count.

        A ``hedged`` claim is about most cases, so a majority upholds it.
        """
        results = [bool(case) for case in cases]
        if not results:
            return cls(statement, UNTESTED, "This run has no setting to which it applies.")
        share = sum(results) / len(results)
        holds = share > FAILS_SHARE if hedged else share >= HOLDS_SHARE
        fails = share < FAILS_SHARE / 2 if hedged else share < FAILS_SHARE
        outcome = HOLDS if holds else FAILS if fails else IN_PART
        return cls(
            statement, outcome, evidence.replace("{}", f"{sum(results):,} of {len(results):,}", 1)
        )


@dataclass(frozen=True)
class Erratum:
    key: str  # part of its anchor, so never changed once released
    where: str
    printed: str
    correct: str
    evidence: str


def errata_markdown(paper: str, errata: Sequence[Erratum], page: str = "") -> str:
    """With ``page``, the entries link to their anchors there instead of carrying them."""
    entries = []
    for one in errata:
        anchor = f"{paper}-erratum-{one.key}"
        own = "" if page else f' id="{anchor}"'
        entries.append(
            f'- <a class="erratum"{own} href="{page}#{anchor}">**{one.where}**</a><br>'
            f"*In our copy:* {one.printed}<br>*Correct:* {one.correct}<br>"
            f"*Evidence:* {one.evidence}"
        )
    return "\n\n".join(entries)


@dataclass(frozen=True)
class Chapter:
    paper: Paper
    runner: Runner
    replications: int
    audit: Audit
    claims: Sequence[Claim]
    errata: Sequence[Erratum]
    verdict: str  # five sentences
    cite: str
    do_not_cite: str

    def opening(self) -> Markdown:
        run = f"This run: seed {self.runner.seed}, {self.replications:,} replications a cell."
        if self.replications < self.paper.least_replications:
            run = (
                f"**This is a quick run**, with {self.replications:,} replications a cell and seed "
                f"{self.runner.seed}. Its tolerances are wide: cite only a full run."
            )
        judged, printed = self.audit.counts().total(), len(self.paper.printed())
        if judged < printed:
            run += f" Its settings cover {judged:,} of the paper's {printed:,} numbers."
        return say(self.verdict, run)

    def verdict_map(self) -> Picture:
        return verdict_map(self.audit, self.paper.tables)

    def table(self, *numbers: int) -> Html:
        chosen = [table for table in self.paper.tables if table.number in numbers]
        return Html("\n".join(audited_table(self.paper.name, t, self.audit).source for t in chosen))

    def unprinted(self) -> Html:
        return unprinted_tables(self.audit, self.paper.tables)

    def deviations(self, *tables: int) -> Html:
        return deviation_list(self.audit, tables)

    def conclusions(self) -> Markdown:
        return Markdown(
            "\n\n".join(
                f"{number}. **{claim.statement}** "
                f'<span class="verdict {claim.outcome.replace(" ", "-")}">'
                f"{_SIGNS[claim.outcome]}&nbsp;{claim.outcome}</span><br>{claim.evidence}"
                for number, claim in enumerate(self.claims, start=1)
            )
        )

    def errata_list(self) -> Markdown:
        return Markdown(errata_markdown(self.paper.name, self.errata))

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
            write_corrected(folder / "tables", name, table, self.audit)
        record = {
            "seed": self.runner.seed,
            "replications": self.replications,
            "tables": {
                t.number: self.audit.table_verdict(t.number).verdict for t in self.paper.tables
            },
            "claims": [asdict(claim) for claim in self.claims],
            "errata": [asdict(erratum) for erratum in self.errata],
            "cite": " ".join(self.cite.split()),
            "do_not_cite": " ".join(self.do_not_cite.split()),
        }
        (folder / f"{name}.json").write_text(json.dumps(record, indent=1), encoding="utf-8")
