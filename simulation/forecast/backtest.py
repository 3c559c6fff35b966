"""How good the forecast would have been on a log's own days."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import fmean
from typing import TYPE_CHECKING

from simulation.forecast.ahead import DayAhead
from simulation.forecast.from_log import forecast_from_log, last_day_of, stays_of
from simulation.forecast.stays import Stays
from simulation.messages import InputError, Message

if TYPE_CHECKING:
    import pandas as pd

LEARNING_DAYS, DAYS_AHEAD, RECENT_DAYS = 90, 7, 28
MOST_DAYS = 3653


@dataclass(frozen=True)
class Checked:
    """One day's forecast beside what happened, and beside two guesses that need no model."""

    ahead: int
    expected: float
    low: int
    high: int
    actual: int
    tonight: float
    recent_mean: float


@dataclass(frozen=True)
class Accuracy:
    ahead: int
    days: int
    error: float
    as_tonight: float
    recent_mean: float
    """Mean absolute errors, in beds."""
    band_held: float


@dataclass(frozen=True, eq=False)
class Backtest:
    days: list[tuple[DayAhead, Checked]]

    @property
    def accuracy(self) -> list[Accuracy]:
        return accuracy(checked for _, checked in self.days)


def accuracy(days: Iterable[Checked]) -> list[Accuracy]:
    """By days ahead."""
    by_horizon = defaultdict(list)
    for day in days:
        by_horizon[day.ahead].append(day)
    return [
        Accuracy(
            ahead,
            len(some),
            fmean(abs(day.expected - day.actual) for day in some),
            fmean(abs(day.tonight - day.actual) for day in some),
            fmean(abs(day.recent_mean - day.actual) for day in some),
            fmean(day.low <= day.actual <= day.high for day in some),
        )
        for ahead, some in sorted(by_horizon.items())
    ]


def backtest(log: pd.DataFrame | Stays, until: date | None = None) -> Backtest:
    """Forecasts from every day after the first 90 that seven more follow, up to `until`."""
    stays = stays_of(log)
    first = date.fromordinal(stays.came.min())
    last = min(until or date.max, last_day_of(stays))
    _check_length(first, last)
    occupancy = stays.occupancy(first.toordinal(), last.toordinal()).tolist()
    days = []
    for at in range(LEARNING_DAYS, len(occupancy) - DAYS_AHEAD):
        guesses = occupancy[at], fmean(occupancy[at - RECENT_DAYS + 1 : at + 1])
        found = forecast_from_log(stays, first + timedelta(days=at), DAYS_AHEAD)
        for ahead, day in enumerate(found.days, start=1):
            told = day.occupancy.mean, *day.occupancy.band()
            days.append((day, Checked(ahead, *told, occupancy[at + ahead], *guesses)))
    return Backtest(days)


def _check_length(first: date, last: date) -> None:
    days, least = (last - first).days + 1, LEARNING_DAYS + DAYS_AHEAD + 1
    if not least <= days <= MOST_DAYS:
        raise InputError(
            Message(
                "A back-test needs an ICU log of %(least)d to %(most)d days. This one covers "
                "%(days)d, from %(first)s.",
                least=least,
                most=MOST_DAYS,
                days=max(0, days),
                first=first,
            )
        )
