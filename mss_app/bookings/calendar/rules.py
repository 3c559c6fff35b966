"""What sets a date's quotas: the plan in force, public holidays and the exceptions."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from fractions import Fraction
from functools import cached_property
from itertools import groupby, islice
from typing import Any, Self

from mss_app.bookings.calendar import queries
from mss_app.bookings.calendar.moving import spread
from mss_app.bookings.calendar.shortage import Rationing
from mss_app.bookings.models import Kind, PastDay, QuotaException, dates
from mss_app.census.state import IcuState, states
from mss_app.hospital import clock
from mss_app.hospital.holidays import public_holidays
from mss_app.hospital.models import Block, Setup, Specialty
from mss_app.plans.models import LostPlaces, PublishedPlan
from mss_app.plans.standby import Standby
from simulation.cycles import cycle_day, monday_of
from simulation.schedule import MOST_PLACES

# Long enough to find working days behind any closure.
LONGEST_CLOSURE = timedelta(days=400)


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
    shut: set[int] = field(default_factory=set)
    """The specialties that do not operate on ICU patients, although the day is not closed."""


@dataclass(frozen=True)
class Rules:
    """Read once, then asked about dates from the week of `since` on. Previews use a copy."""

    setup: Setup
    today: date
    specialties: Mapping[int, Specialty]
    plans: Sequence[PlanTable]
    """The newest version first."""
    exceptions: Sequence[QuotaException]
    lost: Sequence[LostPlaces] = ()

    @classmethod
    def load(cls, since: date | None = None) -> Self:
        setup = Setup.load()
        today = clock.today(setup)
        start, exceptions = _exceptions_that_bear_on(monday_of(min(since or today, today)))
        specialties = {each.pk: each for each in queries.specialties()}
        return cls(
            setup,
            today,
            specialties,
            _plans_in_force(start),
            exceptions,
            queries.lost_places_since(start),
        )

    def with_plan(self, plan: PlanTable) -> Self:
        return replace(self, plans=[plan, *self.plans])

    def with_exceptions(self, exceptions: Sequence[QuotaException]) -> Self:
        return replace(self, exceptions=exceptions)

    def quotas(self, first: date, last: date) -> dict[date, DayQuotas]:
        """Days on which no plan is in force are left out."""
        start, end = first, last
        if any(each.kind == Kind.SHORTAGE or each.moves_places_from for each in self.exceptions):
            start, end = monday_of(first), monday_of(last) + timedelta(days=6)
        start = _start_of_scaling(self.exceptions, start, end)
        table = self._planned(start, end)
        for exception in self.exceptions:
            if exception.kind == Kind.SHORTAGE:
                meant = exception.meant_days(start, end)
                self._ration(exception, {day: table[day] for day in meant if day in table})
            days = [day for day in exception.days(start, end) if day in table]
            before = {day: dict(table[day].quotas) for day in days if exception.moves_places_from}
            for day in days:
                self._apply(exception, day, table[day])
            self._move_places(exception, before, table)
        if first < self.today:
            self._recall(table, first, last)
        table = {day: row for day, row in table.items() if first <= day <= last}
        self._join_merged(table.values())
        return table

    def _join_merged(self, rows: Iterable[DayQuotas]) -> None:
        """Days from before two specialties became one have places under both."""
        merged = {pk: to for pk, each in self.specialties.items() if (to := each.merged_into_id)}
        for row in rows if merged else ():
            row.planned = dict(row.planned)
            for places in (row.planned, row.quotas):
                for old in merged.keys() & places.keys():
                    places[merged[old]] = places.get(merged[old], 0) + places.pop(old)

    @cached_property
    def census(self) -> dict[int, IcuState]:
        """By ICU id. Whoever changes the census must load the rules again."""
        return {each.icu.pk: each for each in states()}

    @cached_property
    def pool_until(self) -> date | None:
        """The last day whose unused places are in the pool by now."""
        ahead = self.setup.pool_days
        return None if ahead is None else self.working_day(ahead)

    def is_near(self, day: date, plan: PublishedPlan, today: date | None = None) -> bool:
        """Whether a patient who gets this day now gets it at short notice."""
        return day <= self.working_day((plan.standby_rule or Standby).notice, today)

    def working_day(self, ahead: int, after: date | None = None) -> date:
        """The one that lies so many working days after today."""
        return [after or self.today, *self.working_days(ahead, after)][-1]

    def working_days(self, count: int, after: date | None = None) -> list[date]:
        return list(islice(self._working_days(after or self.today), count))

    def _working_days(self, after: date) -> Iterator[date]:
        for offset in range(1, LONGEST_CLOSURE.days + 1):
            if self.is_working_day(day := after + timedelta(days=offset)):
                yield day

    def is_working_day(self, day: date) -> bool:
        closed = any(each.closes_the_day and each.days(day, day) for each in self.exceptions)
        return day.weekday() < 5 and not closed and not self.holidays(day, day)

    def places_in_blocks(self, day: date, row: DayQuotas) -> Counter[int]:
        """The ICU patients that each specialty's blocks can take, without the closed rooms."""
        closed = {each.room_id for each in row.exceptions}
        places: Counter[int] = Counter()
        if not (row.plan.blocks or self._stored_blocks):
            # Without any schedule, the quotas say who operates.
            places.update({pk: MOST_PLACES for pk, planned in row.planned.items() if planned})
        for block in self._blocks_on(day, row.plan):
            if block["icu"] and block["room"] not in closed:
                places[block["specialty"]] += block["places"] or MOST_PLACES
        for each in self._lost_on(day, row.plan):
            places[each.specialty_id] = min(places[each.specialty_id], each.places)
        return places

    def places_per_week(self, plan: PublishedPlan, specialty_id: int) -> float:
        table = next(each for each in self.plans if each.plan == plan)
        return sum(day.get(specialty_id, 0) for day in table.places.values()) / plan.weeks

    def patients_per_week(self, plan: PublishedPlan, specialty_id: int) -> float:
        """ICU patients, as the plan assumed. One agreed without a history goes by its places."""
        if assumed := plan.assumptions.get(str(specialty_id)):
            return float(assumed["icu_patients_per_week"])
        return self.places_per_week(plan, specialty_id)

    def _lost_on(self, day: date, plan: PublishedPlan) -> list[LostPlaces]:
        return [each for each in self.lost if each.plan_id == plan.pk and each.covers(day)]

    def _recall(self, table: Mapping[date, DayQuotas], first: date, last: date) -> None:
        stored = PastDay.objects.filter(day__range=(first, last), day__lt=self.today)
        for day, closed, quotas in stored.values_list("day", "closed", "quotas"):
            if row := table.get(day):
                row.quotas = {int(pk): places for pk, places in quotas.items()}
                row.closed, row.holiday = closed, row.holiday if closed else ""

    def holidays(self, first: date, last: date) -> dict[date, str]:
        opened = [each for each in self.exceptions if each.kind == Kind.OPEN_HOLIDAY]
        return {
            day: name
            for day, name in public_holidays(self.setup, first, last).items()
            if not any(each.days(day, day) for each in opened)
        }

    def _plan_on(self, day: date) -> tuple[PublishedPlan, Mapping[int, int]] | None:
        for table in self.plans:
            if table.plan.first_day <= day:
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
                row = table[day] = DayQuotas(plan, planned, quotas, holidays.get(day, ""), closed)
                for each in self._lost_on(day, plan):
                    quotas[each.specialty_id] = min(quotas.get(each.specialty_id, 0), each.places)
                    if not each.places:
                        row.shut.add(each.specialty_id)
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
            (row.shut.discard if exception.places else row.shut.add)(exception.specialty_id)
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
            if all(b["room"] in closed for b in blocks if b["specialty"] == specialty):
                row.shut.add(specialty)

    def _move_places(
        self,
        closure: QuotaException,
        before: Mapping[date, Mapping[int, int]],
        table: Mapping[date, DayQuotas],
    ) -> None:
        """What a closed room takes in a week goes to that week's days with room in their blocks."""
        since = closure.moves_places_from or date.max
        for monday, days in groupby((day for day in before if day >= since), key=monday_of):
            lost: Counter[int] = Counter()
            for day in days:
                lost += Counter(before[day]) - Counter(table[day].quotas)
            week = {
                day: table[day]
                for day in dates(max(monday, since), monday + timedelta(days=6))
                if day in table and not table[day].closed
            }
            limits = {day: self.places_in_blocks(day, row) for day, row in week.items()}
            for day, row in week.items():
                for specialty in row.shut:
                    del limits[day][specialty]
            spread(lost, {day: row.quotas for day, row in week.items()}, limits)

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
    exceptions = queries.exceptions_since(since)
    start = _start_of_scaling(exceptions, since, date.max)
    return (since, exceptions) if start == since else _exceptions_that_bear_on(start)


def _plans_in_force(since: date) -> list[PlanTable]:
    plans: list[PublishedPlan] = []
    for plan in queries.plans():
        if not plans or plan.first_day < plans[-1].first_day:
            plans.append(plan)
        if plan.first_day <= since:
            break
    quotas = defaultdict(list)
    for plan_id, specialty, day, places in queries.places_of(plans):
        quotas[plan_id].append((specialty, day, places))
    return [PlanTable.of(plan, quotas[plan.pk]) for plan in plans]
