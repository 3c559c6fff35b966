"""Imported cases say what became of their bookings."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from django.db import transaction

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.actions.locked_steps import (
    describe,
    lock_places,
    put_on,
    save,
    serve_all_waiting_lists,
)
from mss_app.bookings.actions.reasons import reason_in
from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.calendar.places import next_source
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, Source, Status, WaitingEntry
from mss_app.history.models import Case
from mss_app.hospital import clock
from simulation.messages import Message

NEARBY = timedelta(days=14)
"""How far from its booked day an operation is still taken for the booked one."""


@transaction.atomic
def settle_bookings(**_signal: object) -> None:
    """Starts from the open bookings, which are few however many cases there are."""
    lock_places()
    today = clock.today()
    for bookings, cases in _open_cases():
        for booking in bookings:
            if booking.status == Status.BOOKED:
                _settle(booking, bookings, cases, today)
    if WaitingEntry.objects.exists():
        serve_all_waiting_lists(Rules.load())


def _open_cases() -> Iterator[tuple[list[Booking], list[Case]]]:
    """Matched within a specialty, so that none learns of another's cases this way."""
    real = Booking.objects.filter(provisional=False).exclude(case_id="")
    numbers = real.filter(status=Status.BOOKED).values("case_id")
    cases, bookings = defaultdict(list), defaultdict(list)
    for case in Case.objects.filter(case_id__in=numbers):
        cases[case.case_id, case.specialty_id].append(case)
    if cases:
        for booking in real.filter(case_id__in=numbers).select_related("specialty").order_by("day"):
            bookings[booking.case_id, booking.specialty_id].append(booking)
    return ((bookings[key], found) for key, found in cases.items())


def _settle(booking: Booking, same_case: list[Booking], cases: list[Case], today: date) -> None:
    performed = [each for each in cases if not each.cancelled and each.surgery_date <= today]
    if any(each.surgery_date == booking.day for each in performed):
        _performed(booking, booking.day)
    elif cancelled := _cancellation(booking, same_case, cases):
        _cancelled(booking, cancelled)
    elif booking.day < today and (day := _other_day(booking, same_case, performed)):
        _performed(booking, day)


def _cancellation(booking: Booking, same_case: list[Booking], cases: list[Case]) -> Case | None:
    """One that is already on record was about an earlier booking for the same day."""
    if any(each.status == Status.CANCELLED and each.day == booking.day for each in same_case):
        return None
    that_day = [each for each in cases if each.surgery_date == booking.day]
    return that_day[0] if that_day and all(each.cancelled for each in that_day) else None


def _other_day(booking: Booking, same_case: list[Booking], performed: list[Case]) -> date | None:
    """The operation was moved, and nobody moved the booking."""
    taken = {each.day for each in same_case if each.status != Status.CANCELLED}
    days = {each.surgery_date for each in performed if each.icu_patient and not each.emergency}
    nearby = (day for day in sorted(days - taken) if abs(day - booking.day) <= NEARBY)
    return min(nearby, key=lambda day: abs(day - booking.day), default=None)


def _performed(booking: Booking, day: date) -> None:
    before = describe(booking)
    if day != booking.day:
        put_on(booking, day, _source_on(day, booking))
    booking.status = Status.PERFORMED
    _close(booking, before)


def _source_on(day: date, booking: Booking) -> Source:
    state = load_calendar(day, day).days.get(day)
    if state and state.icus[booking.specialty.icu_id].free()[booking.specialty_id]:
        return next_source(state.places[booking.specialty_id])
    return Source.OVER


def _cancelled(booking: Booking, case: Case) -> None:
    before = describe(booking)
    booking.status, booking.cancel_reason = Status.CANCELLED, reason_in(case.cancel_reason)
    _close(booking, before)


def _close(booking: Booking, before: dict[Message, object]) -> None:
    save(booking, Message("Settled a booking from the imported cases"), before, SYSTEM)
    WaitingEntry.objects.filter(booking.same_operation).delete()
