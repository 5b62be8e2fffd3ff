"""What reference managers and scholarly indexes read from the front page."""

import shutil
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from typing import Any

from replication import __version__
from replication.build.publishing import staging, written_in

# Where the front page offers the PDF, once there is one.
PDF_PLACE = '<p class="pdf-link screen" hidden></p>'


def add_citation_tags(front_page: Path, config: Mapping[str, Any]) -> None:
    """Add the title, author and year of Jupyter Book's ``config`` to the front page's head.

    The book is one work, so its chapters have no tags of their own.
    """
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
    """Copy the PDF ``name`` from ``output`` into the built site, and link to it from the front.

    The next build takes both away, so the site never offers the PDF of another run.
    """
    site = output / "html"
    address = f"downloads/{name}"
    files = written_in(site)
    # A site of version 1.0 has no record of its files, and no place for the link.
    if "index.html" not in files:
        return
    # A changed copy of the whole site is published, so that its checksums stay right.
    with staging(output, ["html"]) as scratch:
        copy = scratch / "html"
        _copy_files(site, copy, files)
        shutil.copy2(output / name, copy / address)
        _link_to_pdf(copy / "index.html", address)
        # The page's time says when the book was built, and the archive goes by that.
        shutil.copystat(site / "index.html", copy / "index.html")


def _copy_files(source: Path, target: Path, files: Iterable[str]) -> None:
    """Copy those of the ``files`` that exist in ``source`` to ``target``, with their times."""
    for file in files:
        if (source / file).is_file():
            (target / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(source / file, target / file)


def _link_to_pdf(front_page: Path, address: str) -> None:
    """Give the page a link and a tag for the PDF at ``address``, if their place is still empty."""
    page = front_page.read_text(encoding="utf-8")
    if PDF_PLACE in page:
        link = f'<p class="pdf-link screen"><a href="{address}">The book as one PDF</a></p>'
        page = page.replace(PDF_PLACE, link)
        page = _with_tags(page, {"pdf_url": address})
        front_page.write_text(page, encoding="utf-8")


def _with_tags(page: str, tags: Mapping[str, str]) -> str:
    """Return the HTML ``page`` with a ``citation_NAME`` element in its head for each tag."""
    elements = "".join(
        f'<meta name="citation_{name}" content="{escape(value)}">\n' for name, value in tags.items()
    )
    return page.replace("</head>", f"{elements}</head>", 1)
