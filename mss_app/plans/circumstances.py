"""What the hospital was like when a plan was published, to tell later what has changed."""

from typing import TypedDict

from django.db.models import Max

from mss_app.history.models import Case
from mss_app.hospital import clock
from mss_app.hospital.models import Setup, Specialty, Unit
from mss_app.hospital.schedule import stored_slots
from mss_app.runs.changes import digest


class Circumstances(TypedDict):
    schedule: str
    icus: dict[str, list[int | None]]
    """By id, the beds and the reserve of each ICU in use."""
    sends_to: dict[str, int]
    """By specialty id, the id of its ICU."""
    last_case: str | None
    """The day of the history's last operation."""


def circumstances() -> Circumstances:
    icus = Unit.objects.filter(is_icu=True, retired=False)
    specialties = Specialty.objects.filter(retired=False)
    past = Case.objects.filter(surgery_date__lte=clock.today())
    last = past.aggregate(last=Max("surgery_date"))["last"]
    return {
        "schedule": schedule_key(),
        "icus": {str(icu.pk): [icu.beds, icu.reserve] for icu in icus},
        "sends_to": {str(pk): icu for pk, icu in specialties.values_list("pk", "icu")},
        "last_case": last.isoformat() if last else None,
    }


def schedule_key() -> str:
    """It leaves out the rooms, since a block that only changes its room is as good as before."""
    setup = Setup.load()
    blocks = sorted((slot.day, slot.specialty, slot.part == "full") for slot in stored_slots())
    return digest(setup.cycle_weeks, setup.week_one if setup.cycle_weeks > 1 else None, blocks)
