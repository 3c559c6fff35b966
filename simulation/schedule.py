"""The master surgery schedule: which specialty has which room on which day of the cycle."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from simulation.messages import InputError, Message

MAX_CYCLE_WEEKS = 4
MOST_PLACES = 5000
"""Of one specialty on one day, wherever a user gives them."""
WEEKDAYS = (
    Message("Monday"),
    Message("Tuesday"),
    Message("Wednesday"),
    Message("Thursday"),
    Message("Friday"),
    Message("Saturday"),
    Message("Sunday"),
)


class Part(StrEnum):
    """How much of a room's day a block takes."""

    FULL = "full"
    MORNING = "am"
    AFTERNOON = "pm"


@dataclass(frozen=True, order=True)
class Block:
    room: str
    day: int
    """Day of the cycle; 0 is the Monday of week 1."""
    specialty: str
    part: Part = Part.FULL
    icu: bool = True
    """Whether ICU patients may be operated on. Only block-type plans have ward blocks."""

    @property
    def size(self) -> float:
        return 1.0 if self.part == Part.FULL else 0.5

    def places(self, max_per_block: int) -> int:
        return max_per_block if self.part == Part.FULL else (max_per_block + 1) // 2


class _HasPart(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def part(self) -> Part: ...


AnyBlock = TypeVar("AnyBlock", bound=_HasPart)


def with_halves_joined(blocks: Sequence[AnyBlock]) -> tuple[AnyBlock, ...]:
    """A specialty that has both halves of a room's day has one whole block."""
    present, halves = set(blocks), (Part.MORNING, Part.AFTERNOON)

    def has_both(block: AnyBlock) -> bool:
        return block.part in halves and all(replace(block, part=h) in present for h in halves)

    return tuple(
        replace(block, part=Part.FULL) if has_both(block) else block
        for block in blocks
        if not (block.part == Part.AFTERNOON and has_both(block))
    )


@dataclass(frozen=True)
class Schedule:
    blocks: tuple[Block, ...]
    weeks: int = 1

    def __post_init__(self) -> None:
        if not 1 <= self.weeks <= MAX_CYCLE_WEEKS:
            raise InputError(
                Message(
                    "A schedule repeats every 1 to %(most)d weeks, but this one has %(weeks)d.",
                    most=MAX_CYCLE_WEEKS,
                    weeks=self.weeks,
                )
            )
        taken: dict[tuple[str, int, Part], Block] = {}
        for block in self.blocks:
            if not 0 <= block.day < self.days:
                raise InputError(
                    Message("%(room)s has a block outside the cycle.", room=block.room)
                )
            halves = (Part.MORNING, Part.AFTERNOON) if block.part == Part.FULL else (block.part,)
            for half in halves:
                if other := taken.get((block.room, block.day, half)):
                    raise InputError(
                        Message(
                            "%(room)s is given twice on %(day)s, to %(first)s and to %(second)s. "
                            "Remove one, or make them a morning and an afternoon block.",
                            room=block.room,
                            day=day_name(block.day, self.weeks),
                            first=other.specialty,
                            second=block.specialty,
                        )
                    )
                taken[block.room, block.day, half] = block

    @property
    def days(self) -> int:
        return 7 * self.weeks

    @property
    def rooms(self) -> tuple[str, ...]:
        """The rooms in use, in order of first mention."""
        return tuple(dict.fromkeys(block.room for block in self.blocks))

    @property
    def specialties(self) -> tuple[str, ...]:
        return tuple(sorted({block.specialty for block in self.blocks}))

    def counts(self, specialties: Sequence[str], *, icu_only: bool = False) -> NDArray[np.float64]:
        """Blocks by (specialty, day); a half block counts as 0.5."""
        rows = {name: row for row, name in enumerate(specialties)}
        table = np.zeros((len(specialties), self.days))
        for block in self.blocks:
            if block.specialty in rows and (block.icu or not icu_only):
                table[rows[block.specialty], block.day] += block.size
        return table


def day_name(day: int, weeks: int) -> Message:
    """A day of the cycle in the user's words."""
    if weeks == 1:
        return WEEKDAYS[day]
    return Message("%(weekday)s of week %(week)d", weekday=WEEKDAYS[day % 7], week=day // 7 + 1)
