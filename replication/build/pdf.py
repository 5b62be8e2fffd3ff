"""The built book as one PDF, printed by headless Chromium so that no TeX is needed."""

import os
import posixpath
import shutil
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

from bs4 import BeautifulSoup, Tag

from replication import __version__
from replication.build import sources
from replication.build.publishing import built_book, staging
from replication.errors import InputError, RunFailed

NAME = "censored-replication.pdf"
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
SECONDS_ALLOWED = 600
OFFLINE_FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


def find_browser() -> str:
    named = os.environ.get("CHROMIUM")
    for name in [named] if named else BROWSERS:
        if path := shutil.which(name):
            return path
    raise InputError("The PDF needs Chromium or Chrome: install one, or set CHROMIUM to its path.")


def print_book(output: Path) -> Path:
    site, browser = built_book(output).resolve(), find_browser()
    with staging(output, [NAME]) as scratch:
        page = scratch / "print.html"
        page.write_text(single_page(site), encoding="utf-8")
        as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        command = [
            browser,
            "--headless",
            *OFFLINE_FLAGS,
            *as_root,
            f"--user-data-dir={scratch / 'profile'}",
            "--virtual-time-budget=120000",
            "--no-pdf-header-footer",
            "--generate-pdf-document-outline",
            f"--print-to-pdf={scratch / NAME}",
            page.as_uri(),
        ]
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=SECONDS_ALLOWED)
        except subprocess.TimeoutExpired:
            raise RunFailed(f"Chromium did not finish within {SECONDS_ALLOWED} seconds.") from None
        if not (scratch / NAME).is_file():
            raise RunFailed(f"Chromium printed nothing: {done.stderr[-500:]}")
    return output / NAME


def single_page(site: Path) -> str:
    """Every page's article in reading order, with its folds open and its links kept inside."""
    paths = ["index.html", *(f"{page}.html" for page in sources.pages()[1:])]
    soups = {
        path: BeautifulSoup((site / path).read_text(encoding="utf-8"), "html.parser")
        for path in paths
    }
    articles = [_article(soup, path, site) for path, soup in soups.items()]
    contents = "".join(
        f'<li><a href="#{_anchor(path)}">{article.select("h1")[0].get_text()}</a></li>'
        for path, article in zip(paths[1:], articles[1:], strict=True)
    )
    maths = next(tag for soup in soups.values() for tag in soup.select("script[src*=mathjax]"))
    static, banner = (
        (site / "_static").as_uri(),
        soups["index.html"].select(".bd-header-announcement"),
    )
    notice = (
        f'<style>@page {{ @top-center {{ content: "{banner[0].get_text().strip()}" }} }}</style>'
        if banner
        else ""
    )
    styles = "".join(
        f'<link rel="stylesheet" href="{static}/{name}.css">'
        for name in ("pygments", "tables", "book", "print")
    )
    return f"""<!doctype html><html lang="en" data-theme="light" class="printed">
        <head><meta charset="utf-8">
        <title>{articles[0].select("h1")[0].get_text()}</title>{styles}{notice}
        <script src="{static}/print.js"></script>
        <script defer src="{static}/{str(maths["src"]).split("_static/")[1]}"></script></head><body>
        {articles[0]}<nav><h2>Contents of version {__version__}</h2><ol>{contents}</ol></nav>
        {"".join(map(str, articles[1:]))}</body></html>"""


def _anchor(path: str, fragment: str = "") -> str:
    return f"{posixpath.basename(path).removesuffix('.html')}--{fragment}"


def _article(soup: BeautifulSoup, path: str, site: Path) -> Tag:
    article, folder = soup.select("article.bd-article")[0], posixpath.dirname(path)
    for tag in article.select(".headerlink, .toctree-wrapper, script, details.hide"):
        tag.decompose()
    for tag in article.select("details"):
        tag["open"] = ""
    for tag in article.select("[id]"):
        tag["id"] = _anchor(path, str(tag["id"]))
    for tag in article.select("img"):
        tag["src"] = (site / folder / str(tag["src"])).resolve().as_uri()
    for tag in article.select("a[href]"):
        link = urlsplit(str(tag["href"]))
        if not link.scheme and (not link.path or link.path.endswith(".html")):
            tag["href"] = f"#{_anchor(link.path or path, link.fragment)}"
        elif not link.scheme:
            tag.unwrap()  # a download, which a PDF cannot offer
    article["id"] = _anchor(path)
    return article
