"""What the history says about one specialty, before any override."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

from simulation.cases import icu_requests
from simulation.cycles import Cycles, days_since
from simulation.hospital import Stays

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Record:
    cases: int
    cycle_counts: NDArray[np.float64]
    """Axes: (cycle, [ICU patients, ward patients])."""
    usual_maximum: int
    """The 95th percentile of cases per block; 0 without cases."""
    icu_stays: Stays
    ward_stays: Stays
    emergency_icu_stays: Stays
    emergency_icu_cases: NDArray[np.int64]
    """Axes: (weekday,)."""
    icu_days: NDArray[np.int64]
    """Axes: (whole cycle, day)."""
    unrequested_stays: Stays
    unrequested_cases: NDArray[np.int64]
    """Elective patients who came to the ICU without a request. Axes: (weekday,)."""

    @classmethod
    def of(cls, name: str, performed: pd.DataFrame, cycles: Cycles, week_one: date) -> Self:
        """From the specialty's own performed cases."""
        days = days_since(week_one, performed)
        icu = performed["icu_patient"].to_numpy(dtype=bool)
        elective = ~performed["emergency"].to_numpy(dtype=bool)
        planned = needs_bed(performed)
        counts = [cycles.count(days[elective & kind], name) for kind in (planned, ~planned)]
        blocks = cycles.schedule.counts([name])[0]
        return cls(
            cases=int(elective.sum()),
            cycle_counts=np.stack(counts, axis=1),
            usual_maximum=_usual_maximum(days[elective], performed["room"][elective], blocks),
            icu_stays=known_stays(performed[elective & planned]),
            ward_stays=known_stays(performed[elective & ~planned])
            * np.array([0, 1], dtype=np.int64),
            emergency_icu_stays=known_stays(performed[~elective & icu]),
            emergency_icu_cases=np.bincount(days[~elective & icu] % 7, minlength=7),
            icu_days=cycles.by_day(days[elective & planned]),
            unrequested_stays=known_stays(performed[elective & icu & ~planned]),
            unrequested_cases=np.bincount(days[elective & icu & ~planned] % 7, minlength=7),
        )


def needs_bed(cases: pd.DataFrame) -> NDArray[np.bool_]:
    """Whether an ICU bed was requested; where that is unknown, whether one was taken."""
    return icu_requests(cases).fillna(cases["icu_patient"]).to_numpy(dtype=bool)


def known_stays(cases: pd.DataFrame) -> Stays:
    """The stays of those who were discharged, sorted so that the file's order has no effect."""
    nights = cases[["icu_nights", "ward_nights"]].to_numpy(dtype=float)
    known = ~np.isnan(nights).any(axis=1)
    stays: Stays = nights[known].astype(np.int64)
    stays[:, 0] = np.maximum(stays[:, 0], cases["icu_patient"].to_numpy(dtype=bool)[known])
    return stays[np.lexsort((stays[:, 1], stays[:, 0]))]


def _usual_maximum(
    days: NDArray[np.int64], rooms: pd.Series[str], blocks: NDArray[np.float64]
) -> int:
    has_room = (rooms != "").to_numpy(dtype=bool)
    # Where most cases lack a room, the rest would make the rooms look nearly empty.
    if 2 * has_room.sum() > len(days):
        room_numbers, names = rooms[has_room].factorize()
        _, cases = np.unique(days[has_room] * len(names) + room_numbers, return_counts=True)
    else:
        dates, cases = np.unique(days, return_counts=True)
        open_blocks = blocks[dates % len(blocks)]
        cases = np.ceil(cases[open_blocks > 0] / open_blocks[open_blocks > 0])
    if len(cases) == 0:
        return 0
    nearest_rank = -(-95 * len(cases) // 100)
    return int(np.sort(cases)[nearest_rank - 1])
