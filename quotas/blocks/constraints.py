"""The constraints of the block model. Numbers in brackets are the paper's equations."""

from collections import defaultdict

import numpy as np

from quotas.blocks.model import BlockModel
from quotas.limits import Limits, PinnedBlock
from quotas.limits.bounds import UNLIMITED, PlaceBounds
from quotas.plan import Policy
from quotas.rooms import FULL, HALF, SIZES, assignment, cell, count_blocks
from quotas.solver.program import total
from simulation.hospital import Hospital
from simulation.schedule import Block, Part, Schedule

Staying = dict[Block | PinnedBlock, object]
"""Whether each block stays where it is: 1, or a variable."""


def build_model(hospital: Hospital, policy: Policy, limits: Limits, start: Schedule) -> BlockModel:
    """The model without an objective. Where blocks do not move, they are constants: (25)."""
    model = BlockModel(hospital, policy, limits, start)
    if policy.moves_blocks:
        keep_each_specialtys_blocks(model)
        respect_daily_maximum(model)
        rooms = RoomGroups(model)
        fit_blocks_into_rooms(model, rooms)
        keep_blocks_in_their_rooms(model, rooms, limit_moved_blocks(model))
    if policy.has_block_types:
        choose_icu_blocks_among_blocks(model)
        put_icu_patients_in_icu_blocks(model)
        meet_icu_share(model)
        require_enough_icu_blocks(model)
    bound_icu_places(model)
    return model


class RoomGroups:
    """Rooms that the same specialties may use are interchangeable, and are counted together."""

    def __init__(self, model: BlockModel) -> None:
        users, groups = np.unique(model.bounds.may_use, axis=1, return_inverse=True)
        self.of_room = dict(zip(model.hospital.schedule.rooms, groups.ravel(), strict=True))
        self.sizes = np.bincount(groups.ravel())
        start = np.zeros((*model.blocks.shape, len(self.sizes)), dtype=np.int64)
        for block in model.start.blocks:
            start[*cell(model.hospital, block), self.of_room[block.room]] += 1
        is_open = model.bounds.rooms_per_day[:, None] > 0
        self.blocks = model.blocks[..., None]
        """Axes: ([full, half], specialty, day, group)."""
        if len(self.sizes) > 1:
            exists = (
                (model.volumes.present.sum(axis=2)[..., None, None] > 0) & users[:, None] & is_open
            )
            self.blocks = model.variables(2 * self.sizes * exists, start)
            for index in np.ndindex(model.blocks.shape):
                model.require(total(self.blocks[index]) == model.blocks[index])
        split_start = np.zeros(start.shape[2:])
        for room, day in {(b.room, b.day) for b in model.start.blocks if b.part != Part.FULL}:
            split_start[day, self.of_room[room]] += 1
        has_halves = model.volumes.present[HALF].any()
        self.split = model.variables(self.sizes * is_open * has_halves, split_start)
        """The rooms that hold half blocks. Axes: (day, group)."""


def keep_each_specialtys_blocks(model: BlockModel) -> None:
    """(2): moving blocks never changes how many a specialty has. A half stays a half."""
    for index in np.ndindex(model.blocks.shape[:2]):
        model.require(total(model.blocks[index]) == int(model.volumes.present[index].sum()))


def respect_daily_maximum(model: BlockModel) -> None:
    """(3): a specialty has only so many teams."""
    for row, day in np.ndindex(model.blocks.shape[1:]):
        model.require(total(model.blocks[:, row, day], SIZES) <= model.bounds.blocks_per_day[row])


def fit_blocks_into_rooms(model: BlockModel, rooms: RoomGroups) -> None:
    """(4) and (5): a room holds one block or two halves, and a day has only so many rooms."""
    for day, most in enumerate(model.bounds.rooms_per_day.tolist()):
        for group, size in enumerate(rooms.sizes.tolist()):
            full, halves = rooms.blocks[:, :, day, group]
            model.require(total(halves) <= total(rooms.split[day, group], 2))
            model.require(total(full) + rooms.split[day, group] <= size)
        model.require(total(model.blocks[FULL, :, day]) + total(rooms.split[day]) <= most)


def limit_moved_blocks(model: BlockModel) -> Staying:
    """Pinned blocks stay, and so do enough others to respect the most blocks that may move."""
    pins = {assignment(pin): pin for pin in model.limits.pinned_blocks}
    stays: Staying = dict.fromkeys(pins.values(), 1)
    if (most := model.limits.max_moved_blocks) is not None:
        present = model.hospital.schedule.blocks
        in_start = {assignment(block) for block in model.start.blocks}
        for block in present:
            if not any(_overlap(block, pin) for pin in pins.values()):
                start = assignment(block) in in_start
                stays[block] = model.variables(1, start, whole=block.part != Part.FULL).item()
        kept = [1 if assignment(block) in pins else stays.get(block, 0) for block in present]
        sizes = [block.size for block in present]
        model.require(total(kept, sizes) >= sum(sizes) - most)
    return stays


def keep_blocks_in_their_rooms(model: BlockModel, rooms: RoomGroups, stays: Staying) -> None:
    """The counts cover the blocks that stay."""
    staying, halves = defaultdict(list), defaultdict(list)
    for block, stay in stays.items():
        staying[*cell(model.hospital, block), rooms.of_room[block.room]].append(stay)
        if block.part != Part.FULL:
            halves[block.room, block.day].append(stay)
    for index, blocks in staying.items():
        model.require(total(blocks) <= rooms.blocks[index])
    # Two halves that stay in different rooms cannot share one.
    held = defaultdict(list)
    for (room, day), blocks in halves.items():
        held[day, rooms.of_room[room]].append(holds := model.variables(1, 0, whole=False).item())
        for stay in blocks:
            model.require(total(holds) >= stay)
    for place, holding in held.items():
        model.require(total(holding) <= rooms.split[place])


def choose_icu_blocks_among_blocks(model: BlockModel) -> None:
    """(5): a block has one type, which a pin may fix."""
    pins = model.limits.pinned_blocks
    icu = count_blocks(model.hospital, {pin for pin in pins if pin.icu})
    ward = count_blocks(model.hospital, {pin for pin in pins if pin.icu is False})
    for index in np.ndindex(model.blocks.shape):
        model.require(total(model.icu_blocks[index]) + int(ward[index]) <= model.blocks[index])
        if icu[index]:
            model.require(total(model.icu_blocks[index]) >= int(icu[index]))


def put_icu_patients_in_icu_blocks(model: BlockModel) -> None:
    """(6): only ICU blocks have an ICU share, of at most 1 each."""
    for row, day in np.ndindex(model.shares.shape):
        model.require(total(model.icu_blocks[:, row, day], SIZES) >= model.shares[row, day])


def meet_icu_share(model: BlockModel) -> None:
    """(7): over the cycle, each specialty operates on all its ICU patients."""
    for shares, load in zip(model.shares, model.volumes.icu_load.tolist(), strict=True):
        model.require(total(shares) == load)


def require_enough_icu_blocks(model: BlockModel) -> None:
    """This follows from (6) and (7), but stating it rounded up spares the solver a long search."""
    for row, fewest in enumerate(model.volumes.fewest_icu_blocks.tolist()):
        model.require(total(model.icu_blocks[:, row], SIZES[:, None]) >= fewest)


def bound_icu_places(model: BlockModel) -> None:
    """The limits on ICU places count every place of an ICU block."""
    bounds, places = PlaceBounds.of(model.hospital, model.limits), model.volumes.places
    for row, day in np.argwhere((bounds.lower > 0) | (bounds.upper < UNLIMITED)):
        icu_places = total(model.icu_blocks[:, row, day], places[:, row])
        model.require(icu_places >= int(bounds.lower[row, day]))
        model.require(icu_places <= int(bounds.upper[row, day]))
    for day, most in model.limits.daily_icu_total.items():
        model.require(total(model.icu_blocks[..., day], places) <= most)


def _overlap(block: Block, pin: PinnedBlock) -> bool:
    same_time = block.part == pin.part or Part.FULL in (block.part, pin.part)
    return block.room == pin.room and block.day == pin.day and same_time
