"""The real-data section's figures and tables, for the aircraft or for a reader's data."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

import replication as rp
from replication.arrays import Floats
from replication.datasets import AIR_CONDITIONING
from replication.errors import InputError
from replication.estimators.nonparametric import total_time_on_test
from replication.estimators.result import AIC_TIE
from replication.papers.muth.aircraft import Row
from replication.papers.own_data import described, draw_survival, is_complete, is_dataset
from replication.report.figures import REFERENCE, Picture, canvas, points
from replication.report.text import Html, Markdown, between, listing, number, out_of, say, table

LEVEL = 0.05
# More points than this would merge into a line, so they get no markers.
MOST_MARKED = 100


def introduction(sample: rp.Sample) -> Markdown | Html:
    if (sample.times <= 0).any():
        raise InputError(
            f"The Muth law needs positive lives, and the data have {sample.times.min():g}."
        )
    if not is_dataset(sample, AIR_CONDITIONING):
        return described(sample)
    return say("""
        These are the paper's data: 27 intervals, in hours, between failures of the air conditioning
        of one aircraft, number 7913. Proschan (1963) published them. None is censored.
    """)


def survival(fit: rp.Fit, times: Floats) -> Floats:
    return np.exp(fit.family.logsf(times, fit.estimates))


@dataclass(frozen=True)
class RealData:
    sample: rp.Sample
    fits: Mapping[Row, rp.Fit]  # by the number of lives that we censored, and the model

    @cached_property
    def is_the_papers(self) -> bool:
        return is_dataset(self.sample, AIR_CONDITIONING)

    @property
    def levels(self) -> list[int]:
        return list(dict.fromkeys(censored for censored, _ in self.fits))

    @property
    def models(self) -> list[str]:
        return list(dict.fromkeys(model for _, model in self.fits))

    def time_on_test(self) -> Picture | Markdown:
        if not is_complete(self.sample):
            return say("That plot needs a complete sample, so we leave it out.")
        failed, run = total_time_on_test(self.sample)
        figure, axis = canvas(height=2.8)
        size = 3 if len(failed) <= MOST_MARKED else 0
        axis.plot(failed, run, **points(0, linestyle="-", markersize=size))
        axis.plot([0, 1], [0, 1], **REFERENCE)
        axis.set(xlabel="share failed", ylabel="share of the total time on test")
        gaps = (run - failed)[(failed > 0) & (failed < 1)]
        above = out_of(int((gaps > 0).sum()), len(gaps), "inner point")
        hint = "rising" if gaps.mean() > 0 else "falling"
        return Picture(
            figure,
            "The total time on test, in the manner of the paper's Figure 2.",
            f"A rising curve beside the diagonal, above it at {above}.",
            f"The curve is above the diagonal at {above}, and at most {np.abs(gaps).max():.2f} "
            f"away from it. On balance, that points to a {hint} hazard. The plot cannot say "
            "whether chance would do as much.",
        )

    def survival_figure(self) -> Picture:
        fitted = {model: self.fits[0, model] for model in self.models}
        curves = {
            model: partial(survival, fit) for model, fit in fitted.items() if np.isfinite(fit.aic)
        }
        figure, axis = canvas(height=3.0)
        draw_survival(axis, self.sample, curves, "hours" if self.is_the_papers else "life")
        axis.legend()
        times, steps = rp.kaplan_meier(self.sample)
        halfway = (steps + np.append(1, steps[:-1])) / 2
        gaps = {model: np.abs(curve(times) - halfway).max() for model, curve in curves.items()}
        furthest = max(gaps, key=gaps.__getitem__)
        return Picture(
            figure,
            "The fitted survival functions, over the Kaplan-Meier steps of the data as given.",
            "Smooth falling survival curves of several laws, drawn over the steps of the data.",
            f"The {furthest} curve strays furthest from the middle of a step, by "
            f"{gaps[furthest]:.2f}. The eye is a poor judge of such gaps, so we turn to numbers.",
        )

    def _gaps(self, censored: int) -> dict[str, float]:
        """Each model's AIC above the least."""
        aics = {model: self.fits[censored, model].aic for model in self.models}
        least = np.nanmin(list(aics.values()))
        return {model: aic - least for model, aic in aics.items()}

    def comparison_table(self) -> Html:
        rows = []
        for censored in self.levels:
            muth = self.fits[censored, "Muth"]
            rows.append(
                [
                    censored,
                    number(muth.estimates["alpha"], ".4f"),
                    number(muth.estimates["beta"], "#.4g"),
                    *(number(self.fits[censored, model].aic, ".2f") for model in self.models),
                ]
            )
        header = ["Censored by us", "alpha", "beta", *(f"AIC, {model}" for model in self.models)]
        return table(header, rows)

    def about_comparison(self) -> Markdown:
        gaps = [self._gaps(censored) for censored in self.levels]
        wins = sum(own["Muth"] == 0 for own in gaps)
        close = [model for model in self.models if all(own[model] < AIC_TIE for own in gaps)]
        text = f"Muth's AIC is the least in {out_of(wins, len(gaps), 'row')}."
        if len(close) > 1:
            text += (
                f" The {listing(close)} laws are always within {AIC_TIE:g} of the least, so "
                "the data do not tell them apart."
            )
        elif close:
            text += f" Only the {close[0]} law is always within {AIC_TIE:g} of the least."
        if any(np.isnan(fit.aic) for fit in self.fits.values()):
            text += " A dash marks a law for which no maximum was found."
        return say(text)

    def p_values(self, found: Mapping[Row, float]) -> list[Html | Markdown]:
        rows = [
            [censored, *(number(found[censored, model], ".3f") for model in self.models)]
            for censored in self.levels
        ]
        rejected = [
            model
            for model in self.models
            if any(found[censored, model] <= LEVEL for censored in self.levels)
        ]
        text = f"No model is rejected at the {LEVEL:.0%} level, in any row."
        if rejected:
            text = f"At the {LEVEL:.0%} level, at least one row rejects: {listing(rejected)}."
        return [table(["Censored by us", *self.models], rows), say(text)]

    def about_alpha(self) -> list[Html | Markdown]:
        found = {
            censored: self.fits[censored, "Muth"].intervals("profile", only="alpha")["alpha"]
            for censored in self.levels
        }
        rows = [
            [censored, number(one.estimate, ".2f"), between([one.lower, one.upper], ".2f")]
            for censored, one in found.items()
        ]
        reaching = sum(one.lower == 0 for one in found.values())
        text = f"The interval reaches 0 in {out_of(reaching, len(found), 'row')}."
        if reaching == len(found):
            text += " So these data give no reason to prefer the Muth law to a constant hazard."
        elif not reaching:
            text += " So, within the Muth family, these data rule out a constant hazard."
        return [table(["Censored by us", "alpha", "95% profile interval"], rows), say(text)]
