"""A study's table as text and as LaTeX, against tables written out by hand."""

import re
from math import inf, nan

import pytest
from made_up_study import SCHEME, made_up, simulated, value

import replication as rp


def test_the_printed_table():
    assert repr(made_up()).splitlines() == [
        "10,000 replications of the exponential distribution with mean = 2. Intervals are at 95%.",
        "Monte Carlo errors of the last digits are in brackets.",
        "",
        "                  Bias         MSE  Interval    Coverage     Length  Failed",
        "(0*9,10)",
        "  ml mean  -0.0123(45)  0.4000(67)      wald  0.9010(30)  2.480(12)       0",
    ]


def test_the_latex_table():
    assert made_up().to_latex().splitlines() == [
        r"% Needs \usepackage{booktabs}.",
        r"\begin{table}[htbp]",
        r"\caption{10,000 replications of the exponential distribution with mean = 2. The wald "
        r"intervals are at 95\%. Monte Carlo errors of the last digits are in brackets.}",
        r"\centering\footnotesize\setlength{\tabcolsep}{2pt}",
        r"\begin{tabular*}{\linewidth}{@{\extracolsep{\fill}}llrrrr@{}}",
        r"\toprule",
        r"Method &  & Bias & MSE & Coverage & Length \\",
        r"\midrule\multicolumn{6}{@{}p{0.98\linewidth}@{}}"
        r"{$n=20$,\allowbreak{} $m=10$: (0$*$9,\allowbreak{}10)\hfill\null} \\",
        r"{ml} & mean & $-0.0123(45)$ & $0.4000(67)$ & $0.9010(30)$ & $2.480(12)$ \\",
        r"\bottomrule",
        r"\end{tabular*}",
        r"\end{table}",
    ]


def test_only_the_names_of_parameters_become_symbols():
    family = rp.define("beta Weibull", "exp(-(t / Theta)^gamma_1)")
    schemes = {"n ~ 20": "(0*20)", "ranks(2~9, 12)": "ranks(2~9, 12)"}
    options = {"methods": {"gamma prior": "ml"}, "fixed": {"Theta": 1}, "replications": 5}
    like = rp.study(family, {"Theta": 1, "gamma_1": 2}, schemes, **options, jobs=1)
    latex = made_up(like=like).to_latex()
    assert (
        r"beta Weibull distribution with $\Theta$ = 1, $\gamma_{1}$ = 2 ($\Theta$ known)" in latex
    )
    assert r"{gamma prior} & $\gamma_{1}$ &" in latex
    assert r"n $\sim$ 20" in latex
    assert "ranks(2--9" in latex


def last_row(study):
    """The cells of the printed table's last row, after its method and quantity."""
    return repr(study).splitlines()[-1].split()[2:]


def latex_rows(latex):
    """The cells of each row of the tables that is not the heading of a scheme."""
    rows = [line.removesuffix(r" \\") for line in latex.splitlines() if " & " in line]
    return [row.split(" & ") for row in rows]


def rows_per_table(latex):
    return [len(latex_rows(table)) - 1 for table in latex.split(r"\begin{table}")[1:]]


@pytest.mark.parametrize(
    ("number", "mcse", "text", "latex"),
    [
        (1.23e-7, 4.5e-9, "1.230(45)e-7", r"$1.230(45){\cdot}10^{-7}$"),
        (-12_360, 230, "-1.236(23)e4", r"$-1.236(23){\cdot}10^{4}$"),
        (1e-8, 4.5e-7, "0.1(45)e-7", r"$0.1(45){\cdot}10^{-7}$"),
        (0.000_52, 0.000_012, "0.000520(12)", "$0.000520(12)$"),
        (0.000_52, 0.000_009, "5.200(90)e-4", r"$5.200(90){\cdot}10^{-4}$"),
        (520, 99, "520(99)", "$520(99)$"),
        (520, 120, "5.2(12)e2", r"$5.2(12){\cdot}10^{2}$"),
        (0.25, 0, "0.2500", "$0.2500$"),
        (3.1e200, nan, "3e200", r"$3{\cdot}10^{200}$"),
        (inf, nan, "inf", r"$\infty$"),
        (nan, nan, "-", "--"),
    ],
)
def test_the_digits_follow_the_monte_carlo_error(number, mcse, text, latex):
    study = made_up({"bias": value(number, mcse)})
    assert last_row(study)[0] == text
    assert latex_rows(study.to_latex())[1][2] == latex


def test_each_kind_of_interval_has_a_row_with_its_own_failures():
    changes = {
        ("coverage", "profile"): value(0.947, 0.0022, failed=1_200),
        ("length", "profile"): value(2.7, 0.015),
        ("bias", "msp"): value(0.2, 0.05, failed=7),
    }
    options = {"methods": ["ml", "msp"], "intervals": ["profile", "wald"]}
    study = made_up(changes, **options)
    assert [line.split() for line in repr(study).splitlines()[-3:]] == [
        ["ml", "mean", "-0.0123(45)", "0.4000(67)", "profile", "0.9470(22)", "2.700(15)", "1,200"],
        ["wald", "0.9010(30)", "2.480(12)", "0"],
        ["msp", "mean", "0.200(50)", "0.4000(67)", "wald", "0.9010(30)", "2.480(12)", "0"],
    ]
    latex = study.to_latex()
    assert ["|".join(row) for row in latex_rows(latex)] == [
        "Method||Bias|MSE|Interval|Coverage|Length|Failed",
        "{ml}|mean|$-0.0123(45)$|$0.4000(67)$|profile|$0.9470(22)$|$2.700(15)$|1,200",
        "{}||||wald|$0.9010(30)$|$2.480(12)$|0",
        "{msp}|mean|$0.200(50)$|$0.4000(67)$|wald|$0.9010(30)$|$2.480(12)$|0",
    ]
    assert "}}llrrlrrr@{}}" in latex
    assert r". Intervals are at 95\%." in latex
    assert "Failed fits are left out." in latex


def test_a_method_without_intervals_counts_its_failed_estimates():
    study = made_up({"bias": value(0.2, 0.05, failed=7)}, intervals=[])
    assert last_row(study) == ["0.200(50)", "0.4000(67)", "7"]
    assert latex_rows(study.to_latex()) == [
        ["Method", "", "Bias", "MSE", "Failed"],
        ["{ml}", "mean", "$0.200(50)$", "$0.4000(67)$", "7"],
    ]


def test_a_method_is_named_once_for_each_scheme():
    study = made_up(schemes=[SCHEME, "type1(30, 9)"], quantiles=[0.1], times=[1.5])
    latex = study.to_latex()
    labels = [["{ml}", "mean"], ["", "$t_{0.1}$"], ["", "$S(1.5)$"]]
    assert [row[:2] for row in latex_rows(latex)[1:]] == labels + labels
    assert "{$n=30$: type1(30," in latex


def test_a_dagger_marks_a_dominated_mean_but_not_an_infinite_one():
    study = made_up({"mse": value(0.4, 0.2), "open": value(0.001, 0.0003)})
    assert last_row(study) == ["-0.0123(45)†", "0.40(20)†", "wald", "0.9010(30)", "inf", "0"]
    assert latex_rows(study.to_latex())[1][3] == r"$0.40(20){}^\dagger$"
    assert "A dagger marks a mean" in study.to_latex()


def test_the_notebooks_table_has_the_printed_tables_cells():
    html = made_up()._repr_html_()
    assert re.findall("<td>(.*?)</td>", html) == ["  ml mean", *last_row(made_up())]
    assert '<th colspan="7" style="text-align:left">(0*9,10)</th>' in html


# The columns after the method take 4 + 11 + 10 + 10 + 9 characters, and each column one more.
@pytest.mark.parametrize(
    ("label", "failed", "size", "column"),
    [
        ("m" * 12, 0, r"\footnotesize", "l"),
        ("m" * 13, 0, r"\scriptsize", "l"),
        ("m" * 13, 5, r"\scriptsize", "l"),
        ("m" * 14, 5, r"\tiny", "l"),
        ("m" * 15, 0, r"\scriptsize", "p{7em}"),
        ("m" * 90, 0, r"\scriptsize", "p{7em}"),
    ],
)
def test_a_wide_table_shrinks_and_a_long_label_wraps(label, failed, size, column):
    changes = {"coverage": value(0.901, 0.003, failed)}
    latex = made_up(changes, methods={label: "ml"}).to_latex()
    assert rf"\centering{size}\setlength" in latex
    assert rf"{{\fill}}}}{column}lrrrr" in latex


def test_a_quantity_is_as_wide_as_its_symbol():
    assert r"\footnotesize" in made_up(times=[1.5]).to_latex()
    assert "p{7em}" not in made_up(times=[1.5], quantiles=[0.125]).to_latex()


def labelled(count, width=1):
    return {f"{number:0{width}}": SCHEME for number in range(count)}


# A page takes 38 lines. A scheme's heading takes two, and more if it wraps.
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"schemes": labelled(13)}, [12, 1]),
        ({"schemes": labelled(10, width=80)}, [9, 1]),
        ({"schemes": labelled(1) | labelled(9, width=60)}, [9, 1]),
        ({"schemes": labelled(10), "methods": {"m" * 15: "ml"}}, [9, 1]),
        ({"schemes": labelled(13), "methods": {"m" * 14: "ml"}}, [12, 1]),
        ({"schemes": labelled(2), "times": range(1, 17)}, [34]),
        ({"schemes": labelled(2), "times": range(1, 18)}, [18, 18]),
        ({"times": range(1, 40)}, [36, 4]),
    ],
)
def test_tables_are_cut_between_schemes_where_they_can_be(options, expected):
    latex = made_up(**options).to_latex()
    assert rows_per_table(latex) == expected
    assert latex.count(r"\caption{Continued.}") == len(expected) - 1
    assert "Continued" not in latex.split(r"\end{table}")[0]


def test_a_page_is_cleared_after_every_twelve_tables():
    like = simulated(labelled(25), 2, times=range(1, 20), intervals=[])
    batches = made_up(like=like).to_latex().split(r"\clearpage")
    assert [batch.count(r"\begin{table}") for batch in batches] == [12, 12, 1]


def test_a_symbol_keeps_its_cause_and_other_names_stay_words():
    family = rp.define("Weibull", "exp(-(t / log_eta)^β2)")
    truth = {"log_eta": 1, "β2[alpha]": 2, "β2[b]": 2}
    like = rp.study(family, truth, "(0*40)", replications=3, jobs=1)
    targets = {row[1] for row in latex_rows(made_up(like=like).to_latex())[1:]}
    assert targets == {r"log\_eta[alpha]", r"log\_eta[b]", r"$\beta_{2}$[alpha]", r"$\beta_{2}$[b]"}
