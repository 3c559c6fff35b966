"""Reported cases say what became of their bookings, and who need not wait any more."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.db import transaction

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.actions.locked_steps import describe, end_waiting, lock_places, record, save
from mss_app.bookings.actions.performing import perform
from mss_app.bookings.actions.putting_off import cancel_for
from mss_app.bookings.actions.reasons import reason_in
from mss_app.bookings.actions.serving import serve_waiting_lists
from mss_app.bookings.actions.taking_a_place import put_on, source_on
from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.calendar.matching import SLIP, booking_rows, case_rows, match
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, Offer, Operation, Source, Status, WaitingEntry
from mss_app.census.actions.ledger import lock_census
from mss_app.census.actions.provisional import start_provisional_stay
from mss_app.history.models import Case
from mss_app.hospital import clock
from simulation.messages import Message

SETTLED = Message("Settled a booking from the imported cases")


@dataclass(frozen=True)
class Settlement:
    operation: Operation
    """A booking, a waiting entry or an offer."""
    case: Case


@transaction.atomic
def settle_bookings(**_signal: object) -> None:
    """Most reports settle nothing, and must not wait for the lock."""
    if not any(_settlements()):
        return
    lock_census()
    lock_places()
    settlements = list(_settlements())
    rules = Rules.load(min((each.case.surgery_date for each in settlements), default=None))
    freed: set[date] = set()
    for each in settlements:
        if isinstance(each.operation, Booking):
            freed |= _settle(each.operation, each.case, rules)
        elif days := end_waiting(each.operation):
            record(each.operation, Message("Took a reported case off the waiting lists"), SYSTEM)
            freed |= days
    serve_waiting_lists(freed, Rules.load())


def _settlements() -> Iterator[Settlement]:
    """Starts from what is open, which is little however many cases there are."""
    booked = Booking.objects.filter(status=Status.BOOKED)
    numbers = [
        rows.filter(provisional=False).exclude(case_id="").order_by().values("case_id")
        for rows in (booked, WaitingEntry.objects.all(), Offer.objects.open())
    ]
    reported = Case.objects.filter(case_id__in=numbers[0].union(*numbers[1:], all=True))
    if not (cases := reported.in_bulk()):
        return
    today = clock.today()
    same_cases = Booking.objects.filter(provisional=False, case_id__in=reported.values("case_id"))
    bookings = same_cases.select_related("specialty").in_bulk()
    performed = case_rows(reported.performed().filter(surgery_date__lte=today))
    pairs = match(booking_rows(same_cases.active()), performed)
    for row, case in pairs.items():
        # An earlier operation does not use up a booking that is still to come.
        if bookings[row.pk].status == Status.BOOKED and (case.day == row.day or row.day < today):
            yield Settlement(bookings[row.pk], cases[case.pk])
    operated = {(each.case_id, each.specialty_id, each.day) for each in performed}
    # A cancellation that is already on record was about an earlier booking for the same day.
    cancelled = {_of(each): each for each in cases.values() if each.cancelled}
    known = operated | {_on(each) for each in bookings.values() if each.status == Status.CANCELLED}
    for booking in bookings.values():
        if booking.status == Status.BOOKED and _on(booking) in cancelled.keys() - known:
            yield Settlement(booking, cancelled[_on(booking)])
    operation_of = {case.pk: bookings[row.pk].operation for row, case in pairs.items()}
    # A standby offer goes with its booking: while that stands, it would only be made again.
    offers = Offer.objects.open().exclude(kind=Offer.Kind.STANDBY, instead_of__isnull=False)
    for entry in (*WaitingEntry.objects.all(), *offers):
        for case in performed:
            is_its_own = operation_of.get(case.pk, entry.operation) == entry.operation
            if is_its_own and _ends_the_wait(entry, cases[case.pk]):
                yield Settlement(entry, cases[case.pk])


def _of(case: Case) -> tuple[str, int, date]:
    return case.case_id, case.specialty_id, case.surgery_date


def _on(operation: Operation) -> tuple[str, int, date]:
    return operation.case_id, operation.specialty_id, operation.day


def _ends_the_wait(entry: Operation, case: Case) -> bool:
    """A further operation is not the one that took place before it began to wait."""
    if entry.provisional or (entry.case_id, entry.specialty_id) != _of(case)[:2]:
        return False
    began = entry.created_at.date()
    return case.surgery_date >= (began - SLIP if entry.operation == 1 else began)


def _settle(booking: Booking, case: Case, rules: Rules) -> set[date]:
    before = describe(booking)
    if case.cancelled:
        cancel_for(booking, reason_in(case.cancel_reason), rules, SYSTEM)
        save(booking, SETTLED, before, SYSTEM)
        return end_waiting(booking) | {booking.day}
    if case.surgery_date != booking.day:
        _follow_to(case.surgery_date, booking, rules)
    freed = perform(booking, SETTLED, before, rules, SYSTEM)
    # A case that leaves its stay open does not say that the booked bed was not needed.
    if booking.day == rules.today and case.icu_nights != 0:
        start_provisional_stay(booking.case_id, booking.specialty, by=SYSTEM)
    return freed


def _follow_to(day: date, booking: Booking, rules: Rules) -> None:
    """The operation was moved, and nobody moved the booking."""
    state = load_calendar(day, day, rules=rules).days.get(day) if rules.plans else None
    if state:
        put_on(booking, state, source_on(state, booking, rules.today) or Source.OVER)
    else:
        booking.day, booking.source, booking.priority = day, Source.OVER, None
