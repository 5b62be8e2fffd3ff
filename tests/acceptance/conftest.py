"""A page of Chromium that has no network, wide and at phone width."""

import pytest
from browser import PHONE, WIDE
from playwright.sync_api import sync_playwright

from replication.build.pdf import OFFLINE_FLAGS, find_browser


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=find_browser(), args=list(OFFLINE_FLAGS))


@pytest.fixture
def phone_has_touch():
    """A module whose tests tap the page overrides this."""
    return False


@pytest.fixture(params=[WIDE, PHONE])
def page(browser, request, phone_has_touch):
    size = {"width": request.param, "height": 850}
    has_touch = phone_has_touch and request.param == PHONE
    with browser.new_context(viewport=size, offline=True, has_touch=has_touch) as context:
        yield context.new_page()
