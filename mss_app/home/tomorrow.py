"""How tight each ICU will be tomorrow."""

from dataclasses import dataclass
from datetime import date, timedelta

from mss_app.bookings.outlook import Outlook, OutlookDay, outlooks

LEVELS = {"likely": "error", "possible": "warning", "low": "success"}


@dataclass(frozen=True)
class Tomorrow:
    outlook: Outlook
    day: OutlookDay
    """Tomorrow or, before a weekend or a holiday, the next day with operations."""
    is_tomorrow: bool

    @property
    def level(self) -> str:
        """Green needs a census that can be trusted."""
        level = LEVELS.get(self.day.risk or "", "")
        is_unsure = self.outlook.as_of is None or self.outlook.stale
        return "" if level == "success" and is_unsure else level


def tomorrow(today: date) -> list[Tomorrow]:
    first, found = today + timedelta(days=1), []
    for outlook in outlooks(today + timedelta(weeks=1)).values():
        days = [day for day in outlook.days.values() if day.date >= first]
        day = next((day for day in days if day.booked or day.open_places), days[0])
        found.append(Tomorrow(outlook, day, day.date == first))
    return found
