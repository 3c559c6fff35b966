"""Hand-overs, releases, the pool and the waiting list."""

from datetime import timedelta

import pytest

from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.follow_up import follow_up
from mss_app.bookings.actions.misfits import misfits
from mss_app.bookings.actions.notices import wording
from mss_app.bookings.actions.offers import accept_offer
from mss_app.bookings.actions.taking_a_place import QuotaFull
from mss_app.bookings.actions.transfers import give_places, take_back, unused_of
from mss_app.bookings.actions.waiting import leave_waiting_list
from mss_app.bookings.models import Booking, Kind, Notice, Offer, Source, Transfer, WaitingEntry
from mss_app.bookings.refusals import NoPlacesThatDay
from mss_app.hospital.models import Specialty, Unit
from mss_app.refusals import NotAllowed, Refusal, Stale
from tests.support.bookings import (
    FRI,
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
    coordinator_of,
    free,
    set_up,
    specialty,
    wait,
)

pytestmark = pytest.mark.usefixtures("plan")


def give(giver, receiver, day, count=1, by=MANAGER):
    return give_places(specialty(giver), receiver and specialty(receiver), day, count, by=by)


def test_two_working_days_ahead_any_specialty_books_the_unused_places():
    assert (free(TODAY), free(MON)) == ([3, 3, 3], [2, 1, 0])
    assert book("1", TODAY, "Urology").source == Source.POOL
    assert book("2", TODAY).source == Source.QUOTA
    book("3", TODAY, "Urology")
    with pytest.raises(QuotaFull):
        book("4", TODAY, "General")


def test_with_the_pool_turned_off_places_stay_with_their_specialty():
    set_up(pool_days=None)
    assert free(TODAY) == [2, 1, 0]


def test_a_place_that_is_handed_over_is_the_receivers_alone():
    give("Cardiac", "Urology", MON)
    assert free(MON) == [1, 1, 1]
    assert Notice.objects.get().specialty.name == "Urology"


def test_a_released_place_goes_to_whoever_comes_first():
    give("Cardiac", None, MON)
    assert free(MON) == [2, 2, 1]
    book("1", MON, "Urology")
    assert free(MON) == [1, 1, 0]


def test_only_ones_own_unused_places_can_be_given():
    book("1", MON)
    with pytest.raises(Refusal, match="unused: 1"):
        give("Cardiac", None, MON, 2)
    with pytest.raises(NotAllowed):
        give("General", "Cardiac", MON, by=coordinator_of("Cardiac"))


def test_places_never_pass_to_another_icu():
    other = Unit.objects.create(name="Second ICU", is_icu=True)
    Specialty.objects.filter(name="Urology").update(icu=other)
    assert free(TODAY) == [3, 3, 0]
    with pytest.raises(Refusal, match="same ICU"):
        give("Cardiac", "Urology", MON)


@pytest.mark.parametrize("receiver", ["Urology", None])
def test_a_place_can_be_taken_back_until_it_is_booked(receiver):
    take_back(give("Cardiac", receiver, MON), by=MANAGER)
    assert free(MON) == [2, 1, 0]
    transfer = give("Cardiac", receiver, MON)
    book("1", MON, "Urology")
    with pytest.raises(Refusal, match="in use"):
        take_back(transfer, by=MANAGER)
    assert Transfer.objects.count() == 1


def test_a_place_that_was_passed_on_cannot_be_taken_back():
    transfer = give("Cardiac", "Urology", MON)
    give("Urology", "General", MON)
    with pytest.raises(Refusal, match="in use"):
        take_back(transfer, by=MANAGER)


def test_a_lowered_quota_undoes_a_gift_before_it_touches_the_givers_booking():
    book("1", MON)
    give("Cardiac", "Urology", MON)
    borrowed = book("2", MON, "Urology")
    add(Kind.CHANGED_QUOTA, MON, specialty=specialty("Cardiac"), places=1)
    assert misfits() == [borrowed]


def test_one_specialtys_override_does_not_cost_another_its_quota():
    book("1", MON, "Urology", over_quota=True, reason="Urgent")
    assert free(MON) == [2, 1, 0]


def test_an_override_does_not_unseat_a_booking_from_the_pool():
    for case_id in "123":
        book(case_id, TODAY, "Urology")
    assert book("4", TODAY, over_quota=True, reason="Urgent").over_quota
    assert misfits() == []


def test_a_freed_place_goes_to_the_first_on_the_list_who_may_use_it():
    holder = book("1", THU)
    wait("2", THU, "Urology")
    wait("3", THU)
    wait("4", THU)
    scheduling.cancel(holder, by=MANAGER)
    assert booked() == {"3": THU}
    assert [each.case_id for each in WaitingEntry.objects.all()] == ["2", "4"]
    assert Notice.objects.get(about="place").booking.case_id == "3"


def test_a_booking_that_gets_the_day_it_waited_for_passes_its_old_place_on():
    holder = book("1", THU)
    book("2", FRI)
    wait("2", THU)
    wait("3", FRI)
    scheduling.move(holder, MON, by=MANAGER)
    assert booked() == {"1": MON, "2": THU, "3": FRI}


def test_released_handed_and_added_places_all_serve_the_waiting_list():
    for case_id in "123":
        wait(case_id, MON, "Urology")
    give("Cardiac", None, MON)
    give("General", "Urology", MON)
    add(Kind.CHANGED_QUOTA, MON, specialty=specialty("Urology"), places=1)
    assert booked() == dict.fromkeys("123", MON)


def test_when_the_pool_opens_nobody_can_jump_the_waiting_list(clock):
    wait("1", THU, "Urology")
    clock.go_to(TUE)
    with pytest.raises(QuotaFull):
        book("2", THU, "General")
    follow_up()
    assert booked() == {}
    accept_offer(Offer.objects.get(), by=MANAGER)
    assert booked() == {"1": THU}


def test_nobody_waits_for_a_day_that_has_a_place():
    with pytest.raises(Stale, match="come free"):
        wait("1", MON)


def test_joining_twice_keeps_ones_turn_and_leaving_ends_it():
    entry = wait("1", THU, "Urology")
    assert wait("1", THU, "Urology") == entry
    leave_waiting_list(entry, by=MANAGER)
    give("Cardiac", None, THU)
    assert booked() == {}


def test_a_cancelled_operation_stops_waiting_and_so_does_one_whose_day_is_over(clock):
    book("1", THU)
    cancelled = book("2", FRI)
    wait("2", THU)
    wait("3", THU)
    scheduling.cancel(cancelled, by=MANAGER)
    assert WaitingEntry.objects.get().case_id == "3"
    clock.go_to(THU + timedelta(days=1))
    follow_up()
    assert not WaitingEntry.objects.exists()


def test_of_three_places_given_the_two_unused_ones_come_back():
    add(Kind.CHANGED_QUOTA, MON, specialty=specialty("Cardiac"), places=3)
    gift = give("Cardiac", "Urology", MON, 3)
    book("1", MON, "Urology")
    assert (unused_of(gift), take_back(gift, by=MANAGER)) == (2, 2)
    assert (free(MON), Transfer.objects.get().places, misfits()) == ([2, 1, 0], 1, [])


@pytest.mark.parametrize(("moved_to", "ends_on"), [(FRI, FRI), (TUE, MON)])
def test_a_case_that_is_moved_later_stops_waiting_for_an_earlier_day(moved_to, ends_on):
    holder, booking = book("1", MON), book("2", WED)
    book("3", MON)
    wait("2", MON)
    scheduling.move(booking, moved_to, by=MANAGER)
    scheduling.cancel(holder, by=MANAGER)
    assert booked()["2"] == ends_on


def test_the_waiting_list_names_the_day_that_is_lost_and_counts_a_missing_bed():
    holder = book("1", THU)
    book("2", WED)
    wait("2", THU, for_want_of_a_bed=True)
    scheduling.cancel(holder, by=MANAGER)
    assert "in place of Wednesday 13 March" in wording(Notice.objects.get(about="place"))
    assert Booking.objects.get(cancel_reason="no_icu_bed").day == WED
    assert (Booking.objects.active().get().times_put_off, free(WED)) == (1, [1, 1, 0])


def test_a_specialty_whose_quota_was_set_to_0_gets_no_place_from_anywhere():
    book("1", MON, "General")
    wait("2", MON, "General")
    add(Kind.CHANGED_QUOTA, MON, specialty=specialty("General"), places=0)
    give("Cardiac", None, MON)
    assert (booked(), free(MON)) == ({"1": MON}, [1, 0, 0])
    with pytest.raises(Refusal, match="does not operate"):
        give("Cardiac", "General", MON)
    with pytest.raises(NoPlacesThatDay):
        wait("3", MON, "General")


def test_nobody_waits_for_a_closed_day_or_a_saturday():
    add(Kind.CLOSED_DAY, MON)
    for day in (MON, SAT):
        with pytest.raises(NoPlacesThatDay):
            wait("1", day)
