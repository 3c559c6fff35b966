"""Carry the patients in the ICU, the bookings and the usual arrivals forward."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache

import numpy as np

from simulation.forecast.distribution import Distribution, distributions
from simulation.forecast.experience import Experience
from simulation.forecast.leaving import MOST_NIGHTS, presence
from simulation.forecast.patients import Patient, State
from simulation.forecast.stays import ELECTIVE, Floats, Ints, group_of, weekday


@dataclass(frozen=True, eq=False)
class DayAhead:
    date: date
    occupancy: Distribution
    """At the midnight that ends the day."""
    staying: Distribution
    """Those who came earlier, and keep their bed through the day."""
    booked: int
    open_places: Distribution
    """The day's patients who are yet to come: the certain ones, and the others."""
    unplanned: float
    """The part of the mean occupancy that is yet to come without a booking."""

    def chance_of_putting_off(self, beds: int, one_more: bool = False) -> float:
        """That so many beds, the reserve left out, do not suffice for the planned patients."""
        filling = self.open_places.chances
        if one_more:
            # That patient takes one of the open places, or else comes on top.
            filling = filling * np.arange(len(filling))
            filling = filling / filling.sum() if filling.any() else np.array([0.0, 1.0])
        chance = sum(
            float(filling[filled]) * self.staying.above(beds - self.booked - filled)
            for filled in np.flatnonzero(filling > 1e-9).tolist()
            if self.booked + filled
        )
        return min(1.0, float(chance))


def forecast(
    experience: Experience,
    state: State,
    bookings: Sequence[Patient],
    first: date,
    last: date,
    *,
    booked_from: date | None = None,
) -> list[DayAhead]:
    """The days from `first`, which must not lie before the state's, to `last`.

    An old state is carried through the days between. Bookings before its day are left out.
    Before `booked_from`, planned patients come in their usual number, without a booking.
    """
    days = np.arange(state.as_of.toordinal(), last.toordinal() + 1)
    bookings = [each for each in bookings if state.as_of.date() <= each.came <= last]
    not_left = _rest_of_day(experience.leaving_by_hour, state.as_of)
    present = np.vstack(
        [
            _presence(experience, state.patients, days, not_left if state.leaving is None else 0),
            _counted(experience, state, days, not_left),
        ]
    )
    booked = _presence(experience, bookings, days, 1.0)
    rates = experience.arrivals.on(days)
    rates[ELECTIVE] *= days < (booked_from or date.min).toordinal()
    rates[:, 0] *= _rest_of_day(experience.coming_by_hour, state.as_of)
    unbooked = experience.unbooked(rates, days)

    unplanned = unbooked.sum(axis=0)
    mean = present.sum(axis=0) + booked.sum(axis=0) + unplanned
    shift, spread = experience.habits.corrections(mean, days)
    # The ICU gives way during the day: not before its morning, and hardly in its last hours.
    shift[0] *= not_left
    morning_shift, morning_spread = np.append(0, shift[:-1]), np.append(1, spread[1:])

    shown = days >= first.toordinal()
    on_the_day = np.array([each.came.toordinal() for each in bookings]).reshape(-1, 1) == days
    chances = np.array([each.chance for each in bookings]).reshape(-1, 1) * on_the_day
    total, staying, places = (
        distributions(patients[:, shown], others[shown])
        for patients, others in (
            (np.vstack([present, booked]), unplanned),
            (np.vstack([present, booked * ~on_the_day]), unplanned - unbooked.diagonal()),
            (chances * (chances < 1), 0 * unplanned),
        )
    )
    certain = (chances == 1).sum(axis=0)
    return [
        DayAhead(
            date.fromordinal(days[day]),
            total[row].adjusted(shift[day], spread[day]),
            staying[row].adjusted(morning_shift[day], morning_spread[day]),
            int(certain[day]),
            places[row],
            float(unplanned[day]),
        )
        for row, day in enumerate(np.flatnonzero(shown))
    ]


def _rest_of_day(by_hour: Floats, moment: datetime) -> float:
    gone = by_hour[: moment.hour].sum() + by_hour[moment.hour] * moment.minute / 60
    return max(0.0, 1 - float(gone))


def _later_today(leaving: Floats, not_left: float) -> Floats:
    """Whoever is still there when most discharges are over will hardly leave today."""
    today = leaving[:, 0] * not_left
    leaving[:, 0] = today / np.maximum(1 - leaving[:, 0] + today, 1e-12)
    return leaving


def _presence(
    experience: Experience, patients: Sequence[Patient], days: Ints, not_left: float
) -> Floats:
    """Each patient's chance of being there at the end of each day. Axes: (patient, day)."""
    came = np.array([each.came.toordinal() for each in patients], dtype=np.int64)
    groups = [group_of(p.admission_type, p.specialty, experience.specialties) for p in patients]
    leaving = experience.leaving.chances(np.array(groups, dtype=np.int64), came, days)
    for row, patient in enumerate(patients):
        nights = days - came[row]
        # Whoever has outstayed the surgeon's estimate is like any other patient.
        if patient.nights is not None and nights[0] <= patient.nights:
            expected = _leaving_around(min(patient.nights, MOST_NIGHTS))
            leaving[row] = expected[np.clip(nights, 0, len(expected) - 1)] * (nights >= 0)
    leaving = _later_today(leaving, not_left)
    for row, patient in enumerate(patients):
        if patient.leaves and patient.leaves.toordinal() >= days[0]:
            leaving[row] = days >= patient.leaves.toordinal()
    chances: Floats = np.array([each.chance for each in patients]).reshape(-1, 1)
    return presence(leaving, came, days) * chances


@cache
def _leaving_around(nights: int) -> Floats:
    """The chance of leaving by nights so far, if all but the first are a Poisson number."""
    if nights <= 1:
        return np.array([0.0] * nights + [1.0])
    further = np.arange(1, 2 * nights + 10)
    chances = np.cumprod(np.concatenate([[1.0], (nights - 1) / further]))
    return np.append(0, chances / np.cumsum(chances[::-1])[::-1])


def _counted(experience: Experience, state: State, days: Ints, not_left: float) -> Floats:
    """They have the mix of nights so far that is usual on this weekday."""
    if not (count := state.counted - min(state.leaving or 0, state.counted)):
        return np.zeros((0, len(days)))
    mix = experience.leaving.mix[weekday(days[:1] - 1)[0]]
    # A log too young to know this weekday still knows some mix.
    mix = mix + 1e-3 * experience.leaving.mix.sum(axis=0)
    mix[-1, 0] += 1e-6
    groups, nights = np.nonzero(mix > 0)
    came = days[0] - 1 - nights
    weights, leaving = mix[groups, nights], experience.leaving.chances(groups, came, days)
    if state.leaving is None:
        weights = weights * (1 - leaving[:, 0] * (1 - not_left))
        leaving = _later_today(leaving, not_left)
    else:
        weights = weights * (1 - leaving[:, 0])
        leaving[:, 0] = 0
    return np.tile(np.average(presence(leaving, came, days), 0, weights + 1e-12), (count, 1))
