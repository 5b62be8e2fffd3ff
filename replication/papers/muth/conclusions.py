"""The verdict and the paper's claims, each worded from the notebook's results."""

from collections.abc import Mapping, Sequence
from itertools import permutations, product

import replication as rp
from replication.audit.printed import where
from replication.audit.verdicts import Audit
from replication.estimators.result import AIC_TIE
from replication.papers.chapter import Chapter
from replication.papers.claims import FAILS, HOLDS, IN_PART, Claim
from replication.papers.comparisons import Comparison
from replication.papers.errata import Erratum
from replication.papers.muth import PAPER, tables
from replication.papers.muth.aircraft import Aircraft, printed
from replication.papers.muth.design import METHODS, PARAMETERS, Design, Setting, settings_of
from replication.papers.muth.performance import Performance
from replication.report.deviations import inferred
from replication.report.text import between, listing, out_of
from replication.simulation.measures import Value
from replication.simulation.study import Results, Runner

IN_WORDS = {"ML": "maximum likelihood", "LS": "least squares", "MSP": "maximum spacing"}
# A squared bias of this share of the MSE is small: the bias is then half of the typical error.
SMALL_SHARE = 0.25
# The level of the test of fit.
TEST_LEVEL = 0.05
# The number censored at which the paper makes an exception to Muth's being the best.
EXCEPTED_LEVEL = 2
# The opening gives the paper's number of replications to the nearest multiple of this.
REPLICATIONS_ROUNDING = 50
# What each deviation and its placebos have in common.
SLIPS = {
    "n = 150": "the errors in its largest samples are too large",
    "beta = 1.5": "one table's estimates of the scale scatter too little",
    "two-step spacings": "its maximum spacing is not the usual one",
}


def simulation_claims(design: Design, standard: Results, two_step: Results) -> list[Claim]:
    """Judge the conclusions that the paper draws from Tables 1 to 6.

    ``standard`` has the results of the usual methods. For MSP we take those of ``two_step``, whose
    spacings are the closest that we found to what the paper ran.
    """
    settings = settings_of(design)
    as_run = {row: standard[row] | two_step[row] for row in design}
    heaviest = max(setting.p for setting in settings.values())
    most_censored = {
        row: as_run[row] for row, setting in settings.items() if setting.p == heaviest and setting.p
    }
    return [
        _falls_with_n(settings, as_run, "MSE"),
        _falls_with_n(settings, as_run, "bias", " A bias near 0 can move either way by chance."),
        _rises_with_censoring(settings, as_run, "MSE"),
        _rises_with_censoring(settings, as_run, "bias"),
        _beats_least_squares(design, as_run, standard, "MSE"),
        _beats_least_squares(design, as_run, standard, "bias"),
        _satisfactory("All three estimators are satisfactory.", as_run, METHODS),
        _satisfactory(
            "ML and MSP stay satisfactory as the censoring grows.", most_censored, ("ML", "MSP")
        ),
    ]


def _is_larger_only_in(field: str, setting: Setting, other: Setting) -> bool:
    """Return whether ``setting`` is larger than ``other`` in this field, and equal in the rest."""
    differing = [name for name in Setting._fields if getattr(setting, name) != getattr(other, name)]
    return differing == [field] and getattr(setting, field) > getattr(other, field)


def _grows_with(
    field: str, settings: Mapping[str, Setting], results: Results, measure: str
) -> list[bool]:
    """Return whether the measure's absolute value grows when only this field of a setting does.

    There is one answer for each such pair of settings, each method and each parameter.
    """
    grows = []
    for before, after in permutations(settings, 2):
        if _is_larger_only_in(field, settings[after], settings[before]):
            for method, parameter in product(METHODS, PARAMETERS):
                key = (method, parameter, measure)
                grows.append(abs(results[after][key].value) > abs(results[before][key].value))
    return grows


def _falls_with_n(
    settings: Mapping[str, Setting], results: Results, measure: str, note: str = ""
) -> Claim:
    """Judge the claim that the bias or the MSE falls as n grows. ``note`` ends the evidence."""
    return Claim.counted(
        f"The estimators' {measure} falls as n grows.",
        [not grows for grows in _grows_with("n", settings, results, measure)],
        "True in {} comparisons of two sample sizes." + note,
    )


def _rises_with_censoring(settings: Mapping[str, Setting], results: Results, measure: str) -> Claim:
    """Judge the claim that the bias or the MSE rises with the share of the units censored."""
    return Claim.counted(
        f"The estimators' {measure} rises with the censored proportion.",
        _grows_with("p", settings, results, measure),
        "True in {} comparisons of two proportions.",
    )


def _against_least_squares(results: Results, measure: str) -> Comparison:
    """Compare ML with LS, and MSP with LS, in each row and for each parameter."""
    cases = product(results.values(), ("ML", "MSP"), PARAMETERS)
    return Comparison.of(
        (row[method, parameter, measure], row["LS", parameter, measure])
        for row, method, parameter in cases
    )


def _as_printed(design: Design, measure: str) -> Results:
    """Return the paper's biases or MSEs for the rows of this design, in the form of our results."""
    results: Results = {}
    for row, setting in tables.printed_rows(design).items():
        results[row] = {}
        for method, parameter in product(METHODS, PARAMETERS):
            number = tables.printed_number(setting, method, parameter, measure)
            results[row][method, parameter, measure] = Value(number.value)
    return results


def _beats_least_squares(design: Design, as_run: Results, standard: Results, measure: str) -> Claim:
    """Judge the claim that LS is the worst, and add the counts for the usual MSP and the print."""
    usual = _against_least_squares(standard, measure)
    theirs = _against_least_squares(_as_printed(design, measure), measure)
    more = f"With the usual MSP, the counts are {len(usual.wins)} and {len(usual.losses)}."
    if theirs.margins:
        more += f" In the printed values, they are {len(theirs.wins)} and {len(theirs.losses)}."
    return Claim.compared(
        f"ML and MSP have a smaller {measure} than LS.",
        _against_least_squares(as_run, measure),
        ("Taken one at a time, that pair", "LS"),
        more=more,
    )


def _satisfactory(statement: str, results: Results, methods: Sequence[str]) -> Claim:
    """Judge a claim that these methods are satisfactory.

    The paper sets no standard, so we ask that the bias be a small part of the error.
    """
    is_small = []
    errors_in_alpha = []
    for row, method in product(results.values(), methods):
        errors_in_alpha.append(row[method, "alpha", "MSE"].value ** 0.5)
        for parameter in PARAMETERS:
            bias = row[method, parameter, "bias"].value
            mse = row[method, parameter, "MSE"].value
            is_small.append(bias**2 <= SMALL_SHARE * mse)
    errors = between(errors_in_alpha, ".2f")
    return Claim.counted(
        statement,
        is_small,
        f"The paper sets no standard. We ask that the squared bias be at most {SMALL_SHARE:.0%} of "
        f"the MSE, as it is in {{}} cases. But the typical error in α is {errors}.",
    )


def _least_in_table_8(aircraft: Aircraft) -> Claim:
    """Judge the claim as a reading of the printed numbers, whether or not they are right."""
    models = ["Muth", *aircraft.rivals]
    levels = [0, *dict.fromkeys(censored for censored, _ in aircraft.censored_rows)]
    in_words = {"AIC": "the AIC", "neg. log-lik.": "the negative log-likelihood"}
    muth_is_least = []
    contrary = []
    for level, entry in product(levels, in_words):
        if level == EXCEPTED_LEVEL:
            continue
        values = {model: printed((level, model), entry) for model in models}
        least = min(values, key=values.__getitem__)
        muth_is_least.append(least == "Muth")
        if least != "Muth":
            contrary.append(f"{in_words[entry]} with {level} censored")
    evidence = "At the other levels, Muth's is the least in {} comparisons."
    if contrary:
        evidence += f" It is not for {listing(contrary)}."
    return Claim.counted(
        "In Table 8, Muth has the least AIC and negative log-likelihood, except with 2 censored.",
        muth_is_least,
        evidence,
        always=True,
    )


def data_claims(aircraft: Aircraft) -> list[Claim]:
    """Judge the paper's conclusions on the Muth law and on the air-conditioning data."""
    return [
        Claim(
            "The Muth law can have a rising, a falling or a bathtub hazard.",
            FAILS,
            "Its hazard never falls, as the derivation shows.",
        ),
        _hazard_rises(aircraft),
        _all_models_fit(aircraft),
        _least_in_table_8(aircraft),
        Claim.counted(
            "Fitted correctly, Muth has the least AIC, and so the least negative log-likelihood.",
            (lead > 0 for lead in aircraft.leads),
            "It does at {} levels of censoring. The paper makes an exception for 2 censored.",
            always=True,
        ),
        _most_suitable(aircraft),
    ]


def _hazard_rises(aircraft: Aircraft) -> Claim:
    """Judge the claim that alpha is above 0. It holds in full if its interval excludes 0."""
    muth = aircraft.fits[0, "Muth"]
    constant = rp.fit(muth.sample, "muth", fixed={"alpha": 0})
    alpha = muth.intervals("profile")["alpha"]
    if alpha.lower > 0:
        outcome = HOLDS
    elif alpha.estimate > 0:
        outcome = IN_PART
    else:
        outcome = FAILS
    return Claim(
        "The air-conditioning data have a rising hazard.",
        outcome,
        f"The estimate of α is {alpha.estimate:.2f}, but its 95% interval is {alpha.lower:.2f} "
        f"to {alpha.upper:.2f}, and a constant hazard has AIC {constant.aic:.2f} against "
        f"Muth's {muth.aic:.2f}.",
    )


def _all_models_fit(aircraft: Aircraft) -> Claim:
    """Judge the claim that no model is rejected on the complete data, by the bootstrap test."""
    models = ["Muth", *aircraft.rivals]
    p_values = [aircraft.fits[0, model].goodness_of_fit().p_value for model in models]
    return Claim.counted(
        "All four models fit the complete data.",
        (p_value > TEST_LEVEL for p_value in p_values),
        f"A valid test accepts {{}} models, with p-values from {between(p_values, '.2f')}.",
        always=True,
    )


def _most_suitable(aircraft: Aircraft) -> Claim:
    """Judge the claim that Muth is the best. It holds in full if no rival's AIC ties with it."""
    leads = aircraft.leads
    if min(leads) > AIC_TIE:
        outcome = HOLDS
    elif min(leads) > 0:
        outcome = IN_PART
    else:
        outcome = FAILS
    return Claim(
        "Muth is the most suitable of the four models.",
        outcome,
        f"Its AIC leads by only {between(leads, '.2f')}. The data do not tell it from the "
        "Weibull or the gamma.",
    )


def _roughly(replications: float) -> int:
    """Return a number of replications as the round number that the opening gives."""
    return round(replications / REPLICATIONS_ROUNDING) * REPLICATIONS_ROUNDING


def _about_simulation(judged: Audit) -> str:
    """Say how small the paper's simulation seems and which slips we infer, if it was judged."""
    if not judged.select(where(1, 2, 3, 4, 5, 6)):
        return ""
    implied = tables.implied_replications()
    fewest = _roughly(implied.fewest)
    most = _roughly(implied.most)
    text = f"""
        The paper's simulation seems to rest on only {fewest} to {most} tests of each setting, so
        agreement with it shows little.
    """
    slips = [SLIPS[trial.deviation.name] for trial in judged.trials_of(SLIPS) if trial.is_accepted]
    if slips:
        text += f"By our inference, it also shows signs of slips: {'; '.join(slips)}."
    return text


def _about_data(judged: Audit, aircraft: Aircraft) -> str:
    """Say how Table 8's censored fits fare, and what correct fits show, if they were judged."""
    censored = judged.select(where(8, row="^[1-9]"))
    if not censored:
        return ""
    reproduced = sum(entry.verdict == "reproduced" for entry in censored)
    text = (
        "The fits to censored real data are wrong: we reproduce "
        f"{out_of(reproduced, len(censored), 'number')}."
    )
    cause = inferred(judged, "censored at own values", "use times that censoring should hide")
    if cause:
        text += f" We infer that its fits of the three rival laws {cause}."
    if max(aircraft.leads) < AIC_TIE:
        text += " Fitted correctly, those data do not tell the Muth law from the Weibull."
    return text


def chapter(
    runner: Runner,
    replications: int,
    judged: Audit,
    claims: Mapping[str, Sequence[Claim]],
    errata: Sequence[Erratum],
    performance: Performance,
    aircraft: Aircraft,
) -> Chapter:
    """Word the chapter's answers from this run, and gather them with its audit."""
    about_shape = performance.about_winner("alpha", "the shape of the law", IN_WORDS)
    about_scale = performance.about_winner("beta", "its scale", IN_WORDS, measure="least")
    about_method = f"{about_shape} {about_scale}"
    about_numbers = f"{_about_simulation(judged)} {_about_data(judged, aircraft)}"
    return Chapter(
        PAPER,
        runner,
        replications,
        judged,
        claims,
        errata,
        f"We simulated all three estimators. {about_method}",
        about_numbers,
        cite="The broad pattern of Tables 1 to 6. Table 7's distances and Table 8's rows for the "
        "complete data, to five digits, except the log-normal's.",
        do_not_cite="Table 7's p-values, Table 8's censored fits, or a single cell of Tables 1 to "
        "6 to the digits printed.",
        finding=f"{about_method} {about_numbers}",
    )
