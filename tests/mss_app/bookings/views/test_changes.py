"""What a coordinator can do with a booking after making it, and pages that have gone stale."""

from datetime import UTC, datetime, time, timedelta

from pytest_django.asserts import assertContains, assertNotContains

from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.board import decide
from mss_app.bookings.actions.transfers import give_places
from mss_app.bookings.actions.waiting import join_waiting_list
from mss_app.bookings.models import Booking, Decision, Kind, Offer, QuotaException, WaitingEntry
from mss_app.census.actions.beds import enter_count
from mss_app.census.state import state_of
from mss_app.hospital.models import Room, Specialty
from tests.support.booking_pages import store_past_stays, url
from tests.support.bookings import (
    FRI,
    ICU_LEAD,
    MANAGER,
    MON,
    SAT,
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
    wait,
)
from tests.support.hospital import client_of, make_plan

DETAILS = {"latest_date": FRI, "expected_nights": 3, "short_notice": True}


def test_the_optional_line_is_kept_through_a_full_day_and_can_be_emptied(me, cardiac):
    book("1", THU)
    full = me.post(url("book", cardiac), {"case_id": "2", "date": THU, **DETAILS})
    me.post(url("book", cardiac), full.context["form"].carried() | {"date": FRI})
    booking = Booking.objects.get(case_id="2")
    assert booking.details == DETAILS
    assertContains(me.get(url("booking", booking)), "Time-critical: by 15 Mar")
    me.post(url("details", booking), {"expected_nights": 1})
    booking.refresh_from_db()
    assert booking.details == {"latest_date": None, "expected_nights": 1, "short_notice": False}


def test_a_cancellation_is_undone_and_the_history_tells_it_all(me):
    booking = book("1", MON)
    me.post(url("move", booking), {"date": TUE})
    page = me.post(url("cancel", booking), {"cancel-reason": "mistake"}, follow=True)
    assertContains(page, "Undo the cancellation")
    me.post(url("restore", booking), {"seen": TUE})
    assert booked() == {"1": TUE}
    page = me.get(url("booking", booking))
    assert len(page.context["history"]) == 4
    assertContains(page, "Mon 11 Mar → Tue 12 Mar")
    assertContains(page, "Booked by mistake</div>")


def test_two_patients_swap_full_days_unless_one_has_moved_meanwhile(me):
    one, other = book("1", THU), book("2", FRI)
    request = {"swap-seen": THU, "swap-other": f"{other.pk}/{FRI}"}
    me.post(url("swap", one), request)
    assert booked() == {"1": FRI, "2": THU}
    assertContains(me.post(url("swap", one), request), "changed meanwhile")
    assert booked() == {"1": FRI, "2": THU}


def test_every_button_on_a_bookings_page_carries_its_day_and_lapses_when_it_moves(me):
    booking = book("1", TODAY)
    book("2", FRI)
    page = me.get(url("booking", booking))
    assertContains(page, f'seen" value="{TODAY}"', count=4)
    scheduling.move(booking, MON, by=MANAGER)
    me.post(url("cancel", booking), {"cancel-seen": TODAY, "cancel-reason": "no_icu_bed"})
    me.post(url("move", booking), {"seen": TODAY, "date": TUE})
    assert booked()["1"] == MON


def test_the_no_bed_tick_survives_the_waiting_list(me):
    book("1", THU)
    booking = book("2", MON)
    full = me.post(url("move", booking), {"date": THU, "for_want_of_a_bed": "on"})
    me.post(url("move", booking), full.context["form"].carried() | {"date": THU, "action": "wait"})
    assert WaitingEntry.objects.get().for_want_of_a_bed


def test_a_day_without_places_offers_no_waiting_list(me, cardiac):
    add(Kind.CLOSED_DAY, MON)
    for day in (MON, SAT):
        answer = me.post(url("book", cardiac), {"case_id": "1", "date": day})
        assertNotContains(answer, "Join the waiting list")


def test_an_offer_warns_when_its_day_will_probably_have_no_bed(me, icu, cardiac):
    soon = TODAY + timedelta(days=1)
    store_past_stays(icu)
    holder, _other = book("1", soon), book("2", soon)
    join_waiting_list("3", cardiac, soon, by=MANAGER)
    scheduling.cancel(holder, by=MANAGER)
    for present, warns in ((0, False), (40, True)):
        enter_count(icu, present, 0, by=MANAGER)
        page = me.get(url("mine"))
        assertContains(page, "A place on Tuesday")
        assert ("will probably have no bed" in page.text) == warns


def test_an_offer_that_is_declined_passes_on_and_the_next_is_accepted(me, cardiac):
    soon = TODAY + timedelta(days=1)
    holder, _other = book("1", soon), book("2", soon)
    book("4", FRI)
    for case_id in "34":
        join_waiting_list(case_id, cardiac, soon, by=MANAGER)
    scheduling.cancel(holder, by=MANAGER)
    first = Offer.objects.open().get()
    assertContains(me.get(url("mine")), "A place on Tuesday 5 March 2024")
    assertNotContains(me.get(url("mine")), "Please accept or decline it")
    page = me.post(url("decline_offer", first), follow=True)
    assertContains(page, "the patient gives up Fri 15 Mar")
    assertContains(me.post(url("accept_offer", first), follow=True), "already been answered")
    me.post(url("accept_offer", Offer.objects.open().get()))
    assert booked() == {"2": soon, "4": soon}


def test_a_number_in_other_letter_case_is_booked_with_a_warning(me, cardiac):
    book("ab1", MON)
    page = me.post(url("book", cardiac), {"case_id": "AB1", "date": TUE}, follow=True)
    assertContains(page, "other upper and lower case")


def test_the_unused_part_of_a_gift_is_taken_back(me, cardiac):
    gift = give_places(cardiac, specialty("Urology"), MON, by=MANAGER, places=2)
    book("1", MON, "Urology")
    assertContains(me.get(url("day", cardiac, date=MON)), "Take back the 1 unused")
    page = me.post(url("take_back", gift), follow=True)
    assertContains(page, "1 place is yours again")
    assertNotContains(page, "Take back")


def test_a_free_place_on_an_overbooked_day_is_not_green(me):
    for case_id in "1234":
        book(case_id, MON, over_quota=True, reason="Urgent")
    assert places(MON, "General").free == 1
    table = me.get(url("week", date=MON)).context["table"]
    assert [row.tight[0] for row in table.rows if row.specialty.name == "General"] == [True]
    assertContains(me.get(url("week", date=MON)), 'overbooked">4 / 3')


def test_closing_a_day_names_the_booking_over_quota_on_it(boss):
    book("over", MON, "Urology", over_quota=True, reason="Urgent")
    preview = boss.post(url("add_exception", kind="closed-day"), {"first": MON})
    assertContains(preview, ">over<")
    assertNotContains(preview, "All bookings still fit")


def test_any_date_can_be_jumped_to(me, cardiac):
    day = WED + timedelta(weeks=40)
    book("far", day)
    for address in (url("mine", date=day), url("week", date=day), url("priority", date=day)):
        page = me.get(address)
        assertContains(page, ">far<")
        assertContains(page, "Jump to a date")


def test_closing_a_room_shows_the_backlog_and_offers_to_move_its_places(boss, cardiac):
    Specialty.objects.filter(pk=cardiac.pk).update(max_per_block=3)
    assumed = {str(cardiac.pk): {"icu_patients_per_week": 7}}
    make_plan({"Cardiac": [2, 2, 2, 1, 1, 0, 0]}, TODAY, assumptions=assumed)
    address, room = url("add_exception", kind="closed-room"), Room.objects.get(name="OR 1")
    data = {"room": room.pk, "first": MON, "last": SAT + timedelta(weeks=7), "weekdays": [0]}
    preview = boss.post(address, data)
    assertContains(preview, "a backlog of about 8")
    assertContains(preview, "Preview with its places moved")
    assertNotContains(boss.post(address, data | {"moves_places": "on"}), "backlog")
    page = boss.post(address, data | {"apply": ""}, follow=True)
    later = url("move_places", QuotaException.objects.get())
    assertContains(page, later)
    assertContains(boss.get(later), "+16")
    boss.post(later)
    assert quotas(MON) == [0, 2, 2, 2, 2]


def test_undo_is_offered_only_while_it_would_work(me):
    booking = book("1", MON)
    while places(MON).free:
        book(f"other {places(MON).free}", MON)
    wait("waiting", MON)
    page = me.post(url("cancel", booking), {"cancel-reason": "mistake"}, follow=True)
    assert booked()["waiting"] == MON
    assertNotContains(page, "Undo the cancellation")
    assertContains(page, "Cardiac has no free ICU place on Monday 11 March 2024.")
    scheduling.cancel(Booking.objects.get(case_id="waiting"), "mistake", by=MANAGER)
    assertContains(me.get(url("booking", booking)), "Undo the cancellation")
    book("1", TUE)
    page = me.get(url("booking", booking))
    assertNotContains(page, "Undo the cancellation")
    assertContains(page, "already has a booking on Tuesday 12 March 2024.")


def test_only_a_manager_is_offered_to_undo_the_icus_no_bed(me, boss):
    booking = decide(book("1", TODAY), Decision.NO_BED, by=ICU_LEAD)
    assertNotContains(me.get(url("booking", booking)), "Undo the cancellation")
    assertContains(boss.get(url("booking", booking)), "Undo the cancellation")


def test_a_patient_who_was_counted_is_not_added_again_when_recorded_as_performed(
    coordinator, icu, clock
):
    clock.go_to(datetime.combine(TODAY, time(8, 55), UTC))
    me = client_of(coordinator)
    early, late = book("1", TODAY), book("2", TODAY)
    enter_count(icu, 4, 0, by=ICU_LEAD)
    assertNotContains(me.get(url("booking", early)), 'name="counted"')
    clock.go_to(datetime.combine(TODAY, time(9, 10), UTC))
    enter_count(icu, 5, 0, by=ICU_LEAD)
    assertContains(me.get(url("booking", early)), 'name="counted"')
    me.post(url("performed", early), {"counted": ""})
    assert state_of(icu).occupied == 5
    me.post(url("performed", late))
    assert state_of(icu).occupied == 6


def test_places_are_given_once_if_the_form_is_sent_twice(me, cardiac):
    add(Kind.CHANGED_QUOTA, THU, specialty=cardiac, places=3)
    address = url("day", cardiac) + f"?date={THU}"
    assertContains(me.get(address), 'name="seen" value="3"')
    for _ in range(2):
        me.post(address, {"places": 1, "seen": 3})
    assert places(THU).held == 2
