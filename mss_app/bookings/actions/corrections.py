"""Put a booking right: its number, its details, a cancellation, or whose day is whose."""

from contextlib import suppress
from datetime import date

from django.db import transaction
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM, Actor
from mss_app.bookings.actions import checks
from mss_app.bookings.actions.admissions import follow_census
from mss_app.bookings.actions.finding import bookings_of, only_active
from mss_app.bookings.actions.locked_steps import (
    booking_of,
    describe,
    end_waiting,
    fix_order,
    locked,
    save,
)
from mss_app.bookings.actions.performing import real_number
from mss_app.bookings.actions.putting_off import take_back_no_bed
from mss_app.bookings.actions.serving import serve_waiting_lists, standby_days
from mss_app.bookings.actions.taking_a_place import QuotaFull, find_place, put_on
from mss_app.bookings.calendar.board import boards
from mss_app.bookings.calendar.days import Day, load_day
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import (
    Booking,
    Details,
    Offer,
    Source,
    Status,
    WaitingEntry,
)
from mss_app.bookings.refusals import AlreadyBooked, WrongStatus
from mss_app.census.actions.ledger import lock_census
from mss_app.census.actions.provisional import start_provisional_stay, withdraw_provisional_stay
from mss_app.census.models import Source as StaySource
from mss_app.census.models import Stay
from mss_app.refusals import NotAllowed, Refusal
from simulation.messages import Message


@transaction.atomic
def replace_reference(
    booking: Booking, case_id: str, *, by: Actor, provisional: bool = False, operation: int = 1
) -> Booking:
    """Enter the real case number in place of a provisional or mistyped one."""
    case_id = checks.clean_case_id(case_id)
    lock_census()
    booking = locked(booking, by)
    others = bookings_of(case_id, operation, by, booking.specialty)
    if taken := only_active([each for each in others if each != booking]):
        raise AlreadyBooked(taken)
    if booking.status == Status.CANCELLED:
        checks.check_open(booking)
    names = {"case_id": case_id, "provisional": provisional, "operation": operation}
    if names.items() <= booking.names.items():
        return booking
    freed: set[date] = set()
    if (case_id, operation) != (booking.case_id, booking.operation):
        # The new number may have been waiting by itself, and one operation waits once.
        freed = end_waiting(Booking(**booking.names | names))
    if booking.case_id:
        for model in (WaitingEntry, Offer, Booking):
            model.objects.filter(booking.same_operation).update(**names)
    old_number = real_number(booking)
    booking.case_id, booking.provisional, booking.operation = case_id, provisional, operation
    save(booking, Message("Changed a booking's case number"), describe(booking), by)
    rules = Rules.load()
    if (booking.status, booking.day) == (Status.PERFORMED, rules.today):
        _renumber_provisional_stay(old_number, booking, by)
    serve_waiting_lists(freed, rules)
    if booking.status == Status.BOOKED and booking.day <= rules.today:
        follow_census([case_id])
        booking.refresh_from_db()
    return booking


def follow_renumbering(former: str, case_id: str, **_signal: object) -> None:
    """Where the new number has this operation too, a coordinator must say which is right."""
    for booking in Booking.objects.active().filter(case_id=former, provisional=False):
        with suppress(AlreadyBooked):
            replace_reference(booking, case_id, by=SYSTEM, operation=booking.operation)


@transaction.atomic
def change_details(booking: Booking, details: Details, *, by: Actor) -> Booking:
    return store_details(locked(booking, by), checks.clean_details(details), by)


def store_details(booking: Booking, details: Details, by: Actor) -> Booking:
    """Under the lock. They change the suggested order only until the line is drawn."""
    if details.items() <= booking.details.items():
        return booking
    if booking.status == Status.CANCELLED:
        checks.check_open(booking)
    before, icu, rules = describe(booking), booking.specialty.icu_id, Rules.load(booking.day)
    if any(each.without_bed for each in boards(booking.day, rules) if each.icu.pk == icu):
        fix_order(icu, booking.day)
        booking.refresh_from_db(fields=["priority"])
    booking.set_details(details)
    save(booking, Message("Changed a booking's details"), before, by)
    WaitingEntry.objects.filter(booking.same_operation).update(**details)
    serve_waiting_lists(standby_days(rules), rules)
    return booking


@transaction.atomic
def restore(booking: Booking, *, by: Actor, seen: date | None = None) -> Booking:
    """Undo a cancellation, if its day still has a place. The ICU's "no bed" is not for others."""
    booking = locked(booking, by)
    if booking.status != Status.CANCELLED:
        return booking
    checks.check_seen(booking, seen)
    if not checks.may_restore(booking, by):
        raise NotAllowed(Message("Only the ICU or a manager can take back this “no bed”."))
    rules = Rules.load(booking.day)
    freed = bring_back(booking, Message("Undid a cancellation"), rules, by)
    serve_waiting_lists(freed, rules)
    return booking


def bring_back(
    booking: Booking, message: Message, rules: Rules, by: Actor, *, has_a_bed: bool = False
) -> set[date]:
    """Under the lock. If the ICU says that it `has_a_bed`, it comes back even without a place."""
    if not booking.case_id:
        raise WrongStatus(Message("This booking is too old to be changed."))
    if again := booking_of(booking):
        raise AlreadyBooked(again)
    before = describe(booking)
    if booking.found_no_bed:
        take_back_no_bed(booking)
    day, source = _place_to_return_to(booking, rules, by, has_a_bed=has_a_bed)
    freed = put_on(booking, day, source, booking.over_quota_reason)
    booking.status, booking.cancel_reason = Status.BOOKED, ""
    save(booking, message, before, by)
    return freed | {booking.day}


def obstacle_to_restoring(booking: Booking, by: Actor) -> Refusal | None:
    """A "no bed" itself closes its day, so that one shows only when it has been taken back."""
    if booking.status != Status.CANCELLED or booking.found_no_bed or not booking.case_id:
        return None
    if again := booking_of(booking):
        return AlreadyBooked(again)
    try:
        _place_to_return_to(booking, Rules.load(booking.day), by)
    except Refusal as refusal:
        return refusal
    return None


def _place_to_return_to(
    booking: Booking, rules: Rules, by: Actor, *, has_a_bed: bool = False
) -> tuple[Day, Source]:
    had = Source(booking.source)
    # Whether its day is over or was over quota, it gets back what it had and no more.
    late = booking.day < rules.today
    may_exceed = has_a_bed or late or (had == Source.OVER and by.may_exceed_quota)
    day, source = find_place(booking, booking.day, may_exceed, rules)
    places = day.places[booking.specialty_id]
    if source == Source.OVER and has_a_bed and had != Source.OVER:
        source = Source.QUOTA if places.unused else Source.OPENED
    if source == Source.OVER and not (has_a_bed or by.may_exceed_quota):
        raise QuotaFull(booking.specialty, day, rules)
    return day, source


@transaction.atomic
def swap(one: Booking, other: Booking, *, by: Actor) -> tuple[Booking, Booking]:
    """Two patients of a specialty exchange the days that `one` and `other` show."""
    days = one.day, other.day
    one, other = locked(one, by), locked(other, by)
    if one.specialty != other.specialty or days[0] == days[1]:
        raise Refusal(
            Message("Choose a patient of the same specialty on another day."), field="other"
        )
    if (other.day, one.day) == days:
        return one, other
    rules = Rules.load()
    for booking, seen in zip((one, other), days, strict=True):
        checks.check_seen(booking, seen)
        checks.check_open(booking)
        checks.check_ahead(booking.day, rules.today)
    turns = [(one, *_place_of(other, rules, by)), (other, *_place_of(one, rules, by))]
    freed: set[date] = set()
    for booking, day, source, reason in turns:
        before = describe(booking)
        freed |= put_on(booking, day, source, reason)
        save(booking, Message("Swapped days with another patient"), before, by)
    serve_waiting_lists(freed, rules)
    return one, other


def _place_of(booking: Booking, rules: Rules, by: Actor) -> tuple[Day, Source, str]:
    """It can be passed on if it has a bed. One over quota was allowed for that patient alone."""
    day = load_day(booking.day, rules, without=booking)
    if booking.over_quota:
        checks.clean_override(by, booking.over_quota_reason or "-")
    elif day.places[booking.specialty_id].shut or day.icu_of(booking.specialty_id).beds_left == 0:
        raise QuotaFull(booking.specialty, day, rules)
    return day, Source(booking.source), booking.over_quota_reason


def _renumber_provisional_stay(old_number: str, booking: Booking, by: Actor) -> None:
    """Or the ICU's own word of the patient would not replace it."""
    stays = Stay.objects.present(timezone.now()).filter(source=StaySource.BOOKING)
    if stays.filter(case_id=old_number, given_specialty=booking.specialty).exists():
        withdraw_provisional_stay(old_number, booking.specialty, by=by)
        start_provisional_stay(real_number(booking), booking.specialty, by=by)
