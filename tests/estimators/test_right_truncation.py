"""Maximum likelihood under right truncation, against SciPy, closed forms and its own symmetries."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special, stats
from support import KNOWN, TRUTH, nelder_mead, numerical_hessian, scipy_law, scipy_loglik

import replication as rp
from replication.distributions import get_distribution
from replication.estimators.objectives.loglik import loglik
from replication.estimators.optimize.roots import find_roots

FALL = stats.chi2.ppf(0.95, 1) / 2
FROM_ZERO = {"theta": 0}
WEIBULL_FORMULA = rp.define("Weibull formula", survival="exp(-(t/scale)^shape)")
# These crowd toward their cut-off of 10, more than any Weibull law's do.
CROWDED = np.array([0.5, 3.0, 6.0, 7.5, 8.5, 9.0, 9.4, 9.7, 9.8, 9.9])
# These have a maximum, but a power law on (0, 10) fits them nearly as well.
NEARLY_A_POWER = np.array([1.9, 2.8, 3.5, 4.1, 4.8, 5.3, 5.9, 6.6, 7.2, 7.9, 8.5, 9.3])


def cut_at_ten(times):
    return rp.Sample.from_rows(times, right_truncation=np.full(len(times), 10.0))


def columns(name, size=90):
    """Rows of every kind, with and without entries and cut-offs, drawn within their windows."""
    rng = np.random.default_rng(1)
    law, arguments = scipy_law(name, TRUTH[name])
    row = np.arange(size)
    first = np.where(row % 3 == 0, rng.uniform(0.05, 0.3, size), 0)
    last = np.where(row % 10 == 1, 1, rng.uniform(0.45, 0.98, size))
    share = rng.uniform(first, last)
    middle = (first + last) / 2
    is_inspected = row % 4 == 0
    start = np.where(is_inspected, np.where(share < middle, first, middle), share)
    end = np.where(is_inspected, np.where(share < middle, middle, last), np.nan)
    return {
        "time": np.where(start > 0, law.ppf(start, *arguments), -np.inf),
        "upper": law.ppf(end, *arguments),
        "status": 1 * (row % 30 != 1),
        "entry": np.where(first > 0, law.ppf(first, *arguments), 0),
        "right_truncation": law.ppf(last, *arguments),
        "weights": rng.choice([0.5, 1, 2], size),
    }


def direct_loglik(name, values, sample):
    law, arguments = scipy_law(name, values)
    windows = sample.truncated
    chances = law.cdf(windows.upper[0], *arguments) - law.cdf(windows.time[0], *arguments)
    return scipy_loglik(name, values, sample) - windows.count @ np.log(chances)


def power_law_loglik(times, power):
    """The limit of the Weibull's, the log-logistic's and the gamma's on (0, 10)."""
    return stats.powerlaw.logpdf(times, power, scale=10).sum()


@pytest.mark.parametrize("name", TRUTH)
def test_the_maximum_and_its_curvature_are_those_of_scipys_likelihood(name):
    sample = rp.Sample.from_rows(**columns(name))
    fixed = FROM_ZERO if name == "exponential" else KNOWN.get(name, {})
    fit = rp.fit(sample, name, fixed=fixed)

    def direct(values):
        return direct_loglik(name, values, sample)

    best, height = nelder_mead(direct, TRUTH[name], fixed)
    assert fit.status == "ok"
    assert fit.loglik == pytest.approx(height, abs=1e-7)
    assert fit.estimates == pytest.approx(best, rel=1e-4)
    assert loglik(sample, fit.family, fit.estimates)[0] == pytest.approx(height, abs=1e-7)
    free = [parameter for parameter in best if parameter not in fixed]
    variances = np.diag(np.linalg.inv(-numerical_hessian(direct, fit.estimates, free)))
    errors = [fit.standard_errors[parameter] for parameter in free]
    assert errors == pytest.approx(np.sqrt(variances), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "held"), [("exponential", {}), ("skewnormal", {}), ("jfst", {"a": 6.0})]
)
def test_a_threshold_or_a_shape_is_estimated_too(name, held):
    sample = rp.Sample.from_rows(**columns(name))
    fit = rp.fit(sample, name, fixed=held)
    _, height = nelder_mead(lambda values: direct_loglik(name, values, sample), TRUTH[name], held)
    assert fit.loglik == pytest.approx(direct_loglik(name, fit.estimates, sample), abs=1e-7)
    assert fit.loglik > height - 1e-6


@pytest.mark.parametrize("name", ["weibull", "normal", "gamma", "gompertz"])
def test_scipys_profile_has_fallen_to_the_cut_off_at_each_limit(name):
    sample = rp.Sample.from_rows(**columns(name))
    fit = rp.fit(sample, name)
    for parameter, interval in fit.intervals("profile").items():
        for limit in (interval.lower, interval.upper):
            _, height = nelder_mead(
                lambda values: direct_loglik(name, values, sample),
                fit.estimates,
                {parameter: limit},
            )
            assert fit.loglik - height == pytest.approx(FALL, abs=2e-3)


def test_a_regression_and_its_limits_agree_with_scipy():
    rng = np.random.default_rng(2)
    x = rng.normal(size=60)
    cutoff = rng.uniform(1.5, 2.5, 60)
    y = stats.truncnorm.rvs(-np.inf, (cutoff - 1 - x) / 0.5, 1 + x, 0.5, random_state=rng)
    sample = rp.Sample.from_rows(np.exp(y), covariates={"x": x}, right_truncation=np.exp(cutoff))
    fit = rp.fit(sample, "lognormal")

    def direct(values):
        mean = values["intercept"] + values["x"] * x
        end = (cutoff - mean) / values["sigma"]
        return (stats.truncnorm.logpdf(y, -np.inf, end, mean, values["sigma"]) - y).sum()

    best, height = nelder_mead(direct, {"intercept": 1, "x": 1, "sigma": 0.5})
    assert fit.estimates == pytest.approx(best, rel=1e-5)
    _, at_limit = nelder_mead(direct, best, {"x": fit.intervals("profile")["x"].upper})
    assert height - at_limit == pytest.approx(FALL, abs=1e-3)


def test_the_exponential_solves_its_equation_for_the_mean():
    times = np.array([1.0, 2, 4, 7])
    sigma = optimize.brentq(lambda s: s - 10 / np.expm1(10 / s) - times.mean(), 1, 100)
    fit = rp.fit(cut_at_ten(times), "exponential", fixed=FROM_ZERO)
    assert fit.estimates["sigma"] == pytest.approx(sigma)


def test_a_thresholds_error_allows_for_failures_that_are_bound_to_come_early():
    fit = rp.fit(cut_at_ten([1.0, 2, 4, 7]), "exponential")
    sigma = fit.estimates["sigma"]
    first_hazard = 4 * stats.truncexpon.pdf(0, 9 / sigma, scale=sigma)
    assert fit.estimates["theta"] == 1
    assert fit.standard_errors["theta"] == pytest.approx(1 / first_hazard)


@pytest.mark.parametrize(
    ("family", "fixed"),
    [("exponential", FROM_ZERO), ("weibull", {"shape": 1}), ("gamma", {"shape": 1})],
)
@pytest.mark.parametrize(("mean", "status"), [(4.98, "ok"), (5, "no_estimate"), (7, "no_estimate")])
def test_a_constant_hazard_needs_a_mean_below_half_the_cut_off(family, fixed, mean, status):
    fit = rp.fit(cut_at_ten(mean + np.array([-2.0, -1, 1, 2])), family, fixed=fixed)
    assert fit.status == status
    assert ("right truncation" in fit.message) == (status == "no_estimate")


@pytest.mark.parametrize(
    "family", ["weibull", "loglogistic", "gamma", "lognormal", WEIBULL_FORMULA], ids=str
)
def test_a_likelihood_that_rises_to_a_power_law_has_no_estimate(family):
    fit = rp.fit(cut_at_ten(CROWDED), family)
    assert fit.status == "no_estimate"
    assert "right truncation" in fit.message
    supremum = power_law_loglik(CROWDED, -1 / np.log(CROWDED / 10).mean())
    assert fit._estimate.criterion[0] == pytest.approx(supremum, abs=5e-3)


def test_one_group_whose_lives_run_off_leaves_no_estimate():
    times = np.concatenate([CROWDED, [0.6, 1, 1.5, 2, 2.4, 3, 4]])
    group = np.repeat([0, 1], [10, 7])
    sample = rp.Sample.from_rows(times, covariates={"x": group}, right_truncation=0 * times + 10)
    assert "right truncation" in rp.fit(sample, "weibull", fixed={"sigma": 1}).message


def test_a_threshold_at_a_cut_off_leaves_the_likelihood_unbounded():
    sample = rp.Sample.from_rows([1, 2, 3], right_truncation=[1, 10, 10])
    assert "at its own cut-off" in rp.fit(sample, "exponential").message


def test_heavy_tails_have_a_spike_where_the_other_windows_end_before_it():
    sample = rp.Sample.from_rows([1, 2, 3, 4, 9], right_truncation=[2, 3, 5, 5, 10])
    assert "tails this heavy" in rp.fit(sample, "jfst", fixed={"a": 3, "b": 3}).message


@pytest.mark.parametrize(
    "family", ["weibull", "loglogistic", "gamma", "lognormal", WEIBULL_FORMULA], ids=str
)
def test_the_life_has_no_upper_limit_if_a_power_law_is_not_rejected(family):
    fit = rp.fit(cut_at_ten(NEARLY_A_POWER), family)
    power = -1 / np.log(NEARLY_A_POWER / 10).mean()
    assert 0 < fit.loglik - power_law_loglik(NEARLY_A_POWER, power) < FALL
    for life in (fit.quantile(0.1), fit.mean()):
        assert 0 < life.lower < life.estimate
        assert life.upper == np.inf
    assert fit.reliability(5).upper == 1
    assert (
        fit.to_dict()["parameters"]["sigma" if family == "lognormal" else "scale"]["upper"] is None
    )


@pytest.mark.parametrize("family", ["weibull", "gamma", WEIBULL_FORMULA], ids=str)
def test_a_shapes_limit_can_be_set_by_the_power_law(family):
    fit = rp.fit(cut_at_ten(NEARLY_A_POWER), family)
    lower = fit.intervals("profile")["shape"].lower
    assert fit.loglik - power_law_loglik(NEARLY_A_POWER, lower) == pytest.approx(FALL, abs=2e-3)


def test_an_open_limit_of_the_only_parameter_leaves_the_life_open():
    fit = rp.fit(cut_at_ten([1.0, 2, 4, 7]), "exponential", fixed=FROM_ZERO)
    sigma = fit.intervals()["sigma"]
    median = fit.quantile(0.5)
    assert sigma.upper == median.upper == np.inf
    assert median.lower == pytest.approx(sigma.lower * np.log(2))
    assert fit.reliability(5).upper == 1


def test_a_peak_at_a_held_shape_does_not_hide_the_level_beyond_it():
    times = stats.truncexpon.ppf((np.arange(30) + 0.5) / 30, 0.5, loc=1, scale=18)
    sample = rp.Sample.from_rows(times, entry=0 * times + 1, right_truncation=0 * times + 10)
    fit = rp.fit(sample, "muth")
    # At any alpha below 1, very long lives are uniform within a window.
    assert fit.loglik - stats.uniform.logpdf(times, 1, 9).sum() < FALL
    assert fit.intervals("profile")["alpha"].upper > 0.999


def weibull_profile_of_quantile(times, share, time):
    """The highest log-likelihood on a fine grid of the laws that have this quantile."""
    shape = np.geomspace(0.5, 5, 2_000)[:, None]
    law = stats.weibull_min(shape, scale=time / (-np.log1p(-share)) ** (1 / shape))
    return (law.logpdf(times) - law.logcdf(10)).sum(axis=1).max()


@pytest.mark.parametrize("family", ["weibull", WEIBULL_FORMULA], ids=str)
def test_an_early_quantiles_limit_is_found_although_its_profile_has_two_peaks(family):
    law = stats.weibull_min(1.45, scale=6.4)
    times = law.ppf(law.cdf(10) * (np.arange(160) + 0.5) / 160)
    fit = rp.fit(cut_at_ten(times), family)
    upper = fit.quantile(0.01).upper
    height = weibull_profile_of_quantile(times, 0.01, upper)
    assert fit.loglik - height == pytest.approx(FALL, abs=2e-3)


@pytest.mark.parametrize("family", ["weibull", "gamma", WEIBULL_FORMULA], ids=str)
def test_an_early_quantile_is_open_although_its_profile_first_falls_below_the_cut_off(family):
    law = stats.weibull_min(1.45, scale=6.4)
    times = law.ppf(law.cdf(10) * (np.arange(40) + 0.5) / 40)
    fit = rp.fit(cut_at_ten(times), family)
    assert fit.loglik - power_law_loglik(times, -1 / np.log(times / 10).mean()) < FALL
    assert fit.quantile(0.001, "profile").upper == np.inf


def test_a_regressions_second_peak_sets_a_limit():
    rng = np.random.default_rng(2)
    x = rng.normal(size=40)
    cutoff = rng.uniform(0.5, 1.5, 40)
    shares = rng.random(40) * stats.logistic.cdf(cutoff, 1 + 0.7 * x, 0.5)
    y = stats.logistic.ppf(shares, 1 + 0.7 * x, 0.5)
    sample = rp.Sample.from_rows(np.exp(y), covariates={"x": x}, right_truncation=np.exp(cutoff))
    fit = rp.fit(sample, "loglogistic")
    sigma = fit.intervals("profile")["sigma"].upper

    def direct(values):
        law = (values["intercept"] + values["x"] * x, sigma)
        return (stats.logistic.logpdf(y, *law) - stats.logistic.logcdf(cutoff, *law) - y).sum()

    heights = [nelder_mead(direct, {"intercept": 12, "x": slope})[1] for slope in (-5, 1, 5)]
    assert fit.loglik - max(heights) == pytest.approx(FALL, abs=2e-3)


@np.errstate(all="ignore")
def test_a_search_does_not_follow_a_level_out_into_rounding_error():
    def level_then_noise(x, rows):
        return np.where(x < 100, -1 - 1 / (1 + x) ** 4, np.log(x / 100) - 1), x

    asked = (level_then_noise, np.array([-2.0]), np.array([np.inf]), np.array([True]), False)
    assert find_roots(*asked) == pytest.approx(100 * np.e, rel=1e-3)
    assert find_roots(*asked, may_level_off=True) == np.inf


@pytest.mark.parametrize(
    ("mu", "entry"), [(47.6, 9.9), (48.4, 9.9), (48.4, 0), (300, 9.9), (-300, 9.9)]
)
def test_a_window_far_in_either_tail_keeps_its_digits(mu, entry):
    sample = rp.Sample.from_rows([9.95], entry=[entry], right_truncation=[10])
    expected = stats.truncnorm.logpdf(9.95, (entry or -np.inf) - mu, 10 - mu, mu)
    found = loglik(sample, get_distribution("normal"), {"mu": mu, "sigma": 1})
    assert found[0] == pytest.approx(expected, abs=1e-8)


def test_a_gamma_window_whose_chance_underflows_is_a_power_law():
    values = {"shape": 60, "scale": 1e12}
    assert special.gammainc(60, 10 / 1e12) == 0
    found = loglik(cut_at_ten(CROWDED), get_distribution("gamma"), values)
    assert found[0] == pytest.approx(power_law_loglik(CROWDED, 60))


@pytest.mark.parametrize("family", [*TRUTH, WEIBULL_FORMULA], ids=str)
@pytest.mark.parametrize("cutoff", [np.inf, 1e9, 1e99])
def test_a_far_cut_off_is_as_none(family, cutoff):
    name = family if family in TRUTH else "weibull"
    rows = columns(name) | {"right_truncation": None}
    plain = rp.fit(rp.Sample.from_rows(**rows), family, fixed=KNOWN.get(name))
    rows["right_truncation"] = np.where(rows["status"], cutoff, np.nan)
    far = rp.fit(rp.Sample.from_rows(**rows), family, fixed=KNOWN.get(name))
    assert far.status == plain.status == "ok"
    assert far.estimates == pytest.approx(plain.estimates, rel=1e-5)


@pytest.mark.parametrize("name", TRUTH)
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_unit_of_time_does_not_matter(name, unit):
    rows = columns(name)
    rescaled = {key: rows[key] * unit for key in ("time", "upper", "entry", "right_truncation")}
    median, other = (
        rp.fit(rp.Sample.from_rows(**given), name, fixed=KNOWN.get(name)).quantile(0.5)
        for given in (rows, rows | rescaled)
    )
    expected = np.array([median.lower, median.estimate, median.upper]) * unit
    assert [other.lower, other.estimate, other.upper] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("family", ["weibull", "gamma", WEIBULL_FORMULA], ids=str)
def test_counts_are_repeated_rows(family):
    rows = columns("weibull", size=400)
    count = (2 * rows.pop("weights")).astype(int)
    counted = rp.fit(rp.Sample.from_rows(**rows, count=count), family)
    repeated = {key: np.repeat(column, count) for key, column in rows.items()}
    listed = rp.fit(rp.Sample.from_rows(**repeated), family)
    assert listed.loglik == pytest.approx(counted.loglik, abs=1e-7)
    assert listed.covariance == pytest.approx(counted.covariance, rel=1e-4)


def test_a_family_is_its_formula():
    sample = rp.Sample.from_rows(**columns("weibull"))
    family, formula = (rp.fit(sample, one) for one in ("weibull", WEIBULL_FORMULA))
    for kind in ("profile", "wald"):
        expected = family.to_frame(kind).sort_index().to_numpy()
        assert formula.to_frame(kind).sort_index().to_numpy() == pytest.approx(expected, rel=1e-4)


def test_a_cut_off_beyond_a_formulas_range_is_as_none():
    power = rp.define("power", cdf="1 - (1 - t^a)^b")
    times = [0.1, 0.25, 0.3, 0.5, 0.55, 0.8]
    plain = rp.fit(rp.Sample.complete(times), power)
    assert rp.fit(cut_at_ten(times), power).estimates == pytest.approx(plain.estimates)


def test_a_law_of_positive_lives_ignores_an_entry_before_0_and_refuses_such_a_cut_off():
    sample = cut_at_ten(NEARLY_A_POWER)
    early = replace(sample, truncated=replace(sample.truncated, time=0 * sample.failed.time - 1))
    assert rp.fit(early, "weibull").estimates == rp.fit(sample, "weibull").estimates
    with pytest.raises(rp.InputError, match=r"positive cut-offs .* row 1"):
        rp.fit(rp.Sample.from_rows([0, 1, 2], right_truncation=[0, 5, 5]), "gompertz")


@pytest.mark.parametrize("method", ["mml", "amle", "amle-linear", "blue", "ls", "msp", "bayes"])
def test_every_other_method_is_refused(method):
    with pytest.raises(rp.InputError, match=r"right truncation.* use ml\.$"):
        rp.fit(cut_at_ten(NEARLY_A_POWER), "weibull" if method == "mml" else "exponential", method)


@pytest.mark.parametrize("family", ["weibull", "exponential"])
def test_nothing_that_repeats_the_test_is_offered(family):
    fit = rp.fit(cut_at_ten([1.0, 2, 3, 4, 7]), family)
    for kind in ("pivotal", "bootstrap"):
        with pytest.raises(rp.InputError, match="not valid under right truncation"):
            fit.intervals(kind)
    with pytest.raises(rp.InputError, match="not valid under right truncation"):
        fit.goodness_of_fit()


def test_the_reader_is_told_what_rests_on_the_model_and_what_wald_cannot_show():
    fit = rp.fit(cut_at_ten(NEARLY_A_POWER), "weibull")
    assert "rests on the model's shape" in fit.warnings[0]
    assert "only a profile can show" in fit.mean("log-wald").note
    partly = rp.Sample.from_rows([1, 2, 4, 12], right_truncation=[10, 10, 10, np.inf])
    assert rp.fit(partly, "weibull").warnings == ()
