"""Dates, notices and exceptions in words."""

from datetime import date

from django import template
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext

from mss_app.accounts.actors import Actor
from mss_app.bookings.actions.notices import wording
from mss_app.bookings.models import Booking, Kind, QuotaException
from mss_app.refusals import spelled

register = template.Library()
register.filter(spelled)
register.filter(wording)


@register.filter
def short_day(day: date) -> str:
    return date_format(day, pgettext("date format", "D j M"))


@register.filter
def day_and_month(day: date) -> str:
    return date_format(day, pgettext("date format", "j M"))


@register.filter
def weekday_names(weekdays: list[int]) -> str:
    return ", ".join(str(WEEKDAYS_ABBR[each]) for each in weekdays)


@register.filter
def in_words(exception: QuotaException) -> str:
    places = exception.places or 0
    if exception.kind == Kind.CLOSED_ROOM:
        text = _("%(room)s is closed")
    elif exception.kind == Kind.CHANGED_QUOTA:
        text = ngettext(
            "%(specialty)s has %(places)d place a day",
            "%(specialty)s has %(places)d places a day",
            places,
        )
    elif exception.percent is not None:
        text = _("Shortage: %(percent)d%% of the places")
    elif exception.kind == Kind.SHORTAGE:
        text = ngettext(
            "Shortage: %(places)d place a week", "Shortage: %(places)d places a week", places
        )
    else:
        return exception.get_kind_display()
    return text % {
        "room": exception.room,
        "specialty": exception.specialty,
        "places": places,
        "percent": exception.percent,
    }


@register.filter
def may_see(actor: Actor, booking: Booking) -> bool:
    return actor.may_see_cases_of(booking.specialty_id)
