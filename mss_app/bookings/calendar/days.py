"""The dated quota calendar: every specialty's places on every date of a range."""

from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import pairwise

from mss_app.bookings.calendar import queries
from mss_app.bookings.calendar.places import IcuDay, SpecialtyDay
from mss_app.bookings.calendar.rules import DayQuotas, Rules
from mss_app.bookings.models import Booking, Kind, QuotaException, Status, WaitingEntry
from mss_app.bookings.refusals import NoPlan
from mss_app.hospital.models import Specialty
from mss_app.plans.models import PublishedPlan
from mss_app.refusals import Refusal
from simulation.cycles import year_fault

HORIZON = timedelta(days=730)
"""How far ahead places can be booked."""
SEARCH_STEPS = (0, 10, 31, 98, 367)
"""In days. Free dates are looked for near by first, since they nearly always are."""


@dataclass(slots=True)
class Day:
    date: date
    plan: PublishedPlan
    holiday: str
    """The public holiday's name, if it is one."""
    closed: bool
    exceptions: list[QuotaException]
    pool_is_open: bool
    places: dict[int, SpecialtyDay]
    """By specialty id, in the order of their names."""
    icus: dict[int, IcuDay]
    waiting: list[WaitingEntry] = field(default_factory=list)
    due: list[WaitingEntry] = field(default_factory=list)
    """Those on the waiting list for whom a place is being kept."""

    @property
    def quota(self) -> int:
        return sum(each.quota for each in self.places.values())

    @property
    def booked(self) -> int:
        return sum(each.booked for each in self.places.values())

    @property
    def in_shortage(self) -> bool:
        return any(each.kind == Kind.SHORTAGE for each in self.exceptions)

    @property
    def is_idle_weekend(self) -> bool:
        return self.date.weekday() >= 5 and not (self.quota or self.booked or self.waiting)


@dataclass(frozen=True)
class Calendar:
    rules: Rules
    days: dict[date, Day]
    """In order. Days before the first plan starts are missing."""

    @property
    def today(self) -> date:
        return self.rules.today

    @property
    def specialties(self) -> list[Specialty]:
        """A retired one counts only while it has quotas or bookings in the range."""
        return [
            each
            for pk, each in self.rules.specialties.items()
            if not each.retired
            or any(day.places[pk].quota or day.places[pk].booked for day in self.days.values())
        ]

    def rows(self) -> Iterator[SpecialtyDay]:
        """By date, then specialty."""
        specialties = self.specialties
        return (day.places[each.pk] for day in self.days.values() for each in specialties)

    def day(self, day: date) -> Day:
        if day not in self.days:
            raise NoPlan(day)
        return self.days[day]

    def free_dates(self, specialty: Specialty) -> list[date]:
        return [day.date for day in self.days.values() if day.places[specialty.pk].free]


def load_calendar(
    first: date,
    last: date,
    *,
    rules: Rules | None = None,
    without: Booking | None = None,
    only: Container[date] | None = None,
) -> Calendar:
    """Raises `NoPlan` until a plan is published.

    `without` leaves one booking uncounted, and `only` leaves out all other days.
    """
    if message := year_fault(first) or year_fault(last):
        raise Refusal(message, field="date")
    rules = rules or Rules.load(first)
    if not rules.plans:
        raise NoPlan
    days = {
        day: _empty_day(day, row, rules)
        for day, row in rules.quotas(first, last).items()
        if only is None or day in only
    }
    _count_bookings(days, first, last, without)
    _count_transfers(days, first, last)
    _line_up(days, max(first, rules.today), last)
    for day in days.values():
        if rules.today <= day.date <= rules.today + HORIZON:
            day.due = [entry for icu in day.icus.values() for entry in icu.offer(day.waiting)]
    return Calendar(rules, days)


def next_free_dates(
    specialty: Specialty, start: date | None = None, count: int = 5, *, rules: Rules | None = None
) -> list[date]:
    """The first dates on which it could book, within a year of `start` (default: today)."""
    rules = rules or Rules.load()
    start = min(max(start or rules.today, rules.today), rules.today + HORIZON + timedelta(days=1))
    found: list[date] = []
    for first, end in pairwise(start + timedelta(days=days) for days in SEARCH_STEPS):
        found += load_calendar(first, end - timedelta(days=1), rules=rules).free_dates(specialty)
        if len(found) >= count:
            break
    return found[:count]


def _empty_day(day: date, row: DayQuotas, rules: Rules) -> Day:
    pool_is_open = rules.pool_until is not None and day <= rules.pool_until
    places = {}
    by_icu: dict[int, dict[int, SpecialtyDay]] = defaultdict(dict)
    for pk, specialty in rules.specialties.items():
        own = SpecialtyDay(day, specialty, row.planned.get(pk, 0), row.quotas.get(pk, 0))
        places[pk] = by_icu[specialty.icu_id][pk] = own
    icus = {icu: IcuDay(rows, pool_is_open) for icu, rows in by_icu.items()}
    return Day(day, row.plan, row.holiday, row.closed, row.exceptions, pool_is_open, places, icus)


def _count_bookings(
    days: dict[date, Day], first: date, last: date, without: Booking | None
) -> None:
    for day, specialty, status, source, count in queries.booking_counts(first, last, without):
        if day in days and specialty in days[day].places:
            places = days[day].places[specialty]
            places.count(source, count)
            if status == Status.PERFORMED:
                places.performed += count


def _line_up(days: dict[date, Day], first: date, last: date) -> None:
    for entry in queries.waiting(first, last):
        if (day := days.get(entry.day)) and entry.specialty_id in day.places:
            day.waiting.append(entry)
            day.places[entry.specialty_id].waiting += 1


def _count_transfers(days: dict[date, Day], first: date, last: date) -> None:
    by_day = defaultdict(list)
    for transfer in queries.transfers(first, last):
        by_day[transfer.day].append(transfer)
    for day in by_day.keys() & days.keys():
        for icu in days[day].icus.values():
            icu.transfer(by_day[day])
