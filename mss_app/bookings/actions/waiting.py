"""The waiting list of a full day."""

from datetime import date

from django.db import transaction

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.bookings.actions import checks
from mss_app.bookings.actions.locked_steps import lock_places
from mss_app.bookings.actions.scheduling import check_open
from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, WaitingEntry
from mss_app.bookings.refusals import AlreadyBooked
from mss_app.hospital.models import Specialty
from mss_app.refusals import Stale
from simulation.messages import Message

NO_LONGER_WAITING = Message("This case is no longer waiting. It may just have got a place.")


@transaction.atomic
def join_waiting_list(
    case_id: str,
    specialty: Specialty,
    day: date,
    *,
    by: Actor,
    operation: int = 1,
    provisional: bool = False,
) -> WaitingEntry:
    """If the operation is booked for another day, it keeps that place until its turn comes."""
    case_id = checks.clean_case_id(case_id)
    checks.check_range(operation, 1, checks.MAX_OPERATIONS, "operation")
    checks.check_books_for(by, specialty)
    checks.check_in_use(specialty)
    entry = WaitingEntry(
        case_id=case_id, provisional=provisional, operation=operation, specialty=specialty, day=day
    )
    lock_places()
    if listed := WaitingEntry.objects.filter(entry.same_operation, day=day).first():
        return listed
    _check_has_to_wait(entry)
    entry.save()
    _record(entry, Message("Put a case on a waiting list"), by)
    return entry


@transaction.atomic
def leave_waiting_list(entry: WaitingEntry, *, by: Actor) -> None:
    checks.check_books_for(by, entry.specialty)
    lock_places()
    if not WaitingEntry.objects.filter(pk=entry.pk).delete()[0]:
        raise Stale(NO_LONGER_WAITING)
    _record(entry, Message("Took a case off a waiting list"), by)


def _check_has_to_wait(entry: WaitingEntry) -> None:
    rules = Rules.load()
    checks.check_ahead(entry.day, rules.today)
    if booking := Booking.objects.active().filter(entry.same_operation).first():
        check_open(booking)
        if booking.day == entry.day:
            raise AlreadyBooked(booking)
    day = load_calendar(entry.day, entry.day, rules=rules).day(entry.day)
    if day.places[entry.specialty_id].free:
        raise Stale(Message("A place has come free on this day. You can book it now."))


def _record(entry: WaitingEntry, message: Message, by: Actor) -> None:
    details = {Message("Specialty"): entry.specialty, Message("Date"): entry.day}
    audit.record(by, audit.Area.BOOKINGS, message, after=details, case_id=entry.case_id)
