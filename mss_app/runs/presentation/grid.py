"""A schedule as rooms by days, one grid for each week of the cycle."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from mss_app.runs.presentation.parts import Colours, days_by_week, in_week, weekday
from quotas.result import BlockJSON, MovedBlock, ScheduleJSON


@dataclass(frozen=True)
class Tile:
    specialty: str
    colour: int
    icu: bool
    note: str


@dataclass(frozen=True)
class Grid:
    caption: str
    week: int
    days: list[str]
    rooms: list[tuple[str, list[list[Tile]]]]


def schedule_grids(
    schedule: ScheduleJSON,
    colours: Colours,
    room_order: Sequence[str],
    moved: Iterable[MovedBlock] = (),
) -> list[Grid]:
    """ICU blocks are marked only where the schedule has ward blocks too."""
    blocks, cycle_days = schedule["blocks"], 7 * schedule["weeks"]
    typed = not all(block["icu"] for block in blocks)
    arrivals = {_slot(move["after"]) for move in moved}
    words = {"icu": _("ICU block"), "moved": _("moved"), **half_names()}
    tiles = defaultdict(list)
    for block in sorted(blocks, key=_slot):
        icu = typed and block["icu"]
        facts = (block["part"], icu and "icu", _slot(block) in arrivals and "moved")
        note = " · ".join(words[fact] for fact in facts if fact in words)
        name = block["specialty"]
        tiles[block["room"], block["day"]].append(Tile(name, colours.get(name, 0), icu, note))
    rank = {room: at for at, room in enumerate(room_order)}
    used = {block["room"] for block in blocks}
    rooms = sorted(used, key=lambda room: (rank.get(room, len(rank)), _natural(room)))
    return [
        Grid(
            in_week(_("Rooms by day"), days, cycle_days),
            days[0] // 7 + 1,
            [weekday(day) for day in days],
            [(room, [tiles[room, day] for day in days]) for room in rooms],
        )
        for days in days_by_week((block["day"] for block in blocks), cycle_days)
    ]


def half_names() -> dict[object, str]:
    return {"am": _("morning"), "pm": _("afternoon")}


def _slot(block: BlockJSON) -> tuple[str, int, str]:
    return block["room"], block["day"], block["part"]


def _natural(room: str) -> tuple[str, str]:
    """OR 2 comes before OR 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), room.casefold()), room
