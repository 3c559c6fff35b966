"""Read and replace the stored schedule."""

from django.db import transaction

import simulation.schedule as plain
from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.hospital.models import Block, Setup
from mss_app.hospital.names import ensure_rooms, ensure_specialties
from mss_app.refusals import Stale
from simulation.messages import Message


def load_schedule() -> plain.Schedule:
    rows = Block.objects.values_list("room__name", "day", "specialty__name", "part")
    blocks = (plain.Block(room, day, name, plain.Part(part)) for room, day, name, part in rows)
    return plain.Schedule(tuple(blocks), Setup.load().cycle_weeks)


@transaction.atomic
def replace_schedule(schedule: plain.Schedule, *, by: Actor, based_on: int | None = None) -> int:
    """Store it, with any new rooms and specialties, and return its version.

    `based_on` is the version that the editor started from.
    """
    setup = Setup.locked()
    if based_on is not None and based_on != setup.schedule_version:
        raise Stale(Message("Somebody else has changed the schedule in the meantime."))
    before = _cells(load_schedule())
    rooms = ensure_rooms(schedule.rooms)
    specialties = ensure_specialties(schedule.specialties)
    Block.objects.all().delete()
    Block.objects.bulk_create(
        Block(room=rooms[b.room], day=b.day, part=b.part, specialty=specialties[b.specialty])
        for b in schedule.blocks
    )
    setup.cycle_weeks = schedule.weeks
    setup.schedule_version += 1
    setup.save()
    message = Message("Changed the schedule")
    audit.record(by, audit.Area.HOSPITAL, message, before=before, after=_cells(load_schedule()))
    return setup.schedule_version


def _cells(schedule: plain.Schedule) -> dict[str, str]:
    return {
        f"{b.room}, {plain.day_name(b.day, schedule.weeks)}, {b.part}": b.specialty
        for b in schedule.blocks
    }
