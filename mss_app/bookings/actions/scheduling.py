"""Book, move and cancel. Pages and the API both call these; each is safe to repeat."""

from datetime import date
from enum import StrEnum

from django.db import transaction
from django.db.models import Max

from mss_app.accounts.actors import Actor
from mss_app.bookings.actions import checks
from mss_app.bookings.actions.corrections import store_details
from mss_app.bookings.actions.finding import bookings_of, only_active
from mss_app.bookings.actions.locked_steps import (
    describe,
    end_waiting,
    forget_decision,
    lock_places,
    locked,
    save,
    tell,
)
from mss_app.bookings.actions.putting_off import cancel_for, leave_for_want_of_a_bed
from mss_app.bookings.actions.serving import serve_waiting_lists, standby_days
from mss_app.bookings.actions.taking_a_place import find_place, new_booking, put_on
from mss_app.bookings.actions.waiting import has_taken_off, stop_waiting
from mss_app.bookings.calendar.history import BOOKED
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, CancelReason, Details, Notice, Status
from mss_app.bookings.refusals import AlreadyBooked, NotFound
from mss_app.hospital.models import Specialty
from mss_app.refusals import Refusal
from simulation.messages import Message


class Outcome(StrEnum):
    CREATED = "created"
    UNCHANGED = "unchanged"
    MOVED = "moved"


@transaction.atomic
def put_booking(
    case_id: str,
    specialty: Specialty,
    day: date,
    *,
    by: Actor,
    operation: int = 1,
    over_quota: bool = False,
    reason: str = "",
    details: Details | None = None,
    for_want_of_a_bed: bool = False,
) -> tuple[Booking, Outcome]:
    """Make the case's booking be this one, whether it exists yet or not, and whoever had it."""
    case_id, details = checks.clean_case_id(case_id), checks.clean_details(details)
    checks.check_books_for(by, specialty)
    override = checks.clean_override(by, reason) if over_quota else None
    lock_places()
    found = bookings_of(case_id, operation, by)
    own = [each for each in found if each.specialty_id == specialty.pk]
    booking = only_active(own) or only_active(found)
    if booking is None:
        new = new_booking(Booking(case_id=case_id, operation=operation, specialty=specialty), own)
        new.add_details(details)
        return _place(new, day, override, by), Outcome.CREATED
    if (booking.specialty_id, booking.day) == (specialty.pk, day):
        booking.specialty = specialty
        return store_details(booking, details, by), Outcome.UNCHANGED
    moved = _place(booking, day, override, by, specialty, details, for_want_of_a_bed)
    return moved, Outcome.MOVED


@transaction.atomic
def book(
    case_id: str,
    specialty: Specialty,
    day: date,
    *,
    by: Actor,
    operation: int = 1,
    provisional: bool = False,
    over_quota: bool = False,
    reason: str = "",
    details: Details | None = None,
) -> Booking:
    """Unlike `put_booking`, this never moves anything: a person may have mistyped a number."""
    case_id, details = checks.clean_case_id(case_id), checks.clean_details(details)
    checks.check_books_for(by, specialty)
    override = checks.clean_override(by, reason) if over_quota else None
    lock_places()
    own = bookings_of(case_id, operation, by, specialty)
    if existing := only_active(own):
        raise AlreadyBooked(existing)
    names = {"case_id": case_id, "operation": operation, "provisional": provisional}
    new = new_booking(Booking(**names, specialty=specialty), own)
    new.add_details(details)
    return _place(new, day, override, by)


def next_operation(booking: Booking) -> int:
    """The number for a further operation in the same case."""
    same_case = Booking.objects.active().filter(
        case_id=booking.case_id, specialty=booking.specialty_id
    )
    return int(same_case.aggregate(last=Max("operation", default=0))["last"]) + 1


@transaction.atomic
def move(
    booking: Booking,
    day: date,
    *,
    by: Actor,
    for_want_of_a_bed: bool = False,
    over_quota: bool = False,
    reason: str = "",
    seen: date | None = None,
) -> Booking:
    """Putting an operation off for want of a bed also counts as a cancellation of the old day.

    One that has already been cancelled for that reason gets a new booking.
    """
    override = checks.clean_override(by, reason) if over_quota else None
    booking = locked(booking, by)
    if booking.found_no_bed and booking.case_id:
        own = bookings_of(booking.case_id, booking.operation, by, booking.specialty)
        if (again := only_active(own)) and again.day != day:
            raise AlreadyBooked(again)
        return again or _place(new_booking(booking, own), day, override, by)
    if booking.day == day and booking.status != Status.CANCELLED:
        return booking
    checks.check_seen(booking, seen)
    return _place(booking, day, override, by, for_want_of_a_bed=for_want_of_a_bed)


@transaction.atomic
def cancel(
    booking: Booking, reason: str = CancelReason.OTHER, *, by: Actor, seen: date | None = None
) -> Booking:
    """The operation also leaves every waiting list."""
    if reason not in CancelReason.values:
        raise Refusal(Message("Choose one of the listed reasons."), field="reason")
    booking = locked(booking, by)
    if booking.status == Status.CANCELLED:
        return booking
    checks.check_seen(booking, seen)
    checks.check_open(booking)
    before, rules = describe(booking), Rules.load()
    cancel_for(booking, reason, rules, by)
    save(booking, Message("Cancelled a booking"), before, by)
    serve_waiting_lists(end_waiting(booking) | {booking.day}, rules)
    return booking


@transaction.atomic
def cancel_case(
    case_id: str,
    reason: str = CancelReason.OTHER,
    *,
    by: Actor,
    operation: int = 1,
    specialty: Specialty | None = None,
    seen: date | None = None,
) -> None:
    """Whether it is booked or only waits."""
    lock_places()
    case_id = checks.clean_case_id(case_id)
    found = bookings_of(case_id, operation, by, specialty)
    if booking := only_active(found):
        cancel(booking, reason, by=by, seen=seen)
        return
    waited = stop_waiting(case_id, by=by, operation=operation, specialty=specialty)
    if not (waited or found or has_taken_off(case_id, by)):
        raise NotFound


def _place(
    booking: Booking,
    day: date,
    override: str | None,
    by: Actor,
    specialty: Specialty | None = None,
    details: Details | None = None,
    for_want_of_a_bed: bool = False,
) -> Booking:
    """`override` is the reason for exceeding the quota if need be."""
    checks.check_open(booking)
    rules = Rules.load(day)
    before = describe(booking) if booking.pk else {}
    freed: set[date] = set()
    if for_want_of_a_bed and day != booking.day:
        leave_for_want_of_a_bed(booking, rules, by)
    if specialty and specialty.pk != booking.specialty_id:
        freed = _take_over(booking, specialty, rules.today)
    booking.set_details(details or {})
    state, source = find_place(booking, day, override is not None, rules)
    freed |= put_on(booking, state, source, override or "")
    save(booking, Message("Moved a booking") if before else BOOKED, before, by)
    # Somebody who can come at short notice may be just whom a standby place is waiting for.
    serve_waiting_lists(freed | (standby_days(rules) if booking.short_notice else set()), rules)
    return booking


def _take_over(booking: Booking, specialty: Specialty, today: date) -> set[date]:
    freed = end_waiting(booking)
    forget_decision(booking)
    last = max(booking.day, today)
    tell(Notice.About.TAKEN_OVER, booking.specialty_id, booking.day, last=last, booking=booking)
    booking.specialty = specialty
    return freed
