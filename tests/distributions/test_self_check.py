"""Each natural slip in the manual's own subclasses is named, and no correct family is doubted."""

import re

import pytest
from support import ROOT

import replication as rp
from replication.distributions import DISTRIBUTIONS
from replication.distributions.self_check import contradictions

MANUAL = (ROOT / "book" / "extending.md").read_text(encoding="utf-8")
CODE = "\n".join(re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL))
CLASSES = re.sub(r"^rp\.fit.*", "", CODE, flags=re.MULTILINE)
SAMPLE = rp.Sample.type2([0.2, 0.5, 0.9, 1.7, 2.8, 6.1, 14.0], n=8)


def with_slip(name, right, wrong):
    assert CLASSES.count(right) == 1
    defined = {}
    exec(CLASSES.replace(right, wrong), defined)
    return defined[name]()


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_no_built_in_family_contradicts_itself(name):
    assert contradictions(DISTRIBUTIONS[name]) == []


@pytest.mark.parametrize(
    ("name", "right", "wrong", "words"),
    [
        ("Gumbel", "tail - 1, -tail", "tail + 1, -tail", "first derivative in log_density"),
        ("Gumbel", "tail - 1, -tail", "tail - 1, -tail / 2", "second derivative in log_density"),
        ("Gumbel", "return -z - tail,", "return 1 - z - tail,", "density is not the slope"),
        ("Gumbel", "-log_one_minus_exp(-hazard))", "hazard)", "at_hazard is not the inverse"),
        ("Gumbel", "    positive_times = False\n", "", "positive_times should be False"),
        (
            "Gumbel",
            'Parameter("mode"), Parameter("width", lower=0)',
            'Parameter("width", lower=0), Parameter("mode")',
            "width, must be the location",
        ),
        ("Lomax", "jet(value, value,", "jet(value, -value,", "by shape in survival_jet"),
        ("Lomax", "by_level = a * z", "by_level = a / 2 * z", "by level in survival_jet"),
        ("Lomax", "-by_level / (1 + z))", "by_level / (1 + z))", "level twice in survival_jet"),
        ("Lomax", "0, 0, -z", "0, 1, -z", "by both in density_jet"),
        ("Lomax", "value = shape - level -", "value = shape -", "the value of density_jet"),
        ("Lomax", "np.exp(level) * unit", "np.exp(level)", "law of unit times the time"),
        ("Lomax", "np.log(value / unit)", "np.log(value)", "level_for does not undo"),
        ("Lomax", "np.log(value) + np.zeros", "value + np.zeros", "shape_for does not undo"),
        (
            "Lomax",
            '{"a": np.exp(shape), "s": np.exp(level) * unit}',
            '{"s": np.exp(level) * unit, "a": np.exp(shape)}',
            "in the order in which they are listed",
        ),
    ],
)
def test_a_slip_is_named_at_once_and_by_the_fit(name, right, wrong, words):
    with pytest.warns(UserWarning, match=f"Results from {name} may be wrong: .*{words}"):
        fit = rp.fit(SAMPLE, with_slip(name, right, wrong))
    assert words in fit.warnings[0]


@pytest.mark.parametrize(
    ("name", "right", "wrong", "words"),
    [
        ("Gumbel", '    name = "gumbel"\n', "", "Gumbel must set name"),
        ("Gumbel", '"width", lower=0))', '"width", lower=0), Parameter("k"))', "those in shapes"),
        ("Lomax", "    start_shapes = (0.0, 2.0)\n", "", "Lomax must set start_shapes"),
        ("Lomax", 'shape_name = "a"', 'shape_name = "b"', "of which shape_name is one"),
    ],
)
def test_a_family_that_cannot_be_fitted_is_refused(name, right, wrong, words):
    with pytest.raises(rp.InputError, match=words):
        rp.fit(SAMPLE, with_slip(name, right, wrong))


def test_a_class_in_place_of_an_instance_is_refused():
    with pytest.raises(rp.InputError, match=r"as in Gamma\(\), not its class"):
        rp.fit(SAMPLE, type(DISTRIBUTIONS["gamma"]))


def test_a_family_that_refuses_the_trial_values_is_still_fitted():
    right = "        return -np.log(-log_one_minus_exp(-hazard))"
    wrong = "        assert not (hazard == 2.5).any()\n" + right
    with pytest.warns(UserWarning, match="could not be checked, because it raised AssertionError"):
        assert rp.fit(SAMPLE, with_slip("Gumbel", right, wrong)).status == "ok"
