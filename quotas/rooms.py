"""From blocks per specialty and day to rooms, keeping as many present assignments as possible."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from quotas.limits import Limits, PinnedBlock
from quotas.limits.bounds import BlockBounds
from simulation.hospital import Hospital
from simulation.schedule import Block, Part, Schedule

Counts = NDArray[np.int64]
"""Numbers of blocks. Axes: ([full, half], specialty, day)."""
FULL, HALF = range(2)
SIZES = np.array([1.0, 0.5])
PARTS = (Part.FULL, Part.MORNING, Part.AFTERNOON)

Assignment = tuple[str, int, str, Part]


def assignment(block: Block | PinnedBlock) -> Assignment:
    """All that identifies a block. Its type does not."""
    return block.room, block.day, block.specialty, block.part


def cell(hospital: Hospital, block: Block | PinnedBlock) -> tuple[int, int, int]:
    """A block's index in `Counts`."""
    return int(block.part != Part.FULL), hospital.names.index(block.specialty), block.day


def count_blocks(hospital: Hospital, blocks: Iterable[Block | PinnedBlock]) -> Counts:
    counts = np.zeros((2, len(hospital.specialties), hospital.cycle_days), dtype=np.int64)
    for block in blocks:
        counts[cell(hospital, block)] += 1
    return counts


def assign_rooms(hospital: Hospital, limits: Limits, counts: Counts) -> Schedule | None:
    """A schedule with these counts, or `None` if they do not fit into the rooms."""
    if counts.min() < 0:
        return None
    planner = _RoomPlanner(hospital, limits)
    blocks: list[Block] = []
    for day in range(hospital.cycle_days):
        if counts[..., day].any():
            if (placed := planner.place(day, counts[..., day])) is None:
                return None
            blocks += placed
    rooms = hospital.schedule.rooms
    blocks.sort(key=lambda block: (rooms.index(block.room), block.day, block.part))
    return Schedule(tuple(blocks), hospital.schedule.weeks)


def assign_types(
    hospital: Hospital, limits: Limits, schedule: Schedule, icu_counts: Counts
) -> Schedule:
    """Mark so many blocks as ICU blocks: the pinned ones, then those of the first rooms."""
    pinned = {assignment(pin): pin.icu for pin in limits.pinned_blocks if pin.icu is not None}
    left = icu_counts - count_blocks(hospital, {pin for pin in limits.pinned_blocks if pin.icu})
    blocks = []
    for block in schedule.blocks:
        if (icu := pinned.get(assignment(block))) is None:
            icu = bool(left[cell(hospital, block)] > 0)
            left[cell(hospital, block)] -= icu
        blocks.append(replace(block, icu=icu))
    return replace(schedule, blocks=tuple(blocks))


def moved_blocks(before: Schedule, after: Schedule) -> list[tuple[Block, Block]]:
    """Each block that changes its room or its time, as it was and as it will be."""
    old, new = ({assignment(block) for block in s.blocks} for s in (before, after))
    arrivals = defaultdict(list)
    for block in sorted(after.blocks, key=lambda block: block.day):
        if assignment(block) not in old:
            arrivals[block.specialty, block.size].append(block)
    gone = [block for block in before.blocks if assignment(block) not in new]
    moves: dict[Block, Block] = {}
    for same_day in (True, False):
        for block in sorted(set(gone) - set(moves), key=lambda block: (block.day, block)):
            free = arrivals[block.specialty, block.size]
            if target := next((b for b in free if b.day == block.day or not same_day), None):
                free.remove(target)
                moves[block] = target
    return sorted(moves.items(), key=lambda move: (move[0].specialty, move[0].day, move[0]))


class _RoomPlanner:
    """Each day is a small assignment problem. Its tables have axes (part, specialty, room, day)."""

    def __init__(self, hospital: Hospital, limits: Limits) -> None:
        self._names, self._rooms = hospital.names, hospital.schedule.rooms
        self._bounds = BlockBounds.of(hospital, limits)
        self._shape = (len(PARTS), len(self._names), len(self._rooms), hospital.cycle_days)
        self._pinned = self._marks(limits.pinned_blocks)
        present = self._marks(hospital.schedule.blocks)
        # A block that must move prefers a room that is open that day, and one that it knows.
        open_today = present.any(axis=(0, 1), keepdims=True)
        familiar = present.any(axis=(0, 3), keepdims=True)
        kept = present * np.array([2, 1, 1])[:, None, None, None]
        self._worth = (6 * len(self._rooms) + 1) * kept + 2 * open_today + familiar

    def place(self, day: int, counts: NDArray[np.int64]) -> list[Block] | None:
        # Imported here, because it slows every start by a fifth of a second.
        from scipy.optimize import Bounds, LinearConstraint, milp

        rooms, wanted = len(self._rooms), counts[[FULL, HALF, HALF], :, None] > 0
        part, row, room = np.nonzero(wanted & self._bounds.may_use)
        pinned = self._pinned[part, row, room, day]
        if pinned.sum() < self._pinned[..., day].sum():
            return None
        # One variable for each possible block, then one for each room that may be opened.
        size, in_room = len(part), room == np.arange(rooms)[:, None]
        count_of = (part > 0) * len(self._names) + row == np.arange(counts.size)[:, None]
        answer = milp(
            np.r_[-self._worth[part, row, room, day], np.zeros(rooms)],
            integrality=np.ones(size + rooms, dtype=np.int64),
            bounds=Bounds(np.r_[pinned, np.zeros(rooms)], 1),
            constraints=[
                LinearConstraint(np.pad(count_of, [(0, 0), (0, rooms)]), counts.flat, counts.flat),
                LinearConstraint(np.c_[in_room & (part != 1), -np.eye(rooms)], ub=0),
                LinearConstraint(np.c_[in_room & (part != 2), -np.eye(rooms)], ub=0),
                LinearConstraint(
                    np.arange(size + rooms) >= size, ub=self._bounds.rooms_per_day[day]
                ),
            ],
            options={"mip_rel_gap": 0, "presolve": False},
        )
        if answer.x is None:
            return None
        return [
            Block(self._rooms[room[index]], day, self._names[row[index]], PARTS[part[index]])
            for index in np.flatnonzero(answer.x[:size] > 0.5)
        ]

    def _marks(self, blocks: Iterable[Block | PinnedBlock]) -> NDArray[np.bool_]:
        marks = np.zeros(self._shape, dtype=bool)
        for block in blocks:
            row, room = self._names.index(block.specialty), self._rooms.index(block.room)
            marks[PARTS.index(block.part), row, room, block.day] = True
        return marks
