import os
from pathlib import Path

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


@pytest.fixture(scope="session")
def server():
    with driver.dashboard() as running:
        yield running


@pytest.fixture
def visit(browser):
    """Open a URL in a fresh browser context. No page may show a traceback, or ask another host for anything."""
    pages = []

    def visit(url, wait=True, **context):
        pages.append(driver.open_page(browser, url, **context))
        if wait:
            driver.settle(pages[-1])
        return pages[-1]

    yield visit
    tracebacks = [text for page in pages for text in page.get_by_test_id("stException").all_inner_texts()]
    for page in pages:
        page.context.close()
    asked, driver.outside_requests[:] = list(driver.outside_requests), []
    assert (tracebacks, asked) == ([], [])


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.browser)
