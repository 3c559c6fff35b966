"""The weeks that a proposal rests on, and the length of the cycle that they show."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from simulation.cycles import days_since, monday_of
from simulation.messages import Message
from simulation.schedule import MAX_CYCLE_WEEKS

Slot = Mapping[int, Hashable]
"""What happened in one place on one weekday, by week. A false value means that nothing did."""

REGULAR = 0.35
"""The share of its days on which a block must have been used."""
_WEEKS = 24
_HALF_LIFE = 6
"""In weeks. A schedule that changed some weeks ago is proposed as it is now."""
_QUIET = 0.3
"""Of the usual number of cases. A week or a day with fewer was a holiday."""
_SURE, _SURE_FROM = 0.75, 3
_CONVINCING = math.log(20)
"""Chance alone reaches odds of 20 about one time in 20 at most."""
_SPREAD = 0.15
"""The Dirichlet prior of a slot. Far below 1, it expects the same to happen nearly every time."""


class Evidence(NamedTuple):
    """The block was used on `seen` of the `days` on which it could have been."""

    seen: int
    days: int

    @property
    def is_sure(self) -> bool:
        return self.seen >= max(_SURE * self.days, _SURE_FROM)

    def in_words(self) -> Message:
        if self.is_sure:
            return Message("%(seen)d of %(days)d times", seen=self.seen, days=self.days)
        return Message("not sure: %(seen)d of %(days)d times", seen=self.seen, days=self.days)


@dataclass(frozen=True, eq=False)
class RecentWeeks:
    cases: pd.DataFrame
    """With their `week`, counted from `week_one`, and their `weekday`."""
    week_one: date
    open_weeks: dict[int, list[int]]
    """By weekday: the weeks in which that day was neither a holiday nor outside the history."""

    @classmethod
    def of(cls, electives: pd.DataFrame, week_one: date | None) -> Self:
        start = monday_of(week_one or electives["surgery_date"].min().date())
        week, weekday = np.divmod(days_since(start, electives), 7)
        cases = electives.assign(week=week, weekday=weekday)
        volumes = cases["week"].value_counts().sort_index()
        busy = volumes.index[volumes >= _QUIET * volumes.tail(52).quantile(0.75)]
        weeks = [int(number) for number in busy[-_WEEKS:]]
        cases = cases[cases["week"].isin(weeks)]
        first, last = (day.date() for day in cases["surgery_date"].agg(["min", "max"]))
        counts = Counter(zip(cases["weekday"], cases["week"], strict=True))
        open_weeks = {}
        for day in range(7):
            covered = [w for w in weeks if first <= start + timedelta(7 * w + day) <= last]
            least = _QUIET * np.median([counts[day, w] for w in covered] or [0])
            # In a small hospital, an empty day is chance, or the other week of the cycle.
            open_weeks[day] = [w for w in covered if counts[day, w] >= least or least < 2]
        return cls(cases, start, open_weeks)

    @property
    def last_week(self) -> int:
        return int(self.cases["week"].max())

    @property
    def count(self) -> int:
        return self.cases["week"].nunique()

    def share(self, values: Mapping[int, float]) -> float:
        """The mean of some weeks' values, in which the latest weigh most."""
        weights = [0.5 ** ((max(values) - week) / _HALF_LIFE) for week in values]
        return float(np.average(list(values.values()), weights=weights)) if values else 0.0


def cycle_weeks(slots: Iterable[Slot]) -> int:
    """The length that explains the slots best, if it does so convincingly better than one week."""
    slots = list(slots)
    odds = {weeks: _odds(slots, weeks, 1) for weeks in range(2, MAX_CYCLE_WEEKS + 1)}
    if odds[2] > _CONVINCING:
        # What a cycle of two weeks explains is no evidence for one of four.
        return 4 if _odds(slots, 4, 2) > _CONVINCING else 3 if odds[3] > odds[2] else 2
    best = max(odds, key=odds.__getitem__)
    return best if odds[best] > _CONVINCING else 1


def turns_of(slot: Slot, weeks: int) -> list[list[int]]:
    """For each week of the cycle, the weeks to judge it by: all, if this slot never differs."""
    period = 1
    for longer in range(2, weeks + 1):
        if weeks % longer == 0 and _odds([slot], longer, period) > 0:
            period = longer
    return [[week for week in slot if week % period == turn % period] for turn in range(weeks)]


def _odds(slots: list[Slot], longer: int, shorter: int) -> float:
    """Their log, in favour of the longer cycle.

    Lists drop out by chance all the time, but seldom change hands. So each is judged on its own.
    """
    holders = [{week: state for week, state in slot.items() if state} for slot in slots]
    use = [{week: bool(state) for week, state in slot.items()} for slot in slots]
    by_holder, by_use = (_odds_of(view, longer, shorter) for view in (holders, use))
    return max(by_holder, by_use, by_holder + by_use)


def _odds_of(slots: Iterable[Slot], longer: int, shorter: int) -> float:
    """Of the slots that change at all, few or most may follow the longer cycle."""
    changing = (slot for slot in slots if len(set(slot.values())) > 1)
    gains = np.array([_fit(slot, longer) - _best_fit(slot, shorter) for slot in changing])
    shares = np.array([[0.05], [0.5], [0.95]])
    by_share = np.logaddexp(np.log(1 - shares), np.log(shares) + gains).sum(axis=1)
    return float(np.logaddexp.reduce(by_share) - math.log(len(shares))) if len(gains) else -math.inf


def _fit(slot: Slot, period: int) -> float:
    """The log of the chance of these weeks, if each turn of the period has habits of its own."""
    kinds = len(set(slot.values())) * _SPREAD
    seen = Counter((week % period, state) for week, state in slot.items())
    turns = Counter(week % period for week in slot)
    return sum(math.lgamma(n + _SPREAD) - math.lgamma(_SPREAD) for n in seen.values()) - sum(
        math.lgamma(n + kinds) - math.lgamma(kinds) for n in turns.values()
    )


def _best_fit(slot: Slot, period: int) -> float:
    """The same with hindsight, which gives the shorter period the benefit of every doubt."""
    seen = Counter((week % period, state) for week, state in slot.items())
    turns = Counter(week % period for week in slot)
    return sum(n * math.log(n / turns[turn]) for (turn, _), n in seen.items())
