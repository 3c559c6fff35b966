"""Record that an operation took place, or take that back."""

from datetime import date, time

from django.db import transaction

from mss_app.accounts.actors import Actor
from mss_app.bookings.actions import checks
from mss_app.bookings.actions.locked_steps import Description, describe, end_waiting, locked, save
from mss_app.bookings.actions.misfits import lacks_a_place
from mss_app.bookings.actions.serving import serve_waiting_lists
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, Source, Status
from mss_app.census.actions.ledger import lock_census
from mss_app.census.actions.provisional import start_provisional_stay, withdraw_provisional_stay
from mss_app.census.models import Count
from mss_app.hospital.clock import hospital_zone
from mss_app.refusals import Refusal
from simulation.messages import Message

FIRST_ARRIVALS = time(10)
"""A count before that has none of the day's planned patients."""


@transaction.atomic
def set_performed(
    booking: Booking,
    performed: bool = True,
    *,
    by: Actor,
    seen: date | None = None,
    counted: bool = False,
) -> Booking:
    """One of today counts in the census from now on, until the ICU's own sources replace it.

    A patient whom the ICU has `counted` already is not added again.
    """
    lock_census()
    booking = locked(booking, by)
    if booking.status == (Status.PERFORMED if performed else Status.BOOKED):
        return booking
    if booking.status == Status.CANCELLED:
        checks.check_open(booking)
    checks.check_seen(booking, seen)
    before, rules = describe(booking), Rules.load(booking.day)
    if not performed:
        booking.status = Status.BOOKED
        if booking.admission:
            booking.admission = Booking.Admission.OVERRULED
        save(booking, Message("Took back that an operation was performed"), before, by)
        if booking.day == rules.today:
            withdraw_provisional_stay(real_number(booking), booking.specialty, by=by)
        return booking
    if booking.day > rules.today:
        raise Refusal(Message("This operation is still to come. Move it first if it took place."))
    freed = perform(booking, Message("Recorded an operation as performed"), before, rules, by)
    if booking.day == rules.today and not counted:
        start_provisional_stay(real_number(booking), booking.specialty, by=by)
    if freed:
        serve_waiting_lists(freed, Rules.load())
    return booking


def perform(
    booking: Booking, message: Message, before: Description, rules: Rules, by: Actor
) -> set[date]:
    """What goes ahead without a place is over quota. Returns the days that it no longer awaits."""
    if lacks_a_place(booking, rules):
        booking.source = Source.OVER
    booking.status = Status.PERFORMED
    save(booking, message, before, by)
    return end_waiting(booking)


def count_that_may_include(booking: Booking, rules: Rules) -> Count | None:
    """A count is only a number, so somebody has to say whether it has this patient."""
    if (booking.status, booking.day) != (Status.BOOKED, rules.today):
        return None
    count = Count.objects.filter(icu=booking.specialty.icu_id, day=rules.today).first()
    is_late = count and count.at.astimezone(hospital_zone()).time() >= FIRST_ARRIVALS
    return count if is_late else None


def real_number(booking: Booking) -> str:
    return "" if booking.provisional else booking.case_id
