"""Counts what happens in each chain. Chains are independent, so their spread gives intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from simulation.daily.icu import Icu
from simulation.daily.lists import Booked
from simulation.daily.patients import Patients
from simulation.daily.turns import Counts
from simulation.theatre import Operations

Sums = NDArray[np.number]

ENDLESS_GROWTH = 1.35
"""From a chain's second quarter to its last. A list with too few places grows by 7/3, and one
with just as many places as patients by the root of that."""


@dataclass(frozen=True, eq=False)
class Totals:
    """One plan's sums over the counted days."""

    wished: Sums
    operated: Sums
    cancelled: Sums
    extra: Sums
    as_wished: Sums
    delay_days: Sums
    carried: Sums
    """Patients who still wait as a cycle ends."""
    early: Sums
    late: Sums
    """Days of delay in two quarters of the whole chain. All so far have axes (specialty, chain)."""
    unplanned: Sums
    found_full: Sums
    bed_days: Sums
    weekly_peaks: Sums
    """These four have axes (ICU, chain)."""
    days_at: list[NDArray[np.int64]]
    """For each ICU, the days by (occupancy, day of the cycle)."""
    operations: list[Operations]
    """By specialty, if they were recorded."""
    weeks: int
    """Counted in each chain."""

    @property
    def chains(self) -> int:
        return int(self.wished.shape[1])

    @property
    def growing(self) -> NDArray[np.bool_]:
        """Whose list is clearly still growing as the chains end. Axes: (specialty,)."""
        growth = self.late - self.early
        error = growth.std(axis=1) / np.sqrt(self.chains)
        fast = self.late.sum(axis=1) > ENDLESS_GROWTH * self.early.sum(axis=1)
        return np.asarray(fast & (growth.mean(axis=1) > 4 * error))

    @classmethod
    def joined(cls, parts: Sequence["Totals"]) -> "Totals":
        """Of more chains of the same length."""
        sums = {
            field.name: np.hstack([getattr(part, field.name) for part in parts])
            for field in fields(cls)
            if field.type == Sums
        }
        days_at = []
        for tables in zip(*(part.days_at for part in parts), strict=True):
            most = max(map(len, tables))
            days_at.append(
                np.sum([np.pad(t, ((0, most - len(t)), (0, 0))) for t in tables], axis=0)
            )
        operations = [
            Operations(np.hstack([o.per_day for o in own]), np.concatenate([o.stays for o in own]))
            for own in zip(*(part.operations for part in parts), strict=True)
        ]
        return cls(**sums, days_at=days_at, operations=operations, weeks=parts[0].weeks)


class Tally:
    def __init__(self, patients: Patients, plans: int, *, record: bool) -> None:
        self._patients, self._plans = patients, plans
        shape = (len(patients.total), plans * patients.span.chains)
        self._done, self._cancelled, self._extra, self._as_wished = np.zeros((4, *shape), np.int32)
        self._done_before = self._done
        self._as_wished_lost = np.zeros(shape, dtype=np.float32)
        self._done_days = np.zeros(shape, dtype=np.int64)
        self._done_at_cycle_ends = np.zeros(shape, dtype=np.int64)
        quarter = patients.days // 28 * 7
        self._quarters = [(quarter, 2 * quarter), (patients.days - quarter, patients.days)]
        self._marks = {patients.first_day, *(day for both in self._quarters for day in both)}
        self._done_days_before = {0: self._done_days.copy()}
        counted = patients.days - patients.first_day
        self._record = np.zeros((counted, *shape), dtype=np.int16) if record else None

    def operate(self, day: int, booked: Booked, operated: Counts, cancelled: Counts) -> None:
        self._done = self._done + operated
        if day < self._patients.first_day:
            self._done_before = self._done
            return
        self._cancelled += cancelled
        self._as_wished += booked.as_wished
        if booked.extra is not None:
            self._extra += booked.extra
        # The lot is blind, so it hits those who wished for the day in proportion.
        hit = (cancelled.ravel() > 0).nonzero()[0]
        lost = booked.as_wished.take(hit) * cancelled.take(hit) / booked.patients.take(hit)
        self._as_wished_lost.ravel()[hit] += lost
        if self._record is not None:
            self._record[day - self._patients.first_day] = operated

    def close(self, day: int) -> None:
        self._done_days += self._done
        if day + 1 in self._marks:
            self._done_days_before[day + 1] = self._done_days.copy()
        if day >= self._patients.first_day and (day + 1) % self._patients.hospital.cycle_days == 0:
            self._done_at_cycle_ends += self._done

    def totals(self, icus: Sequence[Icu]) -> list[Totals]:
        patients, first = self._patients, self._patients.first_day
        cycle, chains = patients.hospital.cycle_days, patients.span.chains
        wished = patients.wishes[: patients.days].cumsum(axis=0, dtype=np.int32)

        def for_all_plans(sums: Sums) -> Sums:
            return np.tile(sums, self._plans)

        def delay(start: int, end: int) -> Sums:
            """Each midnight between the wished day and the operation is a day of delay."""
            done = self._done_days_before[end] - self._done_days_before[start]
            return for_all_plans(wished[start:end].sum(axis=0, dtype=np.int64)) - done

        at_cycle_ends = wished[first + cycle - 1 :: cycle].sum(axis=0, dtype=np.int64)
        sums = {
            "wished": for_all_plans(patients.wishes[first : patients.days].sum(axis=0)),
            "operated": self._done - self._done_before,
            "cancelled": self._cancelled,
            "extra": self._extra,
            "as_wished": self._as_wished - self._as_wished_lost,
            "delay_days": delay(first, patients.days),
            "carried": for_all_plans(at_cycle_ends) - self._done_at_cycle_ends,
            "early": delay(*self._quarters[0]),
            "late": delay(*self._quarters[1]),
        }
        totals = []
        for plan in range(self._plans):
            own = slice(plan * chains, (plan + 1) * chains)
            *by_icu, days_at = zip(*(self._beds(icu, own) for icu in icus), strict=True)
            unplanned, found_full, bed_days, weekly_peaks = map(np.array, by_icu)
            totals.append(
                Totals(
                    **{name: table[:, own] for name, table in sums.items()},
                    unplanned=unplanned,
                    found_full=found_full,
                    bed_days=bed_days,
                    weekly_peaks=weekly_peaks,
                    days_at=list(days_at),
                    operations=self._operations(own),
                    weeks=(patients.days - first) // 7,
                )
            )
        return totals

    def _beds(self, icu: Icu, own: slice) -> tuple[Sums, Sums, Sums, Sums, NDArray[np.int64]]:
        """The entries of `Totals` from `unplanned` to `days_at`."""
        patients, unplanned = self._patients, icu.unplanned
        first, cycle, chains = (
            patients.first_day,
            patients.hospital.cycle_days,
            patients.span.chains,
        )
        planned = np.ascontiguousarray(icu.planned[:, own])
        counted = slice(np.searchsorted(unplanned.arrivals, first * chains), None)
        arrivals, full = unplanned.arrivals[counted], unplanned.arrivals[:0]
        if icu.unit.beds is not None:
            full = arrivals[planned.take(arrivals) + unplanned.find[counted] >= icu.unit.beds]
        occupancy = planned[first:] + unplanned.at_midnight[first:]
        cells = occupancy * cycle + (np.arange(len(occupancy), dtype=np.int32) % cycle)[:, None]
        days_at = np.bincount(cells.ravel(), minlength=cycle * (int(occupancy.max()) + 1))
        return (
            unplanned.per_day[first:].sum(axis=0),
            np.bincount(full % chains, minlength=chains),
            occupancy.sum(axis=0),
            occupancy.reshape(-1, 7, chains).max(axis=1).sum(axis=0),
            days_at.reshape(-1, cycle),
        )

    def _operations(self, own: slice) -> list[Operations]:
        """The chains, laid end to end."""
        if self._record is None:
            return []
        patients, operations = self._patients, []
        stays = np.concatenate([s.icu_stays for s in patients.hospital.specialties])
        for row, first_case in enumerate(patients.first_case):
            starts = first_case + self._done_before[row, own]
            counts = (self._done - self._done_before)[row, own]
            cases = np.arange(counts.sum()) + (starts - counts.cumsum() + counts).repeat(counts)
            per_day = self._record[:, row, own].T.reshape(-1, patients.hospital.cycle_days).T
            operations.append(Operations(per_day, stays[patients.cases[cases]]))
        return operations
