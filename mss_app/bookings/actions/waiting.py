"""The waiting list of a full day."""

from datetime import date

from django.db import transaction
from django.utils import timezone

from mss_app.accounts.actors import Actor
from mss_app.accounts.models import AuditEntry
from mss_app.bookings.actions import checks
from mss_app.bookings.actions.locked_steps import booking_of, close_offer, lock_places, record
from mss_app.bookings.actions.serving import serve_waiting_lists, standby_days
from mss_app.bookings.calendar.days import load_day
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Details, Offer, WaitingEntry
from mss_app.bookings.refusals import AlreadyBooked, AmbiguousCase, NoPlacesThatDay, PlaceIsFree
from mss_app.hospital.models import Specialty
from mss_app.refusals import Stale
from simulation.messages import Message

NO_LONGER_WAITING = Message("This case is no longer waiting. It may just have got a place.")
LEFT = Message("Took a case off a waiting list")


@transaction.atomic
def join_waiting_list(
    case_id: str,
    specialty: Specialty,
    day: date,
    *,
    by: Actor,
    operation: int = 1,
    provisional: bool = False,
    details: Details | None = None,
    for_want_of_a_bed: bool = False,
) -> WaitingEntry:
    """If the operation is booked for another day, it keeps that place until its turn comes."""
    case_id = checks.clean_case_id(case_id)
    checks.check_range(operation, 1, checks.MAX_OPERATIONS, "operation")
    checks.check_books_for(by, specialty)
    checks.check_in_use(specialty)
    entry = WaitingEntry(
        case_id=case_id, provisional=provisional, operation=operation, specialty=specialty, day=day
    )
    details = checks.clean_details(details)
    lock_places()
    rules = Rules.load()
    if listed := WaitingEntry.objects.filter(entry.same_operation, day=day).first():
        if (
            details.items() <= listed.details.items()
            and for_want_of_a_bed <= listed.for_want_of_a_bed
        ):
            return listed
        entry = listed
    else:
        _check_has_to_wait(entry, rules)
        entry.created_at = timezone.now()
    entry.set_details(details)
    entry.for_want_of_a_bed |= for_want_of_a_bed
    entry.save()
    record(entry, Message("Put a case on a waiting list"), by)
    serve_waiting_lists(standby_days(rules), rules)
    return entry


@transaction.atomic
def leave_waiting_list(entry: WaitingEntry, *, by: Actor) -> None:
    checks.check_books_for(by, entry.specialty)
    lock_places()
    if not WaitingEntry.objects.filter(pk=entry.pk).delete()[0]:
        raise Stale(NO_LONGER_WAITING)
    _leave(entry, by)


@transaction.atomic
def stop_waiting(
    case_id: str,
    *,
    by: Actor,
    operation: int = 1,
    specialty: Specialty | None = None,
    day: date | None = None,
) -> bool:
    """For that day, or for all. Returns whether it was waiting."""
    lock_places()
    entries = [
        each for each in entries_of(case_id, operation, by, specialty) if day in (None, each.day)
    ]
    if len({each.specialty_id for each in entries}) > 1:
        raise AmbiguousCase
    WaitingEntry.objects.filter(pk__in=[each.pk for each in entries]).delete()
    for entry in entries:
        _leave(entry, by)
    return bool(entries)


def has_taken_off(case_id: str, by: Actor) -> bool:
    """An entry leaves no trace but the log's. Only the asker's own lines count, so that nobody
    learns of another specialty's case."""
    own = AuditEntry.objects.filter(case_id=case_id, via=by.via, actor=by.name)
    return LEFT.to_json() in own.values_list("message", flat=True)


def entries_of(
    case_id: str, operation: int, by: Actor, specialty: Specialty | None = None
) -> list[WaitingEntry]:
    entries = WaitingEntry.objects.visible_to(by).filter(
        case_id=checks.clean_case_id(case_id), operation=operation
    )
    return [each for each in entries if specialty is None or specialty.pk == each.specialty_id]


def _leave(entry: WaitingEntry, by: Actor) -> None:
    """It is deleted already. An offer that it had as a waiting case passes on."""
    checks.check_books_for(by, entry.specialty)
    offers = Offer.objects.open().filter(entry.same_operation)
    if booking_of(entry) or WaitingEntry.objects.filter(entry.same_operation).exists():
        offers = offers.filter(day=entry.day, kind=Offer.Kind.WAITING)
    freed = {entry.day}
    for offer in offers:
        close_offer(offer, Offer.Status.WITHDRAWN)
        freed.add(offer.day)
    record(entry, LEFT, by)
    serve_waiting_lists(freed, Rules.load())


def _check_has_to_wait(entry: WaitingEntry, rules: Rules) -> None:
    checks.check_ahead(entry.day, rules.today)
    if booking := booking_of(entry):
        checks.check_open(booking)
        if booking.day == entry.day:
            raise AlreadyBooked(booking)
    day = load_day(entry.day, rules)
    if day.places[entry.specialty_id].free or day.kept_for(entry):
        raise PlaceIsFree
    if not day.takes_waiting(entry.specialty):
        raise NoPlacesThatDay(entry.day)
