"""Warnings about figures that rest on little history."""

from collections.abc import Iterator

from simulation.history import Record
from simulation.hospital import Specialty
from simulation.messages import Message
from simulation.schedule import Schedule
from simulation.settings import SpecialtySettings

ENOUGH_CASES = 30
ENOUGH_CYCLES = 12


def history_warnings(whole_cycles: int) -> Iterator[Message]:
    if whole_cycles == 0:
        yield Message(
            "The history covers no whole cycle of the schedule. Volumes are scaled up from the "
            "days that it has, and are only a rough guide."
        )
    elif whole_cycles < ENOUGH_CYCLES:
        yield Message(
            "Volumes rest on few cycles of the schedule (%(cycles)d; %(enough)d or more are "
            "advisable).",
            cycles=whole_cycles,
            enough=ENOUGH_CYCLES,
        )


def specialty_warnings(
    specialty: Specialty, record: Record, own: SpecialtySettings, schedule: Schedule
) -> Iterator[Message]:
    name = specialty.name
    if name not in schedule.specialties:
        if record.cases:
            yield Message(
                "%(specialty)s is in the history but has no block in the schedule. Its elective "
                "cases (%(cases)d) are left out of the plans.",
                specialty=name,
                cases=record.cases,
            )
        return
    if not record.cases and not specialty.patients_per_cycle:
        yield Message(
            "%(specialty)s is in the schedule but has no elective case in the history, so its "
            "blocks count as empty. If it is new, enter its volumes and whose stays it borrows.",
            specialty=name,
        )
    elif own.stays_like is None:
        yield from _few_stays(specialty, record)


def _few_stays(specialty: Specialty, record: Record) -> Iterator[Message]:
    icu, ward = len(record.icu_stays), len(record.ward_stays)
    if (specialty.icu_patients_per_cycle and not icu) or (
        specialty.ward_patients_per_cycle and not ward
    ):
        yield Message(
            "%(specialty)s has no finished stay for some of its patients, so the whole hospital's "
            "stays stand in. Name a specialty whose stays it borrows.",
            specialty=specialty.name,
        )
    if 0 < icu < ENOUGH_CASES:
        yield Message(
            "The ICU figures of %(specialty)s rest on few cases (%(cases)d; %(enough)d or more "
            "are advisable).",
            specialty=specialty.name,
            cases=icu,
            enough=ENOUGH_CASES,
        )
    if 0 < ward < ENOUGH_CASES:
        yield Message(
            "The ward figures of %(specialty)s rest on few cases (%(cases)d; %(enough)d or more "
            "are advisable).",
            specialty=specialty.name,
            cases=ward,
            enough=ENOUGH_CASES,
        )
