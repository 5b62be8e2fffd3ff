"""The notebooks of ``make site`` in Chromium, served below a sub-path."""

import json
import re
from itertools import pairwise
from urllib.parse import urlsplit

import pytest
from browser import (
    EDIT,
    ONLY_LOOPBACK,
    SITE,
    SUB_PATH,
    complaints,
    download,
    execute,
    run_all,
    serving,
    wait_until_ready,
)
from bs4 import BeautifulSoup
from openpyxl import Workbook
from playwright.sync_api import expect, sync_playwright

import replication as rp
from replication.audit.ledger import differences, read_ledger
from replication.build import sources
from replication.build.book import run_chapter
from replication.build.live.runtime import PINS
from replication.build.pdf import OFFLINE_FLAGS, find_browser
from replication.papers import all_papers

pytestmark = pytest.mark.acceptance
LIVE = SITE / "live"
HOURS = [1217, 2903, 3371, 4211, 4637, 5209, 6121, 7717, 8011, 8011]
FAILED = [1, 1, 1, 0, 1, 1, 1, 1, 0, 0]


@pytest.fixture
def reader():
    """A page, and the site's address. Afterwards, no request may have left the site."""
    flags = [*OFFLINE_FLAGS, ONLY_LOOPBACK]
    with serving(SITE) as (address, received), sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=find_browser(), args=flags)
        context = browser.new_context(viewport={"width": 1280, "height": 900})
        sent = []
        context.on("request", lambda request: sent.append(request.url))
        page = context.new_page()
        page.on("websocket", lambda socket: sent.append(socket.url))
        yield page, address

    over_network = [url for url in sent if not url.startswith(("blob:", "data:"))]
    assert any(url.endswith(".wasm") for url in over_network), "the worker was not watched"
    assert {urlsplit(url).netloc for url in over_network} == {urlsplit(address).netloc}
    # The site's own server gets no upload, and not even the name of a reader's file.
    assert {method for method, _, _ in received} == {"GET"}
    assert {path for _, path, _ in received if not path.startswith(SUB_PATH)} <= {"/favicon.ico"}
    assert not [path for _, path, _ in received if "secret" in path]


def open_notebook(page, address, name):
    page.goto(f"{address}notebooks/{name}.html")
    page.get_by_role("link", name="Run in your browser").click()
    wait_until_ready(page)


def test_a_chapter_gives_a_native_runs_verdicts_and_its_links_and_folds_work(reader, tmp_path):
    page, address = reader
    open_notebook(page, address, "exponential")
    assert complaints(run_all(page)) == []

    notebook = page.locator(".jp-Notebook")
    link = notebook.get_by_role("link", name="In your browser")
    expect(link).to_have_attribute("href", f"{address}book/browser.html")
    notebook.get_by_role("link", name="the audit").first.click()
    expect(notebook.get_by_role("heading", name="The audit")).to_be_in_viewport()

    folded = notebook.locator(".jp-Cell", has_text="# The printed tables").first
    expect(folded.get_by_text("show_tables")).to_be_hidden()
    folded.locator(".jp-Placeholder-content").click()
    expect(folded.get_by_text("show_tables")).to_be_visible()
    solutions = notebook.get_by_role("button", name="cells hidden")
    before = solutions.count()
    solutions.first.click()
    expect(solutions).to_have_count(before - 1)

    (tmp_path / "live.csv").write_bytes(download(page, "results/exponential/exponential.csv"))
    size = str(all_papers()["exponential"].in_browser)
    run_chapter("exponential", [("replications", size)], tmp_path, {})
    native = read_ledger(tmp_path / "runs" / "exponential" / "ledger.csv")
    assert len(native) == len(all_papers()["exponential"].printed())
    assert differences(native, read_ledger(tmp_path / "live.csv")) == []


def test_an_uploaded_file_gets_its_report_and_stays_on_the_machine(reader, tmp_path):
    rows = [("time", "status"), *zip(HOURS, FAILED, strict=True)]
    (tmp_path / "secret.csv").write_text("".join(f"{time},{status}\n" for time, status in rows))
    workbook = Workbook()
    for row in rows[:-1]:
        workbook.active.append(row)
    workbook.save(tmp_path / "secret.xlsx")

    page, address = reader
    open_notebook(page, address, "your_data")
    expect(page.get_by_role("blockquote")).to_contain_text("The file never leaves your machine")
    page.evaluate(EDIT, ['distribution = ""', 'distribution = "weibull"'])
    for previous, name in pairwise(["", "secret.csv", "secret.xlsx"]):
        execute(page, "filebrowser:go-to-path", path="/")
        with page.expect_file_chooser() as chooser:
            page.get_by_title("Upload Files").click()
        chooser.value.set_files(tmp_path / name)
        expect(page.locator(".jp-DirListing-item", has_text=name)).to_be_visible()
        page.evaluate(EDIT, [f'data = "{previous}"', f'data = "{name}"'])
        assert complaints(run_all(page)) == []
        expect(page.locator(".jp-OutputArea img")).to_have_count(3)

        found = json.loads(download(page, "results/your_data/fit.json"))
        native = rp.fit(rp.read_sample(tmp_path / name), "weibull")
        assert found["loglik"] == pytest.approx(native.loglik, rel=1e-9)


@pytest.mark.parametrize("name", sources.notebook_names())
def test_each_page_offers_its_notebook_whose_links_lead_into_the_book(name):
    page = BeautifulSoup((SITE / "notebooks" / f"{name}.html").read_text(), "html.parser")
    assert page.select_one("h1 + .run-live a")["href"].endswith(f"?path={name}.ipynb")
    notebook = (LIVE / "files" / f"{name}.ipynb").read_text()
    assert not re.search(r"\]\([\w./]+\.md", notebook)
    for target, fragment in re.findall(r"\]\(/(book/\w+\.html)#?([\w-]*)\)", notebook):
        assert not fragment or f'id="{fragment}"' in (SITE / target).read_text()
        assert (SITE / target).is_file()


def test_every_part_has_its_licence():
    index = BeautifulSoup((LIVE / "licenses" / "index.html").read_text(), "html.parser")
    files = {link.text: LIVE / "licenses" / link["href"] for link in index.select("a")}
    assert all(path.stat().st_size > 400 for path in files.values())
    named = {part.split()[0].lower().replace("_", "-") for part in files}
    wanted = {*PINS["pyodide"]["packages"], *PINS["pypi"], "pyodide", "jupyterlite-core"}
    assert wanted <= named
