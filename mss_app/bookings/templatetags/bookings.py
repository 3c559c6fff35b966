"""Dates, notices and exceptions in words."""

from datetime import date

from django import template
from django.utils import timezone
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext

from mss_app.accounts.actors import Actor
from mss_app.bookings.actions.notices import wording
from mss_app.bookings.calendar.board import Board
from mss_app.bookings.calendar.days import Day
from mss_app.bookings.models import Booking, Decision, Kind, Offer, QuotaException, Status
from mss_app.bookings.outlook import Outlook, OutlookDay
from mss_app.bookings.presentation.pulse import pulse
from mss_app.refusals import spelled

register = template.Library()
register.filter(spelled)
register.filter(wording)
register.filter("local_day", timezone.localdate)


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


@register.filter
def verdict(booking: Booking) -> str:
    """A `Decision`, `performed`, or nothing yet."""
    if booking.status == Status.PERFORMED:
        return Status.PERFORMED
    return Decision.NO_BED if booking.found_no_bed else booking.decision


@register.filter
def tone(board: Board) -> str:
    """The style of the census's free beds: none where the board does not go by them."""
    census, control = board.census, board.control
    is_overruled = control and control.beds is not None
    if not census or not census.tells_todays_beds or census.free is None or is_overruled:
        return ""
    if census.lacking or census.free < still_to_come(board):
        return "short"
    return "" if board.misses_the_night else "enough"


@register.filter
def still_to_come(board: Board) -> int:
    return sum(each.booking.status == Status.BOOKED for each in board.entries)


@register.filter
def is_overbooked(day: Day) -> bool:
    return sum(row.counted for row in day.places.values()) > day.quota


@register.filter
def on(outlook: Outlook, day: date) -> OutlookDay | None:
    return outlook.days.get(day)


@register.filter
def for_offer(outlook: Outlook | None, offer: Offer) -> OutlookDay | None:
    is_its_icu = outlook and outlook.icu.pk == offer.specialty.icu_id
    return on(outlook, offer.day) if outlook and is_its_icu else None


@register.filter
def chance(share: float) -> str:
    """Whole per cent. Only what is known is 0 or 100."""
    percent = round(100 * share)
    if 0 < share < 1:
        percent = min(max(percent, 1), 99)
    return _("%(percent)d%%") % {"percent": percent}


@register.inclusion_tag("bookings/parts/pulse.html")
def refresh_on_change() -> dict[str, str]:
    return {"pulse": pulse()}
