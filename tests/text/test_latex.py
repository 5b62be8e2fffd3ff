import unicodedata

import pytest

from replication.text import greek
from replication.text.latex import escape


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("gamma prior", "gamma prior"),
        ("LINEX -0.5", "LINEX -0.5"),
        ("Şenoğlu", "Şenoğlu"),
        ("S\N{COMBINING CEDILLA}en", "Şen"),
        ("αβ", r"$\alpha$$\beta$"),
        ("n ~ 20", r"n $\sim$ 20"),
        ("Θ, Α", r"$\Theta$, $\mathrm{A}$"),
        ("T ≤ 1.5 < U", r"T $\leq$ 1.5 $<$ U"),
        ("R=(n−m,0)", "R=(n$-$m,0)"),
        ("R₁", "R$_{1}$"),
        ("σ₁₀²", r"$\sigma_{10}^{2}$"),
        ("xₘ₋₁", "x$_{m-1}$"),
        ("x²₁", "x$^{2}$$_{1}$"),
        ("²", "$^{2}$"),
        ("θ\N{COMBINING CIRCUMFLEX ACCENT}₁", r"$\hat{\theta}_{1}$"),
        ("x\N{COMBINING MACRON}", r"$\bar{x}$"),
        ("1–20", "1--20"),
        ("a--b", "a-{}-b"),
        ("two\n\nlines", "two  lines"),
        ("5% & #_${}^", r"5\% \& \#\_\$\{\}\^{}"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("", ""),
    ],
)
def test_a_label_prints_as_it_reads(text, latex):
    assert escape(text) == latex


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("a中b", "a{[U+4E2D]}b"),
        ("ą", "{[U+0105]}"),
        ("\x1b", "{[U+001B]}"),
        ("🙂₁", "{[U+1F642]}$_{1}$"),
        ("<\N{COMBINING TILDE}", "$<${[U+0303]}"),
    ],
)
def test_a_character_that_pdflatex_lacks_is_replaced_with_a_warning(text, latex):
    with pytest.warns(UserWarning, match="pdflatex cannot set"):
        assert escape(text) == latex


def test_the_greek_letters_have_their_unicode_names():
    assert len(greek.LETTERS) == 48
    for name, letter in greek.LETTERS.items():
        case = "SMALL" if name.islower() else "CAPITAL"
        spelled = name.upper().replace("LAMBDA", "LAMDA")
        assert unicodedata.name(letter) == f"GREEK {case} LETTER {spelled}"
    assert greek.symbol("theta", "10") == "θ₁₀"
