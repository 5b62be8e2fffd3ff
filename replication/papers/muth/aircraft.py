"""Tables 7 and 8: the layout of the notebook's analysis of the air-conditioning data."""

from collections.abc import Callable, Iterator, Mapping, Set
from dataclasses import dataclass

import replication as rp
from replication.arrays import Floats
from replication.audit.deviations import Change, deviations_of
from replication.audit.identities import Akaike, Identity, Within
from replication.audit.open_blocks import OpenBlock, with_what_is_known
from replication.audit.printed import Cell, Printed, label, where
from replication.audit.verdicts import Audit, audit
from replication.papers.muth import PAPER
from replication.report.text import Html, out_of
from replication.simulation.measures import Value

Row = tuple[int, str]  # the number censored, and the model
TABLE_7 = ("K-S distance", "p-value")
PARAMETERS = ("first parameter", "second parameter")
RIVALS = where(8, row="(?<!Muth)$")


def cell(row: Row, entry: str) -> Cell:
    if entry in TABLE_7:
        return Cell(7, entry, row[1])
    return Cell(8, label(f"{row[0]} censored", row[1]), entry)


def printed(row: Row, entry: str) -> float:
    """NaN for a row that the paper does not have."""
    return PAPER.printed().get(cell(row, entry), Printed("")).value


@dataclass(frozen=True)
class Aircraft:
    fits: Mapping[Row, rp.Fit]
    own_times: Mapping[Row, rp.Fit]  # with each survivor censored at its own recorded time
    # The notebook's functions of the same names.
    entries: Callable[..., Mapping[str, float]]
    log_terms: Callable[..., tuple[Floats, Floats]]

    @property
    def levels(self) -> list[int]:
        return list(dict.fromkeys(censored for censored, _ in self.fits))

    @property
    def rivals(self) -> list[str]:
        return list(dict.fromkeys(model for _, model in self.fits if model != "Muth"))

    @property
    def censored_rows(self) -> list[Row]:
        """Those that Table 8 prints."""
        numbers = PAPER.printed()
        return [row for row in self.fits if row[0] and cell(row, "AIC") in numbers]

    def lead(self, censored: int) -> float:
        """By how much Muth's AIC is below the best of the others."""
        best = min(self.fits[censored, model].aic for model in self.rivals)
        return best - self.fits[censored, "Muth"].aic

    def judge(
        self, row_of: Callable[..., Mapping[str, float]], changes: Mapping[str, Change]
    ) -> Audit:
        def program(made: Set[str]) -> dict[Cell, Value]:
            return {
                cell(row, entry): Value(float(number))
                for row in self.fits
                for entry, number in row_of(*row, made).items()
            }

        deviations = deviations_of(program, changes)
        judged = audit(PAPER.printed(), program(set()), lambda _: 1, deviations, self._identities())
        return with_what_is_known(judged, self._what_is_known(judged))

    def _what_is_known(self, judged: Audit) -> list[OpenBlock]:
        rows = [row for row in self.censored_rows if row[1] == "Muth"]
        shortfall = max(map(self.own_times_shortfall, rows))
        about_muth = (
            f"the printed estimates are within {shortfall:.3f} of the top of the log-likelihood "
            "that censors each survivor at its own time"
        )
        known = [OpenBlock("Muth's censored fits", where(8, row="^[1-9].*Muth$"), about_muth)]
        if gaps := self._relative_gaps(judged):
            close = (
                f"with the inferred changes, no number misses by more than {max(gaps):.5%}, as if "
                "an optimiser had stopped a little early"
            )
            known.append(OpenBlock("The other models' fits", RIVALS, close))
        return known

    @staticmethod
    def _relative_gaps(judged: Audit) -> list[float]:
        """Of the rival models' numbers that no deviation regenerates to the last digit."""
        made = {c: v for trial in judged.trials for c, v in trial.deviation.values.items()}
        return [
            abs(entry.printed.value / made.get(entry.cell, entry.ours).value - 1)
            for entry in judged.select(RIVALS)
            if entry.printed and entry.is_open
        ]

    def _identities(self) -> Iterator[Identity]:
        for row in self.fits:
            yield from (Within(cell(row, entry), high=1) for entry in TABLE_7 if not row[0])
            yield Akaike(cell(row, "neg. log-lik."), cell(row, "AIC"), parameters=2)

    def recomputed(self, entry: str) -> str:
        """How many censored rows give this entry from their own printed estimates."""
        rows = self.censored_rows
        found = [self.entries(*row, *(printed(row, k) for k in PARAMETERS), -1) for row in rows]
        close = sum(
            abs(own[entry] - printed(row, entry)) < 1e-4
            for row, own in zip(rows, found, strict=True)
        )
        return out_of(close, len(rows), "censored row")

    def own_times_shortfall(self, row: Row) -> float:
        """How far the printed estimates lie below the top of the likelihood with own times."""
        times = self.fits[0, row[1]].sample.times
        log_f, log_s = self.log_terms(row[1], times, *(printed(row, k) for k in PARAMETERS))
        failures = len(times) - row[0]
        return self.own_times[row].loglik - log_f[:failures].sum() - log_s[failures:].sum()

    def about_muth(self) -> str:
        rows = [row for row in self.censored_rows if row[1] == "Muth"]
        alphas = {row: self.own_times[row].estimates["alpha"] for row in rows}
        at_zero = [row for row in rows if not alphas[row]]
        text = (
            "Take the wrong likelihood, which censors each survivor at its own time. Then "
            f"{out_of(len(at_zero), len(rows), 'printed Muth fit')} are its maximum, to within "
            f"{max(map(self.own_times_shortfall, at_zero)):.7f} in log-likelihood."
        )
        for row in (row for row in rows if alphas[row]):
            text += (
                f" The fit with {row[0]} censored is {self.own_times_shortfall(row):.3f} below the "
                f"maximum, which lies at α = {alphas[row]:.3f}."
            )
        return text

    def at_printed_estimates(self) -> Html:
        """Evidence about the numbers that no deviation regenerates to the last digit."""
        items = [
            "The AIC follows from the printed estimates by the right formula, to within 0.0001, in "
            f"{self.recomputed('AIC')}. So the fault in it is that of the estimates.",
            "The negative log-likelihood follows from them, with the sign reversed, in "
            f"{self.recomputed('neg. log-lik.')}.",
            self.about_muth(),
        ]
        return Html(f"<ul>{''.join(f'<li>{item}</li>' for item in items)}</ul>")
