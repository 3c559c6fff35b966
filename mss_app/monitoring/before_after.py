"""One period's operations, cancellations and daily ICU workload, as in the paper's Table 7."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

import numpy as np
from numpy.typing import NDArray

from mss_app.history.models import Case
from mss_app.hospital.models import Setup, Unit
from mss_app.hospital.staffing import staffing_of
from mss_app.monitoring.cancellations import cancellations
from mss_app.monitoring.period import Period, history_period, start_of_quotas
from simulation.census import Census
from simulation.cycles import monday_of
from simulation.workload import NURSES, OCCUPANCY, PHYSICIANS, daily_staff

# The paper could not tell a change in the workload's spread from two months.
LEAST_WEEKS = 12
LEAST_OPERATIONS = 100
USUAL_WEEKS = 26
# Patients operated on this long before a period may still be in the ICU when it starts.
RUN_UP = timedelta(weeks=26)


@dataclass(frozen=True)
class Spread:
    mean: float
    standard_deviation: float
    coefficient_of_variation: float | None

    @classmethod
    def of(cls, daily: NDArray[np.float64]) -> Self:
        mean = float(daily.mean())
        deviation = float(daily.std(ddof=1)) if len(daily) > 1 else 0.0
        return cls(mean, deviation, deviation / mean if mean else None)


@dataclass(frozen=True)
class PeriodFigures:
    period: Period
    """The part of the chosen period that the history covers."""
    operations: int
    icu_operations: int
    cancellations: int
    no_icu_bed: int
    unknown_stays: int
    beds: Spread
    nurses: Spread
    physicians: Spread
    """Of the planned patients in all ICUs. Staff are weighted, and summed over the shifts."""

    @property
    def cancellation_rate(self) -> float | None:
        planned = self.operations + self.cancellations
        return self.cancellations / planned if planned else None

    @property
    def no_icu_bed_rate(self) -> float | None:
        planned = self.icu_operations + self.no_icu_bed
        return self.no_icu_bed / planned if planned else None

    @property
    def too_short(self) -> bool:
        return self.period.days < 7 * LEAST_WEEKS or self.icu_operations < LEAST_OPERATIONS


def usual_periods(today: date) -> tuple[Period, Period]:
    """The history's last half year before the first plan, and up to half a year under quotas."""
    recent = Period.weeks_before(today, USUAL_WEEKS)
    start, history = start_of_quotas() or recent.first, history_period()
    # A history that ends on a Friday still has that whole week.
    end = min(start, history.last + timedelta(days=3)) if history else start
    after = Period(max(start, recent.first), recent.last)
    if after.days < 1:
        after = Period.weeks_before(start + timedelta(weeks=USUAL_WEEKS), USUAL_WEEKS)
    return Period.weeks_before(end, USUAL_WEEKS), after


def period_figures(chosen: Period) -> PeriodFigures | None:
    """`None` if the history has nothing in that period."""
    period = chosen.within(history_period())
    if period is None:
        return None
    inside = Case.objects.performed_electives().filter(surgery_date__range=period.ends)
    cancelled, setup = cancellations(period), Setup.load()
    beds, staff = _daily_load(period)
    return PeriodFigures(
        period,
        operations=inside.count(),
        icu_operations=inside.filter(icu_patient=True).count(),
        cancellations=cancelled.total,
        no_icu_bed=cancelled.no_icu_bed,
        unknown_stays=inside.filter(icu_patient=True, icu_nights=None).count(),
        beds=Spread.of(beds),
        nurses=Spread.of(setup.nurse_weight * staff[NURSES]),
        physicians=Spread.of(setup.physician_weight * staff[PHYSICIANS]),
    )


def _daily_load(period: Period) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Beds by day, and people by (staff, day). An unknown stay counts as a typical one."""
    monday = monday_of(period.first) - RUN_UP
    patients = Case.objects.performed_electives().filter(
        surgery_date__range=(monday, period.last), icu_patient=True
    )
    rows = list(patients.values_list("specialty__icu", "surgery_date", "icu_nights"))
    typical = int(np.median([nights for *_, nights in rows if nights is not None] or [1]))
    table = np.array(
        [(icu, (day - monday).days, nights or typical) for icu, day, nights in rows], dtype=np.int64
    ).reshape(-1, 3)
    days = (period.last - monday).days + 1
    beds, staff = np.zeros(days), np.zeros((2, days))
    for icu in Unit.objects.filter(is_icu=True):
        census, own = Census(), table[table[:, 0] == icu.pk]
        census.admit(own[:, 1], np.minimum(own[:, 2], days))
        flows = census.close(days).astype(np.float64)
        beds += flows[OCCUPANCY]
        staff += daily_staff(staffing_of(icu), flows)
    return beds[-period.days :], staff[:, -period.days :]
