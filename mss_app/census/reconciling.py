"""Turns what several sources say of one patient into stays that count once.

It looks only at the rows, so the order in which they arrived makes no difference.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from itertools import pairwise

from mss_app.census.models import Source, Stay


@dataclass(frozen=True)
class Period:
    icu_id: int
    start: datetime
    end: datetime | None

    def is_same_stay(self, other: "Period", zone: tzinfo) -> bool:
        """Sources differ by minutes, or give only dates. So nights decide, not times."""
        early, late = sorted((self, other), key=lambda period: period.start)
        first_night = late.start.astimezone(zone).date()
        if first_night < min(early.last_day(zone), late.last_day(zone)):
            return True
        left_between = early.end is not None and early.start < early.end <= late.start
        same_day = early.start.astimezone(zone).date() == first_night
        return same_day and early.icu_id == late.icu_id and not left_between

    def last_day(self, zone: tzinfo) -> date:
        return self.end.astimezone(zone).date() if self.end else date.max


def period_of(row: Stay) -> Period:
    return Period(row.icu_id, row.in_time, row.out_time or row.ended_at)


def reconcile(rows: Sequence[Stay], zone: tzinfo) -> None:
    """Set the derived fields on all rows of one patient."""
    ends = [row for row in rows if row.ended_at]
    periods = [(row, _with_known_end(row, ends, zone)) for row in rows]
    periods.sort(key=lambda each: _rank(each[0]), reverse=True)
    accepted: list[tuple[Stay, Period]] = []
    for row, period in periods:
        winner = next((each[0] for each in accepted if _replaces(*each, row, period, zone)), None)
        row.counts, row.left_at = winner is None, period.end
        row.admission_type, row.specialty_id = row.given_type, row.given_specialty_id
        if winner is None:
            accepted.append((row, period))
        else:
            _hand_over(row, winner)
    _end_each_at_the_next(sorted((row for row, _ in accepted), key=lambda row: row.in_time))


def _replaces(winner: Stay, won: Period, row: Stay, period: Period, zone: tzinfo) -> bool:
    if row.provisional:
        return won.last_day(zone) >= row.in_time.astimezone(zone).date()
    if (winner.source, winner.upload_id) == (row.source, row.upload_id):
        return (won.icu_id, won.start) == (period.icu_id, period.start) and (
            won.end == period.end or winner.as_of != row.as_of
        )
    return period.is_same_stay(won, zone)


def _rank(row: Stay) -> tuple[bool, datetime, int]:
    """An admission that somebody typed, or a booking, is only a stand-in for a system's."""
    stand_in = row.source == Source.BOOKING or (row.source == Source.HAND and not row.out_time)
    return not stand_in, row.as_of, row.upload_id or 0


def _with_known_end(row: Stay, ends: Sequence[Stay], zone: tzinfo) -> Period:
    """Once a stay was ended from outside, no source's "still there" opens it again."""
    period = period_of(row)
    if period.end is None:
        for other in ends:
            assert other.ended_at
            if row.in_time <= other.ended_at and period.is_same_stay(period_of(other), zone):
                return Period(row.icu_id, row.in_time, other.ended_at)
    return period


def _hand_over(row: Stay, winner: Stay) -> None:
    """What only the losing row knows is kept."""
    winner.leaves_on = winner.leaves_on or row.leaves_on
    row.leaves_on = None
    winner.admission_type = winner.admission_type or row.given_type
    winner.specialty_id = winner.specialty_id or row.given_specialty_id


def _end_each_at_the_next(stays: Sequence[Stay]) -> None:
    """Nobody lies in two beds."""
    for stay, following in pairwise(stays):
        if stay.left_at is None or stay.left_at > following.in_time:
            stay.left_at = following.in_time
