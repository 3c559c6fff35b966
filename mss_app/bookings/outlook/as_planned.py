"""The expected occupancy by the very rule that a standby plan's level was found with.

The forecast knows more, but expects other numbers, so the same level would open other places.
"""

from datetime import date, timedelta

from mss_app.bookings.calendar.days import Calendar
from mss_app.census.state import IcuState
from mss_app.plans.haste import in_haste
from mss_app.plans.models import PublishedPlan
from mss_app.plans.stored_hospital import hospital_if_any
from simulation.cycles import monday_of
from simulation.daily.standby import Chances, Present, expected_occupancy
from simulation.icu_log import AdmissionType

# By ICU. Working them out reads the whole history, and they hardly change within a week.
_known: dict[str, tuple[object, Chances, int]] = {}


def staying_as_planned(census: IcuState, calendar: Calendar, day: date) -> float | None:
    """At the end of `day`, without its own bookings. `None` where plans know no ICU log.

    As on the morning board, whoever is not said to leave today stays tonight.
    """
    if (found := _chances(census, calendar.days[day].plan)) is None:
        return None
    (chances, weeks), today = found, census.today
    present = []
    for each in census.patients:
        stay = each.stay
        is_planned = stay.admission_type == AdmissionType.ELECTIVE
        # Today's unplanned patients are among those that the rule expects.
        if is_planned or each.nights:
            specialty = (stay.specialty.name if stay.specialty else "") if is_planned else None
            present.append(Present(specialty, today - timedelta(each.nights), each.leaves_on))
    booked = [
        (row.specialty.name, earlier.date)
        for earlier in calendar.days.values()
        if earlier.date < day and census.icu.pk in earlier.icus
        for row in earlier.icus[census.icu.pk].places.values()
        for _ in range(row.booked - row.performed)
    ]
    leaving_unnamed = census.leaving - sum(each.leaves_on == today for each in census.patients)
    counted = (census.unlisted - leaving_unnamed) * _usual_chance(
        chances, weeks, (day - today).days
    )
    return max(0.0, expected_occupancy(chances, today, day, present, booked) + counted)


def _chances(census: IcuState, plan: PublishedPlan) -> tuple[Chances, int] | None:
    """With the weeks of the cycle that they count patients in."""
    name, state = census.icu.name, (plan.pk, plan.published_at, monday_of(census.today))
    if name not in _known or _known[name][0] != state:
        with in_haste(False):
            hospital = hospital_if_any()
        if hospital is None or not hospital.on_record.has_log:
            return None
        _known[name] = state, Chances.of(hospital, name), hospital.schedule.weeks
    return _known[name][1:]


def _usual_chance(chances: Chances, weeks: int, ahead: int) -> float:
    """That one who has been in for a night or more, and stays tonight, is there days later."""
    weekly: dict[str | None, float] = {name: mean / weeks for name, mean in chances.means.items()}
    weekly[None] = float(chances.arrivals.sum())

    def nights_from(first: int) -> float:
        return float(
            sum(weekly[kind] * each[first:].sum() for kind, each in chances.longer.items())
        )

    return nights_from(1 + ahead) / nights_from(1) if nights_from(1) else 0.0
