"""The lists of patients who wait for a day, and the rules that give them one."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulation.daily.icu import Icu
from simulation.daily.patients import Patients
from simulation.daily.standby import extra_places, need
from simulation.daily.turns import Counts, Ints, numbered, served, turns_within
from simulation.demand import Stream, generator
from simulation.hospital import Table

LONGEST_LIST = 255
"""Those further down are not asked whether they can come at short notice."""
DICE_BITS = 10


class Release(StrEnum):
    """What opens extra places on a day, once its list is fixed."""

    OFF = "off"
    POOL = "pool"
    STANDBY = "standby"


@dataclass(frozen=True)
class Rules:
    release: Release = Release.OFF
    notice: int = 2
    """In working days."""
    short_notice_chance: float = 0.5


class Booked(NamedTuple):
    """One day's list."""

    patients: Counts
    as_wished: Counts
    """Those of them who wished for this day."""
    extra: Counts | None = None
    """Those of them who took an extra place."""


class QuotaLists:
    """Each specialty has a list, first in, first out, and its own places."""

    def __init__(
        self,
        patients: Patients,
        rules: Rules,
        tables: Sequence[Table],
        levels: Sequence[Sequence[float]] = (),
    ) -> None:
        """One table for each plan, and under the standby rule its levels by ICU."""
        self.plans, self.notice, self._release = len(tables), rules.notice, rules.release
        self._patients = patients
        self._places = np.array(tables, dtype=np.int32).T.repeat(patients.span.chains, axis=2)
        """Axes: (day of the cycle, specialty, chain)."""
        self._total = patients.total.T.astype(np.int32)[..., None]
        self._open = [bool(day.any()) for day in patients.total.T]
        self._levels = np.array(levels, dtype=float).T[..., None]
        self._means = np.array([s.icu_patients_per_cycle for s in patients.hospital.specialties])
        self._listed = np.zeros_like(self._places[0])
        self._willing = _willing(rules.short_notice_chance)
        self._dice = generator(patients.seed, Stream.SHORT_NOTICE).bit_generator

    def take_back(self, cancelled: Counts) -> None:
        self._listed += cancelled

    def fix(
        self, today: int, day: int, icus: Sequence[Icu], calendar: dict[int, Booked]
    ) -> Booked | None:
        earlier, cycle_day = self._listed, day % len(self._open)
        wishes = self._patients.wishes[day][:, None]
        self._listed = (earlier.reshape(len(earlier), self.plans, -1) + wishes).reshape(
            earlier.shape
        )
        if not self._open[cycle_day]:
            return None
        places = self._places[cycle_day]
        booked = np.minimum(self._listed, places)
        self._listed -= booked
        ahead_in_line = np.minimum(earlier, booked)
        as_wished = booked - ahead_in_line
        if self._release == Release.OFF:
            return Booked(booked, as_wished)
        earlier = earlier - ahead_in_line
        willing_earlier = self._can_come(earlier)
        willing = willing_earlier + self._can_come(self._listed - earlier)
        asking = np.minimum(willing, self._total[cycle_day] - booked)
        bookings = {when: each.patients for when, each in calendar.items()} | {day: booked}
        extra = np.empty_like(booked)
        for index, icu in enumerate(icus):
            if self._release == Release.POOL:
                room = (places - booked)[icu.rows].sum(axis=0, dtype=np.int32)
            else:
                expected = icu.expected(today, day - today, self.notice, bookings)
                room = extra_places(self._levels[index], expected).ravel()
            claim = partial(_claim, self._listed[icu.rows], self._means[icu.rows])
            extra[icu.rows] = served(asking[icu.rows], room, claim)
        self._listed -= extra
        as_wished += extra - np.minimum(extra, willing_earlier)
        return Booked(booked + extra, as_wished, extra)

    def _can_come(self, listed: Counts) -> Counts:
        """All plans throw the same dice."""
        rows, chains = len(listed), self._patients.span.chains
        dice = self._dice.random_raw(rows * chains // 4 + 1).view(np.uint16)[: rows * chains]
        cells = (np.minimum(listed, LONGEST_LIST) << DICE_BITS).reshape(rows, self.plans, chains)
        cells += (dice >> (16 - DICE_BITS)).astype(np.int32).reshape(rows, 1, chains)
        return self._willing.take(cells).reshape(rows, -1)


def _claim(listed: Counts, means: NDArray[np.float64], row: Ints, chain: Ints, turn: Ints) -> Ints:
    """Each place that a specialty gets shortens its list for the next."""
    return need(listed.take(row * listed.shape[1] + chain) - turn, means.take(row))


@lru_cache(maxsize=4)
def _willing(chance: float) -> NDArray[np.int32]:
    """The binomial distribution as a table by (listed, throw), since a look-up is quicker."""
    throws = (np.arange(2**DICE_BITS) + 0.5) / 2**DICE_BITS
    rows, chances = [], np.ones(1)
    for _ in range(LONGEST_LIST + 1):
        rows.append(np.searchsorted(chances.cumsum(), throws))
        chances = np.convolve(chances, [1 - chance, chance])
    return np.array(rows, dtype=np.int32)


class CappedList:
    """One list for all, first come, first served, up to one daily cap and within the blocks."""

    def __init__(self, patients: Patients, notice: int, caps: Sequence[int]) -> None:
        self.plans, self.notice, self._patients = len(caps), notice, patients
        self._caps = np.repeat(caps, patients.span.chains)
        self._listed = np.zeros(0, dtype=np.int64)
        """Each patient's specialty × chains + chain, in order of joining."""
        self._lots = generator(patients.seed, Stream.SHORT_NOTICE)

    def take_back(self, cancelled: Counts) -> None:
        joining = self._lots.permutation(numbered(cancelled.ravel())[0])
        self._listed = np.concatenate([self._listed, joining])

    def fix(
        self, today: int, day: int, icus: Sequence[Icu], calendar: dict[int, Booked]
    ) -> Booked | None:
        earlier, chains = len(self._listed), len(self._caps)
        self.take_back(np.tile(self._patients.wishes[day], self.plans))
        places = self._patients.total[:, day % self._patients.hospital.cycle_days]
        if not places.any():
            return None
        cells, size = self._listed, len(places) * chains
        row = cells // chains
        fit = (turns_within(cells, size) < places.take(row)).nonzero()[0]
        chain = (cells - row * chains).take(fit)
        chosen = fit[turns_within(chain, chains) < self._caps.take(chain)]
        self._listed = np.delete(cells, chosen)
        booked, as_wished = (
            np.bincount(cells.take(some), minlength=size).astype(np.int32).reshape(-1, chains)
            for some in (chosen, chosen[chosen >= earlier])
        )
        return Booked(booked, as_wished)
