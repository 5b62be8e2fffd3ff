"""The built book as one PDF, printed by headless Chromium so that no TeX is needed."""

import os
import platform
import posixpath
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

from bs4 import BeautifulSoup, Tag
from pypdf import PdfReader

from replication import __version__
from replication.build import sources
from replication.build.citation import offer_pdf
from replication.build.publishing import built_book, staging
from replication.build.waiting import run_command
from replication.errors import InputError, RunFailed
from replication.progress import progress

NAME = "censored-replication.pdf"
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
# On macOS and Windows a browser is seldom on the PATH, but installers put it in these places.
MACOS_FOLDERS = ("/Applications", "~/Applications")
MACOS_BROWSERS = (
    "Chromium.app/Contents/MacOS/Chromium",
    "Google Chrome.app/Contents/MacOS/Google Chrome",
    "Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
)
WINDOWS_FOLDER_VARIABLES = ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")
WINDOWS_BROWSERS = (
    "Chromium/Application/chrome.exe",
    "Google/Chrome/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
)
SUBTITLE = "Five papers rederived and rerun, with a verdict on every printed number"
AUTHORS = "The censored-replication contributors"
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
    """Return the path of the browser that ``CHROMIUM`` names, or else of one that is installed."""
    named = os.environ.get("CHROMIUM")
    candidates = [named] if named else [*BROWSERS, *_usual_installations()]
    for candidate in candidates:
        path = shutil.which(candidate)
        if path:
            return path
    raise InputError("The PDF needs Chromium or Chrome: install one, or set CHROMIUM to its path.")


def _usual_installations() -> list[str]:
    """Return the paths at which this system's installers put Chromium, Chrome and Edge."""
    if platform.system() == "Darwin":
        folders = [os.path.expanduser(folder) for folder in MACOS_FOLDERS]
        browsers = MACOS_BROWSERS
    elif platform.system() == "Windows":
        folders = [os.environ[name] for name in WINDOWS_FOLDER_VARIABLES if os.environ.get(name)]
        browsers = WINDOWS_BROWSERS
    else:
        return []
    return [str(Path(folder, browser)) for browser in browsers for folder in folders]


def print_book(output: Path) -> Path:
    site = built_book(output).resolve()
    browser = find_browser()
    with staging(output, [NAME]) as scratch, progress("Printing", delay=2):
        # Chromium cannot refer to a page's number, so a first printing finds them.
        page = single_page(site)
        _print(browser, page, scratch)
        draft = PdfReader(scratch / NAME)
        for name, place in draft.named_destinations.items():
            number = (draft.get_destination_page_number(place) or 0) + 1
            page = page.replace(_page_number(name.lstrip("/")), f"<span>{number}</span>")
        _print(browser, page, scratch)
    try:
        offer_pdf(output, NAME)
    except InputError as error:
        # A page that the user has edited stays as it is, and the PDF is whole without the link.
        print(f"The site gets no link to the PDF. {error}", file=sys.stderr)
    return output / NAME


def _page_number(anchor: str) -> str:
    return f'<span data-page-of="{anchor}"></span>'


def _print(browser: str, html: str, scratch: Path) -> None:
    page = scratch / "print.html"
    page.write_text(html, encoding="utf-8")
    (scratch / NAME).unlink(missing_ok=True)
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
        done = run_command(command, seconds_allowed=SECONDS_ALLOWED)
    except subprocess.TimeoutExpired:
        raise RunFailed(f"Chromium did not finish within {SECONDS_ALLOWED} seconds.") from None
    if not (scratch / NAME).is_file():
        raise RunFailed(f"Chromium printed nothing: {done.stderr[-500:]}")


def single_page(site: Path) -> str:
    """Every page's article in reading order, with its folds open and its links kept inside."""
    pages = ["index.html", *(f"{page}.html" for page in sources.pages()[1:])]
    # A book that an earlier version built has fewer pages.
    paths = [path for path in pages if (site / path).is_file()]
    soups = {
        path: BeautifulSoup((site / path).read_text(encoding="utf-8"), "html.parser")
        for path in paths
    }
    articles = [_article(soup, path, site) for path, soup in soups.items()]
    contents = "".join(
        f'<li><a href="#{_anchor(path)}">{article.select("h1")[0].get_text()}</a>'
        f"{_page_number(_anchor(path))}</li>"
        for path, article in zip(paths, articles, strict=True)
    )
    title = articles[0].select("h1")[0].get_text()
    maths = next(tag for soup in soups.values() for tag in soup.select("script[src*=mathjax]"))
    static = (site / "_static").as_uri()
    banner = soups["index.html"].select(".bd-header-announcement")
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
        <title>{title}</title>{styles}{notice}
        <script src="{static}/print.js"></script>
        <script defer src="{static}/{str(maths["src"]).split("_static/")[1]}"></script></head><body>
        <header><p class="title">{title}</p><p>{SUBTITLE}</p><p>{AUTHORS}</p>
        <p>Version {__version__}</p></header>
        <nav><h2>Contents</h2><ol>{contents}</ol></nav>
        {"".join(map(str, articles))}</body></html>"""


def _anchor(path: str, fragment: str = "") -> str:
    return f"{posixpath.basename(path).removesuffix('.html')}--{fragment}"


def _article(soup: BeautifulSoup, path: str, site: Path) -> Tag:
    article = soup.select("article.bd-article")[0]
    folder = posixpath.dirname(path)
    for tag in article.select(".headerlink, .toctree-wrapper, script, details.hide, .screen"):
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
