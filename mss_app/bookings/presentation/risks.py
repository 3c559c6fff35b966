"""Each day's risk of "no bed", beside the dates that a coordinator chooses from."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from mss_app.bookings.calendar.days import Calendar
from mss_app.bookings.outlook import Outlook, OutlookDay, outlooks
from mss_app.hospital.models import Specialty


@dataclass(frozen=True)
class FreeDate:
    date: date
    ahead: OutlookDay | None


def outlook_of(
    specialty: Specialty, last: date, calendar: Calendar | None = None
) -> Outlook | None:
    """Without beds there is no risk to show, and so nothing to work out."""
    if specialty.icu.beds is None:
        return None
    return outlooks(last, calendar).get(specialty.icu_id)


def with_risks(days: Iterable[date], outlook: Outlook | None) -> list[FreeDate]:
    return [FreeDate(day, outlook.days.get(day) if outlook else None) for day in days]
