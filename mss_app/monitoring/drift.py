"""Notice quotas that no longer fit: a specialty's use of them, and too many cancellations."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from math import sqrt
from typing import Literal

from django.utils.translation import gettext as _

from mss_app.bookings.calendar.days import load_calendar
from mss_app.bookings.calendar.matching import unmatched
from mss_app.hospital import clock
from mss_app.hospital.models import Specialty
from mss_app.monitoring.against_plan import against_plan
from mss_app.monitoring.period import Period
from mss_app.monitoring.use import Use, daily_use
from mss_app.plans.in_force import plan_in_force

# "Keeps" means: in each of the last two or three spans of four weeks under the present plan.
SPAN = timedelta(weeks=4)
LEAST_SPANS, MOST_SPANS = 2, 3
MUCH_MORE, MUCH_LESS = 1.1, 0.6
# A small specialty's quota is meant to have slack, so it must also fall short of the plan's volume.
LESS_THAN_ASSUMED = 0.75
LEAST_DIFFERENCE = 4


@dataclass(frozen=True)
class Drift:
    specialty: Specialty
    direction: Literal["more", "less"]
    patients: int
    quota: int
    weeks: int

    @property
    def sentence(self) -> str:
        if self.direction == "more":
            text = _(
                "%(specialty)s keeps needing more than its quota: %(patients)d ICU patients "
                "for %(quota)d places in the last %(weeks)d weeks."
            )
        else:
            text = _(
                "%(specialty)s keeps using much less than its quota: %(patients)d of "
                "%(quota)d places in the last %(weeks)d weeks."
            )
        return text % vars(self)


def drifts() -> list[Drift]:
    today = clock.today()
    plan = plan_in_force(today)
    last = Period.weeks_before(today, 1).last
    count = min(MOST_SPANS, (last + timedelta(days=1) - plan.first_day) // SPAN) if plan else 0
    if plan is None or count < LEAST_SPANS:
        return []
    period = Period.weeks_before(today, 4 * count)
    found = []
    for specialty, days in daily_use(
        load_calendar(*period.ends), unmatched(*period.ends).patients
    ).items():
        uses = list(days.values())
        spans = [Use.total(uses[start:][: SPAN.days]) for start in range(0, len(uses), SPAN.days)]
        weekly = plan.assumptions.get(str(specialty.pk), {}).get("icu_patients_per_week")
        if way := direction(spans, weekly * 4 * count if weekly else None, bool(plan.standby)):
            total = Use.total(spans)
            found.append(Drift(specialty, way, total.patients, total.quota, 4 * count))
    return [each for each in found if not each.specialty.retired]


def cancellation_findings() -> list[str]:
    """A sentence, if the present plan has lately cancelled more than chance explains."""
    today = clock.today()
    period = Period(today - MOST_SPANS * SPAN, today)
    if (plan := plan_in_force(today)) is None or plan.first_day >= today or not plan.daily:
        return []
    found = against_plan(
        period, daily_use(load_calendar(*period.ends), unmatched(*period.ends).patients), today
    )
    text = _(
        "%(real).0f%% of planned ICU operations were lately cancelled for want of a bed. "
        "The plan expected %(planned).0f%%."
    )
    return [
        text % {"real": 100 * (figure.real or 0), "planned": 100 * figure.planned}
        for figure in (found.figures if found else [])
        if (figure.name, figure.verdict) == ("cancelled", "higher")
    ]


def direction(
    spans: Sequence[Use], assumed: float | None, standby: bool = False
) -> Literal["more", "less"] | None:
    total = Use.total(spans)
    if abs(total.patients - total.quota) < LEAST_DIFFERENCE:
        return None
    if all(span.patients > span.quota for span in spans):
        # A standby plan is meant to guarantee fewer places than there are patients.
        planned = max(total.quota, assumed or 0) if standby else total.quota
        return "more" if total.patients > MUCH_MORE * planned else None
    as_planned = assumed is not None and (
        total.patients >= min(LESS_THAN_ASSUMED * assumed, assumed - 2 * sqrt(assumed))
    )
    if all(span.patients <= MUCH_LESS * span.quota for span in spans) and not as_planned:
        return "less"
    return None
