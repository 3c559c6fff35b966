import re

import pytest
from playwright.sync_api import expect

from mss_app.plans.models import Draft
from mss_app.runs.models import Run
from tests.support.browser import TABLET, assert_accessible, log_in

pytestmark = pytest.mark.slow

JOB_PATIENCE_MS = 300_000


def test_a_manager_starts_a_run_reads_it_and_takes_a_point_of_the_curve(
    page, manager, icu, worker, tmp_path
):
    log_in(page, manager)
    page.get_by_role("link", name="Compare", exact=True).click()
    page.get_by_role("link", name="Choose plans and limits").click()
    page.get_by_label("ICU quotas with standby places").uncheck()
    page.get_by_label("Longest mean delay").fill("10")
    page.get_by_text("Add a limit").click()
    page.get_by_role("button", name="A specialty takes no ICU patients").click()
    added = page.locator(".limit").last
    added.get_by_label("Specialty").select_option("General")
    added.get_by_label("Fri").check()
    page.get_by_text("More options").click()
    page.get_by_label("Weeks to simulate").fill("400")
    page.get_by_label("Effort of the searches").fill("0.05")
    assert_accessible(page)
    page.get_by_label("Weeks to simulate").press("Enter")

    expect(page.locator(".verdict")).to_be_visible(timeout=JOB_PATIENCE_MS)
    expect(page.locator(".verdict .gains")).to_contain_text("Operations cancelled a year")
    quotas = Run.comparisons().get().result["policies"]["quotas"]["icu_places"]["General"]
    shown = page.locator("#quotas .by-day").get_by_role("row", name="General").get_by_role("cell")
    assert shown.all_inner_texts()[:5] == [*map(str, quotas[:4]), "0"]
    for name in ("plans", "rooms", "peaks", "reality"):
        page.locator(f"#{name} > summary").click()
    expect(page.locator("#plans")).to_contain_text("“New schedule” cannot meet your limits")
    expect(page.locator("#rooms .block.icu:visible").first).to_contain_text("ICU block")
    expect(page.locator("#boxplots .chart:visible path.box")).to_have_count(4)
    page.locator("#rooms").get_by_role("button", name="Current schedule", exact=True).click()
    expect(page.locator("#rooms .block.icu:visible")).to_have_count(0)
    page.set_viewport_size(TABLET)
    assert_accessible(page)

    page.get_by_role("link", name="What a longer delay would buy").click()
    expect(page.locator("#curve")).to_be_visible(timeout=JOB_PATIENCE_MS)
    expect(page.locator("#curve .chart")).to_have_attribute("data-state", "drawn")
    page.locator("#curve .trace").first.locator(".point").last.click(force=True)
    picked = page.locator("#curve tr.marked")
    expect(picked.locator("th")).to_contain_text("14")
    expect(page.locator("#curve [data-point][open]")).to_contain_text("14")
    picked.get_by_role("button", name="Open as a draft").click()
    expect(page).to_have_url(re.compile(r"/plans/drafts/\d+/$"))
    assert Draft.objects.count() == 1

    page.goto(f"/runs/{Run.comparisons().get().pk}/")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the report").click()
    download.value.save_as(tmp_path / "report.html")
    assert_opens_offline(page.context.browser, tmp_path / "report.html")


@pytest.mark.parametrize(("paper", "sheets"), [("brief", 2), ("chiefs", 3)])
def test_a_paper_prints_on_its_sheets(page, manager, run_with_beds, paper, sheets):
    log_in(page, manager)
    page.goto(f"/runs/{run_with_beds.pk}/{paper}/")
    assert_accessible(page)
    for size in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=size))) == sheets


def assert_opens_offline(browser, report):
    with browser.new_context(offline=True) as context:
        page, requests = context.new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(report.as_uri())
        page.locator("#peaks > summary").click()
        expect(page.locator("#boxplots .chart:visible path.box")).to_have_count(4)
        expect(page.locator("#curve .chart")).to_have_attribute("data-state", "drawn")
        assert requests == [page.url]


def test_a_manager_cancels_a_run_and_publishes_an_earlier_one(page, manager, done_run):
    log_in(page, manager)
    page.goto("/runs/")
    page.get_by_role("button", name="Start a run").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("This was cancelled.")).to_be_visible()
    page.get_by_role("link", name="All runs").click()
    assert_accessible(page)
    page.get_by_role("link", name=str(done_run)).click()
    page.get_by_role("button", name="Publish this plan").click()
    expect(page).to_have_url(re.compile(r"/publish/$"))
