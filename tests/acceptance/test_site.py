"""The book in ``_build``, opened from the file system in a browser that has no network."""

from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from browser import PHONE, SITE, WIDE, visit
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from replication.build import sources
from replication.papers import all_papers
from replication.report.figures import FONT_SIZE, WIDTH

pytestmark = pytest.mark.acceptance
PAGES = ["index", *sources.pages()[1:]]


@cache
def anchors(path):
    return {tag["id"] for tag in BeautifulSoup(path.read_text(), "html.parser").select("[id]")}


@pytest.mark.parametrize("name", PAGES)
def test_page(page, name):
    requests, failures = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("requestfailed", lambda request: failures.append(request.url))
    visit(page, name)
    prose = page.evaluate("""() => {
        const copy = document.querySelector('article').cloneNode(true);
        copy.querySelectorAll('pre, code, script, mjx-container').forEach(node => node.remove());
        return copy.textContent }""")
    page.evaluate("document.querySelectorAll('article details').forEach(fold => fold.open = true)")

    assert not failures
    assert all(url.startswith(("file:", "data:", "blob:")) for url in requests)
    assert page.locator("article h1").count() == 1
    assert not page.locator("article .math:not(:has(mjx-container)), mjx-merror").count()
    assert "$" not in prose
    assert "\\" not in prose
    assert "**" not in prose.replace("**options", "")
    for image in page.locator("article img").all():
        assert image.evaluate("image => image.naturalWidth")
        assert len(image.get_attribute("alt").split()) > 5
        assert image.evaluate("image => image.closest('figure[id]').querySelector('a.number').hash")
    for drawing in page.locator("article img:visible, article .drawing").all():
        assert drawing.bounding_box()["width"] / (72 * WIDTH) * FONT_SIZE > 9
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    for link in map(urlsplit, page.evaluate("[...document.links].map(link => link.href)")):
        if link.scheme == "file":
            target = Path(unquote(link.path))
            assert target.is_file(), link
            assert not link.fragment or unquote(link.fragment) in anchors(target), link


@pytest.mark.parametrize("name", PAGES)
def test_no_code_scrolls_on_a_laptop_and_no_equation_on_a_phone(page, name):
    visit(page, name)
    page.evaluate("document.querySelectorAll('article details').forEach(fold => fold.open = true)")
    boxes = "article div.math" + ", article pre" * (page.viewport_size["width"] == WIDE)
    scrolling = page.locator(boxes).evaluate_all(
        "all => all.filter(box => box.scrollWidth > box.clientWidth + 1).map(b => b.textContent)"
    )
    assert scrolling == []


@pytest.mark.parametrize("name", all_papers())
def test_a_solution_is_folded_until_it_is_asked_for(page, name):
    visit(page, f"notebooks/{name}")
    solution = page.locator("#exercises details.aside").first
    output = solution.locator(".cell_output").first
    expect(output).to_be_hidden()
    solution.locator("summary").first.click()
    expect(output).to_be_visible()
    expect(page.locator("#the-audit > h2")).to_be_visible()


def test_the_menu_leads_to_a_chapter(page):
    visit(page, "index")
    link = page.locator(".bd-sidebar-primary a[href$='muth.html']")
    if page.viewport_size["width"] == PHONE:
        expect(link).not_to_be_in_viewport()
        page.locator(".primary-toggle:visible").first.click()
    link.click()
    expect(page.locator("article h1")).to_contain_text("Muth")


def test_search_finds_a_chapter(page):
    visit(page, "index")
    page.locator(".search-button__button:visible").last.click()
    page.keyboard.type("Kolmogorov")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results a[href*='muth']").first).to_be_visible()


def test_a_link_to_a_table_opens_it_and_the_table_scrolls(page):
    page.goto((SITE / "notebooks" / "jfst.html").as_uri() + "#jfst-table-2")
    table = page.locator("#jfst-table-2 .scroll")
    expect(table).to_be_visible()
    assert table.evaluate(
        "box => { box.scrollLeft = 1e4; return box.scrollLeft + box.clientWidth >= box.scrollWidth "
        "- 1 }"
    )


@pytest.mark.parametrize("name", sources.notebook_names())
def test_the_download_button_gives_the_notebook_and_not_the_page(name):
    offered, executed = (
        SITE / top / "notebooks" / f"{name}.ipynb" for top in ("_sources", "downloads")
    )
    assert offered.read_bytes() == executed.read_bytes()
