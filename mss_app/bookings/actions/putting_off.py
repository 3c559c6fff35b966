"""What follows from "no bed", whether the ICU, a coordinator or a hospital system says it."""

from datetime import date, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from mss_app.accounts.actors import Actor
from mss_app.bookings.actions.locked_steps import forget_decision, save, tell
from mss_app.bookings.calendar.beds import stops_the_day
from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import (
    Booking,
    CancelReason,
    DayControl,
    Decision,
    Notice,
    Status,
    Stop,
)
from simulation.messages import Message

NEWS_LASTS = timedelta(days=7)
"""The patient still needs a new date when the old one is over."""


def cancel_for(booking: Booking, reason: str, rules: Rules, by: Actor) -> None:
    """The caller saves it. Where there is no bed for one patient, there is none for the next."""
    forget_decision(booking)
    booking.status, booking.cancel_reason = Status.CANCELLED, reason
    if not booking.found_no_bed:
        return
    booking.times_put_off += 1
    booking.note_decision(Decision.NO_BED, by)
    if booking.day >= rules.today and stops_the_day(booking.day, rules.today):
        control = DayControl.objects.get_or_create(icu=booking.specialty.icu, day=booking.day)[0]
        if not control.stop:
            control.stop, control.stopped_by = Stop.NO_BED, by.name
            control.stopped_at = timezone.now()
            control.save()
            # Today's board says so, but nobody looks at a later day's.
            if booking.day > rules.today:
                tell_of_day(control, Notice.About.STOPPED, rules)


def tell_of_no_bed(booking: Booking) -> None:
    last = booking.day + NEWS_LASTS
    tell(Notice.About.NO_BED, booking.specialty_id, booking.day, last=last, booking=booking)


def leave_for_want_of_a_bed(booking: Booking, rules: Rules, by: Actor) -> None:
    """The booking is about to move on, so a cancelled copy stays behind to be counted."""
    copy = Booking(
        **booking.names,
        **booking.details,
        day=booking.day,
        source=booking.source,
        created_at=booking.created_at,
        times_put_off=booking.times_put_off,
    )
    cancel_for(copy, CancelReason.NO_ICU_BED, rules, by)
    save(copy, Message("Put an operation off for want of an ICU bed"), {}, by)
    booking.times_put_off = copy.times_put_off


def take_back_no_bed(booking: Booking) -> None:
    """Before a cancelled booking comes back. The day's stop goes with its last cause."""
    booking.times_put_off = max(0, booking.times_put_off - 1)
    icu = booking.specialty.icu_id
    others = Booking.objects.filter(
        day=booking.day, specialty__icu=icu, cancel_reason=CancelReason.NO_ICU_BED
    ).exclude(pk=booking.pk)
    if not others.exists():
        stopped = DayControl.objects.filter(icu=icu, day=booking.day, stop=Stop.NO_BED)
        if stopped.update(stop="", stopped_by="", stopped_at=None):
            _news_of_day(icu, booking.day).delete()


def tell_of_day(control: DayControl, news: Notice.About, rules: Rules) -> None:
    """Those who could still book on it. Only the last word about a day stands."""
    _news_of_day(control.icu_id, control.day).delete()
    days = load_calendar(control.day, control.day, rules=rules).days if rules.plans else {}
    for day in days.values():
        for pk, row in day.places.items():
            if row.specialty.icu_id == control.icu_id and (row.free or row.unused or row.waiting):
                tell(news, pk, control.day)


def _news_of_day(icu_id: int, day: date) -> QuerySet[Notice]:
    about = (Notice.About.STOPPED, Notice.About.RESUMED, Notice.About.OPENED)
    return Notice.objects.filter(about__in=about, first=day, specialty__icu=icu_id)
