from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pytest_django.asserts import assertContains, assertNotContains

from mss_app.accounts.models import Role
from mss_app.bookings.actions.transfers import give_places
from mss_app.bookings.actions.waiting import join_waiting_list
from mss_app.bookings.models import Booking, Kind, Offer, QuotaException, Transfer, WaitingEntry
from mss_app.hospital.models import Room, Specialty, Unit
from tests.mss_app.access.bookings import ROUTES
from tests.support.booking_pages import url
from tests.support.bookings import (
    FRI,
    MANAGER,
    MON,
    SUN,
    THU,
    TODAY,
    TUE,
    WED,
    add,
    book,
    booked,
    places,
    quotas,
    specialty,
)
from tests.support.hospital import client_of, make_user

LOOKING = ("mine", "week", "priority", "exceptions", "misfits", "add_exception", "find")


def test_before_any_plan_every_page_opens_and_says_so(clock, cardiac, as_manager):
    for name in LOOKING:
        assert as_manager.get(url(name)).status_code == 200
    for name in ("mine", "week", "exceptions"):
        assertContains(as_manager.get(url(name)), "There are no quotas yet")
    answer = as_manager.post(url("book", cardiac), {"case_id": "1", "date": MON})
    assertContains(answer, "No plan has been published yet")


def test_a_coordinator_without_a_specialty_is_told_whom_to_ask(plan):
    assertContains(client_of(make_user("new", Role.COORDINATOR)).get(url("mine")), "OT manager")


def test_a_coordinator_of_two_specialties_has_news_of_both_on_either_page(plan, specialties):
    user = make_user("both", Role.COORDINATOR, specialties["Cardiac"], specialties["General"])
    add(Kind.CHANGED_QUOTA, MON, specialty=specialties["General"], places=2)
    page = client_of(user).get(url("mine"))
    assertContains(page, "The quota of General on Monday 11 March 2024 has changed.")
    general = url("specialty", specialties["General"])
    assertContains(page, general)
    assert client_of(user).post(url("read_news", specialties["General"], 1)).url == general


def test_a_manager_overrides_a_full_day_only_with_a_reason(boss, cardiac):
    book("1", THU)
    request = {"case_id": "2", "date": THU, "action": "override"}
    answer = boss.post(url("book", cardiac), request)
    assertContains(answer, "Say why")
    assertContains(answer, "Book over quota")
    boss.post(url("book", cardiac), request | {"reason": "Urgent"})
    assert Booking.objects.get(case_id="2").over_quota_reason == "Urgent"


def test_a_coordinator_is_neither_offered_the_override_nor_granted_it(me, cardiac):
    book("1", THU)
    request = {"case_id": "2", "date": THU}
    assertNotContains(me.post(url("book", cardiac), request), "Book over quota")
    answer = me.post(url("book", cardiac), request | {"action": "override", "reason": "Urgent"})
    assertContains(answer, "Only a manager")
    assert booked() == {"1": THU}


def test_a_number_that_is_booked_offers_a_move_or_a_further_operation(me, cardiac):
    book("1", MON)
    answer = me.post(url("book", cardiac), {"case_id": "1", "date": TUE})
    assertContains(answer, "Move it to Tue 12 Mar")
    assertContains(answer, 'name="operation" value="2"')
    me.post(url("book", cardiac), {"case_id": "1", "date": TUE, "operation": 2})
    assert sorted(Booking.objects.values_list("operation", "day")) == [(1, MON), (2, TUE)]


def test_a_move_to_a_full_day_can_wait_for_it_and_keeps_its_place(me):
    book("1", THU)
    booking = book("2", FRI)
    assertContains(me.post(url("move", booking), {"date": THU}), "has not been moved")
    me.post(url("move", booking), {"date": THU, "action": "wait"})
    assert (booked()["2"], WaitingEntry.objects.get().day) == (FRI, THU)
    me.post(url("stop_waiting", WaitingEntry.objects.get()))
    assert not WaitingEntry.objects.exists()


def test_a_reference_can_become_a_further_operation_of_a_booked_case(me):
    book("1", MON)
    booking = book("redo", TUE, provisional=True)
    assertContains(me.post(url("reference", booking), {"case_id": "1"}), "already has a booking")
    me.post(url("reference", booking), {"case_id": "1", "further": "on"})
    booking.refresh_from_db()
    assert (booking.case_id, booking.operation, booking.provisional) == ("1", 2, False)


def test_a_booking_that_no_longer_fits_can_take_a_place_from_the_pool_while_there_is_one(
    me, cardiac
):
    first = book("1", MON)
    add(Kind.CHANGED_QUOTA, MON, specialty=cardiac, places=0)
    assertNotContains(me.get(url("booking", first)), "The pool has a place")
    assertContains(me.post(url("use_pool", first), follow=True), "no place left")
    give_places(specialty("General"), None, MON, by=MANAGER)
    assertContains(me.get(url("booking", first)), "The pool has a place")
    assertNotContains(me.post(url("use_pool", first), follow=True), "no longer fits")
    assert places(MON, "Urology").free == 0


def test_a_cancellation_needs_a_reason(me):
    booking = book("1", MON)
    assertContains(me.post(url("cancel", booking)), "Reason: This field is required")
    assert booked() == {"1": MON}


def test_places_are_released_and_taken_back_on_the_days_page(me, cardiac):
    day = url("day", cardiac, date=MON)
    assertContains(me.post(day, {"places": 3}), "more places than are unused")
    assertContains(me.post(day, {"places": 2}, follow=True), "Cardiac released 2 places")
    me.post(url("take_back", Transfer.objects.get()))
    assert places(MON, "Urology").free == 0


def test_no_page_shows_a_coordinator_or_a_viewer_another_specialtys_case(me, viewer, cardiac):
    general = specialty("General")
    for number, day in enumerate((TODAY, MON, WED)):
        book(f"SECRET{number}", day, "General")
    join_waiting_list("SECRET-waits", general, THU, by=MANAGER)
    add(Kind.CLOSED_DAY, WED)
    book("own", THU)
    pages = [
        *(
            me.get(url(name, *rows, date=day))
            for name, *rows in (("mine",), ("week",), ("priority",), ("day", cardiac))
            for day in (TODAY, MON, WED, THU)
        ),
        me.post(url("find"), {"case_id": "ECRE"}),
        me.post(url("book", cardiac), {"case_id": "other", "date": THU}),
        client_of(viewer).get(url("week", date=MON)),
    ]
    for page in pages:
        assertNotContains(page, "SECRET")
    assertContains(me.post(url("find"), {"case_id": "OW"}), ">own<")


def test_another_specialtys_rows_get_the_same_answer_as_rows_that_do_not_exist(me):
    general = specialty("General")
    booking = book("1", MON, "General")
    rows = dict.fromkeys(("booking", "move", "cancel", "performed", "reference"), booking)
    rows |= dict.fromkeys(("use_pool", "restore", "swap", "details"), booking)
    offer = Offer.objects.create(specialty=general, day=TUE, deadline=booking.created_at)
    rows |= dict.fromkeys(("accept_offer", "decline_offer"), offer)
    rows |= dict.fromkeys(("specialty", "day", "book"), general)
    rows["stop_waiting"] = join_waiting_list("2", general, MON, by=MANAGER)
    rows["take_back"] = give_places(general, None, WED, by=MANAGER)
    data = {"case_id": "3", "date": FRI, "cancel-reason": "other", "places": 1}
    for name, row in rows.items():
        send = me.get if name in ("booking", "specialty") else me.post
        assert [send(url(name, pk), data).status_code for pk in (row.pk, 10**20)] == [404, 404]
    assert booked() == {"1": MON}


def test_a_wall_screen_shows_no_case_number_whoever_is_logged_in(boss):
    book("SECRET", TODAY)
    assertContains(boss.get(url("week")), "SECRET")
    assertNotContains(boss.get(url("week", wall="")), "SECRET")


def test_names_and_numbers_that_look_like_html_stay_text(boss, cardiac):
    booking = book("<i>1", TODAY)
    add(Kind.CHANGED_QUOTA, TODAY, specialty=cardiac, places=0, note="<i>note")
    Specialty.objects.filter(pk=cardiac.pk).update(name="<i>heart")
    pages = [boss.get(url(name)) for name in LOOKING]
    pages += [boss.get(url("day", cardiac)), boss.get(url("booking", booking))]
    pages.append(boss.post(url("book", cardiac), {"case_id": '"><i>2', "date": SUN}))
    for page in pages:
        assertNotContains(page, "<i>")


@pytest.mark.parametrize("odd", ["\0", "9999-12-31", "0001-01-01", "9" * 30])
def test_odd_input_never_breaks_a_page(boss, cardiac, odd):
    booking, closure = book("1", TODAY), add(Kind.CLOSED_DAY, TUE)
    fields = "date free_date first last places percent beds operation receiver reason case_id"
    fields += " seen day decision booking latest_date expected_nights swap-other swap-seen"
    data = dict.fromkeys(fields.split(), odd)
    rows = {"specialty": [cardiac], "day": [cardiac], "book": [cardiac], "free_beds": [cardiac.icu]}
    rows |= {
        "withdraw_exception": [closure],
        "control_day": [cardiac.icu],
        "grant_beds": [],
        "pulse": [],
        "set_rank": [booking, 10**20],
        "read_news": [1, 10**20],
    }
    for name in (route.partition(":")[2] for route in ROUTES):
        address = url(name, *rows.get(name, [] if name in LOOKING else [booking]), date=odd)
        assert boss.get(address).status_code < 500
        assert boss.post(address, data).status_code < 500
    for action in ("", "wait", "override"):
        data = {"case_id": "2", "date": odd, "action": action}
        assertContains(boss.post(url("book", cardiac), data), "There is a problem")


@pytest.mark.parametrize("name", ["mine", "week", "priority", "misfits", "exceptions"])
def test_more_bookings_cost_no_more_queries(boss, name):
    def queries_with(names):
        for each in names:
            Booking.objects.create(case_id=each, specialty=specialty(each), day=TODAY)
            add(Kind.CHANGED_QUOTA, TODAY, specialty=specialty(each), places=0)
        boss.get(url(name))  # the first look at a case number is recorded
        with CaptureQueriesContext(connection) as queries:
            boss.get(url(name))
        return len(queries)

    assert queries_with(["Cardiac"]) == queries_with(["General", "Urology"])


@pytest.mark.parametrize(
    ("kind", "left"),
    [("holiday", 0), ("closed-day", 0), ("closed-room", 0), ("changed-quota", 1)],
)
def test_an_exception_is_previewed_applied_and_withdrawn(boss, cardiac, kind, left):
    address = url("add_exception", kind=kind)
    data = {"first": MON, "specialty": cardiac.pk, "places": 1, "room": Room.objects.first().pk}
    assertContains(boss.post(address, data), "Not applied yet")
    assert quotas(MON, 2) == [2, 2]
    boss.post(address, data | {"apply": ""})
    assert quotas(MON, 2) == [left, 2]
    withdraw = url("withdraw_exception", QuotaException.objects.get())
    assertContains(boss.get(withdraw), f"+{2 - left}")
    boss.post(withdraw)
    assert quotas(MON, 2) == [2, 2]


def test_a_booking_far_ahead_leads_to_the_weeks_that_show_it(me, cardiac):
    data = {"case_id": "far-ahead", "date": MON + timedelta(weeks=20)}
    assertContains(me.post(url("book", cardiac), data, follow=True), "far-ahead")


def test_the_weeks_start_with_today_and_keep_its_past_days_at_hand(plan, coordinator, clock):
    booking = book("1", TODAY)
    friday = TODAY + timedelta(days=4)
    clock.go_to(friday)
    me = client_of(coordinator)
    page = me.get(url("mine"))
    assert (len(page.context["past"]), page.context["coming"][0].day.date) == (4, friday)
    assertContains(page, url("booking", booking))
    assert me.post(url("performed", booking), follow=True).context["past"] == []


def test_a_case_that_has_just_got_its_place_cannot_leave_the_list_and_is_told_so(me, cardiac):
    holder, entry = book("1", THU), join_waiting_list("2", cardiac, THU, by=MANAGER)
    me.post(url("cancel", holder), {"cancel-reason": "medical"})
    assertContains(me.post(url("stop_waiting", entry)), "just have got a place", status_code=404)


def test_a_wall_screen_stays_on_for_a_viewer_but_for_nobody_who_sees_cases(boss, viewer, clock):
    wall, screen = url("week", wall=""), client_of(viewer)
    assertContains(boss.get(wall), "This login ends on")
    for weeks in (3, 6, 9):
        clock.go_to(TODAY + timedelta(weeks=weeks))
        assertNotContains(screen.get(wall), "This login ends")
    assert boss.get(wall).status_code == 302


def test_the_week_shows_each_icus_own_pool(boss):
    second = Unit.objects.create(name="Second ICU", is_icu=True)
    Specialty.objects.filter(name="General").update(icu=second)
    page = boss.get(url("week"))
    assert list(page.context["table"].pools.values()) == [[2, 2, 2, 0, 0], [1, 0, 1, 0, 0]]
    assertContains(page, "In the pool of Second ICU")
