"""Add, rename and reorder operating rooms."""

from collections.abc import Iterable

from django.db import transaction

from mss_app.accounts import audit, edits
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.hospital.changes import held, record_change, rename
from mss_app.hospital.models import Room
from simulation.messages import Message

LABELS = {"name": Message("Name")}
describe = edits.labelled(LABELS)


@transaction.atomic
def add_rooms(names: Iterable[str], *, by: Actor) -> None:
    """All or none."""
    by.require(Role.MANAGER)
    for name in names:
        save_room(Room(), {"name": name}, by=by)


@transaction.atomic
def move_room(room: Room, position: int, *, by: Actor) -> None:
    """Make it the first room in use for 1, the second for 2, and so on."""
    by.require(Role.MANAGER)
    room = held(room)
    before = list(Room.objects.filter(retired=False))
    after = [each for each in before if each != room]
    after.insert(min(max(position - 1, 0), len(after)), room)
    if after != before and not room.retired:
        for number, each in enumerate(after, start=1):
            each.position = number
        Room.objects.bulk_update(after, ["position"])
        label, message = Message("Rooms"), Message("Changed the order of the rooms")
        was, now = ({label: [each.name for each in rooms]} for rooms in (before, after))
        audit.record(by, audit.Area.HOSPITAL, message, before=was, after=now)


@transaction.atomic
def save_room(
    room: Room, values: edits.Values, *, by: Actor, seen: edits.Seen | None = None
) -> Room:
    by.require(Role.MANAGER)
    room = held(room)
    stored = edits.values_of(room, LABELS)
    before = describe(stored) if room.pk else None
    rename(room, edits.merge(stored, values, seen, describe)["name"])
    room.save()
    record_change(room, before, describe({"name": room.name}), by=by)
    return room
