"""Chromium, pointed at a live server."""

import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.db import connections
from playwright.sync_api import expect, sync_playwright

from tests.support.hospital import PASSWORD
from tests.support.needs import require

DESKTOP = {"width": 1366, "height": 900}
TABLET = {"width": 820, "height": 1100}
PHONE = {"width": 390, "height": 800}
WCAG_22_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
PATIENCE_MS = 60_000


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    chromium = next(filter(None, map(shutil.which, names)), None)
    require(chromium, "needs chromium on the PATH")
    expect.set_options(timeout=PATIENCE_MS)
    # Django keeps separate connections inside Playwright's event loop; leave none behind.
    connections.close_all()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)
        connections.close_all()


@pytest.fixture
def page(browser, live_server, transactional_db):
    """Fails the test on any script error or breach of the Content-Security-Policy."""
    context = browser.new_context(base_url=live_server.url, viewport=DESKTOP, locale="en-GB")
    context.set_default_timeout(PATIENCE_MS)
    page = context.new_page()
    errors = []
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda line: "Security Policy" in line.text and errors.append(line.text))
    yield page
    context.close()
    assert errors == []


def log_in(page, user):
    page.goto("/accounts/login/")
    page.locator("[name=username]").fill(user.username)
    page.locator("[name=password]").fill(PASSWORD)
    page.locator("[name=password]").press("Enter")
    page.wait_for_url(lambda url: "/accounts/login/" not in url)


def assert_accessible(page):
    """No WCAG 2.2 AA violation, and no sideways scrolling of the whole page."""
    page.wait_for_load_state()
    options = {"runOnly": {"type": "tag", "values": WCAG_22_AA}, "resultTypes": ["violations"]}
    results = Axe().run(page, options=options)
    assert results.violations_count == 0, results.generate_report()
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
