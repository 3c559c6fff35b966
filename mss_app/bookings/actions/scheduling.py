"""Book, move and cancel. Pages and the API both call these; each is safe to repeat."""

from datetime import date, timedelta
from enum import StrEnum
from functools import cached_property

from django.db import transaction
from django.db.models import Max

from mss_app.accounts.actors import Actor
from mss_app.bookings.actions import checks
from mss_app.bookings.actions.locked_steps import (
    describe,
    lock_places,
    put_on,
    save,
    serve_waiting_lists,
)
from mss_app.bookings.calendar import queries
from mss_app.bookings.calendar.days import load_calendar, next_free_dates
from mss_app.bookings.calendar.places import next_source
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, CancelReason, Source, Status, WaitingEntry
from mss_app.bookings.refusals import (
    AlreadyBooked,
    AmbiguousCase,
    NoPlan,
    NotFound,
    WrongStatus,
)
from mss_app.hospital import clock
from mss_app.hospital.models import Specialty
from mss_app.refusals import Refusal
from simulation.messages import Message


class Outcome(StrEnum):
    CREATED = "created"
    UNCHANGED = "unchanged"
    MOVED = "moved"


class QuotaFull(Refusal):
    code = "quota_full"

    def __init__(self, specialty: Specialty, day: date, rules: Rules) -> None:
        message = Message(
            "%(specialty)s has no free ICU place on %(day)s.",
            specialty=specialty.name,
            day=day,
        )
        super().__init__(message, field="date")
        self.specialty, self.day, self.rules = specialty, day, rules

    @cached_property
    def next_free_dates(self) -> list[date]:
        """Looked up when asked for, which is after the lock has been let go."""
        return next_free_dates(self.specialty, self.day + timedelta(days=1), rules=self.rules)


def find_booking(
    case_id: str, *, by: Actor, operation: int = 1, specialty: Specialty | None = None
) -> Booking:
    """The booking that holds a place, or else the one that was cancelled last."""
    found = _bookings_of(checks.clean_case_id(case_id), operation, by)
    found = [each for each in found if specialty in (None, each.specialty)]
    if not found:
        raise NotFound
    return _only_active(found) or max(found, key=lambda each: (each.changed_at, each.pk))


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
) -> tuple[Booking, Outcome]:
    """Make the case's booking be this one, whether it exists yet or not."""
    case_id = checks.clean_case_id(case_id)
    checks.check_books_for(by, specialty)
    override = checks.clean_override(by, reason) if over_quota else None
    lock_places()
    found = _bookings_of(case_id, operation, by)
    booking = _only_active([e for e in found if e.specialty == specialty]) or _only_active(found)
    if booking and (booking.specialty, booking.day) == (specialty, day):
        return booking, Outcome.UNCHANGED
    if booking:
        return _place(booking, specialty, day, override, by), Outcome.MOVED
    new = Booking(case_id=case_id, operation=operation)
    return _place(new, specialty, day, override, by), Outcome.CREATED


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
) -> Booking:
    """Unlike `put_booking`, this never moves anything: a person may have mistyped a number."""
    case_id = checks.clean_case_id(case_id)
    checks.check_books_for(by, specialty)
    override = checks.clean_override(by, reason) if over_quota else None
    lock_places()
    found = _bookings_of(case_id, operation, by)
    if existing := _only_active([each for each in found if each.specialty == specialty]):
        raise AlreadyBooked(existing)
    new = Booking(case_id=case_id, operation=operation, provisional=provisional)
    return _place(new, specialty, day, override, by)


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
) -> Booking:
    """Putting an operation off for want of a bed also counts as a cancellation of the old day."""
    override = checks.clean_override(by, reason) if over_quota else None
    booking = locked(booking, by)
    if booking.day == day and booking.status != Status.CANCELLED:
        return booking
    left = Booking(
        case_id=booking.case_id,
        provisional=booking.provisional,
        operation=booking.operation,
        specialty=booking.specialty,
        day=booking.day,
        created_at=booking.created_at,
        status=Status.CANCELLED,
        cancel_reason=CancelReason.NO_ICU_BED,
    )
    booking = _place(booking, booking.specialty, day, override, by)
    if for_want_of_a_bed:
        save(left, Message("Put an operation off for want of an ICU bed"), {}, by)
    return booking


@transaction.atomic
def cancel(booking: Booking, reason: str = CancelReason.OTHER, *, by: Actor) -> Booking:
    if reason not in CancelReason.values:
        raise Refusal(Message("Choose one of the listed reasons."), field="reason")
    booking = locked(booking, by)
    if booking.status == Status.CANCELLED:
        return booking
    check_open(booking)
    before = describe(booking)
    booking.status, booking.cancel_reason = Status.CANCELLED, reason
    save(booking, Message("Cancelled a booking"), before, by)
    WaitingEntry.objects.filter(booking.same_operation).delete()
    serve_waiting_lists([booking.day], Rules.load())
    return booking


@transaction.atomic
def set_performed(booking: Booking, performed: bool = True, *, by: Actor) -> Booking:
    booking = locked(booking, by)
    if booking.status == (Status.PERFORMED if performed else Status.BOOKED):
        return booking
    if booking.status == Status.CANCELLED:
        check_open(booking)
    before = describe(booking)
    if not performed:
        booking.status = Status.BOOKED
        save(booking, Message("Took back that an operation was performed"), before, by)
        return booking
    if booking.day > clock.today():
        raise Refusal(Message("This operation is still to come. Move it first if it took place."))
    booking.status = Status.PERFORMED
    save(booking, Message("Recorded an operation as performed"), before, by)
    WaitingEntry.objects.filter(booking.same_operation).delete()
    return booking


@transaction.atomic
def replace_reference(
    booking: Booking, case_id: str, *, by: Actor, provisional: bool = False, operation: int = 1
) -> Booking:
    """Enter the real case number in place of a provisional or mistyped one."""
    case_id = checks.clean_case_id(case_id)
    booking = locked(booking, by)
    others = [
        each
        for each in _bookings_of(case_id, operation, by)
        if each.specialty == booking.specialty and each != booking
    ]
    if taken := _only_active(others):
        raise AlreadyBooked(taken)
    if booking.status == Status.CANCELLED:
        check_open(booking)
    names = {"case_id": case_id, "provisional": provisional, "operation": operation}
    WaitingEntry.objects.filter(booking.same_operation).update(**names)
    booking.case_id, booking.provisional, booking.operation = case_id, provisional, operation
    save(booking, Message("Changed a booking's case number"), describe(booking), by)
    return booking


def locked(booking: Booking, by: Actor) -> Booking:
    """Its present state, which nobody else can change until the transaction ends."""
    lock_places()
    fresh = Booking.objects.visible_to(by).select_related("specialty").filter(pk=booking.pk).first()
    if fresh is None:
        raise NotFound
    checks.check_books_for(by, fresh.specialty)
    return fresh


def check_open(booking: Booking) -> None:
    if booking.status == Status.PERFORMED:
        raise WrongStatus(
            Message("This operation has been performed. A further one needs its own booking.")
        )
    if booking.status == Status.CANCELLED:
        raise WrongStatus(Message("This booking has been cancelled. Book the case again."))


def _bookings_of(case_id: str, operation: int, by: Actor) -> list[Booking]:
    checks.check_range(operation, 1, checks.MAX_OPERATIONS, "operation")
    found = queries.bookings_of(case_id, operation)
    return [each for each in found if by.may_see_cases_of(each.specialty_id)]


def _only_active(bookings: list[Booking]) -> Booking | None:
    active = [each for each in bookings if each.status != Status.CANCELLED]
    if len(active) > 1:
        message = Message("Several specialties have booked this case. Name the specialty.")
        raise AmbiguousCase(message, field="specialty")
    return active[0] if active else None


def _place(
    booking: Booking, specialty: Specialty, day: date, override: str | None, by: Actor
) -> Booking:
    """Count again, then write. `override` is the reason for exceeding the quota if need be."""
    check_open(booking)
    rules = Rules.load(day)
    source = _source_for(booking, rules.specialties[specialty.pk], day, override is not None, rules)
    left, before = (booking.day, describe(booking)) if booking.pk else (None, {})
    if left and booking.specialty != specialty:
        WaitingEntry.objects.filter(booking.same_operation).delete()
    booking.specialty = specialty
    put_on(booking, day, source, (override or "") if source == Source.OVER else "")
    save(booking, Message("Moved a booking") if left else Message("Booked a place"), before, by)
    if left:
        serve_waiting_lists([left], rules)
    return booking


def _source_for(
    booking: Booking, specialty: Specialty, day: date, may_exceed: bool, rules: Rules
) -> Source:
    if not rules.plans:
        raise NoPlan
    checks.check_in_use(specialty)
    # What is reported after the event must be recorded, even though the day is over.
    reported_late = may_exceed and day < rules.today
    if not reported_late:
        checks.check_ahead(day, rules.today)
    state = load_calendar(day, day, rules=rules, without=booking if booking.pk else None).day(day)
    places = state.places[specialty.pk]
    kept_for_it = any(
        (each.case_id, each.specialty_id, each.operation)
        == (booking.case_id, specialty.pk, booking.operation)
        for each in state.due
    )
    free = state.icus[specialty.icu_id].free()[specialty.pk] if reported_late else places.free
    if free or kept_for_it:
        return next_source(places)
    if may_exceed:
        return Source.OVER
    raise QuotaFull(specialty, day, rules)
