"""Save what was edited in the grid, without undoing what somebody else saved meanwhile."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import count

from django.db import transaction

import simulation.schedule as plain
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.hospital.grid import GridBlock, Layout
from mss_app.hospital.models import Block, Room, Setup, Specialty
from mss_app.hospital.names import rooms_by_name, specialties_by_name
from mss_app.hospital.rooms import save_room
from mss_app.hospital.schedule import differences, replace_schedule
from mss_app.refusals import Refusal, Stale
from simulation.messages import Message
from simulation.schedule import Part

RoomDays = defaultdict[tuple[int, int], list[GridBlock]]


class ScheduleChanged(Stale):
    """`merged` is the stored layout with the editor's own changes on top."""

    def __init__(self, opened: Layout, typed: Layout, stored: Layout) -> None:
        super().__init__(
            Message(
                "Somebody else has changed the schedule in the meantime, so nothing was saved. "
                "The table now holds their changes with yours on top. Check it, and save again."
            )
        )
        self.stored = stored
        self.merged = merge(opened, typed, stored)
        self.before, self.after = differences(_named(opened), _named(stored))
        self.overridden = differences(_named(stored), _named(self.merged))[1]


def stored_layout() -> Layout:
    rows = Block.objects.values_list("room", "day", "specialty", "part")
    blocks = (GridBlock(room, day, specialty, Part(part)) for room, day, specialty, part in rows)
    return Layout(tuple(sorted(blocks)), Setup.load().cycle_weeks)


def layout_of(schedule: plain.Schedule) -> tuple[Layout, dict[str, int]]:
    """With the ids of its rooms, which are -1, -2 and so on for those that do not exist yet."""
    known, specialties, unused_ids = rooms_by_name(), specialties_by_name(), count(-1, -1)
    rooms = {n: room.pk if (room := known.get(n)) else next(unused_ids) for n in schedule.rooms}
    blocks = (
        GridBlock(rooms[b.room], b.day, specialty.pk, b.part)
        for b in schedule.blocks
        if (specialty := specialties.get(b.specialty))
    )
    return Layout(tuple(sorted(blocks)), schedule.weeks), rooms


@transaction.atomic
def with_rooms_added(layout: Layout, new_rooms: Sequence[str], *, by: Actor) -> Layout:
    """Add those of the rooms -1, -2 and so on that the layout uses, and give it their real ids."""
    by.require(Role.MANAGER)
    used, known, ids = {block.room for block in layout.blocks}, rooms_by_name(), {}
    for number, name in enumerate(new_rooms, start=1):
        if -number in used:
            ids[-number] = (known.get(name) or save_room(Room(), {"name": name}, by=by)).pk
    blocks = (replace(block, room=ids.get(block.room, block.room)) for block in layout.blocks)
    return Layout(tuple(sorted(blocks)), layout.weeks)


@transaction.atomic
def save_layout(typed: Layout, *, opened: Layout, by: Actor, since: date | None = None) -> bool:
    """Whether there was anything to save. `opened` is the layout that the editor started from."""
    by.require(Role.MANAGER)
    Setup.locked()
    typed, stored = _with_halves_joined(typed), stored_layout()
    if typed == _with_halves_joined(stored):
        return False
    if opened != stored:
        raise ScheduleChanged(opened, typed, stored)
    schedule = _named(typed)
    if len(schedule.blocks) != len(typed.blocks):
        raise Refusal(
            Message(
                "A room or a specialty has been deleted in the meantime, and its blocks are gone "
                "from the table. Check the rest, and save again."
            )
        )
    replace_schedule(schedule, by=by, since=since)
    return True


def merge(opened: Layout, typed: Layout, stored: Layout) -> Layout:
    """Where both have changed a room's day, the typed one stays."""
    was, mine = _room_days(_with_halves_joined(opened)), _room_days(typed)
    own = {key: mine[key] for key in {*was, *mine} if was[key] != mine[key]}
    weeks = typed.weeks
    if typed.weeks == opened.weeks:
        weeks = max([stored.weeks, *(day // 7 + 1 for (_room, day), held in own.items() if held)])
    blocks = (block for held in (_room_days(stored) | own).values() for block in held)
    return Layout(tuple(sorted(block for block in blocks if block.day < 7 * weeks)), weeks)


def _room_days(layout: Layout) -> RoomDays:
    held: RoomDays = defaultdict(list)
    for block in layout.blocks:
        held[block.room, block.day].append(block)
    return held


def _with_halves_joined(layout: Layout) -> Layout:
    return Layout(tuple(sorted(plain.with_halves_joined(layout.blocks))), layout.weeks)


def _named(layout: Layout) -> plain.Schedule:
    """Without the blocks of rooms and specialties that do not exist."""
    rooms = dict(Room.objects.values_list("pk", "name"))
    specialties = dict(Specialty.objects.values_list("pk", "name"))
    blocks = (
        plain.Block(rooms[b.room], b.day, specialties[b.specialty], b.part)
        for b in layout.blocks
        if b.room in rooms and b.specialty in specialties
    )
    return plain.Schedule(tuple(blocks), layout.weeks)
