"""What the history says about ICU patients who have not come yet."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

import numpy as np
from numpy.typing import NDArray

from mss_app.history.models import Case
from mss_app.monitoring.period import Period, history_period
from simulation.forecast import UsualArrivals

LOOK_BACK = timedelta(weeks=104)
LEAST_STAYS = 10
LONGEST_STAY = 365


@dataclass(frozen=True)
class UsualPatients:
    """The ICU patients of the history's last two years."""

    period: Period
    dates: dict[tuple[int, bool], list[date]]
    nights: dict[tuple[int, bool], list[int]]
    """Both are by specialty id, and whether they were emergencies."""

    @classmethod
    def load(cls) -> Self | None:
        """`None` until the history holds a finished ICU stay."""
        if (whole := history_period()) is None:
            return None
        period = Period(max(whole.first, whole.last - LOOK_BACK), whole.last)
        patients = Case.objects.performed().filter(
            surgery_date__range=period.ends, icu_patient=True
        )
        dates, stays = defaultdict(list), defaultdict(list)
        for specialty, emergency, day, nights in patients.values_list(
            "specialty", "emergency", "surgery_date", "icu_nights"
        ):
            dates[specialty, emergency].append(day)
            if nights:
                stays[specialty, emergency].append(min(nights, LONGEST_STAY))
        return cls(period, dict(dates), dict(stays)) if stays else None

    def stays(self, specialties: Collection[int], *, emergency: bool = False) -> NDArray[np.int64]:
        """Those of all patients stand in where these specialties have too few."""
        own = [n for pk in specialties for n in self.nights.get((pk, emergency), ())]
        if len(own) < LEAST_STAYS:
            own = [n for nights in self.nights.values() for n in nights]
        return np.sort(np.array(own, dtype=np.int64))

    def arrivals(
        self, specialties: Collection[int], *, emergency: bool, before: int | None = None
    ) -> UsualArrivals:
        came = [day.weekday() for pk in specialties for day in self.dates.get((pk, emergency), ())]
        weekdays = (self.period.first.weekday() + np.arange(self.period.days)) % 7
        chances = np.maximum(np.bincount(weekdays, minlength=7), 1)
        per_weekday = np.bincount(np.array(came, dtype=np.int64), minlength=7) / chances
        return UsualArrivals(per_weekday, self.stays(specialties, emergency=emergency), before)
