from datetime import date

import pytest
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.census.actions.beds import enter_count
from mss_app.history.cases import store_cases
from mss_app.hospital.general import change_setup
from mss_app.hospital.models import Unit
from mss_app.hospital.schedule import replace_schedule
from mss_app.hospital.units import save_unit
from mss_app.jobs.models import Job
from mss_app.runs.actions import start_run
from quotas import Options
from tests.support.bookings import Clock
from tests.support.hospital import SMALL_SCHEDULE, client_of, make_plan, small_history
from tests.support.plans import WEEK, monday, words


def test_the_home_page_shows_the_next_step_until_a_plan_is_published(as_manager):
    def next_step():
        return as_manager.get("/").context["current"].action

    assert next_step() == "Upload the history"
    assert "Open the hospital&#x27;s settings" in as_manager.get("/").text
    store_cases(small_history(), by=SYSTEM)
    assert next_step() == "Upload the schedule"
    replace_schedule(SMALL_SCHEDULE, by=SYSTEM)
    assert next_step() == "Start a run"
    assert "Enter the beds" in as_manager.get("/").text
    start_run(Options(), by=SYSTEM)
    assert next_step() == "Watch the run"
    Job.objects.update(status="done")
    assert next_step() == "Choose a plan"
    make_plan({"Cardiac": WEEK}, starts_on=monday(2))
    page = as_manager.get("/").text
    assert "Version 1 starts on Monday" in page
    assert "Add the specialties&#x27; coordinators" in page


@pytest.mark.parametrize(
    ("role", "first_page"),
    [
        ("coordinator", "bookings:mine"),
        ("icu_lead", "bookings:priority"),
        ("viewer", "bookings:week"),
    ],
)
def test_each_role_starts_on_its_own_page(request, published, role, first_page):
    response = client_of(request.getfixturevalue(role)).get("/", follow=True)
    assert (response.status_code, response.resolver_match.view_name) == (200, first_page)


@pytest.mark.parametrize("address", ["/", "/plans/versions/1/"])
@pytest.mark.parametrize("setting", [{"holiday_region": "DE"}, {"name": "St Luke's"}])
def test_holidays_are_asked_for_until_the_hospital_is_set_up(
    published, as_manager, address, setting
):
    assert "can be booked on holidays" in as_manager.get(address).text
    change_setup(setting, by=SYSTEM)
    assert "can be booked on holidays" not in as_manager.get(address).text


def test_tomorrows_risk_is_green_only_with_a_fresh_census(history, published, manager, monkeypatch):
    clock = Clock()
    monkeypatch.setattr(timezone, "now", clock.now)
    clock.go_to(date(2025, 5, 2))
    as_manager = client_of(manager)
    icu = save_unit(Unit.objects.get(is_icu=True), {"beds": 30}, by=SYSTEM)
    page = words(as_manager.get("/"))
    assert "Monday 5 May 2025 · ICU Without a recent census" in page
    enter_count(icu, 5, 0, by=SYSTEM)
    assert "The beds will probably suffice" in words(as_manager.get("/"))
    clock.go_to(date(2025, 5, 5))
    enter_count(icu, 45, 0, by=SYSTEM)
    assert "Tomorrow · ICU Beds are likely to run short" in words(client_of(manager).get("/"))
