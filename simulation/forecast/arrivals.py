"""How many patients come without a booking."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from simulation.forecast.stays import ELECTIVE, KINDS, Floats, Ints, Stays, is_planned, weekday

# A busy unit shows a change sooner: the half-life is 14 days at six patients a day, 35 at one.
HALF_LIFE_AT_ONE_A_DAY = 35


@dataclass(frozen=True, eq=False)
class Arrivals:
    levels: Floats
    """Patients a day, as it looked at the end of each day up to the last. Axes: (kind, day)."""
    profiles: Floats
    """A factor on it. Axes: (kind, weekday)."""

    @classmethod
    def learn(cls, stays: Stays, first: int, last: int) -> Self:
        stays = stays.where(stays.came >= first)
        days = np.arange(first, last + 1)
        kind = np.where(is_planned(stays.group), ELECTIVE, stays.group)
        counts = np.zeros((len(KINDS), len(days)))
        np.add.at(counts, (kind, stays.came - first), 1)
        planned, unplanned = counts[ELECTIVE], counts.sum(axis=0) - counts[ELECTIVE]
        profiles = np.tile(_profile(unplanned, weekday(days)), (len(KINDS), 1))
        profiles[ELECTIVE] = _profile(planned, weekday(days))
        half_life = HALF_LIFE_AT_ONE_A_DAY / np.sqrt(np.clip(unplanned.mean(), 0.05, 16))
        weights = 0.5 ** ((last - days) / half_life)
        chances = np.cumsum(profiles[:, weekday(days)] * weights, axis=1)
        return cls(np.cumsum(counts * weights, axis=1) / chances, profiles)

    def on(self, days: Ints) -> Floats:
        """The mean number. Axes: (kind, day)."""
        return np.asarray(self.levels[:, -1:] * self.profiles[:, weekday(days)])


def _profile(counts: Floats, weekdays: Ints) -> Floats:
    """The weekdays differ only as far as chance does not explain it (James-Stein)."""
    if len(counts) < 7 or not counts.any():
        return np.ones(7)
    even = np.bincount(weekdays, minlength=7) * counts.mean()
    seen = np.bincount(weekdays, counts, minlength=7)
    beyond_chance = 1 - 6 / max(6.0, float(((seen - even) ** 2 / even).sum()))
    return np.asarray(1 + beyond_chance * (seen / even - 1))
