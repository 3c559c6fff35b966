"""Undoing, swapping, stale pages and a booking's history."""

from datetime import timedelta

import pytest
from django.utils import timezone

from mss_app.bookings.actions import scheduling
from mss_app.bookings.actions.board import decide, stop_bookings
from mss_app.bookings.actions.corrections import replace_reference, restore, swap
from mss_app.bookings.actions.performing import set_performed
from mss_app.bookings.actions.taking_a_place import QuotaFull
from mss_app.bookings.calendar.history import history
from mss_app.bookings.calendar.warnings import doubles
from mss_app.bookings.models import Booking, CancelReason, Decision
from mss_app.bookings.refusals import AlreadyBooked
from mss_app.census.state import state_of
from mss_app.refusals import NotAllowed, Stale
from tests.support.bookings import (
    FRI,
    ICU_LEAD,
    MANAGER,
    MON,
    THU,
    TODAY,
    TUE,
    WED,
    book,
    booked,
    coordinator_of,
    free,
    icu,
    news,
    set_up,
    specialty,
    wait,
)

pytestmark = pytest.mark.usefixtures("plan")


def test_a_cancellation_is_undone_while_the_place_is_there_and_the_case_has_no_other():
    booking = scheduling.cancel(book("1", THU), by=MANAGER)
    other = book("2", THU)
    with pytest.raises(QuotaFull):
        restore(booking, by=MANAGER)
    scheduling.cancel(other, by=MANAGER)
    again = book("1", FRI)
    with pytest.raises(AlreadyBooked):
        restore(booking, by=MANAGER)
    scheduling.cancel(again, by=MANAGER)
    assert (restore(booking, by=MANAGER).cancel_reason, booked()) == ("", {"1": THU})


@pytest.mark.parametrize("today", [TODAY, MON - timedelta(days=3)])
def test_a_coordinator_who_chose_no_bed_by_mistake_reopens_the_day(clock, today):
    set_up(pool_days=None)
    clock.go_to(today)
    me = coordinator_of("Cardiac")
    booking = scheduling.cancel(book("1", MON), CancelReason.NO_ICU_BED, by=me)
    assert (restore(booking, by=me).times_put_off, free(MON), news("General")) == (0, [1, 1, 0], [])


def test_two_patients_swap_full_days_and_a_repeat_does_not_swap_them_back():
    one, other = book("1", THU), book("2", FRI)
    for _ in range(2):
        swap(one, other, by=coordinator_of("Cardiac"))
        assert booked() == {"1": FRI, "2": THU}


def test_a_swap_passes_on_no_place_over_quota_and_none_on_a_stopped_day():
    one, other = book("1", THU), book("2", FRI)
    with pytest.raises(NotAllowed):
        swap(book("3", THU, over_quota=True, reason="Urgent"), other, by=coordinator_of("Cardiac"))
    stop_bookings(icu(), FRI, by=ICU_LEAD)
    with pytest.raises(QuotaFull):
        swap(one, other, by=MANAGER)


def test_a_stale_page_changes_nothing_about_a_booking_that_has_moved():
    booking, other = book("1", MON), book("2", FRI)
    scheduling.move(booking, TODAY, by=MANAGER)
    for act in (
        lambda **seen: scheduling.cancel(booking, **seen),
        lambda **seen: scheduling.move(booking, WED, **seen),
        lambda **seen: set_performed(booking, **seen),
        lambda **seen: decide(booking, Decision.NO_BED, **seen),
        lambda by, seen: swap(booking, other, by=by),
    ):
        with pytest.raises(Stale, match="has moved"):
            act(by=MANAGER, seen=MON)


def test_the_history_follows_an_operation_through_a_new_booking_and_a_new_number():
    first = book("soon", MON, provisional=True)
    book("soon", MON, "General")
    decide(scheduling.move(first, TUE, by=MANAGER), Decision.NO_BED, by=ICU_LEAD)
    booking = replace_reference(scheduling.move(first, WED, by=MANAGER), "1", by=MANAGER)
    assert [(each.text, each.actor, each.left, each.day) for each in history(booking)] == [
        ("Booked a place", "manager", None, MON),
        ("Moved a booking", "manager", MON, TUE),
        ("Put an operation off for want of an ICU bed", "icu", None, TUE),
        ("Booked a place", "manager", None, WED),
        ("Changed a booking's case number", "manager", None, WED),
    ]


def test_a_booking_from_before_histories_were_kept_begins_with_its_first_day():
    old = Booking.objects.create(
        case_id="1", specialty=specialty("Cardiac"), day=MON, created_at=timezone.now()
    )
    book("2", WED), book("3", WED)
    wait("1", WED)
    assert [each.day for each in history(old)] == [MON, WED]
    moved = scheduling.move(old, TUE, by=MANAGER)
    assert [each.day for each in history(moved)][:3] == [MON, WED, TUE]


def test_the_provisional_stay_gets_the_real_number_too():
    booking = set_performed(book("soon", TODAY, provisional=True), by=MANAGER)
    replace_reference(booking, "1", by=MANAGER)
    assert [each.stay.case_id for each in state_of(icu()).patients] == ["1"]


def test_a_specialty_is_told_when_another_takes_its_booking_over():
    book("1", MON)
    scheduling.put_booking("1", specialty("General"), MON, by=MANAGER)
    assert (news(), free(MON)) == (["taken-over"], [2, 0, 0])


def test_doubles_are_one_number_in_two_specialties_or_two_spellings():
    twins = [book("1", MON), book("1", MON, "General")], [book("a2", TUE), book("A2", WED)]
    book("3", THU), book("3", FRI, operation=2)
    assert sorted(doubles(TODAY), key=lambda group: group[0].pk) == list(twins)
