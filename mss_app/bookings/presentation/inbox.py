"""What a coordinator has to know or answer, on their first page."""

from collections.abc import Collection
from dataclasses import dataclass

from django.db.models import Q
from django.utils import timezone

from mss_app.accounts.models import User
from mss_app.bookings.actions.misfits import misfits_in
from mss_app.bookings.actions.notices import unread_news
from mss_app.bookings.calendar.days import Calendar, load_calendar
from mss_app.bookings.models import Booking, CancelReason, Notice, Offer, Status
from mss_app.bookings.presentation.put_off import REMINDED_FOR, PutOff, put_off

NEWS_SHOWN = 3


@dataclass(frozen=True)
class Inbox:
    today: list[Booking]
    """Today's patients on whom the ICU has decided."""
    offers: list[Offer]
    put_off: list[PutOff]
    """Those who still need a date."""
    misfits: list[Booking]
    news: list[Notice]
    """The urgent first, then the newest."""

    @property
    def first_news(self) -> list[Notice]:
        return self.news[:NEWS_SHOWN]

    @property
    def more_news(self) -> list[Notice]:
        return self.news[NEWS_SHOWN:]

    @property
    def newest(self) -> int:
        return max(each.pk for each in self.news)


def open_offers(which: Q) -> list[Offer]:
    offers = Offer.objects.open().filter(which, deadline__gt=timezone.now())
    return list(offers.select_related("specialty").order_by("deadline", "pk"))


def inbox(user: User, specialty_ids: Collection[int], loaded: Calendar) -> Inbox:
    rules = loaded.rules
    own, no_bed = Q(specialty__in=specialty_ids), Q(cancel_reason=CancelReason.NO_ICU_BED)
    listed = Q(day=rules.today) & ~Q(status=Status.CANCELLED) | no_bed
    recent = Booking.objects.filter(own, listed, day__gte=rules.today - REMINDED_FOR)
    bookings = list(recent.select_related("specialty").order_by("day", "placed_at", "pk"))
    news = unread_news(user, rules.today)
    return Inbox(
        [each for each in bookings if each.day == rules.today and each.decision],
        open_offers(own),
        [each for each in put_off(bookings, rules).values() if each.needs_a_date],
        [each for each in _misfits(own, loaded) if each.specialty_id in specialty_ids],
        sorted(news, key=lambda each: each.about not in Notice.URGENT),
    )


def _misfits(own: Q, loaded: Calendar) -> list[Booking]:
    """Most lie on the days that the page has loaded anyway."""
    found, rules = misfits_in(loaded), loaded.rules
    ahead = Booking.objects.filter(own, day__gte=rules.today, status=Status.BOOKED)
    if days := set(ahead.values_list("day", flat=True).distinct()) - loaded.days.keys():
        found += misfits_in(load_calendar(min(days), max(days), rules=rules, only=days))
    return sorted(found, key=lambda each: each.day)
