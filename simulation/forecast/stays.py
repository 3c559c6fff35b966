"""An ICU's stays as arrays. A day is its `date.toordinal()`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cache, partial
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

from simulation.icu_log import AdmissionType

if TYPE_CHECKING:
    import pandas as pd

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

KINDS = (AdmissionType.ELECTIVE, AdmissionType.EMERGENCY, AdmissionType.MEDICAL, "")
"""The first groups of patients. Each specialty's elective patients form a further one."""
ELECTIVE, UNKNOWN = 0, len(KINDS) - 1
STILL_THERE = date.max.toordinal() + 1
NOT_TOLD = -1
"""For the day of leaving: the patient came, and that is all we know."""

Row = tuple[datetime, datetime | int, str, str]
"""When a patient came and left (or `STILL_THERE`, or `NOT_TOLD`), admission type and specialty."""


def weekday(days: Ints) -> Ints:
    return (days - 1) % 7


def group_of(admission_type: str, specialty: str, specialties: Sequence[str]) -> int:
    kind = KINDS.index(admission_type) if admission_type in KINDS else UNKNOWN
    if kind == ELECTIVE and specialty in specialties:
        return len(KINDS) + specialties.index(specialty)
    return kind


def is_planned(groups: Ints) -> NDArray[np.bool_]:
    return np.asarray((groups == ELECTIVE) | (groups >= len(KINDS)))


@dataclass(frozen=True, eq=False)
class Stays:
    came: Ints
    left: Ints
    group: Ints
    minute_in: Ints
    minute_out: Ints
    """Of the day. 0 where only the date is known."""
    specialties: tuple[str, ...] = ()

    @classmethod
    def from_log(cls, log: pd.DataFrame) -> Self:
        """From a table with `ICU_LOG_COLUMNS`, of one ICU. It may have a `specialty` too."""
        came, minute_in = _days_and_minutes(log["in_time"])
        left, minute_out = _days_and_minutes(log["out_time"])
        texts = log.reindex(columns=["admission_type", "specialty"], fill_value="").fillna("")
        specialties = tuple(sorted(set(texts["specialty"].tolist()) - {""}))
        pairs = zip(texts["admission_type"].tolist(), texts["specialty"].tolist(), strict=True)
        group = cache(partial(group_of, specialties=specialties))
        groups = np.array([group(*pair) for pair in pairs], dtype=np.int64)
        return cls(came, left, groups, minute_in, minute_out, specialties)

    @classmethod
    def from_rows(cls, rows: Iterable[Row]) -> Self:
        rows = list(rows)
        specialties = tuple(sorted({specialty for *_, specialty in rows} - {""}))
        table = [
            (*_day_and_minute(came), *_day_and_minute(left), group_of(kind, name, specialties))
            for came, left, kind, name in rows
        ]
        came, minute_in, left, minute_out, group = np.array(table, np.int64).reshape(-1, 5).T
        return cls(came, left, group, minute_in, minute_out, specialties)

    def __len__(self) -> int:
        return len(self.came)

    def where(self, keep: NDArray[np.bool_] | Ints) -> Self:
        columns = (self.came, self.left, self.group, self.minute_in, self.minute_out)
        came, left, group, minute_in, minute_out = (column[keep] for column in columns)
        return type(self)(came, left, group, minute_in, minute_out, self.specialties)

    def known_on(self, day: int) -> Self:
        """What was known at the end of that day, in an order that the source's has no part in."""
        known = self.where(self.came <= day)
        later = known.left > day
        known = replace(
            known,
            left=np.where(later, STILL_THERE, known.left),
            minute_out=np.where(later, 0, known.minute_out),
        )
        return known.where(np.lexsort((known.left, known.group, known.came)))

    def occupancy(self, first: int, last: int) -> Ints:
        """The patients at the midnight that ends each of these days."""
        told, days = self.left != NOT_TOLD, last - first + 1
        came, left = (
            np.bincount(np.clip(each[told] - first, 0, days), minlength=days + 1)
            for each in (self.came, self.left)
        )
        return np.cumsum(came - left)[:days]


def _day_and_minute(moment: datetime | int) -> tuple[int, int]:
    if isinstance(moment, int):
        return moment, 0
    return moment.toordinal(), 60 * moment.hour + moment.minute


def _days_and_minutes(times: pd.Series) -> tuple[Ints, Ints]:
    minutes = times.to_numpy().astype("datetime64[m]")
    days, minute = np.divmod(minutes.astype(np.int64), 24 * 60)
    missing = np.isnat(minutes)
    days += date(1970, 1, 1).toordinal()
    return np.where(missing, STILL_THERE, days), np.where(missing, 0, minute)
