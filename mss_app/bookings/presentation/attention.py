"""What a manager should look at today."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.db.models import Count, Min, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from mss_app.bookings.actions.misfits import misfits
from mss_app.bookings.actions.priority import priority_lists
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import Booking, Kind, Source, Status, WaitingEntry
from mss_app.refusals import spelled


@dataclass(frozen=True)
class Attention:
    text: str
    url: str
    level: str
    """The style of its notice: error, warning or info."""


def needs_attention() -> list[Attention]:
    """The most urgent first."""
    rules = Rules.load()
    return [*_decisions(rules), *_pressure(rules.today), *_shortages(rules)]


def _decisions(rules: Rules) -> Iterator[Attention]:
    if count := sum(each.without_bed for each in priority_lists(rules.today)):
        text = ngettext(
            "%(count)d of today's patients has no free ICU bed.",
            "%(count)d of today's patients have no free ICU bed.",
            count,
        )
        yield Attention(text % {"count": count}, reverse("bookings:priority"), "error")
    if count := len(misfits(rules)):
        text = ngettext(
            "%(count)d booking no longer fits its quota and needs a decision.",
            "%(count)d bookings no longer fit their quota and need a decision.",
            count,
        )
        yield Attention(text % {"count": count}, reverse("bookings:misfits"), "warning")


def _pressure(today: date) -> Iterator[Attention]:
    over = Booking.objects.filter(day__gte=today, status=Status.BOOKED, source=Source.OVER)
    count, url = _count_and_first_week(over)
    if count:
        text = ngettext(
            "%(count)d coming operation is booked over quota.",
            "%(count)d coming operations are booked over quota.",
            count,
        )
        yield Attention(text % {"count": count}, url, "info")
    count, url = _count_and_first_week(WaitingEntry.objects.filter(day__gte=today))
    if count:
        text = ngettext(
            "%(count)d case is waiting for a place.",
            "%(count)d cases are waiting for a place.",
            count,
        )
        yield Attention(text % {"count": count}, url, "info")


def _count_and_first_week(rows: QuerySet[Booking] | QuerySet[WaitingEntry]) -> tuple[int, str]:
    found = rows.aggregate(count=Count("*"), first=Min("day"))
    return found["count"], reverse("bookings:week", query={"date": str(found["first"])})


def _shortages(rules: Rules) -> Iterator[Attention]:
    for each in rules.exceptions:
        if each.kind == Kind.SHORTAGE and each.first <= rules.today <= each.last:
            text = _("Shortage mode is on until %(day)s.") % {"day": spelled(each.last)}
            yield Attention(text, reverse("bookings:exceptions"), "info")
