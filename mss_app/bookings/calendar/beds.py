"""What the census means for the days' places."""

from collections.abc import Container, Mapping
from datetime import date, timedelta

from mss_app.bookings.calendar.places import IcuDay
from mss_app.bookings.calendar.rules import Rules
from mss_app.census.state import IcuState, closed_beds, icus_in_use

IcuDays = Mapping[date, Mapping[int, IcuDay]]
"""From today on, by date and ICU id."""

FORESEEABLE = timedelta(days=3)
"""As from Friday to Monday. Further ahead, nobody can know that a whole ICU will be full."""


def stops_the_day(day: date, said_on: date) -> bool:
    """Whether a "no bed" holds for everybody. If not, only its own place is withheld."""
    return day - said_on <= FORESEEABLE


def beds_for_planned(census: IcuState, performed: int) -> int | None:
    """This morning's. Those who have been operated on are in the census, and keep their beds."""
    if not census.tells_todays_beds or census.balance is None:
        return None
    return max(0, census.balance + performed)


def count_beds(days: IcuDays, rules: Rules, in_use: Container[str]) -> None:
    """Beds that the ICU has entered itself stay as they are."""
    standby = [(pk, icu) for icus in days.values() for pk, icu in icus.items() if icu.standby]
    if standby or (rules.today in days and "census" in in_use):
        census = rules.census
        for pk, icu in standby:
            if pk not in census or census[pk].stale:
                icu.standby = 0
        for pk, icu in days.get(rules.today, {}).items():
            if icu.beds is None and pk in census:
                performed = sum(row.performed for row in icu.places.values())
                icu.beds = beds_for_planned(census[pk], performed)
    if days and "closed beds" in in_use:
        _limit_to_open_beds(days)


def _limit_to_open_beds(days: IcuDays) -> None:
    """Whoever may be in by then, no more planned patients fit than there are beds."""
    for unit in icus_in_use():
        for day, closed in closed_beds(unit, min(days), max(days)).items():
            icu = days.get(day, {}).get(unit.pk)
            if icu and icu.beds is None and closed and unit.beds is not None:
                icu.beds = max(0, unit.beds - closed - unit.reserve)
