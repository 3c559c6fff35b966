from datetime import date, datetime, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from pytest_django.asserts import assertContains, assertNotContains

from mss_app.accounts.actors import SYSTEM
from mss_app.census.actions.reported import store_log
from mss_app.census.log import load_icu_log
from mss_app.census.models import ClosedBeds, Stay
from mss_app.census.reports import Report
from mss_app.census.state import closed_beds, state_of
from tests.mss_app.access.census import PAGES
from tests.support.bookings import TODAY
from tests.support.census import admit
from tests.support.hospital import client_of


def url(name, *rows):
    return reverse(f"census:{name}", args=[row.pk for row in rows])


@pytest.fixture
def lead(icu, icu_lead):
    return client_of(icu_lead)


def test_two_numbers_give_the_free_beds(lead, icu):
    assertContains(lead.get(url("overview")), "No census yet")
    lead.post(url("count", icu), {"present": 9, "leaving": 3})
    assert state_of(icu).free == 10 - 9 + 3 - 1
    assertContains(lead.get(url("overview")), "Census from 10:00, just now")
    answer = lead.post(url("count", icu), {"present": 2, "leaving": 3})
    assertContains(answer, "Leaving today: No more can leave")
    assert state_of(icu).occupied == 9


@pytest.mark.parametrize(("leaving", "still_marked"), [(0, 0), (1, 0), (3, 3), (4, 3)])
def test_a_count_overrules_who_was_marked_as_leaving(lead, icu, leaving, still_marked):
    admit(icu, 3, leaves_on=TODAY)
    admit(icu, 2, leaves_on=TODAY + timedelta(days=1))
    lead.post(url("count", icu), {"present": 5, "leaving": leaving})
    state = state_of(icu)
    assert state.leaving == leaving
    assert sum(each.leaves_on is not None for each in state.patients) == still_marked + 2


def test_an_overfull_icu_says_how_many_beds_it_lacks(lead, icu):
    lead.post(url("count", icu), {"present": 12, "leaving": 1})
    assertContains(lead.get(url("overview")), "0<small>already 2 beds short")


def test_a_census_of_the_day_before_yesterday_is_said_to_be_stale(icu, icu_lead, clock):
    admit(icu)
    clock.go_to(date(2024, 3, 6))
    page = client_of(icu_lead).get(url("overview"))
    assertContains(page, "The census is stale: it is from 4 Mar 2024 at 10:00")


def test_closed_beds_add_up_and_opening_them_leaves_the_past_alone(lead, icu, icu_lead, clock):
    friday = TODAY + timedelta(days=4)
    lead.post(url("close_beds", icu), {"beds": 2, "first": TODAY, "last": friday})
    lead.post(url("close_beds", icu), {"beds": 3, "first": friday})
    too_many = lead.post(url("close_beds", icu), {"beds": 6, "first": TODAY, "last": friday})
    assertContains(too_many, "up to 5 are closed already")
    assert state_of(icu).open_beds == 8
    clock.go_to(TODAY + timedelta(days=2))
    client_of(icu_lead).post(url("reopen_beds", ClosedBeds.objects.first()))
    assert list(closed_beds(icu, TODAY, friday).values()) == [2, 2, 0, 0, 3]


def test_a_patient_is_entered_expected_to_leave_ended_and_brought_back(lead, icu):
    entry = {"case_id": "<i>7", "in_time": "2024-03-01T22:30", "admission_type": "medical"}
    page = lead.post(url("enter_stay", icu), entry, follow=True)
    assertContains(page, "&lt;i&gt;7")
    assertContains(lead.post(url("enter_stay", icu), entry), "on the list already")
    stay = url("stay", Stay.objects.get())
    assertNotContains(lead.get(stay), "<i>")
    lead.post(stay, {"action": "leaving", "leaves_on": TODAY})
    assert (state_of(icu).patients[0].nights, state_of(icu).leaving) == (3, 1)
    early = lead.post(stay, {"action": "end", "at": "2024-03-01T22:00"})
    assertContains(early, "before the admission")
    lead.post(stay, {"action": "end", "at": "2024-03-04T08:15"})
    assert load_icu_log()["out_time"].tolist() == [datetime.fromisoformat("2024-03-04 08:15")]
    assertContains(lead.get(url("overview")), "Ended by hand")
    lead.post(stay, {"action": "reopen"})
    assert state_of(icu).occupied == 1
    lead.post(stay, {"action": "remove"})
    assertContains(lead.get(stay), "changed meanwhile", status_code=404)


def test_stays_that_an_old_log_left_open_end_with_that_log(lead, icu):
    last_year = timezone.now() - timedelta(days=365)
    store_log([Report(icu.pk, last_year - timedelta(days=each)) for each in (0, 2)], by=SYSTEM)
    admit(icu)
    assertContains(lead.get(url("overview")), "2 patients are on the list only because")
    lead.post(url("end_unconfirmed", icu))
    log = load_icu_log().dropna()
    assert (log["out_time"] - log["in_time"]).dt.days.tolist() == [2, 0]
    assert state_of(icu).occupied == 1


@pytest.mark.parametrize("odd", ["\0", "9999-12-31", "0001-01-01T00:00", "9" * 30, "-1"])
def test_odd_input_never_breaks_a_page(lead, icu, odd):
    admit(icu)
    stay = Stay.objects.get()
    fields = "present leaving beds first last case_id in_time specialty leaves_on at"
    data = dict.fromkeys(fields.split(), odd)
    for name in set(PAGES) - {"overview", "stay"}:
        assert lead.post(url(name, icu), data).status_code < 500
    for action in ("leaving", "end", "reopen", "remove"):
        assert lead.post(url("stay", stay), data | {"action": action}).status_code < 500
    assert state_of(icu).occupied == 1


def test_a_loaded_census_knows_its_day_without_a_query(icu, lead, django_assert_num_queries):
    lead.post(url("count", icu), {"present": 5, "leaving": 1})
    state = state_of(icu)
    with django_assert_num_queries(0):
        assert state.is_of_today
        assert state.tells_todays_beds
