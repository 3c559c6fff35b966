"""The forecast from the end of a day of an ICU log."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import TYPE_CHECKING

from simulation.forecast.ahead import DayAhead, forecast
from simulation.forecast.experience import learn
from simulation.forecast.patients import Patient, State
from simulation.forecast.stays import KINDS, Stays, is_planned
from simulation.messages import InputError, Message

if TYPE_CHECKING:
    import pandas as pd

DAYS = 14


@dataclass(frozen=True, eq=False)
class LogForecast:
    at: date
    present: int
    """At the end of that day."""
    days: list[DayAhead]
    usual_bookings: float
    """The elective admissions of a usual week."""


def forecast_from_log(
    log: pd.DataFrame | Stays, at: date | None = None, days: int = DAYS
) -> LogForecast:
    """Later rows of elective surgery are the bookings; all else that is later is ignored.

    `at` is by default the day of the last admission that is not elective surgery.
    """
    stays = stays_of(log)
    at = at or last_day_of(stays)
    end = at.toordinal()
    if end < stays.came.min():
        raise InputError(
            Message(
                "The ICU log begins on %(first)s, so there is nothing to forecast from on "
                "%(day)s. Choose a later day.",
                first=date.fromordinal(stays.came.min()),
                day=at,
            )
        )
    experience = learn(stays, at)
    present = _patients(stays.where((stays.came <= end) & (stays.left > end)))
    coming = (stays.came > end) & (stays.came <= end + days) & is_planned(stays.group)
    tomorrow = at + timedelta(days=1)
    state = State(datetime.combine(tomorrow, time()), present)
    ahead = forecast(
        experience, state, _patients(stays.where(coming)), tomorrow, at + timedelta(days=days)
    )
    return LogForecast(at, len(present), ahead, 7 * float(experience.arrivals.levels[0, -1]))


def stays_of(log: pd.DataFrame | Stays) -> Stays:
    stays = log if isinstance(log, Stays) else Stays.from_log(log)
    if not len(stays):
        raise InputError(Message("The ICU log has no stays, so there is nothing to learn from."))
    if wrong := int((stays.left < stays.came).sum()):
        raise InputError(
            Message(
                "In the ICU log, %(count)d stays end before they begin. Correct or remove them.",
                count=wrong,
            )
        )
    return stays


def last_day_of(stays: Stays) -> date:
    """Elective admissions after it are bookings. A unit that has no others ends with its last."""
    unplanned = stays.came[~is_planned(stays.group)]
    return date.fromordinal((unplanned if len(unplanned) else stays.came).max())


def _patients(stays: Stays) -> list[Patient]:
    kinds = [*KINDS, *[KINDS[0]] * len(stays.specialties)]
    specialties = [*[""] * len(KINDS), *stays.specialties]
    return [
        Patient(date.fromordinal(came), kinds[group], specialties[group])
        for came, group in sorted(zip(stays.came.tolist(), stays.group.tolist(), strict=True))
    ]
