"""Theatre lists: a quota table moves work between a specialty's days, and may move only so much."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from quotas.limits.bounds import PlaceBounds
from quotas.patients.amounts import Amounts, table_with
from quotas.peaks import Floats
from quotas.result import TheatreList
from simulation.hospital import Hospital, Table
from simulation.messages import Message

ROUNDING = 1e-9


class TheatreLists:
    """The expected patients of each specialty and day, against their usual number."""

    def __init__(self, hospital: Hospital, total: Table, *, standby: bool) -> None:
        self._hospital, self._total, self._standby = hospital, total, standby
        self._icu = np.c_[[s.icu_patients_per_cycle for s in hospital.specialties]]
        self._ward = np.c_[[s.ward_patients_per_cycle for s in hospital.specialties]]
        blocks = np.where(
            total == hospital.places().total,
            hospital.schedule.counts(hospital.names),
            total / np.c_[[s.max_per_block for s in hospital.specialties]],
        )
        self.usual = (self._icu + self._ward) * _shares(blocks, blocks.sum(axis=1, keepdims=True))

    def patients(self, table: Table, amounts: Amounts | None = None) -> Floats:
        """Each cell depends only on its own quota and on its specialty's places per cycle."""
        places = (table.sum(axis=-1) if amounts is None else amounts)[..., None]
        cycle = self._total.sum(axis=1, keepdims=True)
        # A guaranteed place carries at most one patient. The others come on standby.
        on_quota = np.minimum(self._icu, places) if self._standby else self._icu * (places > 0)
        icu = on_quota * _shares(table, places)
        icu = icu + (self._icu - on_quota) * _shares(self._total - table, cycle - places)
        ward = self._ward * _shares(self._total - icu, cycle - self._icu).clip(0)
        return np.asarray(icu + ward)

    def changes(self, table: Table, amounts: Amounts | None = None) -> Floats:
        """As shares of the usual size; 0 where there is no list."""
        return _shares(self.patients(table, amounts) - self.usual, self.usual)

    def worst(self, table: Table) -> Floats:
        """Axes: (specialty,)."""
        return np.asarray(np.abs(self.changes(table)).max(axis=-1))

    def as_json(self, table: Table) -> dict[str, TheatreList]:
        rows = zip(self.patients(table), self.usual, self.changes(table).round(6), strict=True)
        return {
            name: {
                "patients": patients.round(4).tolist(),
                "usual": usual.round(4).tolist(),
                "change": [c if u else None for c, u in zip(changes.tolist(), usual, strict=True)],
            }
            for name, (patients, usual, changes) in zip(self._hospital.names, rows, strict=True)
        }

    def closest(self, amounts: Amounts, bounds: PlaceBounds, limit: float) -> Floats:
        """For each specialty the limit, or else the least change that tables with these places
        per cycle can have. Some such table must lie within the bounds."""
        changes = self._changes_by_quota(amounts)

        def works(allowed: Floats) -> bool:
            narrow = _narrowed(bounds, changes, allowed)
            fits = bool(_has_room(narrow, amounts).all())
            return fits and table_with(amounts, narrow) is not None

        if works(own := self.closest_alone(amounts, bounds, limit)):
            return own
        # A daily total makes them compete, so the worst comes down first.
        steps, rows = _steps(changes, limit), np.arange(len(amounts))
        allowed = np.maximum(own, _lowest(steps, lambda step: works(np.maximum(own, step))))

        def works_for(row: int, step: float) -> bool:
            return works(np.where(rows == row, step, allowed))

        for row in rows.tolist():
            allowed[row] = _lowest(steps, partial(works_for, row))
        return allowed

    def closest_alone(self, amounts: Amounts, bounds: PlaceBounds, limit: float) -> Floats:
        """Like `closest`, but without regard to the daily totals."""
        changes = self._changes_by_quota(amounts)

        def works(row: int, step: float) -> bool:
            narrow = _narrowed(bounds, changes, np.full(len(amounts), step))
            return bool(_has_room(narrow, amounts)[row])

        rows = range(len(amounts))
        return np.array([_lowest(_steps(changes[:, r], limit), partial(works, r)) for r in rows])

    def within(self, amounts: Amounts, bounds: PlaceBounds, allowed: Floats) -> PlaceBounds:
        """The bounds that keep each specialty's lists within its allowed change."""
        return _narrowed(bounds, self._changes_by_quota(amounts), allowed)

    def unavoidable(self, table: Table, bounds: PlaceBounds, limit: float) -> Floats:
        """The limit for each specialty, or what whole numbers and the bounds force on it."""
        if (self.worst(table) <= limit + ROUNDING).all():
            return np.full(len(table), limit)
        bounds = PlaceBounds(
            np.minimum(bounds.lower, table),
            np.maximum(np.minimum(bounds.upper, self._total), table),
            np.maximum(bounds.daily, table.sum(axis=0)),
        )
        return self.closest(table.sum(axis=1), bounds, limit)

    def warnings(self, table: Table, allowed: Floats, limit: float) -> Iterator[Message]:
        """For lists that are beyond the limit, but as close as they can be."""
        for name, worst, most in zip(self._hospital.names, self.worst(table), allowed, strict=True):
            if limit + ROUNDING < worst <= most + ROUNDING:
                yield Message(
                    "A theatre list of %(specialty)s is %(change).0f%% from its usual size, not "
                    "within %(most).0f%%. With whole places and the other limits, it cannot come "
                    "closer.",
                    specialty=name,
                    change=100 * float(worst),
                    most=100 * limit,
                )

    def _changes_by_quota(self, amounts: Amounts) -> Floats:
        """Axes: (quota, specialty, day)."""
        quotas = np.arange(min(self._total.max(), amounts.max()) + 1)[:, None, None]
        return np.abs(self.changes(np.minimum(quotas, self._total), amounts))


def _steps(changes: Floats, limit: float) -> list[float]:
    return [limit, *np.unique(changes[changes > limit]).tolist()]


def _lowest(steps: list[float], works: Callable[[float], bool]) -> float:
    """The last step works, and so does every step after one that does."""
    return steps[0] if works(steps[0]) else steps[bisect_left(steps[:-1], True, key=works)]


def _narrowed(bounds: PlaceBounds, changes: Floats, allowed: Floats) -> PlaceBounds:
    """A list grows with its quota, so the quotas that keep it within bounds have no gaps."""
    fits = changes <= allowed[:, None] + ROUNDING
    lower = np.where(fits.any(axis=0), fits.argmax(axis=0), len(fits))
    upper = len(fits) - 1 - fits[::-1].argmax(axis=0)
    return replace(
        bounds, lower=np.maximum(bounds.lower, lower), upper=np.minimum(bounds.upper, upper)
    )


def _has_room(bounds: PlaceBounds, amounts: Amounts) -> NDArray[np.bool_]:
    enough = (bounds.lower.sum(axis=1) <= amounts) & (amounts <= bounds.upper.sum(axis=1))
    return np.asarray(enough & (bounds.lower <= bounds.upper).all(axis=1))


def _shares(parts: NDArray[np.number], whole: NDArray[np.number]) -> Floats:
    return np.asarray(np.where(whole > 0, parts / np.where(whole > 0, whole, 1), 0.0))
