import pytest

from replication.build.citation import PDF_PLACE, add_citation_tags, offer_pdf
from replication.build.publishing import staging
from replication.errors import InputError

PAGE = f"<head></head>{PDF_PLACE}"


def build(output):
    with staging(output, ["html"]) as scratch:
        (scratch / "html" / "downloads").mkdir(parents=True)
        (scratch / "html" / "downloads" / "ledger.csv").write_text("rows")
        (scratch / "html" / "index.html").write_text(PAGE)
    return output / "html"


def test_tags_are_escaped(tmp_path):
    page = build(tmp_path) / "index.html"
    add_citation_tags(page, {"title": 'A "B" & C', "author": "D", "copyright": "2026"})
    assert '<meta name="citation_title" content="A &quot;B&quot; &amp; C">' in page.read_text()
    assert "pdf_url" not in page.read_text()


def test_the_pdf_is_offered_until_the_next_build(tmp_path):
    site = build(tmp_path)
    built_at = (site / "index.html").stat().st_mtime_ns
    (site / "mine.txt").write_text("my notes")
    for printing in ("first", "second"):
        (tmp_path / "book.pdf").write_text(printing)
        offer_pdf(tmp_path, "book.pdf")
        assert (site / "downloads" / "book.pdf").read_text() == printing
        assert (site / "index.html").read_text().count('"downloads/book.pdf"') == 2
    assert (site / "index.html").stat().st_mtime_ns == built_at
    assert (site / "downloads" / "ledger.csv").read_text() == "rows"

    build(tmp_path)
    assert (site / "index.html").read_text() == PAGE
    assert not (site / "downloads" / "book.pdf").exists()
    assert (site / "mine.txt").read_text() == "my notes"


def test_an_edited_page_is_left_alone(tmp_path):
    page = build(tmp_path) / "index.html"
    page.write_text(f"{PAGE} and my edit")
    (tmp_path / "book.pdf").write_text("pages")
    with pytest.raises(InputError, match="was changed since"):
        offer_pdf(tmp_path, "book.pdf")
    assert page.read_text() == f"{PAGE} and my edit"
