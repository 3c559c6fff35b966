"""Add and rename operating rooms."""

from collections.abc import Iterable

from django.db import transaction

from mss_app.accounts import edits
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
