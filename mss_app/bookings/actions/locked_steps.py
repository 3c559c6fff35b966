"""The steps that all booking actions share. Each runs while `lock_places` is held."""

from collections.abc import Iterable
from datetime import date

from django.db.models import TextChoices
from django.utils import timezone, translation

from mss_app.accounts import audit
from mss_app.accounts.actors import SYSTEM, Actor
from mss_app.bookings.calendar import queries
from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.calendar.places import next_source
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, CancelReason, Notice, Source, Status, WaitingEntry
from mss_app.locks import lock
from simulation.messages import Message


def lock_places() -> None:
    """One lock for all days: a freed place can set off moves across any number of them."""
    lock("bookings")


def describe(booking: Booking) -> dict[Message, object]:
    """For the audit log."""
    return {
        Message("Specialty"): booking.specialty.name,
        Message("Date"): booking.day,
        Message("Status"): stored_label(booking.status, Status),
        Message("Place"): stored_label(booking.source, Source),
        Message("Reason"): stored_label(booking.cancel_reason, CancelReason)
        or booking.over_quota_reason,
    }


def stored_label(value: str, choices: type[TextChoices]) -> Message | None:
    """Stored in English, to be translated for whoever reads the log."""
    with translation.override(None):
        return Message(str(choices(value).label)) if value else None


def save(booking: Booking, message: Message, before: dict[Message, object], by: Actor) -> None:
    booking.changed_at = timezone.now()
    booking.save()
    after = describe(booking)
    if not before:
        after = {name: value for name, value in after.items() if value}
    audit.record(
        by, audit.Area.BOOKINGS, message, before=before, after=after, case_id=booking.case_id
    )


def put_on(booking: Booking, day: date, source: Source, reason: str = "") -> None:
    """Give it its place. From now on it waits only for earlier days."""
    booking.day, booking.source, booking.over_quota_reason = day, source, reason
    booking.placed_at, booking.priority = timezone.now(), None
    queries.end_waiting(booking, since=day)


def serve_waiting_lists(days: Iterable[date], rules: Rules) -> None:
    """Give free places to the first who may use them, and the places those leave in turn."""
    pending = {day for day in days if day >= rules.today}
    while pending := set(
        WaitingEntry.objects.filter(day__in=pending).values_list("day", flat=True)
    ):
        day = min(pending)
        state = load_calendar(day, day, rules=rules).days.get(day)
        if not state or not state.due:
            pending.remove(day)
            continue
        entry = state.due[0]
        left = _promote(entry, next_source(state.places[entry.specialty_id]))
        if left and left >= rules.today:
            pending.add(left)


def serve_all_waiting_lists(rules: Rules) -> None:
    serve_waiting_lists(WaitingEntry.objects.values_list("day", flat=True), rules)


def _promote(entry: WaitingEntry, source: Source) -> date | None:
    """Returns the day that the operation leaves, if it had a booking."""
    entry.delete()
    booking = Booking.objects.active().filter(entry.same_operation).first()
    if booking and (booking.status == Status.PERFORMED or booking.day == entry.day):
        return None
    left, before = (booking.day, describe(booking)) if booking else (None, {})
    booking = booking or Booking(
        case_id=entry.case_id,
        provisional=entry.provisional,
        operation=entry.operation,
        specialty=entry.specialty,
    )
    put_on(booking, entry.day, source)
    save(booking, Message("Gave a place to the first on the waiting list"), before, SYSTEM)
    Notice.objects.create(
        about=Notice.About.PLACE,
        specialty=entry.specialty,
        first=entry.day,
        last=entry.day,
        booking=booking,
    )
    return left
