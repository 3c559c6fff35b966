"""Make the manual's pictures from a new demo hospital: `python -m scripts.screenshots`."""

import re
import shutil
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from tests.support.processes import ROOT, Installation

DESKTOP, PHONE = (1280, 860), (390, 760)
PICTURES = {
    "result": ("manager", "/runs/1/", (1280, 1280)),
    "board": ("icu", "/quotas/priority/", (1440, 1000)),
    "schedule": ("manager", "/hospital/schedule/", DESKTOP),
    "coordinator": ("coordinator", "/", PHONE),
    "forecast": ("icu", "/monitoring/forecast/", DESKTOP),
}


def logged_in(browser: Browser, url: str, user: str, password: str) -> Page:
    page = browser.new_context(base_url=url, locale="en-GB").new_page()
    page.goto("/accounts/login/")
    page.fill("[name=username]", user)
    page.fill("[name=password]", password)
    with page.expect_navigation():
        page.press("[name=password]", "Enter")
    return page


def zone_at_seven() -> str:
    """Where today is nearest to its morning. These zones' names carry the opposite sign."""
    return f"Etc/GMT{min(datetime.now(UTC).hour - 7, 12):+}"


def main(installation: Installation) -> None:
    server = installation.serve("--demo", TZ=zone_at_seven())
    passwords = dict(re.findall(r"username: (\S+) +password: (\S+)", server.output))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, (user, path, (width, height)) in PICTURES.items():
            page = logged_in(browser, server.url, user, passwords[user])
            page.set_viewport_size({"width": width, "height": height})
            page.goto(path)
            page.wait_for_function("() => !document.querySelector('[data-state=drawing]')")
            page.screenshot(path=ROOT / f"docs/images/{name}.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as demo:
        main(demo)
