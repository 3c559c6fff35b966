"""The standby rule: how many extra places open on a day, and whose turn it is.

The simulator and daily use both call `extra_places` and `need`, on the same `Chances`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simulation.hospital import Hospital
from simulation.stays import chances_of, still_there

Floats = NDArray[np.float64]

WORKING_DAYS = 5
NEED_STEPS = 2**16
"""Needs are compared as whole numbers, so that rounding never decides a tie."""
HIGHEST_NEED = 2**33


class Present(NamedTuple):
    """A patient who is in the ICU."""

    specialty: str | None
    """`None` for an unplanned patient."""
    admitted: date
    leaves: date | None = None
    """The day for leaving, where the ICU has entered one."""


@dataclass(frozen=True, eq=False)
class Chances:
    """What one ICU knows about its patients before they come."""

    longer: Mapping[str | None, Floats]
    """The chance of staying more than 0, 1, 2, … nights, by specialty; `None` is unplanned."""
    arrivals: Floats
    """Unplanned patients a day. Axes: (weekday,)."""
    means: Mapping[str, float]
    """Each specialty's planned ICU patients per cycle."""

    @classmethod
    def of(cls, hospital: Hospital, icu: str) -> Self:
        own = [specialty for specialty in hospital.specialties if specialty.icu == icu]
        unplanned = hospital.unplanned_in(icu)
        longer: dict[str | None, Floats] = {None: still_there(unplanned.stays)}
        for specialty in own:
            if len(specialty.icu_stays):
                longer[specialty.name] = still_there(chances_of(specialty.icu_stays[:, 0]))
        return cls(longer, unplanned.rate, {s.name: s.icu_patients_per_cycle for s in own})

    def of_coming(self, specialty: str | None, ahead: int) -> float:
        """That a patient who is yet to come is there at midnight, so many days after coming."""
        longer = self._longer(specialty)
        return float(longer[min(ahead, len(longer) - 1)])

    def of_staying(self, specialty: str | None, nights: ArrayLike, ahead: int) -> Floats:
        """That one who is there tonight, after so many nights, is there so many nights later.

        Whoever has outstayed everybody on record is taken to stay on.
        """
        longer = self._longer(specialty)
        now, then = (longer.take(np.add(nights, more), mode="clip") for more in (0, ahead))
        return np.where(now > 0, then / np.where(now > 0, now, 1), 1.0)

    def unplanned_to_come(self, weekday: int, ahead: int) -> float:
        """How many of those expected from today until the day before are there on that day."""
        return sum(
            float(self.arrivals[(weekday + day) % 7]) * self.of_coming(None, ahead - day)
            for day in range(ahead)
        )

    def _longer(self, specialty: str | None) -> Floats:
        """A specialty without stays of its own gets the mean of the others'."""
        if specialty in self.longer:
            return self.longer[specialty]
        others = [each for name, each in self.longer.items() if name] or [self.longer[None]]
        days = np.arange(max(map(len, others)))
        return np.asarray(np.mean([each.take(days, mode="clip") for each in others], axis=0))

    def to_json(self) -> dict[str, Any]:
        return {
            "longer": [[name, each.tolist()] for name, each in self.longer.items()],
            "arrivals": self.arrivals.tolist(),
            "means": dict(self.means),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        longer = {name: np.array(each) for name, each in stored["longer"]}
        return cls(longer, np.array(stored["arrivals"]), stored["means"])


def extra_places(level: ArrayLike, expected: ArrayLike) -> NDArray[np.int32]:
    """The places that open beyond the guaranteed ones, given the day's expected occupancy."""
    # The tolerance keeps chances that add up to exactly 16 from costing a place.
    return np.asarray(np.maximum(np.subtract(level, expected) + 1e-9, 0), dtype=np.int32)


def need(listed: ArrayLike, mean: ArrayLike) -> NDArray[np.int64]:
    """The length of a specialty's list for its mean ICU patients. The highest goes first."""
    steps = np.multiply(listed, NEED_STEPS / np.maximum(mean, 1e-9))
    return np.asarray(np.minimum(steps + 0.5, HIGHEST_NEED), dtype=np.int64)


def expected_occupancy(
    chances: Chances,
    today: date,
    day: date,
    present: Iterable[Present],
    booked: Iterable[tuple[str, date]],
) -> float:
    """At the midnight that ends `day`, without the unplanned patients who come on that day.

    `present` are those in the ICU once today's planned patients have their beds, and `booked`
    the specialty and day of those who are yet to come. Today's unplanned patients count as
    expected, so leave out of `present` any who have come already.
    """
    ahead = (day - today).days
    expected = chances.unplanned_to_come(today.weekday(), ahead)
    for specialty, admitted, leaves in present:
        if leaves is not None:
            expected += leaves > day
        else:
            nights = max((today - admitted).days, 0)
            expected += float(chances.of_staying(specialty, nights, ahead))
    for specialty, operated in booked:
        if today <= operated <= day:
            before = (day - operated).days
            expected += chances.of_coming(specialty, before) if before else 1
    return expected


def standby_places(
    chances: Chances,
    level: float,
    today: date,
    day: date,
    present: Iterable[Present],
    booked: Iterable[tuple[str, date]],
) -> int:
    """The extra places on `day`, beyond those who are booked for it."""
    return int(extra_places(level, expected_occupancy(chances, today, day, present, booked)))


def next_in_turn(
    lists: Mapping[str, int], means: Mapping[str, float], eligible: Iterable[str]
) -> str | None:
    """Who gets the next extra place, of those with a patient who can come and room in theatre."""
    names = sorted(eligible, key=lambda name: (name.casefold(), name))
    return max(names, key=lambda name: int(need(lists[name], means.get(name, 0))), default=None)


def list_fixed_on(day: date, notice: int) -> date:
    """So many working days before, of Monday to Friday."""
    while notice:
        day -= timedelta(days=1)
        notice -= day.weekday() < WORKING_DAYS
    return day


def days_fixed(notice: int) -> list[list[int]]:
    """For each weekday, how many days ahead lie those whose lists are fixed on it, in order."""
    ahead: list[list[int]] = [[] for _ in range(7)]
    for number in range(1, 8):
        day = date(2024, 1, number)
        fixed = list_fixed_on(day, notice)
        ahead[fixed.weekday()].append((day - fixed).days)
    return [sorted(days) for days in ahead]
