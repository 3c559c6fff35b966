"""What a manager should look at today."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.db.models import Count, Min, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from mss_app.accounts.models import Role, User
from mss_app.bookings.actions.misfits import misfits
from mss_app.bookings.calendar.board import boards
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.calendar.warnings import doubles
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
    return [
        *_morning(rules),
        *_decisions(rules),
        *_slips(rules.today),
        *_pressure(rules.today),
        *_shortages(rules),
    ]


def _morning(rules: Rules) -> Iterator[Attention]:
    found, url = boards(rules.today, rules), reverse("bookings:priority")
    if count := sum(each.overcommitted for each in found):
        text = ngettext(
            "%(count)d bed has been granted that is not there.",
            "%(count)d beds have been granted that are not there.",
            count,
        )
        yield Attention(text % {"count": count}, url, "error")
    if count := sum(each.without_bed for each in found):
        text = ngettext(
            "%(count)d of today's patients has no free ICU bed.",
            "%(count)d of today's patients have no free ICU bed.",
            count,
        )
        yield Attention(text % {"count": count}, url, "error")
    if count := sum(each.refused for each in found):
        text = ngettext(
            "%(count)d patient has been put off today for want of a bed.",
            "%(count)d patients have been put off today for want of a bed.",
            count,
        )
        yield Attention(text % {"count": count}, url, "error")
    # Only where the ICU takes part: a hospital that books without beds has nothing to decide.
    counted = [each for each in found if each.census and each.census.known]
    if count := sum(each.undecided + each.waiting for each in counted):
        text = ngettext(
            "%(count)d of today's patients is waiting for the ICU's decision.",
            "%(count)d of today's patients are waiting for the ICU's decision.",
            count,
        )
        yield Attention(text % {"count": count}, url, "warning")
    for each in counted:
        if each.census and each.census.stale:
            text = _("The census of %(icu)s is stale.") % {"icu": each.icu.name}
            yield Attention(text, reverse("census:overview"), "warning")


def _slips(today: date) -> Iterator[Attention]:
    if groups := doubles(today):
        text = ngettext(
            "%(count)d case seems to be booked twice, in two specialties or two spellings.",
            "%(count)d cases seem to be booked twice, in two specialties or two spellings.",
            len(groups),
        )
        url = reverse("bookings:booking", args=[groups[0][0].pk])
        yield Attention(text % {"count": len(groups)}, url, "warning")
    coordinators = User.objects.filter(role=Role.COORDINATOR, is_active=True)
    for user in coordinators.exclude(specialties__retired=False):
        text = _("The coordinator %(name)s has no specialty, and so cannot book.")
        url = reverse("accounts:user", args=[user.pk])
        yield Attention(text % {"name": user.username}, url, "warning")


def _decisions(rules: Rules) -> Iterator[Attention]:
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
