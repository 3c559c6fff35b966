"""Warnings where the figures rest on little history, by the thresholds that plans use."""

from collections.abc import Iterator

from mss_app.history.figures import Period, Volume
from mss_app.hospital.models import Specialty
from simulation.cautions import ENOUGH_CASES, history_warnings
from simulation.messages import Message


def of_period(period: Period, cycle_weeks: int) -> list[Message]:
    return list(history_warnings(period.weeks // cycle_weeks))


def of_specialty(specialty: Specialty, volume: Volume, scheduled: set[int]) -> Iterator[Message]:
    """`scheduled` holds the keys of the specialties that have a block."""
    if scheduled and specialty.pk not in scheduled and volume.electives:
        yield Message("No block in the schedule, so plans leave its cases out.")
    if specialty.stays_like_id:
        return
    if not volume.electives and specialty.pk in scheduled:
        yield Message("No elective case in this period, so its blocks count as empty.")
    if volume.icu_patients and volume.icu_stays < ENOUGH_CASES:
        yield Message(
            "Few ICU stays: %(count)d, where %(enough)d or more are advisable.",
            count=volume.icu_stays,
            enough=ENOUGH_CASES,
        )
    if volume.electives > volume.icu_patients and volume.ward_stays < ENOUGH_CASES:
        yield Message(
            "Few ward stays: %(count)d, where %(enough)d or more are advisable.",
            count=volume.ward_stays,
            enough=ENOUGH_CASES,
        )
