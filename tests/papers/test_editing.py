"""The visible cells are what runs: edit one, and the tables and verdicts follow."""

import re

import pytest
from chapters import run
from matplotlib.text import Text

from replication.papers.paper import Paper
from replication.report.figures import Picture

SMALL = {
    "jfst": {"replications": 1_000, "shapes": [3, 3]},
    "exponential": {
        "schemes": [[20, "1~20"], [20, "3~17"], [20, "2~6 10~19"], [20, "4~17"], [20, "2~19"]],
    },
    "muth": {"replications": 100, "alphas": 0.25, "betas": 0.5, "sizes": [30, 60, 100]},
    "skew_normal": {"replications": 500, "lambdas": [0, 0.4], "sizes": 15},
    "gompertz": {"replications": 200, "schemes": [1, 2, 3]},
}
WRONG_DIVISORS = {
    "jfst": (
        "measures.mean((estimate - truth) ** 2)",
        "measures.mean((estimate - truth) ** 2 / 2)",
    ),
    "exponential": ("measures.mean(error**2)", "measures.mean(error**2 / 2)"),
    "muth": ("measures.mean(error**2)", "measures.mean(error**2 / 2)"),
    "skew_normal": ("mean((estimate - truth) ** 2)", "mean((estimate - truth) ** 2 / 2)"),
    "gompertz": ("mean((estimate - true) ** 2)", "mean((estimate - true) ** 2 / 2)"),
}
# A change to one estimator, and what the columns or rows that it must spoil have in common.
OTHER_ESTIMATORS = {
    "jfst": (("4 * m * C)) / (2 * m)", "4 * m * C)) / (2 * m - 4)"), "MML"),
    "exponential": (("weights / weights.sum()", "weights / weights[2:].sum()"), "sigma3"),
    "muth": (("np.arange(1, r + 1) / n\n", "np.arange(1, r + 1) / (n + 9)\n"), "LS"),
    "skew_normal": (("*tangents(t, R, lam))", "*tangents(t + 2, R, lam))"), "MML"),
    "gompertz": (("return power(1)", "return 2 * power(1)"), "squared"),
}
# An estimator that a reader adds: the edit, and how the page then writes its name.
ADDED = {
    "jfst": (
        ('ESTIMATORS = {"ML": ml,', 'ESTIMATORS = {"mine": lambda *given: mml(*given), "ML": ml,'),
        "mine",
    ),
    "exponential": (("SCALES = {1:", "SCALES = {4: lambda D, s: 0.9 * sigma3(D, s), 1:"), "σ̂?₄"),
    "muth": (
        ('"MSP": spacings}', '"MSP": spacings, "mine": lambda x, n, *p: loglik(x, n + 1, *p)}'),
        "mine",
    ),
    "skew_normal": (
        ("ESTIMATORS = {", 'ESTIMATORS = {"mine": lambda sample, lam: mml(sample, 0), '),
        "mine",
    ),
    "gompertz": (("LOSSES = {", 'LOSSES = {"mine": partial(linex, nu=2),'), "mine"),
}
# The cells that must show it: figures and tables of the worked sample, the simulation, the real
# data and the audit.
SHOWING = {
    "jfst": [
        *(f"figures.{name}(" for name in ("biases", "cost", "variances", "intervals", "coverage")),
        "section.estimates(",
        "show_tables(PAPER, simulated",
        "show_tables(PAPER, real",
    ],
    "exponential": [
        "all_estimates(D, X[0]",
        "all_estimates(gaps",
        "figures.scales(",
        "figures.efficiencies(",
        "show_tables(PAPER",
    ],
    "muth": [
        'performance.figure("bias")',
        'performance.figure("MSE")',
        "performance.ranking()",
        "show_tables(PAPER, simulated",
    ],
    "skew_normal": [
        "teaching.biases(",
        "teaching.cost(",
        "estimator(cooler",
        "show_tables(PAPER, judged, 4",
        "show_tables(PAPER, judged, 8",
    ],
    "gompertz": [
        'columns({"loss"',
        "summaries.by_loss(",
        "summaries.removals(",
        "show_tables(PAPER, judged, 3",
        "show_tables(PAPER, judged, 4",
    ],
}
# The tables of the other two differ as they stand, so an edit must cost them their causes.
REPRODUCING = ("jfst", "exponential", "muth")


@pytest.fixture(scope="module", params=SMALL)
def unedited(request):
    return request.param, run(request.param, **SMALL[request.param])


def test_a_wrong_divisor_in_the_experiment_spoils_the_tables(unedited):
    name, before = unedited
    after = run(name, WRONG_DIVISORS[name], **SMALL[name])
    assert before.objections == after.objections == 0
    if name in REPRODUCING:
        assert before.audit.table_verdict(1).verdict in ("reproduced", "explained")
        assert after.audit.table_verdict(1).verdict == "differs"
        assert "✗\xa0differs" in after.page.split("Table 1 ,")[1][:100]
    else:
        mses = [
            one.audit.select(lambda c: "MSE" in c.row + c.column and c.column != "ML")
            for one in (before, after)
        ]
        assert sum(entry.has_cause for entry in mses[0]) > 40
        assert not any(entry.has_cause for entry in mses[1])


def test_another_estimator_changes_its_own_numbers_and_the_check_objects(unedited):
    name, before = unedited
    edit, label = OTHER_ESTIMATORS[name]
    after = run(name, edit, **SMALL[name])
    changed = [
        new
        for old, new in zip(before.audit.entries, after.audit.entries, strict=True)
        if repr(old.ours) != repr(new.ours)
    ]
    assert after.objections
    assert changed
    assert all(label in entry.cell.row + entry.cell.column for entry in changed)
    assert sum(entry.verdict == "differs" for entry in changed) > 10


def words_in(output):
    """A table's text, or what is written inside a figure."""
    if isinstance(output, Picture):
        return " ".join(text.get_text() for text in output.figure.findobj(Text))
    return output.source


def outputs_of(done, piece):
    (outputs,) = (shown for source, shown in done.shown.items() if piece in source)
    return outputs


def test_an_added_estimator_is_shown_and_changes_no_verdict(unedited):
    name, before = unedited
    edit, label = ADDED[name]
    after = run(name, edit, **SMALL[name])
    assert not after.objections
    _, existing = OTHER_ESTIMATORS[name]
    for piece in SHOWING[name]:
        outputs = outputs_of(after, piece)
        # A figure of printed against computed values has no place for it.
        pictures = [] if "show_tables" in piece else [o for o in outputs if isinstance(o, Picture)]
        assert any(re.search(label, words_in(output)) for output in outputs), piece
        assert all(re.search(label, words_in(picture)) for picture in pictures), piece
        # It must not take the place of one of the paper's estimators.
        if any(existing in words_in(output) for output in outputs_of(before, piece)):
            assert any(existing in words_in(output) for output in outputs), piece
    verdicts = [{e.cell: e.verdict for e in one.audit.select()} for one in (before, after)]
    assert verdicts[0] == verdicts[1]


def test_an_added_estimator_of_the_threshold_is_shown_too():
    edit = "3: weights3}", "3: weights3, 4: lambda scheme: weights3(scheme) / 2}"
    after = run("exponential", edit, replications=200, schemes=[20, "3~17"])
    assert not after.objections
    for piece in ("figures.locations(", "figures.scales(", "all_estimates(gaps", "show_tables("):
        assert re.search("θ̂?₄", words_in(outputs_of(after, piece)[0])), piece


def test_no_computed_value_depends_on_the_printed_ones(unedited, monkeypatch):
    name, honest = unedited
    real = Paper.printed

    def scrambled(paper):
        return {
            c: p._replace(text=f"{1.5 * p.value:.{p.decimals}f}") for c, p in real(paper).items()
        }

    monkeypatch.setattr(Paper, "printed", scrambled)
    blinded = run(name, **SMALL[name])
    assert repr([e.ours for e in blinded.audit.entries]) == repr(
        [e.ours for e in honest.audit.entries]
    )
    assert repr([t.deviation for t in blinded.audit.trials]) == repr(
        [t.deviation for t in honest.audit.trials]
    )
    accounted = [
        sum(e.grade == "firm" or e.has_cause for e in one.audit.entries)
        for one in (blinded, honest)
    ]
    assert accounted[0] < accounted[1] / 2


def test_many_workers_give_the_results_of_one(unedited):
    name, serial = unedited
    assert repr(run(name, **SMALL[name], jobs=2).audit) == repr(serial.audit)


def test_another_scheme_in_the_design_gives_an_unprinted_row():
    after = run("jfst", (" (2,0*8,3) ", " (1,0*8,4) "), replications=50, shapes=[3, 3])
    unprinted = {entry.cell.row for entry in after.audit.entries if not entry.printed}
    assert unprinted == {"a=3, b=3 | n=15, m=10 | (1,0*8,4)"}
    assert not any("(2,0*8,3)" in entry.cell.row for entry in after.audit.entries)
