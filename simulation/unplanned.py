"""Who else is in the ICU: the patients whom no plan moves."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from simulation.hospital import Specialty, Unplanned
from simulation.stays import chances_of

if TYPE_CHECKING:
    from simulation.logged import IcuStays


def unplanned_patients(
    icu: str,
    scheduled: Sequence[Specialty],
    unscheduled: Sequence[Specialty],
    logged: IcuStays | None,
) -> Unplanned:
    """The log's unplanned stays or else the history's emergencies, the elective patients who came
    without a request, and the patients of specialties that no plan covers."""
    parts = [logged.unplanned()] if logged else []
    for specialty in (s for s in (*scheduled, *unscheduled) if s.icu == icu):
        parts.append(specialty.unrequested)
        if not logged:
            parts.append(from_cases(specialty.emergency_icu_rate, specialty.emergency_icu_stays))
        if specialty in unscheduled and specialty.icu_days.size:
            weekdays = specialty.icu_days.reshape(-1, 7).mean(axis=0)
            parts.append(from_cases(weekdays, specialty.icu_stays))
    return together(parts)


def from_cases(rate: NDArray[np.float64], stays: NDArray[np.int64]) -> Unplanned:
    return Unplanned(rate, chances_of(stays[:, 0]))


def together(parts: Iterable[Unplanned]) -> Unplanned:
    if not (some := [part for part in parts if part.rate.any()]):
        return Unplanned()
    stays = np.zeros(max(len(part.stays) for part in some))
    for part in some:
        stays[: len(part.stays)] += part.rate.sum() * part.stays
    return Unplanned(np.sum([part.rate for part in some], axis=0), stays / stays.sum())
