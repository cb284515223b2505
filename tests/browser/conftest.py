import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser import driver


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        if driver.find_chromium(playwright) is None:
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up("no Chromium found: install it, set STAP_CHROMIUM, or run `playwright install chromium`")
        yield driver.launch(playwright)


@pytest.fixture(scope="module")
def server(browser):
    with driver.dashboard() as running:
        yield running


@pytest.fixture
def visit(browser):
    """Open a URL in a fresh browser context. No page may end up showing a traceback."""
    pages = []

    def visit(url, **context):
        pages.append(driver.open_page(browser, url, **context))
        driver.settle(pages[-1])
        return pages[-1]

    yield visit
    tracebacks = [text for page in pages for text in page.get_by_test_id("stException").all_inner_texts()]
    for page in pages:
        page.context.close()
    assert tracebacks == []
