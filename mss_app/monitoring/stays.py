"""ICU stays as they were, against what the plan assumed."""

from dataclasses import dataclass

from django.db.models import Avg, Count

from mss_app.history.models import Case
from mss_app.monitoring.period import Period
from mss_app.plans.in_force import plan_in_force


@dataclass(frozen=True)
class Stay:
    patients: int = 0
    """Planned ICU patients who have been discharged."""
    mean_nights: float | None = None
    assumed_nights: float | None = None

    @property
    def change(self) -> float | None:
        if self.mean_nights is None or not self.assumed_nights:
            return None
        return self.mean_nights / self.assumed_nights - 1


def stays(period: Period) -> dict[int, Stay]:
    """By specialty id. The assumptions are those of the plan at the period's end."""
    plan = plan_in_force(period.last)
    assumptions = plan.assumptions if plan else {}
    assumed = {int(pk): each["mean_icu_nights"] for pk, each in assumptions.items()}
    patients = Case.objects.planned_icu_patients().filter(surgery_date__range=period.ends)
    seen = patients.values_list("specialty").annotate(Count("icu_nights"), Avg("icu_nights"))
    return {pk: Stay(assumed_nights=nights) for pk, nights in assumed.items()} | {
        pk: Stay(count, mean, assumed.get(pk)) for pk, count, mean in seen
    }
