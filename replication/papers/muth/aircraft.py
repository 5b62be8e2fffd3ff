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
# The entries that stand in Table 7. All others are in Table 8.
TABLE_7 = ("K-S distance", "p-value")
# The cells of Table 8 for the three models other than Muth's, and for Muth's censored fits.
RIVAL_FITS = where(8, row="(?<!Muth)$")
CENSORED_MUTH_FITS = where(8, row="^[1-9].*Muth$")
# A printed entry follows from the printed estimates if they give it to within this.
RECOMPUTED_WITHIN = 1e-4


def cell(row: Row, entry: str) -> Cell:
    """Return where an entry about one fit stands, in Table 7 or Table 8."""
    censored, model = row
    if entry in TABLE_7:
        return Cell(7, entry, model)
    return Cell(8, label(f"{censored} censored", model), entry)


def printed(row: Row, entry: str) -> float:
    """Return the printed value of an entry, or NaN for a row that the paper does not have."""
    return PAPER.printed().get(cell(row, entry), Printed("")).value


def printed_estimates(row: Row) -> tuple[float, float]:
    """Return the two printed estimates of a fit, in the paper's order."""
    return printed(row, "first parameter"), printed(row, "second parameter")


def _relative_gaps(judged: Audit) -> list[float]:
    """Return how far off the rival models' numbers are that no deviation regenerates in full.

    Each is set against its value with all the inferred changes made, as a share of that value.
    """
    with_changes: dict[Cell, Value] = {}
    for trial in judged.trials:
        with_changes.update(trial.deviation.values)
    gaps = []
    for entry in judged.select(RIVAL_FITS):
        if entry.printed and entry.is_open:
            ours = with_changes.get(entry.cell, entry.ours)
            gaps.append(abs(entry.printed.value / ours.value - 1))
    return gaps


@dataclass(frozen=True)
class Aircraft:
    """The notebook's fits to the air-conditioning data, for each row of Table 8.

    We infer that the paper censors each survivor at its own recorded time, and not at the last
    failure. So the fits by that wrong likelihood are kept beside the correct ones.
    """

    fits: Mapping[Row, rp.Fit]
    own_times: Mapping[Row, rp.Fit]  # with each survivor censored at its own recorded time
    # The notebook's entries(censored, model, first, second, sign): what the tables print about a
    # fit with these two estimates, with that sign on the survivors' term of the "neg. log-lik.".
    entries: Callable[..., Mapping[str, float]]
    # The notebook's log_terms(model, x, first, second): the log density and the log survival.
    log_terms: Callable[..., tuple[Floats, Floats]]

    @property
    def levels(self) -> list[int]:
        """The numbers of lives that are censored, from none upward."""
        return list(dict.fromkeys(censored for censored, _ in self.fits))

    @property
    def rivals(self) -> list[str]:
        """The models other than Muth's."""
        return list(dict.fromkeys(model for _, model in self.fits if model != "Muth"))

    @property
    def censored_rows(self) -> list[Row]:
        """The rows with censoring that Table 8 prints."""
        numbers = PAPER.printed()
        return [
            (censored, model)
            for censored, model in self.fits
            if censored and cell((censored, model), "AIC") in numbers
        ]

    @property
    def _censored_muth_rows(self) -> list[Row]:
        """The rows with censoring that Table 8 prints for the Muth law."""
        return [(censored, model) for censored, model in self.censored_rows if model == "Muth"]

    @property
    def leads(self) -> list[float]:
        """The amount by which Muth's AIC is below the best rival's, at each of the levels."""
        leads = []
        for censored in self.levels:
            best_rival = min(self.fits[censored, model].aic for model in self.rivals)
            leads.append(best_rival - self.fits[censored, "Muth"].aic)
        return leads

    def judge(
        self, reconstruction: Callable[..., Mapping[str, float]], changes: Mapping[str, Change]
    ) -> Audit:
        """Judge Tables 7 and 8, and try each of the ``changes`` on them.

        ``reconstruction`` takes the number censored, the model and a set of changes to make, and
        gives that fit's entries. With no changes, those are the correct ones.
        """

        def program(changes_made: Set[str]) -> dict[Cell, Value]:
            """Return what the two tables would hold with these changes."""
            values = {}
            for row in self.fits:
                for entry, number in reconstruction(*row, changes_made).items():
                    values[cell(row, entry)] = Value(float(number))
            return values

        deviations = deviations_of(program, changes)
        # Nothing here is simulated, so the paper's number of replications plays no part.
        judged = audit(PAPER.printed(), program(set()), lambda _: 1, deviations, self._identities())
        return with_what_is_known(judged, self._what_is_known(judged))

    def _what_is_known(self, judged: Audit) -> list[OpenBlock]:
        """Return what can be said of the numbers that no deviation regenerates."""
        shortfall = max(self.own_times_shortfall(row) for row in self._censored_muth_rows)
        about_muth = (
            f"the printed estimates are within {shortfall:.3f} of the top of the log-likelihood "
            "that censors each survivor at its own time"
        )
        blocks = [OpenBlock("Muth's censored fits", CENSORED_MUTH_FITS, about_muth)]
        gaps = _relative_gaps(judged)
        if gaps:
            about_rivals = (
                f"with the inferred changes, no number misses by more than {max(gaps):.5%}, as if "
                "an optimiser had stopped a little early"
            )
            blocks.append(OpenBlock("The other models' fits", RIVAL_FITS, about_rivals))
        return blocks

    def _identities(self) -> Iterator[Identity]:
        """Yield that Table 7 must lie in [0, 1], and that each AIC must fit its log-likelihood."""
        for row in self.fits:
            censored, _ = row
            if not censored:
                for entry in TABLE_7:
                    yield Within(cell(row, entry), high=1)
            yield Akaike(cell(row, "neg. log-lik."), cell(row, "AIC"), parameters=2)

    def recomputed(self, entry: str) -> str:
        """Count in words the censored rows whose printed estimates give their printed entry.

        The negative log-likelihood is computed with the survivors' term reversed.
        """
        rows = self.censored_rows
        agreeing = 0
        for row in rows:
            entries = self.entries(*row, *printed_estimates(row), sign=-1)
            agreeing += abs(entries[entry] - printed(row, entry)) < RECOMPUTED_WITHIN
        return out_of(agreeing, len(rows), "censored row")

    def own_times_shortfall(self, row: Row) -> float:
        """Return how far the printed estimates lie below the top of the wrong log-likelihood."""
        censored, model = row
        times = self.fits[0, model].sample.times
        log_density, log_survival = self.log_terms(model, times, *printed_estimates(row))
        failures = len(times) - censored
        top = self.own_times[row].loglik
        return top - log_density[:failures].sum() - log_survival[failures:].sum()

    def about_muth(self) -> str:
        """Say how near Muth's printed censored fits are to the maxima of the wrong likelihood."""
        shortfalls_at_zero = []
        about_others = ""
        for row in self._censored_muth_rows:
            censored, _ = row
            alpha = self.own_times[row].estimates["alpha"]
            shortfall = self.own_times_shortfall(row)
            if alpha == 0:  # like the printed alphas, which are all but 0
                shortfalls_at_zero.append(shortfall)
            else:
                about_others += (
                    f" The fit with {censored} censored is {shortfall:.3f} below the "
                    f"maximum, which lies at α = {alpha:.3f}."
                )
        at_zero = out_of(len(shortfalls_at_zero), len(self._censored_muth_rows), "printed Muth fit")
        return (
            "Take the wrong likelihood, which censors each survivor at its own time. Then "
            f"{at_zero} are its maximum, to within {max(shortfalls_at_zero):.7f} in "
            f"log-likelihood.{about_others}"
        )

    def at_printed_estimates(self) -> Html:
        """List the evidence about the numbers that no deviation regenerates to the last digit."""
        items = [
            "The AIC follows from the printed estimates by the right formula, to within 0.0001, in "
            f"{self.recomputed('AIC')}. So the fault in it is that of the estimates.",
            "The negative log-likelihood follows from them, with the sign reversed, in "
            f"{self.recomputed('neg. log-lik.')}.",
            self.about_muth(),
        ]
        markup = "".join(f"<li>{item}</li>" for item in items)
        return Html(f"<ul>{markup}</ul>")
