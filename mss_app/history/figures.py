"""What the stored history says, counted by the database so that years of it stay quick."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

import numpy as np
import pandas as pd
from django.db.models import Avg, Count, Q, QuerySet

from mss_app.history.models import Case
from mss_app.hospital.models import Block, Setup, Specialty
from simulation import schedule as plain
from simulation.cycles import Cycles

_ELECTIVE = Q(cancelled=False, emergency=False)
_ICU = _ELECTIVE & Q(icu_patient=True)
_EMERGENCY = Q(cancelled=False, emergency=True)
_MONDAY = date(1970, 1, 5)


def cases_in_use() -> QuerySet[Case]:
    retired = list(Specialty.objects.filter(retired=True).values_list("pk", flat=True))
    return Case.objects.exclude(specialty__in=retired)


def by_day(cases: QuerySet[Case]) -> pd.DataFrame:
    """Performed cases by date: `electives`, `icu` (elective) and `emergency_icu`."""
    counts = {
        "electives": Count("pk", filter=_ELECTIVE),
        "icu": Count("pk", filter=_ICU),
        "emergency_icu": Count("pk", filter=_EMERGENCY & Q(icu_patient=True)),
    }
    rows = list(cases.values_list("surgery_date").annotate(**counts).order_by("surgery_date"))
    index = pd.DatetimeIndex([row[0] for row in rows])
    return pd.DataFrame([row[1:] for row in rows], index, list(counts), dtype=int)


@dataclass(frozen=True)
class Period:
    """The planning period, narrowed to the days that have cases."""

    first: date
    last: date
    weeks: int
    """Whole weeks with elective surgery. Weekly figures count in these, as plans do."""
    whole_weeks: tuple[date, date]

    @classmethod
    def of(cls, days: pd.DataFrame, setup: Setup) -> Self | None:
        start, end = setup.history_from or date.min, setup.history_to or date.max
        dates = [day for day in pd.DatetimeIndex(days.index).date if start <= day <= end]
        operated = set(pd.DatetimeIndex(days.index[days["electives"] > 0]).date)
        numbers = np.array([(day - _MONDAY).days for day in dates if day in operated])
        if not len(numbers):
            return None
        weeks = Cycles.of(numbers, _operating_week()).numbers.tolist()
        if not weeks:
            return cls(dates[0], dates[-1], 0, (dates[0], dates[-1]))
        monday, sunday = _MONDAY + timedelta(weeks=weeks[0]), _MONDAY + timedelta(7 * weeks[-1] + 6)
        return cls(dates[0], dates[-1], len(weeks), (max(monday, start), min(sunday, end)))

    def per_week(self, count: float) -> float:
        return count / max(self.weeks, 1)

    def by_weekday(self, days: pd.DataFrame) -> pd.DataFrame:
        """The mean of `by_day`'s counts for Monday to Sunday."""
        within = days[pd.Timestamp(self.whole_weeks[0]) : pd.Timestamp(self.whole_weeks[1])]
        sums = within.groupby(pd.DatetimeIndex(within.index).day_of_week).sum()
        return sums.reindex(range(7), fill_value=0) / max(self.weeks, 1)


def _operating_week() -> plain.Schedule:
    weekdays = {day % 7 for day in Block.objects.values_list("day", flat=True)} or range(5)
    return plain.Schedule(tuple(plain.Block("", day, "") for day in weekdays))


@dataclass(frozen=True)
class Volume:
    """One specialty in the period. ICU patients and stays are those of its elective cases."""

    electives: int = 0
    emergencies: int = 0
    cancellations: int = 0
    icu_patients: int = 0
    icu_stays: int = 0
    ward_stays: int = 0
    """Finished stays of the patients who did not go to the ICU."""
    mean_icu_nights: float | None = None
    mean_ward_nights: float | None = None
    per_week: float = 0
    icu_per_week: float = 0

    @property
    def icu_percent(self) -> float:
        return 100 * self.icu_patients / max(self.electives, 1)


def volumes(cases: QuerySet[Case], period: Period) -> dict[int, Volume]:
    """By the specialty's key."""
    whole = Q(surgery_date__range=period.whole_weeks)
    rows = (
        cases.filter(surgery_date__range=(period.first, period.last))
        .values("specialty")
        .annotate(
            electives=Count("pk", filter=_ELECTIVE),
            emergencies=Count("pk", filter=_EMERGENCY),
            cancellations=Count("pk", filter=Q(cancelled=True)),
            icu_patients=Count("pk", filter=_ICU),
            icu_stays=Count("icu_nights", filter=_ICU),
            ward_stays=Count("ward_nights", filter=_ELECTIVE & Q(icu_patient=False)),
            mean_icu_nights=Avg("icu_nights", filter=_ICU),
            mean_ward_nights=Avg("ward_nights", filter=_ELECTIVE),
            per_week=Count("pk", filter=_ELECTIVE & whole) * period.per_week(1),
            icu_per_week=Count("pk", filter=_ICU & whole) * period.per_week(1),
        )
    )
    return {row.pop("specialty"): Volume(**row) for row in map(dict, rows)}


def stays(cases: QuerySet[Case], period: Period) -> pd.DataFrame:
    """How many elective `cases` had each pair of `icu_nights` and `ward_nights`."""
    rows = (
        cases.filter(_ELECTIVE, surgery_date__range=(period.first, period.last))
        .exclude(ward_nights=None)
        .values_list("icu_nights", "ward_nights")
        .annotate(cases=Count("pk"))
    )
    return pd.DataFrame(list(rows), columns=["icu_nights", "ward_nights", "cases"], dtype=int)
