"""What reference managers and scholarly indexes read from the front page."""

import shutil
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

from replication import __version__
from replication.build.publishing import staging, written_in

# Where the front page offers the PDF, once there is one.
PDF_PLACE = '<p class="pdf-link screen" hidden></p>'


def _with_tags(page: str, tags: Mapping[str, str]) -> str:
    lines = (f'<meta name="citation_{k}" content="{escape(v)}">\n' for k, v in tags.items())
    return page.replace("</head>", "".join(lines) + "</head>", 1)


def add_citation_tags(front_page: Path, config: Mapping[str, Any]) -> None:
    """The book is one work, so its chapters have no tags of their own."""
    tags = {
        "title": config["title"],
        "author": config["author"],
        "publication_date": config["copyright"],
        "technical_report_number": f"Version {__version__}",
        "language": "en",
    }
    page = front_page.read_text(encoding="utf-8")
    front_page.write_text(_with_tags(page, tags), encoding="utf-8")


def offer_pdf(output: Path, name: str) -> None:
    """Copy the PDF into the built site, and link to it from the front page.

    The next build takes both away, so the site never offers the PDF of another run.
    """
    site = output / "html"
    address = f"downloads/{name}"
    files = written_in(site)
    # A site of version 1.0 has no record of its files, and no place for the link.
    if "index.html" not in files:
        return
    with staging(output, ["html"]) as scratch:
        copy = scratch / "html"
        for file in files:
            if (site / file).is_file():
                (copy / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(site / file, copy / file)
        shutil.copy2(output / name, copy / address)
        page = (copy / "index.html").read_text(encoding="utf-8")
        if PDF_PLACE in page:
            link = f'<p class="pdf-link screen"><a href="{address}">The book as one PDF</a></p>'
            page = _with_tags(page.replace(PDF_PLACE, link), {"pdf_url": address})
            (copy / "index.html").write_text(page, encoding="utf-8")
            # The page's time says when the book was built, and the archive goes by that.
            shutil.copystat(site / "index.html", copy / "index.html")
