"""The dated quota calendar: every specialty's places on every date of a range."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import pairwise

from mss_app.bookings.calendar import queries
from mss_app.bookings.calendar.beds import count_beds, stops_the_day
from mss_app.bookings.calendar.places import IcuDay, SpecialtyDay
from mss_app.bookings.calendar.rules import DayQuotas, Rules
from mss_app.bookings.models import (
    Booking,
    DayControl,
    Kind,
    Offer,
    Operation,
    QuotaException,
    Source,
    Status,
    Transfer,
    WaitingEntry,
)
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
    offers: list[Offer] = field(default_factory=list)
    """The open ones."""
    controls: dict[int, DayControl] = field(default_factory=dict)
    """By ICU id, where there is one."""

    @property
    def due(self) -> list[WaitingEntry]:
        """Those on the waiting list for whom a place is being kept."""
        return [each for each in self.waiting if self.kept_for(each)]

    def icu_of(self, specialty_id: int) -> IcuDay:
        return self.icus[self.places[specialty_id].specialty.icu_id]

    def kept_for(self, operation: Operation) -> Source | None:
        return self.icu_of(operation.specialty_id).kept.get(operation.key)

    def takes_waiting(self, specialty: Specialty) -> bool:
        """Whether a place could ever come free for it."""
        icu = self.icu_of(specialty.pk)
        has_places = icu.opened or icu.standby or any(row.quota for row in icu.places.values())
        return bool(has_places) and not self.places[specialty.pk].shut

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
        if self.date.weekday() < 5 or self.quota or self.booked or self.waiting or self.offers:
            return False
        return not any(each.free for each in self.places.values())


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
    transfers: Iterable[Transfer] | None = None,
) -> Calendar:
    """Raises `NoPlan` until a plan is published.

    `without` leaves one booking uncounted, and `only` leaves out all other days. `transfers` stand
    in for the stored ones.
    """
    if message := year_fault(first) or year_fault(last):
        raise Refusal(message, field="date")
    rules = rules or Rules.load(first)
    if not rules.plans:
        raise NoPlan
    table = rules.quotas(first, last)
    days = {
        day: _empty_day(day, row, rules)
        for day, row in table.items()
        if only is None or day in only
    }
    _count_bookings(days, first, last, without)
    in_use = queries.in_use(first, last)
    if "transfers" in in_use:
        _count_transfers(days, queries.transfers(first, last) if transfers is None else transfers)
    if "waiting" in in_use:
        _line_up(days, max(first, rules.today), last)
    if "offers" in in_use:
        for offer in queries.open_offers(first, last):
            if offer.day in days:
                days[offer.day].offers.append(offer)
    if "controls" in in_use:
        _apply_controls(days, queries.controls(first, last), table, rules)
    ahead = {day: days[day] for day in days if rules.today <= day <= rules.today + HORIZON}
    count_beds({day: state.icus for day, state in ahead.items()}, rules, in_use)
    if "no bed" in in_use:
        refused = queries.without_a_bed(first, last)
        _withhold(ahead, (each for each in refused if each != without), rules)
    for day in ahead.values():
        for icu in day.icus.values():
            icu.share_out(day.waiting, day.offers)
    return Calendar(rules, days)


def load_day(day: date, rules: Rules | None = None, without: Booking | None = None) -> Day:
    return load_calendar(day, day, rules=rules, without=without).day(day)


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
    # A standby plan has its extra places in place of the pool.
    pool_is_open = not row.plan.standby and day <= (rules.pool_until or date.min)
    places = {}
    by_icu: dict[int, dict[int, SpecialtyDay]] = defaultdict(dict)
    for pk, specialty in rules.specialties.items():
        own = SpecialtyDay(day, specialty, row.planned.get(pk, 0), row.quotas.get(pk, 0))
        own.shut = pk in row.shut or (row.closed and not own.quota)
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


def _withhold(days: dict[date, Day], refused: Iterable[Booking], rules: Rules) -> None:
    """Until the day's free beds are known, from the ICU's own figure or that morning's census."""
    zone = rules.setup.zone
    for each in refused:
        day, said = days.get(each.day), each.decided_at
        if not (day and said) or stops_the_day(day.date, said.astimezone(zone).date()):
            continue
        row = day.places[each.specialty_id]
        icu, control = day.icus[row.specialty.icu_id], day.controls.get(row.specialty.icu_id)
        entered = control is not None and control.beds is not None
        if not (each.over_quota or entered or (day.date == rules.today and icu.beds is not None)):
            row.withheld += (Source(each.source),)


def _count_transfers(days: dict[date, Day], transfers: Iterable[Transfer]) -> None:
    by_day = defaultdict(list)
    for transfer in transfers:
        by_day[transfer.day].append(transfer)
    for day in by_day.keys() & days.keys():
        for icu in days[day].icus.values():
            icu.transfer(by_day[day])


def _apply_controls(
    days: dict[date, Day],
    controls: Iterable[DayControl],
    table: Mapping[date, DayQuotas],
    rules: Rules,
) -> None:
    for control in controls:
        if (day := days.get(control.day)) and (icu := day.icus.get(control.icu_id)):
            day.controls[control.icu_id] = control
            icu.beds, icu.stopped, icu.opened = control.beds, bool(control.stop), control.opened
            if control.standby and day.date >= rules.today and day.plan.standby:
                icu.standby = 0 if day.in_shortage else control.standby
                in_blocks = rules.places_in_blocks(day.date, table[day.date])
                for pk, row in icu.places.items():
                    row.in_blocks = in_blocks[pk]
