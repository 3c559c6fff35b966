"""The census says that a booked patient has reached the ICU."""

from datetime import timedelta

import pytest
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.actions import admissions
from mss_app.bookings.actions.corrections import replace_reference
from mss_app.bookings.actions.performing import set_performed
from mss_app.bookings.models import Booking, BookingEvent
from mss_app.census.actions.feed import renumber_case, replace_feed_stays
from mss_app.census.reports import Report
from mss_app.census.state import state_of
from tests.support.bookings import MANAGER, MON, TODAY, book, icu

pytestmark = pytest.mark.usefixtures("plan")
HOUR = timedelta(hours=1)


def admit(came, left=None, case_id="1"):
    replace_feed_stays(case_id, [Report(icu().pk, came, left, case_id)], by=SYSTEM)


def cancel_admission():
    replace_feed_stays("1", [], by=SYSTEM)


def state():
    return Booking.objects.get(case_id="1").status, state_of(icu()).occupied


def test_an_admission_performs_the_booking_and_its_cancellation_undoes_that():
    book("1", TODAY)
    admit(timezone.now())
    assert state() == ("performed", 1)
    cancel_admission()
    assert state() == ("booked", 0)
    admit(timezone.now())
    assert state() == ("performed", 1)


def test_the_discharge_ends_the_stay_and_nobody_counts_twice(clock):
    set_performed(book("1", TODAY), by=MANAGER)
    came = timezone.now()
    admit(came)
    assert state() == ("performed", 1)
    clock.go_to(came + 30 * HOUR)
    admit(came, came + 24 * HOUR)
    assert state() == ("performed", 0)


def test_what_the_coordinator_took_back_is_not_redone_by_later_messages():
    booking, came = book("1", TODAY), timezone.now() - HOUR
    admit(came)
    set_performed(booking, False, by=MANAGER)
    admit(came, timezone.now())
    assert state() == ("booked", 0)


def test_what_the_coordinator_recorded_outlasts_a_cancelled_admission():
    set_performed(book("1", TODAY), by=MANAGER)
    admit(timezone.now())
    cancel_admission()
    assert state()[0] == "performed"


def test_a_long_operation_reaches_the_icu_after_midnight(clock):
    book("1", TODAY)
    clock.go_to(timezone.now() + 16 * HOUR)
    admit(timezone.now())
    assert state() == ("performed", 1)


def test_a_message_that_changes_no_booking_does_not_take_the_lock(monkeypatch):
    book("1", MON), book("2", TODAY), book("3", TODAY, provisional=True)
    monkeypatch.setattr(admissions, "lock_places", pytest.fail)
    admit(timezone.now())
    admit(timezone.now() - 24 * HOUR, case_id="2")
    admit(timezone.now(), case_id="3")


def test_an_admission_by_a_clock_that_is_ahead_counts_once_it_has_happened(clock):
    book("1", TODAY)
    admit(timezone.now() + HOUR / 60)
    admissions.follow_announced_admissions()
    assert state() == ("booked", 0)
    clock.go_to(timezone.now() + HOUR / 30)
    admissions.follow_announced_admissions()
    assert state() == ("performed", 1)


def test_the_real_number_finds_an_admission_that_came_before_it():
    booking = book("soon", TODAY, provisional=True)
    admit(timezone.now())
    assert replace_reference(booking, "1", by=MANAGER).status == "performed"


@pytest.mark.parametrize("admitted_as", ["0", "1", None])
def test_a_booking_follows_its_case_to_a_new_number(admitted_as):
    book("0", TODAY)
    if admitted_as:
        admit(timezone.now(), case_id=admitted_as)
    renumber_case("0", "1", by=SYSTEM)
    assert state() == (("performed", 1) if admitted_as else ("booked", 0))
    assert "cancelled" not in str(list(BookingEvent.objects.values("message")))


def test_a_renumbering_leaves_two_bookings_of_one_operation_to_the_coordinator():
    book("0", TODAY), book("1", MON)
    renumber_case("0", "1", by=SYSTEM)
    assert {each.case_id for each in Booking.objects.active()} == {"0", "1"}
