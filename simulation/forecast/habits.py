"""How far a unit's occupancy departs from that of independent stays.

A full ICU discharges early and diverts, and an empty one keeps its patients. So the occupancy
returns to its usual level sooner, and scatters less, than the single stays would have it.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from simulation.forecast.stays import Floats, Ints, weekday

HORIZONS = 7
"""Days further ahead are treated like the last of these."""
PULL = 0.38 * np.array([0.5, 0.75, 0.9, 1, 1, 1, 1])
"""Toward the usual occupancy, by days ahead, in a unit whose patients are all unplanned."""
WARM_UP = 21
"""A log starts empty, so its first days are too low."""
LEVEL_HALF_LIFE, ERROR_HALF_LIFE, CHECKED_DAYS = 14, 7, 49
# Until a unit's own errors say otherwise, with the weight of so many days.
_USUAL_VARIANCE, _USUAL_VARIANCE_DAYS = 0.85, 1.5
_SPREADS = (0.45, 2.0)
_EVEN_WEEKS = 4


@dataclass(frozen=True, eq=False)
class Habits:
    levels: Floats
    """The usual occupancy, as it looked at the end of each day up to `last`."""
    last: int
    by_weekday: Floats
    """To be added to it."""
    pull: Floats
    spread: Floats
    """A factor on the standard deviation. Both are by days ahead."""

    @classmethod
    def unknown(cls) -> Self:
        return cls(np.zeros(1), 0, np.zeros(7), np.zeros(HORIZONS), np.ones(HORIZONS))

    @classmethod
    def learn(cls, occupancy: Ints, last: int, unplanned_share: float) -> Self:
        """From the occupancy of each day up to `last`. Only unplanned patients give way."""
        settled = occupancy[WARM_UP:]
        if len(settled) < 7:
            return cls.unknown()
        days = np.arange(last - len(settled) + 1, last + 1)
        above_its_week = settled[3:-3] - np.convolve(settled, np.ones(7) / 7, "valid")
        weekdays = weekday(days[3:-3])
        by_weekday = np.bincount(weekdays, above_its_week, 7) / (
            np.bincount(weekdays, minlength=7) + _EVEN_WEEKS
        )
        weights = 0.5 ** ((last - days) / LEVEL_HALF_LIFE)
        levels = np.cumsum((settled - by_weekday[weekday(days)]) * weights) / np.cumsum(weights)
        return cls(levels, last, by_weekday, unplanned_share * PULL, np.ones(HORIZONS))

    def days_to_check(self, first: int, last: int) -> Ints:
        """The past days whose forecasts show how much this unit scatters."""
        return np.arange(max(first + WARM_UP + 7, last - CHECKED_DAYS), last)

    def checked(self, origins: Ints, mean: Floats, variance: Floats, actual: Ints) -> Self:
        """With the spread of those forecasts' errors. `actual` starts a day after the first."""
        days = origins[:, None] + np.arange(1, HORIZONS + 1)
        usual = self.levels[origins - self.last - 1, None] + self.by_weekday[weekday(days)]
        came_true = actual[np.minimum(days, self.last) - origins[0] - 1]
        errors = mean + self.pull * (usual - mean) - came_true
        weights = 0.5 ** ((self.last - days) / ERROR_HALF_LIFE) * (days <= self.last)
        prior = _USUAL_VARIANCE_DAYS * variance.mean(axis=0) + 1e-9
        ratio = ((weights * errors**2).sum(axis=0) + prior * _USUAL_VARIANCE) / (
            (weights * variance).sum(axis=0) + prior
        )
        return replace(self, spread=np.clip(np.sqrt((ratio + ratio.mean()) / 2), *_SPREADS))

    def corrections(self, mean: Floats, days: Ints) -> tuple[Floats, Floats]:
        """What to add to the mean, and the factor on the spread, from tomorrow on."""
        ahead = np.minimum(np.arange(len(days)), HORIZONS - 1)
        usual = self.levels[-1] + self.by_weekday[weekday(days)]
        return self.pull[ahead] * (usual - mean), self.spread[ahead]
