"""A study's table as text and as LaTeX, against tables written out by hand."""

from made_up_study import made_up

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
