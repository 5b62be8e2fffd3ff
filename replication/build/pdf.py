"""The built book as one PDF, printed by headless Chromium so that no TeX is needed.

The articles of all the pages are joined into one long page, which is printed twice. Chromium
cannot refer to a page's number, so the first printing finds the numbers for the contents.
"""

import os
import platform
import posixpath
import shutil
import subprocess
import sys
from collections.abc import Iterable, Mapping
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
STYLESHEETS = ("pygments", "tables", "book", "print")
# The parts of a page that serve only on a screen.
SCREEN_ONLY = ".headerlink, .toctree-wrapper, script, details.hide, .screen"
# The time that one printing may take.
SECONDS_ALLOWED = 600
# If Chromium prints nothing, so many of its last characters are shown.
ERROR_TAIL_LENGTH = 500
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
    """Print the book that was built in ``output``, and return the path of the PDF."""
    site = built_book(output).resolve()
    browser = find_browser()
    with staging(output, [NAME]) as scratch, progress("Printing", delay=2):
        html = single_page(site)
        _print(browser, html, scratch)
        html = _with_page_numbers(html, PdfReader(scratch / NAME))
        _print(browser, html, scratch)
    try:
        offer_pdf(output, NAME)
    except InputError as error:
        # A page that the user has edited stays as it is, and the PDF is whole without the link.
        print(f"The site gets no link to the PDF. {error}", file=sys.stderr)
    return output / NAME


def _page_number_placeholder(anchor: str) -> str:
    """Return the empty element that stands for the number of the page that has ``anchor``."""
    return f'<span data-page-of="{anchor}"></span>'


def _with_page_numbers(html: str, draft: PdfReader) -> str:
    """Return ``html`` with each placeholder filled in from ``draft``, its first printing."""
    for name, destination in draft.named_destinations.items():
        index = draft.get_destination_page_number(destination) or 0
        placeholder = _page_number_placeholder(name.lstrip("/"))
        html = html.replace(placeholder, f"<span>{index + 1}</span>")
    return html


def _print(browser: str, html: str, scratch: Path) -> None:
    """Have the ``browser`` print ``html`` to the file `NAME` in ``scratch``."""
    page = scratch / "print.html"
    page.write_text(html, encoding="utf-8")
    target = scratch / NAME
    target.unlink(missing_ok=True)

    command = [browser, "--headless", *OFFLINE_FLAGS]
    # Chromium does not start its sandbox for root, who is often the only user of a container.
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")
    command += [
        f"--user-data-dir={scratch / 'profile'}",
        "--virtual-time-budget=120000",  # milliseconds for the page's scripts, such as MathJax
        "--no-pdf-header-footer",
        "--generate-pdf-document-outline",
        f"--print-to-pdf={target}",
        page.as_uri(),
    ]
    try:
        done = run_command(command, seconds_allowed=SECONDS_ALLOWED)
    except subprocess.TimeoutExpired:
        raise RunFailed(f"Chromium did not finish within {SECONDS_ALLOWED} seconds.") from None
    if not target.is_file():
        raise RunFailed(f"Chromium printed nothing: {done.stderr[-ERROR_TAIL_LENGTH:]}")


def single_page(site: Path) -> str:
    """Return one HTML page with a title, the contents, and every article in reading order."""
    pages = _read_pages(site)
    articles = {path: _printable_article(page, path, site) for path, page in pages.items()}
    title = _title(articles["index.html"])
    static = (site / "_static").as_uri()
    styles = "".join(f'<link rel="stylesheet" href="{static}/{name}.css">' for name in STYLESHEETS)
    body = "".join(str(article) for article in articles.values())
    return f"""<!doctype html><html lang="en" data-theme="light" class="printed">
        <head><meta charset="utf-8">
        <title>{title}</title>{styles}{_banner_style(pages["index.html"])}
        <script src="{static}/print.js"></script>
        <script defer src="{static}/{_mathjax_script(pages.values())}"></script></head><body>
        <header><p class="title">{title}</p><p>{SUBTITLE}</p><p>{AUTHORS}</p>
        <p>Version {__version__}</p></header>
        <nav><h2>Contents</h2><ol>{_contents(articles)}</ol></nav>
        {body}</body></html>"""


def _read_pages(site: Path) -> dict[str, BeautifulSoup]:
    """Return the site's pages in reading order, parsed, by their paths within it."""
    after_front_page = sources.pages()[1:]
    pages = {}
    for name in ("index", *after_front_page):
        path = f"{name}.html"
        # A book that an earlier version built has fewer pages.
        if (site / path).is_file():
            pages[path] = BeautifulSoup((site / path).read_text(encoding="utf-8"), "html.parser")
    return pages


def _title(article: Tag) -> str:
    """Return the text of the article's main heading."""
    return article.select("h1")[0].get_text()


def _contents(articles: Mapping[str, Tag]) -> str:
    """Return a list item for each article, with a link to it and a place for its page number."""
    items = []
    for path, article in articles.items():
        anchor = _anchor(path)
        link = f'<a href="#{anchor}">{_title(article)}</a>'
        items.append(f"<li>{link}{_page_number_placeholder(anchor)}</li>")
    return "".join(items)


def _mathjax_script(pages: Iterable[BeautifulSoup]) -> str:
    """Return the path of MathJax within ``_static``, from the first page that loads it."""
    scripts = (script for page in pages for script in page.select("script[src*=mathjax]"))
    address = str(next(scripts)["src"])
    return address.split("_static/")[1]


def _banner_style(front_page: BeautifulSoup) -> str:
    """Return the style that repeats a quick run's banner on every sheet, or "" for a full run."""
    banner = front_page.select_one(".bd-header-announcement")
    if banner is None:
        return ""
    text = banner.get_text().strip()
    return f'<style>@page {{ @top-center {{ content: "{text}" }} }}</style>'


def _anchor(path: str, fragment: str = "") -> str:
    """Return the id in the single page of the page at ``path``, or of a ``fragment`` of it."""
    page_name = posixpath.basename(path).removesuffix(".html")
    return f"{page_name}--{fragment}"


def _printable_article(page: BeautifulSoup, path: str, site: Path) -> Tag:
    """Return the article of the page at ``path``, with its folds open and its links kept inside."""
    article = page.select("article.bd-article")[0]
    for tag in article.select(SCREEN_ONLY):
        tag.decompose()
    for fold in article.select("details"):
        fold["open"] = ""
    # Two pages may use the same id.
    for tag in article.select("[id]"):
        tag["id"] = _anchor(path, str(tag["id"]))
    folder = site / posixpath.dirname(path)
    for image in article.select("img"):
        image["src"] = (folder / str(image["src"])).resolve().as_uri()
    for link in article.select("a[href]"):
        _keep_link_inside(link, path)
    article["id"] = _anchor(path)
    return article


def _keep_link_inside(link: Tag, path: str) -> None:
    """Point a ``link`` of the page at ``path`` into the single page, unless it leaves the book."""
    address = urlsplit(str(link["href"]))
    if address.scheme:
        return
    if not address.path or address.path.endswith(".html"):
        link["href"] = f"#{_anchor(address.path or path, address.fragment)}"
    else:
        link.unwrap()  # a download, which a PDF cannot offer
