"""A patient who reaches the ICU has been operated on."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from zoneinfo import ZoneInfo

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.bookings.actions.locked_steps import describe, lock_places, save
from mss_app.bookings.actions.performing import perform
from mss_app.bookings.actions.serving import serve_waiting_lists
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, Status
from mss_app.census.actions.ledger import lock_census
from mss_app.census.models import Source, Stay
from mss_app.census.signals import CaseChange, Span
from mss_app.hospital.clock import hospital_zone
from simulation.messages import Message

AFTER_MIDNIGHT = timedelta(hours=6)
"""How late a long operation may still reach the ICU."""
CATCH_UP = timedelta(days=1)
MOST_BY_NAME = 500


def follow_admissions(changes: Sequence[CaseChange], **_signal: object) -> None:
    _follow({each.case_id: each.after for each in changes})


@transaction.atomic
def follow_census(case_ids: Collection[str]) -> None:
    """For admissions that the census knew of before they could be matched."""
    lock_census()
    stays: dict[str, tuple[Span, ...]] = {}
    for row in Stay.objects.counted().filter(case_id__in=case_ids).exclude(source=Source.BOOKING):
        span = Span(row.icu_id, row.in_time, row.left_at)
        stays[row.case_id] = (*stays.get(row.case_id, ()), span)
    _follow(stays)


def follow_announced_admissions() -> None:
    """One that lay ahead when it was told, if only by the sender's clock, has now happened."""
    now = timezone.now()
    lately = Stay.objects.counted().filter(in_time__range=(now - CATCH_UP, now))
    since = lately.filter(case_id=OuterRef("case_id"), in_time__gt=OuterRef("changed_at"))
    days = ((now - 2 * CATCH_UP).date(), (now + CATCH_UP).date())
    unmarked = Booking.objects.filter(status=Status.BOOKED, admission="", day__range=days)
    if numbers := set(unmarked.filter(Exists(since)).values_list("case_id", flat=True)) - {""}:
        follow_census(numbers)


def _follow(stays: dict[str, tuple[Span, ...]]) -> None:
    """Nearly every message concerns no booking, and must not wait for the lock."""
    if not any(_out_of_step(stays)):
        return
    lock_places()
    for booking in list(_out_of_step(stays)):
        before, rules = describe(booking), Rules.load(booking.day)
        if booking.status == Status.BOOKED:
            booking.admission = Booking.Admission.FOLLOWED
            message = Message("Recorded as performed on admission to the ICU")
            serve_waiting_lists(perform(booking, message, before, rules, SYSTEM), rules)
        else:
            booking.status, booking.admission = Status.BOOKED, ""
            save(booking, Message("The admission to the ICU was cancelled"), before, SYSTEM)


def _out_of_step(stays: dict[str, tuple[Span, ...]]) -> Iterator[Booking]:
    """What a coordinator has recorded, or taken back, stays so."""
    real = Booking.objects.filter(provisional=False)
    unmarked = real.filter(status=Status.BOOKED, admission="")
    bookings = unmarked | real.filter(status=Status.PERFORMED, admission=Booking.Admission.FOLLOWED)
    if len(stays) <= MOST_BY_NAME:
        bookings = bookings.filter(case_id__in=stays)
    if found := [each for each in bookings.select_related("specialty") if each.case_id in stays]:
        zone = hospital_zone()
        for booking in found:
            admitted = _admitted_on(booking.day, stays[booking.case_id], zone)
            if admitted == (booking.status == Status.BOOKED):
                yield booking


def _admitted_on(day: date, stays: Sequence[Span], zone: ZoneInfo) -> bool:
    """Who came in the small hours came before that day's surgery, from the day before's."""
    now = timezone.now()
    return any(
        stay.in_time <= now and (stay.in_time.astimezone(zone) - AFTER_MIDNIGHT).date() == day
        for stay in stays
    )
