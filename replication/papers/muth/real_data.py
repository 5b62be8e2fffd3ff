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

TEST_LEVEL = 0.05  # of the test of fit
# More points than this would merge into a line, so they get no markers.
MOST_MARKED = 100


def introduction(sample: rp.Sample) -> Markdown | Html:
    """Say where the paper's data come from, or how a reader's own were understood.

    Lives that are not positive are refused.
    """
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
    """Return the fitted survival function at these times."""
    return np.exp(fit.family.logsf(times, fit.estimates))


@dataclass(frozen=True)
class RealData:
    """A sample with the fits of several laws to it, and what the page says of them."""

    sample: rp.Sample
    fits: Mapping[Row, rp.Fit]  # by the number of lives that we censored, and the model

    @cached_property
    def is_the_papers(self) -> bool:
        """Whether the sample is the paper's air-conditioning data."""
        return is_dataset(self.sample, AIR_CONDITIONING)

    @property
    def levels(self) -> list[int]:
        """The numbers of lives that we censored, from none upward."""
        return list(dict.fromkeys(censored for censored, _ in self.fits))

    @property
    def models(self) -> list[str]:
        """The names of the laws that were fitted."""
        return list(dict.fromkeys(model for _, model in self.fits))

    def time_on_test(self) -> Picture | Markdown:
        """Draw the total time on test against the share failed, if the sample is complete."""
        if not is_complete(self.sample):
            return say("That plot needs a complete sample, so we leave it out.")
        failed, time_run = total_time_on_test(self.sample)
        figure, axis = canvas(height=2.8)
        marker_size = 3 if len(failed) <= MOST_MARKED else 0
        axis.plot(failed, time_run, **points(0, linestyle="-", markersize=marker_size))
        axis.plot([0, 1], [0, 1], **REFERENCE)
        axis.set(xlabel="share failed", ylabel="share of the total time on test")
        is_inner = (failed > 0) & (failed < 1)
        gaps = (time_run - failed)[is_inner]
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
        """Draw each law that has a fit to the data as given, over the Kaplan-Meier estimate."""
        fitted = {model: self.fits[0, model] for model in self.models}
        curves = {
            model: partial(survival, fit) for model, fit in fitted.items() if np.isfinite(fit.aic)
        }
        figure, axis = canvas(height=3.0)
        draw_survival(axis, self.sample, curves, "hours" if self.is_the_papers else "life")
        axis.legend()
        times, steps = rp.kaplan_meier(self.sample)
        before_steps = np.append(1, steps[:-1])
        halfway = (steps + before_steps) / 2
        gaps = {model: np.abs(curve(times) - halfway).max() for model, curve in curves.items()}
        furthest = max(gaps, key=lambda model: gaps[model])
        return Picture(
            figure,
            "The fitted survival functions, over the Kaplan-Meier steps of the data as given.",
            "Smooth falling survival curves of several laws, drawn over the steps of the data.",
            f"The {furthest} curve strays furthest from the middle of a step, by "
            f"{gaps[furthest]:.2f}. The eye is a poor judge of such gaps, so we turn to numbers.",
        )

    def _aic_excesses(self, censored: int) -> dict[str, float]:
        """Return how far each model's AIC is above the least, at one level of censoring."""
        aics = {model: self.fits[censored, model].aic for model in self.models}
        least = np.nanmin(list(aics.values()))
        return {model: aic - least for model, aic in aics.items()}

    def comparison_table(self) -> Html:
        """Return a table of Muth's estimates and each law's AIC, at each level of censoring."""
        rows = []
        for censored in self.levels:
            muth = self.fits[censored, "Muth"].estimates
            aics = [number(self.fits[censored, model].aic, ".2f") for model in self.models]
            rows.append(
                [censored, number(muth["alpha"], ".4f"), number(muth["beta"], "#.4g"), *aics]
            )
        header = ["Censored by us", "alpha", "beta", *(f"AIC, {model}" for model in self.models)]
        return table(header, rows)

    def about_comparison(self) -> Markdown:
        """Say how often Muth's AIC is the least, and which laws the data do not tell apart."""
        excesses = [self._aic_excesses(censored) for censored in self.levels]
        wins = sum(excess["Muth"] == 0 for excess in excesses)
        close = [
            model for model in self.models if all(excess[model] < AIC_TIE for excess in excesses)
        ]
        text = f"Muth's AIC is the least in {out_of(wins, len(excesses), 'row')}."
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

    def p_values(self, p_values: Mapping[Row, float]) -> list[Html | Markdown]:
        """Show the p-value of each fit, and name the laws that are rejected in any row."""
        rows = []
        for censored in self.levels:
            shown = [number(p_values[censored, model], ".3f") for model in self.models]
            rows.append([censored, *shown])
        rejected = [
            model
            for model in self.models
            if any(p_values[censored, model] <= TEST_LEVEL for censored in self.levels)
        ]
        if rejected:
            text = f"At the {TEST_LEVEL:.0%} level, at least one row rejects: {listing(rejected)}."
        else:
            text = f"No model is rejected at the {TEST_LEVEL:.0%} level, in any row."
        return [table(["Censored by us", *self.models], rows), say(text)]

    def about_alpha(self) -> list[Html | Markdown]:
        """Show the profile intervals for Muth's alpha, and say whether they rule out 0."""
        rows = []
        reaching_zero = 0
        for censored in self.levels:
            fit = self.fits[censored, "Muth"]
            interval = fit.intervals("profile", only="alpha")["alpha"]
            limits = between([interval.lower, interval.upper], ".2f")
            rows.append([censored, number(interval.estimate, ".2f"), limits])
            reaching_zero += interval.lower == 0
        text = f"The interval reaches 0 in {out_of(reaching_zero, len(rows), 'row')}."
        if reaching_zero == len(rows):
            text += " So these data give no reason to prefer the Muth law to a constant hazard."
        elif not reaching_zero:
            text += " So, within the Muth family, these data rule out a constant hazard."
        return [table(["Censored by us", "alpha", "95% profile interval"], rows), say(text)]
