"""What sets a date's quotas: the plan in force, public holidays and the exceptions."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from typing import Any, Self

from mss_app.bookings.calendar import queries
from mss_app.bookings.calendar.shortage import Rationing
from mss_app.bookings.models import Kind, QuotaException, dates
from mss_app.hospital import clock
from mss_app.hospital.holidays import public_holidays
from mss_app.hospital.models import Block, Setup, Specialty
from mss_app.plans.models import PublishedPlan
from simulation.cycles import cycle_day, monday_of
from simulation.schedule import MOST_PLACES

# Long enough to find the pool's working days behind any closure.
POOL_SEARCH = timedelta(days=400)


@dataclass(frozen=True)
class PlanTable:
    """A plan, published or not, with its places by day of the cycle and specialty id."""

    plan: PublishedPlan
    places: Mapping[int, Mapping[int, int]]

    @classmethod
    def of(cls, plan: PublishedPlan, quotas: Iterable[tuple[int, int, int]]) -> Self:
        """From (specialty id, day of the cycle, places)."""
        places: dict[int, dict[int, int]] = defaultdict(dict)
        for specialty, day, count in quotas:
            places[day][specialty] = count
        return cls(plan, dict(places))


@dataclass(slots=True)
class DayQuotas:
    plan: PublishedPlan
    planned: Mapping[int, int]
    quotas: dict[int, int]
    holiday: str = ""
    closed: bool = False
    exceptions: list[QuotaException] = field(default_factory=list)


@dataclass(frozen=True)
class Rules:
    """Read once, then asked about dates from the week of `since` on. Previews use a copy."""

    setup: Setup
    today: date
    specialties: Mapping[int, Specialty]
    plans: Sequence[PlanTable]
    """The newest version first."""
    exceptions: Sequence[QuotaException]

    @classmethod
    def load(cls, since: date | None = None) -> Self:
        setup = Setup.load()
        today = clock.today(setup)
        start, exceptions = _exceptions_that_bear_on(monday_of(min(since or today, today)))
        specialties = {each.pk: each for each in queries.specialties()}
        return cls(setup, today, specialties, _plans_in_force(start), exceptions)

    def with_plan(self, plan: PlanTable) -> Self:
        return replace(self, plans=[plan, *self.plans])

    def with_exceptions(self, exceptions: Sequence[QuotaException]) -> Self:
        return replace(self, exceptions=exceptions)

    def quotas(self, first: date, last: date) -> dict[date, DayQuotas]:
        """Days on which no plan is in force are left out."""
        end = last
        if any(each.kind == Kind.SHORTAGE and each.first <= last for each in self.exceptions):
            end = monday_of(last) + timedelta(days=6)
        start = _start_of_scaling(self.exceptions, first, end)
        table = self._planned(start, end)
        for exception in self.exceptions:
            if exception.kind == Kind.SHORTAGE:
                meant = exception.meant_days(start, end)
                self._ration(exception, {day: table[day] for day in meant if day in table})
            for day in exception.days(start, end):
                if day in table:
                    self._apply(exception, day, table[day])
        return {day: row for day, row in table.items() if first <= day <= last}

    @cached_property
    def pool_until(self) -> date | None:
        """The last day whose unused places are in the pool by now."""
        ahead = self.setup.pool_days
        if ahead is None:
            return None
        day, end = self.today, self.today + POOL_SEARCH
        while ahead and day < end:
            day += timedelta(days=1)
            ahead -= self._is_working_day(day)
        return day

    def _is_working_day(self, day: date) -> bool:
        closed = any(each.closes_the_day and each.days(day, day) for each in self.exceptions)
        return day.weekday() < 5 and not closed and not self.holidays(day, day)

    def holidays(self, first: date, last: date) -> dict[date, str]:
        opened = [each for each in self.exceptions if each.kind == Kind.OPEN_HOLIDAY]
        return {
            day: name
            for day, name in public_holidays(self.setup, first, last).items()
            if not any(each.days(day, day) for each in opened)
        }

    def _plan_on(self, day: date) -> tuple[PublishedPlan, Mapping[int, int]] | None:
        for table in self.plans:
            if table.plan.starts_on <= day:
                return table.plan, table.places.get(table.plan.cycle_day(day), {})
        return None

    def _planned(self, first: date, last: date) -> dict[date, DayQuotas]:
        holidays = self.holidays(first, last)
        table = {}
        for day in dates(first, last):
            if in_force := self._plan_on(day):
                plan, planned = in_force
                closed = day in holidays
                quotas = {} if closed else dict(planned)
                table[day] = DayQuotas(plan, planned, quotas, holidays.get(day, ""), closed)
        return table

    def _apply(self, exception: QuotaException, day: date, row: DayQuotas) -> None:
        if exception.closes_the_day:
            row.quotas, row.closed = {}, True
        elif exception.kind == Kind.CLOSED_ROOM:
            self._close_room(exception, day, row)
        elif exception.kind == Kind.CHANGED_QUOTA:
            if not _reaches(exception, day, row):
                return
            assert exception.specialty_id is not None
            row.quotas[exception.specialty_id] = exception.places or 0
        row.exceptions.append(exception)

    def _close_room(self, exception: QuotaException, day: date, row: DayQuotas) -> None:
        """A specialty keeps as many places as its other ICU blocks of that day can hold."""
        closed = {each.room_id for each in (exception, *row.exceptions)}
        blocks = self._blocks_on(day, row.plan)
        for specialty in {b["specialty"] for b in blocks if b["room"] == exception.room_id}:
            left = sum(
                b["places"] or MOST_PLACES
                for b in blocks
                if b["specialty"] == specialty and b["icu"] and b["room"] not in closed
            )
            row.quotas[specialty] = min(row.quotas.get(specialty, 0), left)

    def _blocks_on(self, day: date, plan: PublishedPlan) -> list[dict[str, Any]]:
        """Quotas that were agreed without a schedule go by the stored one."""
        if plan.blocks:
            return [block for block in plan.blocks if block["day"] == plan.cycle_day(day)]
        wanted = cycle_day(day, self.setup.week_one or plan.week_one, self.setup.cycle_weeks)
        return [block for block in self._stored_blocks if block["day"] == wanted]

    @cached_property
    def _stored_blocks(self) -> list[dict[str, Any]]:
        return [
            {
                "room": block.room_id,
                "day": block.day,
                "specialty": block.specialty_id,
                "icu": True,
                "places": self.specialties[block.specialty_id].max_per_block,
            }
            for block in Block.objects.all()
        ]

    def _ration(self, shortage: QuotaException, days: Mapping[date, DayQuotas]) -> None:
        """One that was withdrawn in mid-week is shared out as before, so that its past stays."""
        affected = {
            pk for pk, each in self.specialties.items() if shortage.icu_id in (None, each.icu_id)
        }
        rationing = Rationing()
        for monday, days_of_week in groupby(days, key=monday_of):
            week = {
                (day, specialty): quota
                for day in days_of_week
                for specialty, quota in days[day].quotas.items()
                if quota and specialty in affected
            }
            if shortage.places is None:
                share = Fraction(shortage.percent or 0, 100)
            else:
                usual = sum(week.values()) + self._planned_outside(shortage, monday, affected)
                share = Fraction(min(shortage.places, usual), usual or 1)
            for (day, specialty), quota in rationing.scale(week, share).items():
                if day <= shortage.last:
                    days[day].quotas[specialty] = quota

    def _planned_outside(self, shortage: QuotaException, monday: date, affected: set[int]) -> int:
        """A week that the shortage covers in part gets only its part of the weekly places."""
        return sum(
            places
            for day in dates(monday, monday + timedelta(days=6))
            if not shortage.meant_days(day, day) and (in_force := self._plan_on(day))
            for specialty, places in in_force[1].items()
            if specialty in affected
        )


def _reaches(change: QuotaException, day: date, row: DayQuotas) -> bool:
    """A change for a whole period opens no holiday, and only the weekends that it names."""
    if change.first == change.last:
        return True
    usual_day = day.weekday() < 5 or bool(row.planned)
    return not row.closed and (usual_day or bool(change.weekdays))


def _start_of_scaling(exceptions: Iterable[QuotaException], first: date, last: date) -> date:
    """A shortage carries remainders from its first week on, whichever days are asked for.

    So does any other shortage that overlaps with those earlier weeks.
    """
    shortages = (each for each in exceptions if each.kind == Kind.SHORTAGE)
    for shortage in sorted(shortages, key=lambda each: each.last, reverse=True):
        if shortage.first <= last and shortage.last >= first:
            first = min(first, monday_of(shortage.first))
    return first


def _exceptions_that_bear_on(since: date) -> tuple[date, list[QuotaException]]:
    """Those that shape the quotas from `since` on, and the day to which that reaches back."""
    exceptions = list(queries.exceptions_since(since))
    start = _start_of_scaling(exceptions, since, date.max)
    return (since, exceptions) if start == since else _exceptions_that_bear_on(start)


def _plans_in_force(since: date) -> list[PlanTable]:
    plans: list[PublishedPlan] = []
    for plan in queries.plans():
        if not plans or plan.starts_on < plans[-1].starts_on:
            plans.append(plan)
        if plan.starts_on <= since:
            break
    quotas = defaultdict(list)
    for plan_id, specialty, day, places in queries.places_of(plans):
        quotas[plan_id].append((specialty, day, places))
    return [PlanTable.of(plan, quotas[plan.pk]) for plan in plans]
