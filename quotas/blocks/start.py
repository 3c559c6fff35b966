"""Block plans that are found without a solver."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from quotas.blocks.volumes import Volumes
from quotas.levelling import Ints, Slots, level
from quotas.limits import Limits
from quotas.limits.bounds import BlockBounds, PlaceBounds
from quotas.peaks import Floats, Peaks
from quotas.plan import Policy
from quotas.rooms import assignment
from quotas.solver import Deadline
from simulation.hospital import Hospital
from simulation.schedule import Block, Part, Schedule


def present_schedule(hospital: Hospital, policy: Policy, limits: Limits) -> Schedule:
    """The present schedule, with just enough ICU blocks if the policy has block types.

    It may break the limits.
    """
    schedule = hospital.schedule
    pinned = {assignment(pin): pin.icu for pin in limits.pinned_blocks if pin.icu is not None}
    unpinned = not policy.has_block_types
    types = {block: pinned.get(assignment(block), unpinned) for block in schedule.blocks}
    if policy.has_block_types:
        free = [block for block in schedule.blocks if assignment(block) not in pinned]
        icu_blocks = replace(schedule, blocks=tuple(filter(types.get, types))).counts(
            hospital.names
        )
        types |= dict.fromkeys(_spread_out(hospital, free, icu_blocks), True)
    return replace(schedule, blocks=tuple(replace(b, icu=types[b]) for b in schedule.blocks))


def _spread_out(hospital: Hospital, free: list[Block], icu_blocks: Floats) -> Iterator[Block]:
    """The ICU blocks that are still missing, each on a day that has few so far."""
    for row, fewest in enumerate(Volumes.of(hospital).fewest_icu_blocks):
        own = [block for block in free if block.specialty == hospital.names[row]]
        while own and icu_blocks[row].sum() < fewest:
            order = np.lexsort((icu_blocks.sum(axis=0), icu_blocks[row])).argsort()
            block = own.pop(int(order[[block.day for block in own]].argmin()))
            icu_blocks[row, block.day] += block.size
            yield block


def levelled(
    hospital: Hospital,
    policy: Policy,
    limits: Limits,
    peaks: Peaks,
    start: Schedule,
    deadline: Deadline,
) -> Schedule:
    """Improve a schedule that meets the limits, by swapping its blocks or only their types."""
    names, blocks, volumes = hospital.names, start.blocks, Volumes.of(hospital)
    rows = np.array([names.index(block.specialty) for block in blocks])
    halves = np.array([block.part != Part.FULL for block in blocks], dtype=np.int64)
    slots = Slots(
        days=np.array([block.day for block in blocks]),
        sizes=np.array([block.size for block in blocks]),
        groups=halves if policy.moves_blocks else 2 * rows + halves,
        contents=2 * rows + np.array([block.icu for block in blocks]),
    )
    icu_blocks = start.counts(names, icu_only=True).sum(axis=1)
    patients = volumes.patients_per_block
    icu = patients * volumes.icu_load / np.maximum(icu_blocks, 0.5)
    loads = np.stack([peaks.per_item(0 * icu, patients), peaks.per_item(icu, patients - icu)])
    allowed = _Allowed(hospital, limits, start, slots, volumes)
    contents = level(peaks, loads, slots, allowed, deadline).tolist()
    swapped = (
        replace(block, specialty=names[content // 2], icu=bool(content % 2))
        for block, content in zip(blocks, contents, strict=True)
    )
    return replace(start, blocks=tuple(swapped))


class _Allowed:
    """A quick test of the limits that a swap can break."""

    def __init__(
        self, hospital: Hospital, limits: Limits, start: Schedule, slots: Slots, volumes: Volumes
    ) -> None:
        self._slots, self._most_moved = slots, limits.max_moved_blocks
        self._blocks = BlockBounds.of(hospital, limits)
        self._places = PlaceBounds.of(hospital, limits)
        self._places_per_block = volumes.places[(slots.sizes < 1).astype(int)]
        rooms, present = hospital.schedule.rooms, hospital.schedule.blocks
        self._rooms = np.array([rooms.index(block.room) for block in start.blocks])
        owners = {(b.room, b.day, b.part): hospital.names.index(b.specialty) for b in present}
        self._owners = np.array([owners.get((b.room, b.day, b.part), -1) for b in start.blocks])
        pinned = {assignment(pin) for pin in limits.pinned_blocks}
        typed = {assignment(pin) for pin in limits.pinned_blocks if pin.icu is not None}
        self._pinned = np.array([assignment(block) in pinned for block in start.blocks])
        self._typed = np.array([assignment(block) in typed for block in start.blocks])

    def __call__(self, contents: Ints) -> bool:
        slots, (rows, icu) = self._slots, np.divmod(contents, 2)
        shape = self._places.lower.shape
        cells = rows * shape[1] + slots.days
        blocks = np.bincount(cells, slots.sizes, shape[0] * shape[1]).reshape(shape)
        places = self._places_per_block[np.arange(len(rows)), rows] * icu
        return bool(
            (rows == slots.contents // 2)[self._pinned].all()
            and (contents == slots.contents)[self._typed].all()
            and self._blocks.may_use[rows, self._rooms].all()
            and (blocks.max(axis=1) <= self._blocks.blocks_per_day).all()
            and (
                self._most_moved is None or slots.sizes @ (rows != self._owners) <= self._most_moved
            )
            and self._places.hold(np.bincount(cells, places, blocks.size).reshape(shape))
        )
