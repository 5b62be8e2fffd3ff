"""The PDF and the archive in ``_build``."""

import re
from collections import Counter
from hashlib import sha256
from zipfile import ZipFile

import pytest
import yaml
from bs4 import BeautifulSoup
from pypdf import PdfReader
from support import ROOT

from replication.audit.ledger import read_ledger
from replication.build import archive, pdf, sources

pytestmark = pytest.mark.acceptance
BUILT = ROOT / "_build"


def test_the_pdf_shows_every_printed_number():
    pages = [page.extract_text() for page in PdfReader(BUILT / pdf.NAME).pages]
    shown = Counter(re.findall(r"(-?\d[\d.E-]*)\s*\(?[✓≈✗!∅]", "\n".join(pages)))
    assert (
        not Counter(row["printed"] for row in read_ledger(BUILT / "results" / "ledger.csv")) - shown
    )
    # Maths that was not typeset, as against a string in a code cell.
    assert not any(re.search(r'(?<!r")\\frac', page) for page in pages)
    assert min(map(len, pages)) > 40


def test_the_pdf_has_a_title_page_and_contents_with_true_page_numbers():
    pages = PdfReader(BUILT / pdf.NAME).pages
    assert f"Version {archive.__version__}" in pages[0].extract_text()
    entries = re.findall(r"^(.+) (\d+)$", pages[1].extract_text(), re.MULTILINE)
    assert len(entries) == len(sources.pages())
    for title, number in entries:
        top = "".join(pages[int(number) - 1].extract_text().split())[:120]
        assert "".join(title.split()) in top


def test_the_front_page_can_be_cited_and_offers_the_pdf():
    page = BeautifulSoup((BUILT / "html" / "index.html").read_text(), "html.parser")
    tags = {tag["name"]: tag["content"] for tag in page.select("head meta[name^=citation_]")}
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert tags["citation_title"] == cited["title"]
    assert tags["citation_author"] == cited["authors"][0]["name"]
    assert cited["date-released"].startswith(tags["citation_publication_date"])
    assert page.select_one("article .pdf-link a")["href"] == tags["citation_pdf_url"]
    offered = BUILT / "html" / tags["citation_pdf_url"]
    assert offered.read_bytes() == (BUILT / pdf.NAME).read_bytes()


def test_the_build_made_every_output_that_codecheck_lists():
    manifest = yaml.safe_load((ROOT / "codecheck.yml").read_text())["manifest"]
    assert [entry["file"] for entry in manifest if not (ROOT / entry["file"]).is_file()] == []


def test_the_archive_matches_its_checksums():
    with ZipFile(BUILT / f"{archive.NAME}.zip") as packed:
        contents = {
            name.removeprefix(f"{archive.NAME}/"): packed.read(name) for name in packed.namelist()
        }
    listed = dict(
        line.split("  ", 1)[::-1] for line in contents.pop("SHA256SUMS").decode().splitlines()
    )
    assert listed == {name: sha256(content).hexdigest() for name, content in contents.items()}
    assert {"html/index.html", "results/ledger.csv", "source/Makefile", pdf.NAME} <= set(listed)
