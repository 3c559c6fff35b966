"""The occupancy that follows from stays that the caller states, for what-if questions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simulation.forecast.distribution import distributions


@dataclass(frozen=True, eq=False)
class Arrival:
    """A patient who has come, is booked, or may yet take an open place."""

    day: int
    """Counted from the forecast's first day; negative for the past."""
    nights: NDArray[np.int64]
    """ICU stays that are equally likely; a single one if the stay is known."""
    chance: float = 1.0


@dataclass(frozen=True, eq=False)
class UsualArrivals:
    """Patients who come unannounced, in a Poisson number each day."""

    per_weekday: NDArray[np.float64]
    nights: NDArray[np.int64]
    before: int | None = None
    """They come only before this day; by default always."""


@dataclass(frozen=True)
class DayForecast:
    mean: float
    low: int
    high: int
    """The 10th and the 90th percentile."""
    usual: float
    """The part of the mean that comes from `UsualArrivals`."""
    chance_above_beds: float | None


def forecast_occupancy(
    arrivals: Sequence[Arrival],
    usual: Sequence[UsualArrivals],
    *,
    first_weekday: int,
    days: int,
    beds: int | None,
) -> list[DayForecast]:
    """Stays are independent, so each day is a Poisson count plus one coin for each arrival."""
    ahead = np.arange(days)
    present = np.zeros((len(arrivals), days))
    for row, arrival in zip(present, arrivals, strict=True):
        since = ahead - arrival.day
        row[:] = arrival.chance * (since >= 0) * _share_longer(arrival.nights, since)
    unannounced = sum((_mean_present(each, first_weekday, ahead) for each in usual), ahead * 0.0)
    means = present.sum(axis=0) + unannounced
    return [
        DayForecast(mean, *day.quantiles(), others, None if beds is None else day.above(beds))
        for day, mean, others in zip(
            distributions(present, np.asarray(unannounced)),
            means.tolist(),
            unannounced.tolist(),
            strict=True,
        )
    ]


def _share_longer(nights: NDArray[np.int64], than: NDArray[np.int64]) -> NDArray[np.float64]:
    return 1 - np.searchsorted(np.sort(nights), than, side="right") / len(nights)


def _mean_present(
    usual: UsualArrivals, first_weekday: int, ahead: NDArray[np.int64]
) -> NDArray[np.float64]:
    since = np.arange(usual.nights.max())
    came = ahead[:, None] - since
    rates = usual.per_weekday[(first_weekday + came) % 7]
    if usual.before is not None:
        rates = rates * (came < usual.before)
    return rates @ _share_longer(usual.nights, since)
