"""Exported LaTeX, compiled by pdflatex with only the packages that it says it needs."""

import re
import subprocess
import unicodedata
import warnings

import pytest
from pypdf import PdfReader
from support import ROOT

import replication as rp
from replication.papers import all_papers
from replication.text.latex import escape

pytestmark = pytest.mark.acceptance


def compiled(source, folder):
    """Return the text of the PDF without its spaces, and pdflatex's log."""
    needs = re.findall(r"^% Needs (\\usepackage\{.*?\})", source, re.MULTILINE)
    lines = [r"\documentclass{article}", *needs, r"\begin{document}", source, r"\end{document}"]
    (folder / "tables.tex").write_text("\n".join(lines), encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
    done = subprocess.run([*command, "tables.tex"], cwd=folder, capture_output=True, timeout=300)
    log = (folder / "tables.log").read_text(encoding="utf-8", errors="replace")
    assert done.returncode == 0, log[-2_000:]
    assert "Missing character" not in log
    text = "".join(page.extract_text() for page in PdfReader(folder / "tables.pdf").pages)
    return "".join(text.split()), log


def test_a_study_with_symbols_in_its_labels(tmp_path):
    family = rp.define("Şenoğlu's gamma", "exp(-(t / Θ)^beta1)")
    schemes = {
        "T ≤ 1.5": "type1(30, 1.5)",
        "R₁": "(10,0*19)",
        "R=(n−m,0)": "(5,0*19)",
        "n ~ 20, 50% of #1 & a_b": "type2(20, 18)",
        "ranks(2~9 12~20, 30)": "ranks(2~9 12~20, 30)",
        "[方案]": "type2(25, 20)",
    }
    methods = {"gamma prior": "ml", "αβ": "ml", "θ\N{COMBINING CIRCUMFLEX ACCENT}²": "ml"}
    truth = {"Θ": 1, "beta1": 2}
    result = rp.study(family, truth, schemes, methods, replications=100, times=[1], jobs=1)
    with pytest.warns(UserWarning, match="pdflatex cannot set the character '[方案]'"):
        source = result.to_latex()
    text, log = compiled(source, tmp_path)
    assert "Overfull" not in log
    for label in ("T≤1.5", "R=(n−m,0)", "n∼20,50%of#1&a", "gammaprior", "αβ", "Θ=1", "[U+65B9]"):
        assert label in text


def test_every_character_of_the_usual_blocks_compiles(tmp_path):
    codes = [*range(0x500), *range(0x1D00, 0x2300), *range(0x2400, 0x2800), *range(0xFB00, 0xFB07)]
    characters = [chr(code) for code in codes if unicodedata.category(chr(code)) != "Cn"]
    with warnings.catch_warnings(action="ignore"):
        lines = [escape(f"{one}{one}₁² x{one} θ{one}") for one in characters]
    text, _ = compiled("\n\n".join(lines), tmp_path)
    assert "[U+0416]" in text


@pytest.mark.parametrize("name", all_papers())
def test_a_chapters_exported_tables(name, tmp_path):
    tables = all_papers()[name].tables
    folder = ROOT / "_build" / "results" / "tables"
    paths = [folder / f"{name}_table_{table.number}.tex" for table in tables]
    text, _ = compiled("\n".join(path.read_text(encoding="utf-8") for path in paths), tmp_path)
    for table in tables:
        assert f"Table{table.number}recomputed" in text
