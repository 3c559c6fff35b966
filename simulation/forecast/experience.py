"""What an ICU's past says about its coming days."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np

from simulation.forecast.arrivals import Arrivals
from simulation.forecast.habits import HORIZONS, Habits
from simulation.forecast.leaving import Leaving, PatientDays
from simulation.forecast.stays import ELECTIVE, KINDS, Floats, Ints, Stays, is_planned

LOOK_BACK = 728
# Where a log has dates only: patients leave between 8 and 18 o'clock, and come at any time.
_USUAL_LEAVING = np.array([0.0] * 8 + [1.0] * 10 + [0.0] * 6)
_USUAL_COMING = np.full(24, 10 / 24)


@dataclass(frozen=True, eq=False)
class Experience:
    leaving: Leaving
    arrivals: Arrivals
    habits: Habits
    specialties: tuple[str, ...]
    coming_by_hour: Floats
    leaving_by_hour: Floats
    """Shares of a day's unplanned admissions, and of its discharges."""

    def unbooked(self, rates: Floats, days: Ints) -> Floats:
        """The mean number of such arrivals who are there at each midnight.

        `rates` has the axes (kind, day), the result (day of coming, day).
        """
        there = np.zeros((len(days), len(days)))
        for kind in np.flatnonzero(rates.any(axis=1)):
            groups = np.full(len(days), kind)
            there += rates[kind, :, None] * self.leaving.presence(groups, days, days)
        return there

    def with_arrivals(self, stays: Stays, first: date, last: date) -> Self:
        """With the arrivals of other stays, which are complete for these days."""
        return replace(self, arrivals=Arrivals.learn(stays, first.toordinal(), last.toordinal()))

    @property
    def usual_occupancy(self) -> float:
        return float(self.arrivals.levels[:, -1] @ self._mean_nights())

    def _mean_nights(self) -> Floats:
        leaving = self.leaving.by_nights[: len(KINDS)]
        staying = np.cumprod(1 - leaving, axis=1)
        return np.asarray(staying[:, :-1].sum(axis=1) + staying[:, -1] / leaving[:, -1])

    def matched_to(self, occupancy: float) -> Self:
        """With as many unplanned arrivals as it takes to fill so many beds on average.

        For a unit that is only counted, whose stays on record are old or only the surgical ones.
        """
        nights, level = self._mean_nights(), self.arrivals.levels[:, -1]
        unplanned = np.where(np.arange(len(KINDS)) == ELECTIVE, 0.0, level)
        if not unplanned.any():
            unplanned[-1] = 1.0
        missing = max(0.0, occupancy - level[ELECTIVE] * nights[ELECTIVE])
        matched = unplanned * missing / (unplanned @ nights)
        matched[ELECTIVE] = level[ELECTIVE]
        arrivals = replace(self.arrivals, levels=matched[:, None])
        return replace(self, arrivals=arrivals, habits=Habits.unknown())


def learn(stays: Stays, until: date, *, whole_icu: bool = True) -> Experience:
    """Uses only what was known at the end of `until`, by when a patient must have come.

    Without `whole_icu`, the stays are only some of the unit's, and say nothing of its occupancy.
    """
    last = until.toordinal()
    stays = stays.known_on(last)
    first = max(int(stays.came.min()), last - LOOK_BACK + 1)
    days = PatientDays.of(stays, first, last)
    leaving = Leaving.learn(days, len(KINDS) + len(stays.specialties), last)
    arrivals = Arrivals.learn(stays, first, last)
    experience = Experience(
        leaving,
        arrivals,
        Habits.unknown(),
        stays.specialties,
        _by_hour(stays.minute_in[~is_planned(stays.group)], _USUAL_COMING),
        _by_hour(stays.minute_out[stays.left > stays.came], _USUAL_LEAVING),
    )
    if not whole_icu:
        return experience
    habits = Habits.learn(stays.occupancy(first, last), last, _unplanned_share(days))
    if len(origins := habits.days_to_check(first, last)):
        mean, variance = _forecasts_from(origins, experience, stays, days, last)
        habits = habits.checked(origins, mean, variance, stays.occupancy(origins[0] + 1, last))
    return replace(experience, habits=habits)


def _by_hour(minutes: Ints, usual: Floats) -> Floats:
    counts = np.bincount(minutes[minutes > 0] // 60, minlength=24) + usual
    return np.asarray(counts / counts.sum())


def _unplanned_share(days: PatientDays) -> float:
    nights = days.group[~days.left]
    return 1 - float(is_planned(nights).mean()) if len(nights) else 0.0


def _forecasts_from(
    origins: Ints, experience: Experience, stays: Stays, days: PatientDays, last: int
) -> tuple[Floats, Floats]:
    """Mean and variance of independent stays, from each of a run of past days, all at once.

    Axes: (origin, days ahead).
    """
    ahead, count = np.arange(1, HORIZONS + 1), len(origins)
    there = ~days.left & (days.day >= origins[0]) & (days.day <= origins[-1])
    planned = stays.where(is_planned(stays.group) & (stays.came > origins[0]))
    booked_from = (planned.came[:, None] - ahead).ravel()
    origin = np.concatenate([days.day[there], booked_from])
    came = np.concatenate([(days.day - days.nights)[there], planned.came.repeat(HORIZONS)])
    groups = np.concatenate([days.group[there], planned.group.repeat(HORIZONS)])
    keep = (origin >= origins[0]) & (origin <= origins[-1])
    chance = experience.leaving.presence(groups[keep], came[keep], origin[keep, None] + ahead)
    row = origin[keep] - origins[0]
    mean, variance = (
        np.array([np.bincount(row, day, count) for day in each.T], dtype=np.float64).T
        for each in (chance, chance * (1 - chance))
    )
    levels = experience.arrivals.levels[:, origins - last - 1]
    for offset in range(min(7, count)):
        coming = origins[offset] + ahead
        for kind in np.flatnonzero(levels.any(axis=1)):
            if kind != ELECTIVE:
                one_a_day = experience.arrivals.profiles[kind, (coming - 1) % 7]
                presence = experience.leaving.presence(np.full(HORIZONS, kind), coming, coming)
                unbooked = np.outer(levels[kind, offset::7], one_a_day @ presence)
                mean[offset::7] += unbooked
                variance[offset::7] += unbooked
    return mean, variance
