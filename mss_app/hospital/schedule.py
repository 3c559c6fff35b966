"""Read and replace the stored schedule."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from itertools import product
from typing import Literal, NamedTuple

from django.db import transaction

import simulation.schedule as plain
from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role, Scope
from mss_app.hospital.clock import today
from mss_app.hospital.models import Block, Setup
from mss_app.hospital.names import ensure_rooms, ensure_specialties
from mss_app.hospital.retiring import bring_back
from mss_app.hospital.signals import schedule_changed
from mss_app.refusals import Stale
from simulation.messages import Message

NOT_USED = Message("not used")


class Slot(NamedTuple):
    """A stored block, by ids."""

    room: int
    day: int
    part: str
    specialty: int


def stored_slots() -> list[Slot]:
    return [Slot(*row) for row in Block.objects.values_list(*Slot._fields)]


def load_schedule() -> plain.Schedule:
    rows = Block.objects.values_list("room__name", "day", "specialty__name", "part")
    blocks = (plain.Block(room, day, name, plain.Part(part)) for room, day, name, part in rows)
    return plain.Schedule(tuple(blocks), Setup.load().cycle_weeks)


def blocks_per_week(of: Literal["room", "specialty"]) -> defaultdict[int, float]:
    """By id, as a mean over the weeks of the cycle."""
    weeks, blocks = Setup.load().cycle_weeks, defaultdict[int, float](float)
    for pk, part in Block.objects.values_list(of, "part"):
        blocks[pk] += (1 if part == plain.Part.FULL else 0.5) / weeks
    return blocks


@transaction.atomic
def replace_schedule(
    schedule: plain.Schedule, *, by: Actor, based_on: int | None = None, since: date | None = None
) -> int:
    """Store it and return its version. Its rooms and specialties are added or brought back.

    `based_on` is the version that the caller started from. `since` is the day from which a cleared
    block can no longer be booked: today, unless it is later.
    """
    by.require(Role.MANAGER, Scope.PLAN)
    setup = Setup.locked()
    if based_on is not None and based_on != setup.schedule_version:
        raise Stale(Message("Somebody else has changed the schedule in the meantime."))
    old, slots = load_schedule(), stored_slots()
    _store_blocks(schedule, by)
    setup.cycle_weeks = schedule.weeks
    setup.schedule_version += 1
    setup.save()
    before, after = differences(old, load_schedule())
    message = Message("Changed the schedule")
    audit.record(by, audit.Area.HOSPITAL, message, before=before, after=after)
    since = max(since or date.min, today(setup))
    schedule_changed.send(Setup, before=slots, weeks_before=old.weeks, since=since, by=by)
    return setup.schedule_version


def differences(
    old: plain.Schedule, new: plain.Schedule
) -> tuple[dict[Message, object], dict[Message, object]]:
    """Before and after, in the user's words, for each room's day that differs."""
    before: dict[Message, object] = {}
    after: dict[Message, object] = {}
    if old.weeks != new.weeks:
        label = Message("Weeks in the cycle")
        before[label], after[label] = old.weeks, new.weeks
    was, now = _room_days(old), _room_days(new)
    rooms = dict.fromkeys([*new.rooms, *old.rooms])
    for room, day in product(rooms, range(max(old.days, new.days))):
        if was[room, day] != now[room, day]:
            name = plain.day_name(day, max(old.weeks, new.weeks))
            label = Message("%(room)s, %(day)s", room=room, day=name)
            before[label], after[label] = _holders(was[room, day]), _holders(now[room, day])
    return before, after


def _store_blocks(schedule: plain.Schedule, by: Actor) -> None:
    rooms = ensure_rooms(schedule.rooms)
    specialties = ensure_specialties(schedule.specialties)
    # Refuses a room's day that is given twice, once by the room's former name.
    replace(schedule, blocks=tuple(replace(b, room=rooms[b.room].name) for b in schedule.blocks))
    for row in (*rooms.values(), *specialties.values()):
        if row.retired:
            bring_back(row, by=by)
    Block.objects.all().delete()
    Block.objects.bulk_create(
        Block(room=rooms[b.room], day=b.day, part=b.part, specialty=specialties[b.specialty])
        for b in schedule.blocks
    )


def _room_days(schedule: plain.Schedule) -> defaultdict[tuple[str, int], dict[plain.Part, str]]:
    held: defaultdict[tuple[str, int], dict[plain.Part, str]] = defaultdict(dict)
    for block in schedule.blocks:
        held[block.room, block.day][block.part] = block.specialty
    return held


def _holders(parts: dict[plain.Part, str]) -> str | Message:
    if not parts or plain.Part.FULL in parts:
        return parts.get(plain.Part.FULL, NOT_USED)
    return Message(
        "morning: %(morning)s; afternoon: %(afternoon)s",
        morning=parts.get(plain.Part.MORNING, NOT_USED),
        afternoon=parts.get(plain.Part.AFTERNOON, NOT_USED),
    )
