"""Lays the schedule's cycle over the history's dates."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from simulation.messages import Message
from simulation.schedule import Schedule

if TYPE_CHECKING:
    import pandas as pd

YEARS = range(1900, 2201)
"""Of any date that a user gives. They leave room to count days on either side."""


def year_fault(day: date) -> Message | None:
    """What is wrong with it, if anything."""
    if day.year in YEARS:
        return None
    return Message("Choose a date from %(first)d to %(last)d.", first=YEARS[0], last=YEARS[-1])


def cycle_day(day: date, week_one: date, weeks: int) -> int:
    """0 is the Monday of a week 1."""
    return (day - week_one).days % (7 * weeks)


def days_since(start: date, cases: pd.DataFrame) -> NDArray[np.int64]:
    """How many days after `start` each case was operated on."""
    dates = cases["surgery_date"].to_numpy().astype("datetime64[D]")
    return np.asarray(dates - np.datetime64(start, "D"), dtype=np.int64)


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


def best_week_one(electives: pd.DataFrame, schedule: Schedule) -> date:
    """The Monday on which week 1 fits the cases best; the earliest on a tie."""
    monday = monday_of(electives["surgery_date"].min().date())
    if schedule.weeks == 1:
        return monday
    day = days_since(monday, electives) % schedule.days
    cases = electives.assign(day=day).groupby(["specialty", "day", "room"]).size()
    by_room = cases.to_dict()
    by_day = cases.groupby(level=["specialty", "day"]).sum().to_dict()

    def fit(week: int) -> tuple[int, int, float]:
        """Cases in their own block, else on a day with a block, else on days with many."""
        blocks = [(b, (b.specialty, (b.day + 7 * week) % schedule.days)) for b in schedule.blocks]
        return (
            sum(by_room.get(key, 0) for key in {(*day, block.room) for block, day in blocks}),
            sum(by_day.get(day, 0) for day in {day for _, day in blocks}),
            sum(by_day.get(day, 0) * block.size for block, day in blocks),
        )

    return monday + timedelta(weeks=max(range(schedule.weeks), key=fit))


@dataclass(frozen=True, eq=False)
class Cycles:
    """The cycles of the history that volumes are counted in."""

    schedule: Schedule
    numbers: NDArray[np.int64]
    """Counted from week one, in order. Empty when the history covers no whole cycle."""
    covered: NDArray[np.int64]
    """How often the history passes each day of the cycle."""

    @classmethod
    def of(cls, days: NDArray[np.int64], schedule: Schedule) -> Cycles:
        """From each case's day, counted from week one."""
        operating_days = [block.day for block in schedule.blocks]
        numbers = np.unique(days // schedule.days)
        starts = numbers * schedule.days
        whole = (days.min() <= starts + min(operating_days)) & (
            days.max() >= starts + max(operating_days)
        )
        span = np.arange(days.min(), days.max() + 1)
        span = span[np.isin(span // schedule.days, numbers)]
        covered = np.bincount(span % schedule.days, minlength=schedule.days)
        return cls(schedule, numbers[whole], covered)

    def count(self, days: NDArray[np.int64], specialty: str) -> NDArray[np.float64]:
        """Cases in each whole cycle. Without any, one cycle scaled up from the blocks seen."""
        if len(self.numbers):
            cycles = days // self.schedule.days
            index = np.searchsorted(self.numbers, cycles[np.isin(cycles, self.numbers)])
            return np.bincount(index, minlength=len(self.numbers)).astype(float)
        blocks = self.schedule.counts([specialty])[0]
        if not blocks @ self.covered:
            blocks = np.ones(self.schedule.days)
        return np.array([len(days) * blocks.sum() / (blocks @ self.covered)])

    def by_day(self, days: NDArray[np.int64]) -> NDArray[np.int64]:
        """Cases by (whole cycle, day)."""
        length = self.schedule.days
        cycles, day = np.divmod(days[np.isin(days // length, self.numbers)], length)
        cells = np.searchsorted(self.numbers, cycles) * length + day
        return np.bincount(cells, minlength=len(self.numbers) * length).reshape(-1, length)
