from datetime import timedelta

import pytest
from django.utils import timezone
from pytest_django.asserts import assertContains, assertNotContains

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.models import Booking, Kind
from mss_app.census.actions.beds import enter_count
from mss_app.census.actions.by_hand import expect_leaving
from mss_app.census.actions.feed import note_feed_heard, replace_feed_stays
from mss_app.census.models import Stay
from mss_app.census.reports import Report
from tests.support.booking_pages import store_past_stays, url
from tests.support.bookings import TODAY, add, book, booked, places
from tests.support.hospital import client_of

TOMORROW = TODAY + timedelta(days=1)


@pytest.fixture
def patients(icu):
    """Three for two beds. The specialties take turns, so B2 is last."""
    three = book("A1", TODAY), book("B2", TODAY), book("G3", TODAY, "General")
    enter_count(icu, 9, 2, by=SYSTEM)
    return three


def decide(client, booking, decision, **more):
    data = {"decision": decision, "seen": TODAY, **more}
    return client.post(url("decide", booking), data, follow=True)


def morning(client, **query):
    return client.get(url("priority", **query)).context["sections"][0][0]


def decisions():
    return dict(Booking.objects.values_list("case_id", "decision"))


def test_the_board_asks_for_the_two_numbers_until_somebody_has_counted(lead, icu):
    assertContains(lead.get("/", follow=True), "Count the patients")
    enter_count(icu, 9, 2, by=SYSTEM)
    assertNotContains(lead.get(url("priority")), "Count the patients")


def test_one_press_grants_the_beds_above_the_line_but_overrules_no_decision(lead, patients):
    shown = morning(lead).to_grant
    assert shown == [patients[0].pk, patients[2].pk]
    decide(lead, patients[2], "wait")
    lead.post(url("grant_beds"), {"booking": shown})
    assert decisions() == {"A1": "go", "B2": "", "G3": "wait"}


def test_a_granted_bed_is_only_taken_back_after_a_question(lead, patients):
    assertContains(decide(lead, patients[0], "go"), "icu, 10:00")
    assertContains(decide(lead, patients[0], "no_bed"), "may be in theatre already")
    assert decisions()["A1"] == "go"
    assertContains(decide(lead, patients[0], "no_bed", confirmed="1"), "Next free dates")
    assert "A1" not in booked()


def test_beds_that_were_granted_and_have_gone_are_shown_in_red(lead, patients, icu):
    decide(lead, patients[0], "go")
    enter_count(icu, 10, 0, by=SYSTEM)
    assertContains(lead.get(url("priority")), "1 bed has been granted that is not there")


def test_no_bed_reaches_the_coordinator_who_takes_a_free_date(lead, me, patients):
    pulse = me.get(url("pulse")).content
    assert me.get(url("pulse")).content == pulse
    decide(lead, patients[1], "no_bed")
    assert me.get(url("pulse")).content != pulse
    first_page = me.get(url("mine"))
    assertContains(first_page, "No bed on Monday 4 March 2024")
    assertContains(me.get(url("booking", patients[1])), "There is no ICU bed for this operation")
    day = first_page.context["inbox"].put_off[0].free_dates[0]
    me.post(url("move", patients[1]), {"date": day, "seen": TODAY})
    assert (day, booked()["B2"]) == (TOMORROW, TOMORROW)
    assert me.get(url("mine")).context["inbox"].put_off == []
    assertContains(lead.get(url("priority")), "New date: Tue 5 Mar")
    assertContains(lead.get(url("priority", date=TOMORROW)), "Put off 1 time")


def test_a_decision_from_a_stale_board_leaves_a_moved_booking_alone(lead, me, patients):
    me.post(url("move", patients[0]), {"date": TOMORROW})
    answer = lead.post(
        url("decide", patients[0]),
        {"decision": "no_bed", "seen": TODAY},
        headers={"HX-Request": "true"},
    )
    assert answer["HX-Refresh"] == "true"
    assertContains(lead.get(url("priority")), "notice error")
    assert booked()["A1"] == TOMORROW


def test_a_coordinator_sees_all_decisions_but_only_own_numbers_and_no_buttons(lead, me, patients):
    decide(lead, patients[2], "go")
    page = me.get(url("priority"))
    assertContains(page, "icu, 10:00")
    for text in (">G3<", 'name="decision"', "Stop bookings", "Count now"):
        assertNotContains(page, text)


def test_the_wall_screen_has_the_counts_and_no_number(lead, viewer, patients):
    decide(lead, patients[0], "go")
    page = client_of(viewer).get(url("week", wall=""))
    for text in ("<b>1</b> Go", "<b>2</b> Not decided", "Free for planned", "Census from 10:00"):
        assertContains(page, text)
    assertNotContains(page, ">A1<")


def test_a_day_is_stopped_resumed_and_given_one_more_place(lead, me, icu, cardiac):
    def press(**button):
        lead.post(url("control_day", icu), {"day": TOMORROW, **button})
        return morning(lead).coming[0].free, places(TOMORROW).free

    assert press(bookings="stop") == (0, 0)
    refused = me.post(url("book", cardiac), {"case_id": "1", "date": TOMORROW})
    assertContains(refused, "The ICU has stopped bookings")
    assert press(bookings="resume") == (2, 2)
    assert press(places=1) == press(places=1) == (3, 3)
    assert press(places=0) == (2, 2)


def test_the_next_three_working_days_skip_weekends_and_closed_days(icu, icu_lead, clock):
    clock.go_to(TODAY + timedelta(days=3))
    add(Kind.CLOSED_DAY, TODAY + timedelta(days=7))
    coming = morning(client_of(icu_lead)).coming
    assert [(card.date - TODAY).days for card in coming] == [4, 8, 9]


def test_a_fuller_icu_raises_the_chances_on_the_board_and_beside_free_days(lead, me, icu):
    def chances(present):
        enter_count(icu, present, 0, by=SYSTEM)
        page = me.get(url("mine"))
        assertContains(page, "No bed: ")
        assertContains(page, "Census from")
        return morning(lead).coming[0].ahead.put_off, page.context["coming"][1].ahead.no_bed

    store_past_stays(icu)
    book("1", TOMORROW)
    empty, full = chances(0), chances(14)
    assert max(empty) < 0.1
    assert min(full) > 0.5


def test_with_no_free_bed_today_is_not_offered(lead, me, icu):
    lead.post(url("free_beds", icu), {"beds": 0})
    page = me.get(url("mine"))
    assert page.context["next_free"].date == TOMORROW
    assertContains(page, "no bed left")
    lead.post(url("free_beds", icu), {"beds": ""})
    assert me.get(url("mine")).context["next_free"].date == TODAY


def test_with_a_feed_the_board_asks_who_leaves_until_somebody_has_said(lead, icu):
    book("A1", TODAY)
    replace_feed_stays(
        "X", [Report(icu.pk, timezone.now() - timedelta(days=1), None, "X")], by=SYSTEM
    )
    note_feed_heard(timezone.now(), by=SYSTEM)
    assertContains(lead.get(url("priority")), "Say who leaves")
    expect_leaving(Stay.objects.get(), TODAY, by=SYSTEM)
    assertNotContains(lead.get(url("priority")), "Say who leaves")


def test_yesterdays_count_makes_nothing_green_and_grants_no_beds(icu_lead, icu, clock):
    book("A1", TOMORROW), book("B2", TOMORROW)
    enter_count(icu, 2, 0, by=SYSTEM)
    clock.go_to(timezone.now() + timedelta(hours=22))
    lead = client_of(icu_lead)
    for text in ("result enough", "Go for the 2"):
        assertNotContains(lead.get(url("priority")), text)
    assertContains(lead.get(url("priority")), "not counted today")
    enter_count(icu, 2, 0, by=SYSTEM)
    for text in ("result enough", "Go for the 2"):
        assertContains(lead.get(url("priority")), text)


def test_yesterdays_count_draws_no_line(icu, icu_lead, clock):
    book("A1", TOMORROW)
    enter_count(icu, 11, 0, by=SYSTEM)
    assertContains(client_of(icu_lead).get(url("priority")), "already 2 beds short")
    clock.go_to(timezone.now() + timedelta(hours=23))
    lead = client_of(icu_lead)
    board = morning(lead).board
    assert (board.census.stale, board.beds, board.entries[0].has_bed) == (False, None, None)
    assert places(TOMORROW, "Cardiac").free == 1
    assertContains(lead.get(url("priority")), "not counted today")
    assertContains(lead.get(url("priority")), "census-age earlier")


def test_the_board_says_that_an_opened_place_has_moved_the_line(lead, icu, patients):
    assertNotContains(lead.get(url("priority")), "vouches for")
    lead.post(url("control_day", icu), {"day": TODAY, "places": 1})
    assert morning(lead).board.without_bed == 0
    assertContains(lead.get(url("priority")), "vouches for a bed on top of these")
