"""What the stored history says, counted by the database so that years of it stay quick."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from operator import add
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from django.db.models import Count, Q, QuerySet, Sum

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

    electives: int
    emergencies: int
    cancellations: int
    icu_patients: int
    icu_stays: int
    ward_stays: int
    """Finished stays of the patients who did not go to the ICU."""
    mean_icu_nights: float | None
    mean_ward_nights: float | None
    per_week: float
    icu_per_week: float

    @property
    def icu_percent(self) -> float:
        return 100 * self.icu_patients / max(self.electives, 1)


def volumes(specialties: Sequence[Specialty], period: Period) -> dict[int, Volume]:
    """By the specialty's key. The query groups as the index `case_by_kind` does."""
    rows = (
        Case.objects.filter(
            specialty__in=specialties, surgery_date__range=(period.first, period.last)
        )
        .values_list("specialty", "cancelled", "emergency", "icu_patient")
        .annotate(
            cases=Count("pk"),
            in_whole_weeks=Count("pk", filter=Q(surgery_date__range=period.whole_weeks)),
            discharged=Count("ward_nights"),
            icu=Sum("icu_nights", default=0),
            ward=Sum("ward_nights", default=0),
        )
    )
    kinds: dict[int, dict[str, _Tally]] = {each.pk: defaultdict(_Tally) for each in specialties}
    for pk, cancelled, emergency, icu, *sums in rows:
        kind = "cancelled" if cancelled else "emergency" if emergency else "icu" if icu else "ward"
        kinds[pk][kind] = _Tally(*map(add, kinds[pk][kind], sums))
    return {pk: _volume(tallies, period) for pk, tallies in kinds.items()}


class _Tally(NamedTuple):
    cases: int = 0
    in_whole_weeks: int = 0
    discharged: int = 0
    icu_nights: int = 0
    ward_nights: int = 0


def _volume(kinds: Mapping[str, _Tally], period: Period) -> Volume:
    icu, electives = kinds["icu"], _Tally(*map(add, kinds["icu"], kinds["ward"]))
    return Volume(
        electives=electives.cases,
        emergencies=kinds["emergency"].cases,
        cancellations=kinds["cancelled"].cases,
        icu_patients=icu.cases,
        icu_stays=icu.discharged,
        ward_stays=kinds["ward"].discharged,
        mean_icu_nights=icu.icu_nights / icu.discharged if icu.discharged else None,
        mean_ward_nights=electives.ward_nights / electives.discharged
        if electives.discharged
        else None,
        per_week=period.per_week(electives.in_whole_weeks),
        icu_per_week=period.per_week(icu.in_whole_weeks),
    )


def stays(cases: QuerySet[Case], period: Period) -> pd.DataFrame:
    """How many elective `cases` had each pair of `icu_nights` and `ward_nights`."""
    rows = (
        cases.filter(_ELECTIVE, surgery_date__range=(period.first, period.last))
        .exclude(ward_nights=None)
        .values_list("icu_nights", "ward_nights")
        .annotate(cases=Count("pk"))
    )
    return pd.DataFrame(list(rows), columns=["icu_nights", "ward_nights", "cases"], dtype=int)
