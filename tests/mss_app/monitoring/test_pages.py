import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from openpyxl import load_workbook

from mss_app.hospital.models import Setup, Specialty, Unit
from mss_app.runs.models import Run
from tests.support.browser import PHONE, assert_accessible, log_in
from tests.support.hospital import make_plan
from tests.support.plans import monday, publish_standby

PAGES = ("/monitoring/", "/monitoring/before-after/", "/monitoring/forecast/")


@pytest.mark.parametrize("path", PAGES)
def test_an_empty_page_says_what_to_do(as_manager, path):
    assert 'class="card empty"' in as_manager.get(path).text


@pytest.mark.parametrize(
    "query",
    ["first=soon", "first=0001-01-01", "first=2030-01-02&last=2030-01-01", "last=2100-01-01"],
)
def test_a_bad_period_is_named_and_kept(as_manager, history, published, query):
    for path in (f"/monitoring/?{query}", f"/monitoring/before-after/?after-{query}"):
        response = as_manager.get(path.replace("&last", "&after-last") if "after" in path else path)
        assert response.status_code == 400
        assert "There is a problem" in response.text
        assert f'value="{query.rpartition("=")[2]}"' in response.text


def test_exports_hold_numbers_as_numbers_and_names_as_text(as_manager, records, published):
    Specialty.objects.filter(name="Cardiac").update(name="=1+1")
    records.booking("1", -7)
    period = f"/monitoring/?first={monday(-1)}&last={records.day(-1)}&download="
    sheet = load_workbook(io.BytesIO(as_manager.get(period + "xlsx").content)).worksheets[0]
    assert [(cell.value, cell.data_type) for cell in sheet[2][:3]] == [
        ("=1+1", "s"),
        (8, "n"),
        (1, "n"),
    ]
    rows = list(csv.reader(as_manager.get(period + "csv").content.decode("utf-8-sig").splitlines()))
    assert [row[:3] for row in rows[:2]] == [["Specialty", "Quota", "Booked"], ["'=1+1", "8", "1"]]


def test_a_short_period_is_called_too_short(as_manager, history):
    def page(last):
        before = "before-first=2025-01-06&before-last=2025-04-30"
        query = f"{before}&after-first=2025-01-06&after-last={last}"
        return as_manager.get(f"/monitoring/before-after/?{query}").text

    assert "too short to tell" in page("2025-02-06")
    assert "too short to tell" not in page("2025-04-30")


def test_a_drift_offers_a_run_on_recent_data(as_manager, history, records, published):
    records.case("recent", -7)
    assert "keeps using much less" in as_manager.get("/monitoring/").text
    for offset in range(-182, -7, 7):
        records.case(f"{offset}", offset)
    response = as_manager.post("/monitoring/new-run/")
    assert response["Location"] == f"/runs/{Run.objects.get().pk}/"
    assert Setup.load().history_from == monday(-27)


@pytest.mark.parametrize("path", PAGES)
def test_more_data_needs_no_more_queries(as_manager, records, published, path):
    def queries(weeks):
        for offset in range(-7 * weeks, 14):
            records.booking(f"{weeks}/{offset}", offset)
        for offset in [-300, *range(-7 * weeks, 0)]:
            records.case(f"{weeks}/{offset}", offset)
        with CaptureQueriesContext(connection) as made:
            assert as_manager.get(path).status_code == 200
        return len(made)

    assert queries(1) == queries(8)


@pytest.mark.slow
def test_the_pages_draw_their_charts_and_are_accessible(page, viewer, history, records, published):
    Unit.objects.filter(is_icu=True).update(beds=3)
    records.case("1", -7)
    records.booking("2", -7, status="cancelled", cancel_reason="medical")
    log_in(page, viewer)
    page.set_viewport_size(PHONE)
    for path in PAGES:
        page.goto(path)
        if "before" not in path:
            page.locator("[data-state=drawn]").wait_for()
        assert_accessible(page)


def test_a_plan_that_starts_next_week_is_monitored_from_its_start(as_manager, records):
    make_plan({"Cardiac": [1] * 5 + [0, 0]}, starts_on=monday(1))
    records.booking("1", 7)
    total = as_manager.get("/monitoring/").context["figures"].total
    assert (total.quota, total.booked) == (20, 1)


def test_a_forecast_warns_of_a_day_that_may_be_full(as_manager, records):
    make_plan({"Cardiac": [0] * 7})
    Unit.objects.filter(is_icu=True).update(beds=1, reserve=0)
    for number in range(10):
        records.case(f"old {number}", -300, nights=2 if number < 3 else 1)
    records.case("lately", -7)
    records.booking("3 in 10 stay on", 7)
    records.booking("next", 8)
    assert "Beds may run short on 1 day." in as_manager.get("/monitoring/forecast/").text


def test_a_history_without_cancellations_does_not_pass_for_a_hospital_without(as_manager, records):
    records.case("1", -14)
    records.case("2", -7)
    query = "&".join(
        f"{side}-first={monday(-2)}&{side}-last={monday()}" for side in ("before", "after")
    )
    assert "cannot be compared" in as_manager.get(f"/monitoring/before-after/?{query}").text
    records.cancelled_case(-10, "Not fit")
    assert "cannot be compared" not in as_manager.get(f"/monitoring/before-after/?{query}").text


def test_a_period_without_history_does_not_pass_for_one_without_faults(as_manager, records):
    make_plan({"Cardiac": [1] * 5 + [0, 0]}, starts_on=monday(-2))
    records.case("long ago", -300)
    hints = ("no history of this period", "Stays appear here")
    assert all(hint in as_manager.get("/monitoring/").text for hint in hints)
    records.case("lately", -7)
    assert not any(hint in as_manager.get("/monitoring/").text for hint in hints)


def test_far_more_cancellations_than_planned_speak_against_the_quotas(as_manager, records):
    daily = {"operations_per_year": 520, "cancelled": 0.03, "short_notice": 0.2}
    publish_standby(daily=daily, starts_on=monday(-4))
    for number in range(40):
        records.booking(f"{number}", -28 + number % 28)
    assert "were lately cancelled" not in as_manager.get("/monitoring/").text
    for number in range(10):
        records.booking(f"X{number}", -7, status="cancelled", cancel_reason="no_icu_bed")
    assert "20% of planned ICU operations were lately" in as_manager.get("/monitoring/").text
