"""One week's counts of all specialties. Everybody may see these: they hold no case number."""

from dataclasses import dataclass
from datetime import date, timedelta

from mss_app.accounts.actors import Actor
from mss_app.bookings.calendar.days import Day, load_calendar
from mss_app.bookings.calendar.places import SpecialtyDay
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.presentation.agenda import is_tight
from mss_app.hospital.models import Specialty, Unit
from simulation.cycles import monday_of

WEEK, TO_SUNDAY = timedelta(weeks=1), timedelta(days=6)


@dataclass(frozen=True)
class Row:
    specialty: Specialty
    cells: list[SpecialtyDay]
    may_book: bool
    tight: list[bool]

    @property
    def columns(self) -> list[tuple[SpecialtyDay, bool]]:
        return list(zip(self.cells, self.tight, strict=True))

    @property
    def quota(self) -> int:
        return sum(cell.held for cell in self.cells)

    @property
    def booked(self) -> int:
        return sum(cell.booked for cell in self.cells)


@dataclass(frozen=True)
class WeekTable:
    monday: date
    today: date
    days: list[Day]
    """Empty before the first plan starts."""
    rows: list[Row]
    pools: dict[Unit, list[int]]
    """Each ICU has its own. Under a standby plan, only those to which places were released."""
    extras: dict[Unit, list[int]]
    """Free standby and opened places, of the ICUs that have any."""
    several_icus: bool

    @property
    def sunday(self) -> date:
        return self.monday + TO_SUNDAY

    @property
    def quota(self) -> int:
        return sum(day.quota for day in self.days)

    @property
    def booked(self) -> int:
        return sum(day.booked for day in self.days)


def week_table(actor: Actor, day: date | None = None) -> WeekTable | None:
    """The week of that day, or by default of the next working day. `None` before any plan."""
    rules = Rules.load(day and monday_of(day))
    if not rules.plans:
        return None
    if day:
        return _table(actor, monday_of(day), rules)
    monday = monday_of(max(rules.today, rules.plans[-1].plan.first_day))
    table = _table(actor, monday, rules)
    is_over = table.days[-1].date < rules.today
    return _table(actor, monday + WEEK, rules) if is_over else table


def _table(actor: Actor, monday: date, rules: Rules) -> WeekTable:
    calendar = load_calendar(monday, monday + TO_SUNDAY, rules=rules)
    days = [day for day in calendar.days.values() if not day.is_idle_weekend]
    rows = [
        Row(
            each,
            [day.places[each.pk] for day in days],
            actor.may_book_for(each.pk),
            [is_tight(day.places[each.pk], day.icu_of(each.pk)) for day in days],
        )
        for each in calendar.specialties
    ]
    icus = Unit.objects.filter(pk__in={row.specialty.icu_id for row in rows})
    pools = {icu: [day.icus[icu.pk].pool for day in days] for icu in icus}
    if all(day.plan.standby for day in days):
        released = {row.specialty.icu_id for row in calendar.rows() if row.released}
        pools = {icu: places for icu, places in pools.items() if icu.pk in released}
    extras = {icu: [day.icus[icu.pk].extra_free for day in days] for icu in icus}
    extras = {icu: places for icu, places in extras.items() if any(places)}
    return WeekTable(monday, rules.today, days, rows, pools, extras, len(icus) > 1)
