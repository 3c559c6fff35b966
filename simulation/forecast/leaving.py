"""When patients leave: by their group, their nights so far and the weekday."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from simulation.forecast.stays import ELECTIVE, KINDS, NOT_TOLD, Floats, Ints, Stays, weekday

MOST_NIGHTS = 60
"""Longer stays all end at the same rate."""
HALF_LIFE = 120
"""In days: a patient-day so long ago counts half."""
# Thin counts lean on broader ones, with the weight of so many patient-days or discharges.
_BROADER_GROUP, _NEIGHBOURING_NIGHTS, _ANY_WEEKDAY = 40, 60, 60
_SPANS = np.array([0, 1, 2, 3, 4, 6, 8, 11, 15, 21, 30, 45])
_SPAN_OF = np.searchsorted(_SPANS, np.arange(MOST_NIGHTS + 1), side="right") - 1
_LONG_STAY = 8


@dataclass(frozen=True, eq=False)
class PatientDays:
    """One entry for each day on which a patient could have left."""

    day: Ints
    group: Ints
    nights: Ints
    """So far, up to `MOST_NIGHTS`."""
    left: NDArray[np.bool_]

    @classmethod
    def of(cls, stays: Stays, first: int, last: int) -> Self:
        stays = stays.where((stays.left != NOT_TOLD) & (stays.left >= first))
        start = np.maximum(stays.came, first)
        counts = np.minimum(stays.left, last) - start + 1
        stay = np.arange(len(stays)).repeat(counts)
        day = start[stay] + np.arange(len(stay)) - (counts.cumsum() - counts)[stay]
        nights = np.minimum(day - stays.came[stay], MOST_NIGHTS)
        return cls(day, stays.group[stay], nights, day == stays.left[stay])


@dataclass(frozen=True, eq=False)
class Leaving:
    by_nights: Floats
    """The chance of leaving on a day. Axes: (group, nights so far)."""
    by_weekday: Floats
    """A factor on it, from the first night on."""
    mix: Floats
    """The patients who are usually there at midnight. Axes: (weekday, group, nights so far)."""

    @classmethod
    def learn(cls, days: PatientDays, groups: int, last: int) -> Self:
        """Kaplan-Meier's steps, in which unfinished stays count for as long as they have lasted."""
        weight, weekdays = 0.5 ** ((last - days.day) / HALF_LIFE), weekday(days.day)
        shape = (7, groups, MOST_NIGHTS + 1)
        cell = np.ravel_multi_index((weekdays, days.group, days.nights), shape)
        could, did = (
            np.bincount(cell, each, np.prod(shape)).astype(np.float64).reshape(shape)
            for each in (weight, weight * days.left)
        )
        by_nights = _smoothed(could.sum(axis=0), did.sum(axis=0))
        seen, expected = (each[..., 1:].sum(axis=(1, 2)) for each in (did, could * by_nights))
        return cls(by_nights, (seen + _ANY_WEEKDAY) / (expected + _ANY_WEEKDAY), could - did)

    def chances(self, groups: Ints, came: Ints, days: Ints) -> Floats:
        """Of leaving on each day, for a patient who is still there. Axes: (patient, day)."""
        nights = days - came[:, None]
        plain = self.by_nights[groups[:, None], np.clip(nights, 0, MOST_NIGHTS)]
        on_that_day = np.where(nights > 0, plain * self.by_weekday[weekday(days)], plain)
        return np.where(nights < 0, 0.0, np.minimum(on_that_day, 1.0))

    def presence(self, groups: Ints, came: Ints, days: Ints) -> Floats:
        """The chance of being there at the end of each day, if not gone before the first."""
        return presence(self.chances(groups, came, days), came, days)


def presence(leaving: Floats, came: Ints, days: Ints) -> Floats:
    return np.asarray(np.cumprod(1 - leaving, axis=1) * (days >= came[:, None]))


def _smoothed(could: Floats, did: Floats) -> Floats:
    """Each night leans on its span of nights, a specialty on all electives, a kind on everybody."""
    kinds = len(KINDS)
    for counts in (could, did):
        counts[ELECTIVE] += counts[kinds:].sum(axis=0)
    could_in, did_in = (np.add.reduceat(each, _SPANS, axis=1) for each in (could, did))

    def lean(left: Floats, days: Floats, broader: Floats, weight: int) -> Floats:
        return (left + weight * broader) / (days + weight)

    all_could, all_did = could_in[:kinds].sum(axis=0), did_in[:kinds].sum(axis=0)
    any_day, long = lean(all_did.sum(), all_could.sum(), np.array(0.25), 4), _SPANS >= _LONG_STAY
    late = lean(all_did[long].sum(), all_could[long].sum(), any_day, 5)
    everybody = lean(all_did, all_could, np.where(long, late, any_day), 5)
    spans = lean(did_in, could_in, everybody, _BROADER_GROUP)
    spans[kinds:] = lean(did_in[kinds:], could_in[kinds:], spans[ELECTIVE], _BROADER_GROUP)
    return lean(did, could, spans[:, _SPAN_OF], _NEIGHBOURING_NIGHTS)
