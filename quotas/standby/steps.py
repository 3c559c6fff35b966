"""The small changes to a table and its levels."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from quotas.limits.bounds import PlaceBounds
from quotas.patients.frame import Frame
from quotas.standby.judge import Candidate
from quotas.theatre_lists import ROUNDING

Row = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Step:
    """A change to one specialty's places, or to one ICU's level."""

    subject: int
    """The specialty's row. The ICUs are numbered on after the last row."""
    places: Row
    """Axes: (day,)."""
    level: float = 0.0

    def taken(self, candidate: Candidate) -> Candidate:
        table, levels = candidate.table.copy(), list(candidate.levels)
        if self.level:
            levels[self.subject - len(table)] += self.level
        else:
            table[self.subject] += self.places
        return Candidate(table, tuple(levels))

    def key(self, candidate: Candidate) -> tuple[int, bytes, bytes, float]:
        """The same for as long as the step means the same."""
        if self.level:
            level = candidate.levels[self.subject - len(candidate.table)]
            return self.subject, str(level).encode(), b"", self.level
        return self.subject, candidate.table[self.subject].tobytes(), self.places.tobytes(), 0.0


@dataclass(frozen=True, eq=False)
class Room:
    """Where the limits let a table go."""

    frame: Frame
    most_change: float
    """Of a theatre list. One that is further off already may not get worse."""
    fewest: Row
    most: Row
    """Places per cycle. Axes: (specialty,)."""

    @property
    def bounds(self) -> PlaceBounds:
        return self.frame.bounds

    def steps(self, candidate: Candidate, levels: tuple[float, ...]) -> list[Step]:
        """All that keep each specialty's own limits. The daily totals are left to the caller."""
        table, steps = candidate.table, []
        for row in np.flatnonzero(self.frame.patients).tolist():
            changes = np.array(list(_changes(self.bounds.upper[row] > 0)), dtype=np.int64)
            if len(changes):
                steps += [Step(row, change) for change in changes[self._allow(table, row, changes)]]
        for icu, level in enumerate(candidate.levels, len(table)):
            ways = (way for size in levels for way in (-size, size) if level + way >= 0)
            steps += [Step(icu, np.zeros_like(table[0]), way) for way in ways]
        return steps

    def holds(self, candidate: Candidate, step: Step) -> bool:
        """Whether the step on its own keeps every limit on places."""
        allowed = self._allow(candidate.table, step.subject, step.places[None])[0]
        return bool(allowed) and self.bounds.hold(step.taken(candidate).table)

    def _allow(self, table: NDArray[np.int64], row: int, changes: Row) -> NDArray[np.bool_]:
        after = table[row] + changes
        amounts = after.sum(axis=1)
        allowed = ((after >= self.bounds.lower[row]) & (after <= self.bounds.upper[row])).all(
            axis=1
        )
        allowed &= (amounts >= self.fewest[row]) & (amounts <= self.most[row])
        tables = np.repeat(table[None], allowed.sum(), axis=0)
        tables[:, row] = after[allowed]
        most = max(self.most_change, self.frame.lists.worst(table)[row])
        allowed[allowed] = self.frame.lists.worst(tables)[:, row] <= most + ROUNDING
        return np.asarray(allowed)


def _changes(open_days: NDArray[np.bool_]) -> Iterator[Row]:
    """One place more, one fewer, or one moved by less than a week. In a cycle of several weeks,
    also the same in every week."""
    days = len(open_days)
    single = np.eye(days, dtype=np.int64)
    weekly = np.tile(np.eye(7, dtype=np.int64), days // 7)
    for units in (weekly, single) if days > 7 else (single,):
        usable = [day for day, unit in enumerate(units) if open_days[unit > 0].all()]
        for day in usable:
            yield units[day]
            yield -units[day]
            for other in usable:
                if 0 < min((other - day) % days, (day - other) % days) < 7:
                    yield units[other] - units[day]
