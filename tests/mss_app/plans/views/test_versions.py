from datetime import date

import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.actions.scheduling import book
from mss_app.hospital.models import Specialty
from mss_app.plans.presentation.sheet import calendar_weeks
from tests.support.hospital import client_of, make_plan
from tests.support.plans import ENOUGH, WEEK, count_queries, monday, url, words


def test_an_empty_list_tells_each_role_what_happens_next(as_manager, viewer):
    assert "Enter agreed quotas" in words(as_manager.get(url("versions")))
    assert "Your OT manager publishes" in words(client_of(viewer).get(url("versions")))


def test_the_list_says_how_each_version_differs_from_the_one_before(published, viewer):
    make_plan({"Cardiac": [2, 2, 2, 2, 2, 0, 0], "General": [0, 1, 1, 0, 1, 0, 0]}, monday(1))
    page = words(client_of(viewer).get(url("versions")))
    assert "Version 2 Upcoming" in page
    assert "Version 1 In force" in page
    assert "Cardiac: 8 → 10 places a week. General: as many places, on other days." in page


def test_a_version_can_be_compared_with_any_other(published, as_manager):
    for places in (3, 4):
        make_plan({"Cardiac": [places, 2, 2, 1, 1, 0, 0]}, monday(places))
    assert "Cardiac 4 was 3 2 2 1 1 10 was 9" in words(as_manager.get(url("version", 3)))
    page = words(as_manager.get(url("version", 3), {"against": "1"}))
    assert "Cardiac 4 was 2 2 2 1 1 10 was 8" in page


def test_the_same_quotas_told_from_another_week_are_no_difference(db, as_manager):
    busy, calm = [2] * 5 + [0, 0], WEEK
    make_plan({"Cardiac": busy + calm}, monday(-4))
    make_plan({"Cardiac": calm + busy}, monday(1))
    assert "There is no difference." in words(as_manager.get(url("version", 2)))


def test_week_1_keeps_its_rhythm_through_calendar_week_53():
    week_one, _week_two = calendar_weeks(date(2026, 12, 14), 2, date(2026, 12, 23))
    assert [day.isocalendar().week for day in week_one] == [53, 2, 4, 6, 8]


@pytest.mark.parametrize("route", ["version", "print", "report"])
def test_a_longer_cycle_names_its_calendar_weeks(db, as_manager, route):
    make_plan({"Cardiac": WEEK * 2}, monday(-1))
    page = words(as_manager.get(url(route, 1)))
    assert f"Week 1 CW {monday(1).isocalendar().week} " in page
    assert f"Week 2 CW {monday().isocalendar().week} " in page


def test_only_managers_see_the_bookings_that_no_longer_fit(published, as_manager, viewer):
    book("4711", Specialty.objects.get(name="Cardiac"), monday(2), by=SYSTEM)
    make_plan({"Cardiac": [0, 1, 1, 1, 1, 0, 0]}, monday(1))
    assert "4711" in words(as_manager.get(url("version", 2)))
    assert "4711" not in words(as_manager.get(url("version", 1)))
    assert "4711" not in words(client_of(viewer).get(url("version", 2)))


@pytest.mark.parametrize("route", ["versions", "version", "print", "report"])
def test_names_and_notes_stay_text(db, as_manager, route):
    for places in (1, 2):
        make_plan({"<i>Heart</i>": [places] * 7}, note="<i>agreed</i>")
    page = as_manager.get(url(route) if route == "versions" else url(route, 2)).text
    assert "&lt;i&gt;Heart" in page
    assert "&lt;i&gt;agreed" in page
    assert "<i>" not in page


@pytest.mark.parametrize("query", ["page=0", "page=x", "against=99", "against=%00", "blocks=yes"])
def test_odd_queries_show_the_usual_page(published, as_manager, query):
    for address in (url("versions"), url("version", 1), url("print", 1)):
        assert "Version 1" in words(as_manager.get(f"{address}?{query}"))


@pytest.mark.parametrize("route", ["version", "print", "csv", "return", "draft", "publish"])
def test_an_unknown_number_is_not_found(as_manager, route):
    assert as_manager.get(url(route, 10**30)).status_code == 404


@pytest.mark.parametrize("address", [lambda _: url("versions"), lambda n: url("version", n)])
def test_more_versions_take_no_more_queries(published, as_manager, address):
    few = count_queries(as_manager.get, address(make_plan(ENOUGH).version))
    for _ in range(12):
        latest = make_plan(ENOUGH)
    assert count_queries(as_manager.get, address(latest.version)) == few
