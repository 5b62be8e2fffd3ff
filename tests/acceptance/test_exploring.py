"""What a reader can search, point at and move, from the file system and with no network."""

import json

import pytest
from browser import PHONE, SITE, visit
from playwright.sync_api import expect

from replication.audit.ledger import read_ledger
from replication.audit.verdicts import grade

pytestmark = pytest.mark.acceptance


@pytest.fixture
def phone_has_touch():
    return True


@pytest.fixture(scope="module")
def ledger():
    return read_ledger(SITE / "downloads" / "ledger.csv")


def expect_count(page, count):
    expect(page.locator(".dt-info")).to_contain_text(f" of {count:,} number")


def test_the_ledger_is_filtered_and_searched_and_leads_to_the_table(page, ledger):
    visit(page, "book/ledger")
    expect_count(page, len(ledger))
    chosen = ledger
    for field, value, of_row in (
        ("paper", "muth", lambda row: row["paper"]),
        ("table", "4", lambda row: row["table"]),
        ("verdict", "weak", lambda row: grade(row["verdict"], row["reason"])),
    ):
        page.select_option(f"#ledger-filters [name={field}]", value)
        chosen = [row for row in chosen if of_row(row) == value]
        expect_count(page, len(chosen))
    page.reload()
    expect_count(page, len(chosen))

    wanted = chosen[-1]["printed"]
    page.fill("#ledger-filters [name=search]", wanted.replace("-", "−"))
    found = page.locator("#ledger td.printed")
    expect(found.get_by_text(wanted, exact=True).first).to_be_visible()
    assert found.count() < 25
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.locator("#ledger tbody a").first.click()
    expect(page.locator("#muth-table-4 table")).to_be_visible()


def test_a_square_of_the_map_tells_its_number_and_leads_to_its_table(page, ledger):
    visit(page, "notebooks/exponential")
    data = json.loads(page.locator("script[data-controls=map]").text_content())
    rows = [row for row in ledger if row["paper"] == "exponential"]
    index = next(i for i, row in enumerate(rows) if row["verdict"] == "differs")
    x, y, *_ = data["squares"][index]
    image, card = page.locator(".verdict-map img"), page.locator(".verdict-map .card")
    size = image.bounding_box()
    place = {
        "x": size["width"] * (data["origin"][0] + (x + 0.5) * data["step"][0]),
        "y": size["height"] * (data["origin"][1] + (y + 0.5) * data["step"][1]),
    }
    is_phone = page.viewport_size["width"] == PHONE
    (image.tap if is_phone else image.hover)(position=place)
    expect(card.locator(".printed")).to_have_text(rows[index]["printed"])
    expect(card.locator(".reason")).to_have_text(rows[index]["reason"])
    ours = float(card.locator(".ours").text_content().split("(")[0])
    assert ours == pytest.approx(float(rows[index]["ours"]), abs=1e-3)

    if is_phone:
        card.locator("a").tap()
    else:
        image.click(position=place)
    expect(page.locator(f"#exponential-table-{rows[index]['table']} table")).to_be_visible()


def test_the_map_works_by_keyboard(page, ledger):
    visit(page, "notebooks/exponential")
    first, *others = (row for row in ledger if row["paper"] == "exponential")
    below = next(row for row in others if row["column"] == first["column"])
    page.locator(".verdict-map img").focus()
    for row in (first, below):
        page.keyboard.press("ArrowRight")
        expect(page.locator(".verdict-map .printed")).to_have_text(row["printed"])
    page.keyboard.press("Enter")
    expect(page.locator("#exponential-table-1 table")).to_be_visible()


@pytest.mark.parametrize(("name", "count"), [("jfst", 2), ("muth", 1)])
def test_a_figure_moves_and_prints_as_a_still(page, name, count):
    visit(page, f"notebooks/{name}")
    figures = page.locator("figure.has-slider").all()
    assert len(figures) == count
    for figure in figures:
        slider, drawing = figure.get_by_role("slider"), figure.locator(".drawing")
        before = drawing.screenshot(), figure.locator(".movable p").text_content()
        slider.press("ArrowRight")
        assert drawing.screenshot() != before[0]
        assert figure.locator(".movable p").text_content() != before[1]
        if page.viewport_size["width"] == PHONE:
            slider.tap(position={"x": slider.bounding_box()["width"] - 2, "y": 15})
            expect(slider).to_have_value(slider.get_attribute("max"))
        expect(figure.locator("img")).to_be_hidden()

    page.emulate_media(media="print")
    for figure in figures:
        expect(figure.locator("img")).to_be_visible()
        expect(figure.locator(".movable")).to_be_hidden()
