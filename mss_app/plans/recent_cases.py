"""How many elective patients each specialty has had of late."""

from collections import Counter
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Count, Q

from mss_app.history.models import Case
from mss_app.plans.premises import Volume
from simulation.cycles import monday_of

LEAST_WEEKS, MOST_WEEKS = 4, 12
PLANNED_FOR_ICU = Q(icu_requested=True) | Q(icu_requested=None, icu_patient=True)


class Recent(NamedTuple):
    weeks: int
    """0 if there are too few to tell."""
    icu_patients: Counter[int]
    patients: Counter[int]
    """Both by specialty id."""

    def volume(self, specialty: int) -> Volume:
        counts = (self.icu_patients[specialty], self.patients[specialty])
        return Volume(*(round(count / self.weeks, 2) for count in counts))


TOO_FEW = Recent(0, Counter(), Counter())


def recent_cases(after: date | None, last: date) -> Recent:
    """In the last whole working weeks between the two days. A week with no case is left out."""
    end = monday_of(last + timedelta(days=3))
    first = end - timedelta(weeks=MOST_WEEKS)
    if after:
        first = max(first, monday_of(after) + timedelta(weeks=1))
    cases = Case.objects.filter(
        surgery_date__gte=first, surgery_date__lt=end, emergency=False, cancelled=False
    )
    rows = cases.values_list("surgery_date", "specialty").annotate(
        icu=Count("pk", filter=PLANNED_FOR_ICU), all=Count("pk")
    )
    mondays, icu_patients, patients = set(), Counter[int](), Counter[int]()
    for day, specialty, icu, count in rows.order_by():
        mondays.add(monday_of(day))
        icu_patients[specialty] += icu
        patients[specialty] += count
    return Recent(len(mondays), icu_patients, patients) if len(mondays) >= LEAST_WEEKS else TOO_FEW
