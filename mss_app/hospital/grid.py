"""The server's side of `<schedule-grid>`, the editor of rooms by days."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from django import forms
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext

from mss_app.hospital.models import Room, Specialty
from mss_app.refusals import translate
from simulation.schedule import MAX_CYCLE_WEEKS, Block, Part, Schedule, day_name


@dataclass(frozen=True, order=True)
class GridBlock:
    """Room and specialty are ids, so that an open page survives a change of name."""

    room: int
    day: int
    specialty: int
    part: Part = Part.FULL
    icu: bool = True
    pinned: bool = False


@dataclass(frozen=True)
class Layout:
    blocks: tuple[GridBlock, ...]
    weeks: int = 1

    def to_json(self) -> str:
        rows = [[b.room, b.day, b.specialty, b.part, b.icu, b.pinned] for b in self.blocks]
        return json.dumps({"weeks": self.weeks, "blocks": rows}, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> Self:
        """Raises `ValueError` unless the blocks lie within the cycle and do not overlap."""
        match json.loads(text):
            case {"weeks": int(weeks), "blocks": list(rows)}:
                blocks = tuple(sorted(map(_block, rows)))
            case _:
                raise ValueError("not a layout")
        Schedule(tuple(Block(str(b.room), b.day, "", b.part) for b in blocks), weeks)
        return cls(blocks, int(weeks))


def _block(row: object) -> GridBlock:
    match row:
        case [int(room), int(day), int(specialty), str(part), bool(icu), bool(pinned)]:
            return GridBlock(int(room), int(day), int(specialty), Part(part), icu, pinned)
    raise ValueError("not a block")


class LayoutField(forms.Field):
    widget = forms.HiddenInput

    def to_python(self, value: Any) -> Layout | None:
        if value in self.empty_values:
            return None
        try:
            return Layout.from_json(value)
        except (ValueError, RecursionError) as error:
            problem = gettext("The blocks could not be read. Load the page again.")
            raise forms.ValidationError(problem) from error

    def prepare_value(self, value: Any) -> Any:
        return value.to_json() if isinstance(value, Layout) else value


def grid(
    layout: Layout,
    *,
    block_types: bool = False,
    pins: bool = False,
    cycle: bool = False,
    new_rooms: Sequence[str] = (),
    notes: Mapping[tuple[int, int], str] = {},
) -> dict[str, Any]:
    """The context of hospital/grid.html. `cycle` lets the user change the number of weeks.

    Retired rooms and specialties appear only where the layout still has them. `new_rooms` have
    the ids -1, -2 and so on. `notes`, by room and day, stay in their cells until those change.
    """
    used_rooms = {block.room for block in layout.blocks}
    used_specialties = {block.specialty for block in layout.blocks}
    rooms = {
        room.pk: room.name
        for room in Room.objects.all()
        if not room.retired or room.pk in used_rooms
    } | {-number: name for number, name in enumerate(new_rooms, start=1)}
    specialties = {
        each.pk: each
        for each in Specialty.objects.all()
        if not each.retired or each.pk in used_specialties
    }
    blocks = tuple(b for b in layout.blocks if b.room in rooms and b.specialty in specialties)
    days = range(7 * MAX_CYCLE_WEEKS)
    return {
        "layout": Layout(blocks, layout.weeks).to_json(),
        "rooms": json.dumps(list(rooms.items())),
        "notes": json.dumps({f"{room}/{day}": text for (room, day), text in notes.items()}),
        "weekdays": json.dumps([str(name) for name in WEEKDAYS.values()]),
        "days": json.dumps([translate(day_name(day, MAX_CYCLE_WEEKS)) for day in days]),
        "specialties": list(specialties.values()),
        "block_types": block_types,
        "pins": pins,
        "cycle": cycle,
    }
