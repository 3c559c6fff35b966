"""The morning board: one day's patients, and the working days after it."""

from dataclasses import dataclass
from datetime import date, timedelta

from mss_app.bookings.calendar.board import Board, BoardEntry, boards
from mss_app.bookings.calendar.days import Calendar, Day, load_calendar
from mss_app.bookings.calendar.places import IcuDay
from mss_app.bookings.calendar.rules import Rules
from mss_app.bookings.models import DayControl, Decision, Status
from mss_app.bookings.outlook import Outlook, OutlookDay, outlooks
from mss_app.bookings.presentation.put_off import PutOff, put_off

DAYS_AHEAD = 3
LONGEST_BREAK = timedelta(weeks=3)


@dataclass(frozen=True)
class Patient:
    entry: BoardEntry
    put_off: PutOff | None
    is_first_below_line: bool
    can_rise: bool
    can_fall: bool


@dataclass(frozen=True)
class DayCard:
    date: date
    places: IcuDay
    control: DayControl | None
    ahead: OutlookDay | None

    @property
    def free(self) -> int:
        """Several specialties can reach the same pool, so their `free` cannot be added up."""
        rows = self.places.places.values()
        own = sum(row.spare for row in rows)
        shared = self.places.pool if self.places.pool_is_open else own + self.places.pool
        free, beds = shared + self.places.extra_free, self.places.beds_left
        return free if beds is None else min(free, beds)

    @property
    def offered(self) -> int:
        return len(self.places.kept)

    @property
    def can_open(self) -> bool:
        return not all(row.shut for row in self.places.places.values())


@dataclass(frozen=True)
class Morning:
    board: Board
    patients: list[Patient]
    card: DayCard | None
    """Of the board's own day, unless that is over."""
    coming: list[DayCard]
    outlook: Outlook | None

    @property
    def awaits_leavers(self) -> bool:
        """A feed tells of a discharge only afterwards, which is too late for the meeting."""
        census = self.board.census
        if not census or census.awaits_count or census.leaving or not census.patients:
            return False
        is_counted = census.count and census.count.day == census.today
        return not is_counted and bool(self.board.undecided or self.board.waiting)

    @property
    def to_grant(self) -> list[int]:
        """The bookings above the line on which nothing has been said."""
        if self.board.misses_the_night:
            return []
        entries = (each.entry for each in self.patients if each.entry.has_bed)
        bookings = (each.booking for each in entries if each.booking.status == Status.BOOKED)
        return [each.pk for each in bookings if not each.decision]


def mornings(day: date, rules: Rules) -> list[Morning]:
    """One for each ICU."""
    calendar, days = _days(day, rules) if rules.plans and day >= rules.today else (None, [])
    found = boards(day, rules)
    ahead = outlooks(days[-1].date, calendar if day == rules.today else None) if days else {}
    refused = put_off((entry.booking for each in found for entry in each.entries), rules)
    result = []
    for board in found:
        pk, outlook = board.icu.pk, ahead.get(board.icu.pk)
        cards = {
            each.date: DayCard(
                each.date,
                each.icus[pk],
                each.controls.get(pk),
                outlook.days.get(each.date) if outlook else None,
            )
            for each in days
            if pk in each.icus
        }
        own = cards.pop(day, None)
        result.append(Morning(board, _patients(board, refused), own, list(cards.values()), outlook))
    return result


def _days(day: date, rules: Rules) -> tuple[Calendar, list[Day]]:
    """The day itself, and the next on which anybody operates."""
    for span in (timedelta(days=DAYS_AHEAD + 2), LONGEST_BREAK):
        calendar = load_calendar(day, day + span, rules=rules)
        days = calendar.days
        later = [each for each in days.values() if each.date > day and _is_worked(each)]
        if len(later) >= DAYS_AHEAD:
            break
    return calendar, ([days[day]] if day in days else []) + later[:DAYS_AHEAD]


def _is_worked(day: Day) -> bool:
    return bool(day.booked) or not (day.closed or day.is_idle_weekend)


def _patients(board: Board, refused: dict[int, PutOff]) -> list[Patient]:
    below = (each for each in board.entries if each.rank and each.has_bed is False)
    first_below = next(below, None)
    # Whoever has a bed stands above the others, and has no need to climb.
    movable = [
        each
        for each in board.entries
        if each.booking.status == Status.BOOKED and each.booking.decision != Decision.GO
    ]
    return [
        Patient(
            each,
            refused.get(each.booking.pk),
            each is first_below,
            can_rise=each in movable[1:],
            can_fall=each in movable[:-1],
        )
        for each in board.entries
    ]
