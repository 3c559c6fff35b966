"""The steps that all booking actions share. Each runs while `lock_places` is held."""

from datetime import date
from functools import cache
from typing import Any

from django.db.models import TextChoices
from django.utils import timezone, translation

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.bookings.actions import checks
from mss_app.bookings.calendar import queries
from mss_app.bookings.calendar.board import in_order
from mss_app.bookings.models import (
    Booking,
    BookingEvent,
    CancelReason,
    Decision,
    Notice,
    Offer,
    Operation,
    Source,
    Status,
    WaitingEntry,
)
from mss_app.bookings.refusals import NotFound
from mss_app.locks import lock
from simulation.messages import Message

Description = dict[Message, object]
DATE = Message("Date")


def lock_places() -> None:
    """One lock for all days: a freed place can set off moves across any number of them."""
    lock("bookings")


def reloaded(booking: Booking, by: Actor) -> Booking:
    """Its present state, which nobody else can change until the transaction ends."""
    lock_places()
    fresh = Booking.objects.visible_to(by).select_related("specialty").filter(pk=booking.pk).first()
    if fresh is None:
        raise NotFound
    return fresh


def locked(booking: Booking, by: Actor) -> Booking:
    """The same, for somebody who must be allowed to book it."""
    fresh = reloaded(booking, by)
    checks.check_books_for(by, fresh.specialty)
    return fresh


def describe(booking: Booking) -> Description:
    """For the audit log."""
    return {
        Message("Specialty"): booking.specialty.name,
        DATE: booking.day,
        Message("Status"): stored_label(booking.status, Status),
        Message("Place"): stored_label(booking.source, Source),
        Message("Reason"): stored_label(booking.cancel_reason, CancelReason)
        or booking.over_quota_reason,
        Message("Latest date"): booking.latest_date,
        Message("Expected ICU nights"): booking.expected_nights,
        Message("Can come at short notice"): booking.short_notice or None,
    }


@cache
def stored_label(value: str, choices: type[TextChoices]) -> Message | None:
    """Stored in English, to be translated for whoever reads the log."""
    if not value:
        return None
    with translation.override(None):
        return Message(str(choices(value).label))


def save(booking: Booking, message: Message, before: Description, by: Actor) -> None:
    """With its line in the booking's history and in the audit log."""
    booking.changed_at = timezone.now()
    is_new = booking.pk is None and booking.status != Status.CANCELLED
    booking.save()
    left = before.get(DATE)
    BookingEvent.objects.create(
        booking=booking,
        at=booking.created_at if is_new else booking.changed_at,
        actor=by.name,
        message=message.to_json(),
        day=booking.day,
        left=left if isinstance(left, date) and left != booking.day else None,
        cancel_reason=booking.cancel_reason,
    )
    after = describe(booking)
    if not before:
        after = {name: value for name, value in after.items() if value not in (None, "")}
    audit.record(
        by, audit.Area.BOOKINGS, message, before=before, after=after, case_id=booking.case_id
    )


def record(operation: Operation, message: Message, by: Actor) -> None:
    """Of a waiting entry or an offer. If the operation is booked, its history shows it too."""
    details = {Message("Specialty"): operation.specialty, DATE: operation.day}
    audit.record(by, audit.Area.BOOKINGS, message, after=details, case_id=operation.case_id)
    if booking := booking_of(operation):
        BookingEvent.objects.create(
            booking=booking,
            at=timezone.now(),
            actor=by.name,
            message=message.to_json(),
            day=operation.day,
        )


def booking_of(operation: Operation) -> Booking | None:
    return Booking.objects.active().filter(operation.same_operation).first()


def tell(about: Notice.About, specialty_id: int, day: date, **more: Any) -> None:
    Notice.objects.create(about=about, specialty_id=specialty_id, first=day, **{"last": day} | more)


def forget_decision(booking: Booking) -> None:
    """It was about the day that the booking now leaves. A granted bed never goes unsaid."""
    if booking.decision:
        Notice.objects.filter(booking=booking, about__in=Notice.DECISIONS).delete()
        if booking.decision == Decision.GO:
            tell(Notice.About.BED_LOST, booking.specialty_id, booking.day, booking=booking)
        booking.note_decision("")


def fix_order(icu_id: int, day: date) -> int:
    """Whoever comes later joins at the end. Returns how many there are."""
    order = in_order(icu_id, day)
    store_order(order)
    return len(order)


def store_order(order: list[Booking]) -> None:
    for position, each in enumerate(order, start=1):
        each.priority = position
    Booking.objects.bulk_update(order, ["priority"])


def end_waiting(operation: Operation, since: date = date.min) -> set[date]:
    """Returns the days on which a place may have been kept for it."""
    if not queries.awaits_a_place(operation):
        return set()
    entries = WaitingEntry.objects.filter(operation.same_operation, day__gte=since)
    offers = list(Offer.objects.open().filter(operation.same_operation, day__gte=since))
    days = {each.day for each in (*entries, *offers)}
    entries.delete()
    for offer in offers:
        close_offer(offer, Offer.Status.WITHDRAWN)
    return days


def close_offer(offer: Offer, status: Offer.Status) -> None:
    offer.status = status
    offer.save(update_fields=["status"])
    Notice.objects.filter(offer=offer).delete()
