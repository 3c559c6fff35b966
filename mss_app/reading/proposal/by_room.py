"""Blocks from who operated in which room."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from mss_app.reading.proposal.recent import REGULAR, Evidence, RecentWeeks, cycle_weeks, turns_of
from simulation.schedule import Block, Part

_SHARED = 0.6
"""Two specialties share a room's day if both were in it on this share of the days."""
_GUEST = 0.25
"""A specialty with a smaller share of a room's cases on a day was only fitted in."""

_Present = dict[int, frozenset[str]]
"""By week: the specialties that had the room."""


def blocks_by_room(recent: RecentWeeks) -> tuple[int, dict[Block, Evidence]]:
    """The weeks in the cycle, and its blocks."""
    slots = _slots(recent)
    weeks = cycle_weeks(map(_without_chance, slots.values()))
    blocks = {
        Block(room, 7 * turn + weekday, name, part): _evidence(name, present)
        for (room, weekday), slot in slots.items()
        for turn, own in enumerate(turns_of(_without_chance(slot), weeks))
        for present in [{week: slot[week] for week in own}]
        for name, part in _holders(present, recent)
    }
    return weeks, blocks | dict(_for_the_rest(blocks, slots, weeks))


def _slots(recent: RecentWeeks) -> dict[tuple[str, int], _Present]:
    cases = recent.cases[recent.cases["room"] != ""]
    lists: dict[tuple[str, int, int], Counter[str]] = defaultdict(Counter)
    for room, weekday, week, name in cases[["room", "weekday", "week", "specialty"]].to_numpy():
        lists[room, weekday, week][name] += 1

    def holders(operated: Counter[str]) -> frozenset[str]:
        return frozenset(name for name, n in operated.items() if n >= _GUEST * operated.total())

    places = sorted({(room, day) for room, day, _ in lists}, key=lambda p: (_in_order(p[0]), p[1]))
    return {
        (room, day): {week: holders(lists[room, day, week]) for week in recent.open_weeks[day]}
        for room, day in places
    }


def _without_chance(present: _Present) -> _Present:
    """A specialty that was there once or twice says nothing about the cycle."""
    seen = Counter(name for names in present.values() for name in names)
    return {week: frozenset(n for n in names if seen[n] > 2) for week, names in present.items()}


def _holders(present: _Present, recent: RecentWeeks) -> list[tuple[str, Part]]:
    """The history has no times, so the specialty that was there more often gets the morning."""
    shares = {
        name: recent.share({week: name in names for week, names in present.items()})
        for name in sorted(set().union(*present.values()))
    }
    ranked = sorted(shares, key=shares.__getitem__, reverse=True)
    if len(ranked) > 1 and shares[ranked[1]] >= _SHARED:
        return [(ranked[0], Part.MORNING), (ranked[1], Part.AFTERNOON)]
    return [(name, Part.FULL) for name in ranked[:1] if shares[name] >= REGULAR]


def _evidence(name: str, present: _Present) -> Evidence:
    return Evidence(sum(name in names for names in present.values()), len(present))


def _for_the_rest(
    blocks: dict[Block, Evidence], slots: dict[tuple[str, int], _Present], weeks: int
) -> Iterator[tuple[Block, Evidence]]:
    """Plans leave out a specialty without a block, so a small one gets its likeliest free room."""
    taken = {(block.room, block.day % 7) for block in blocks}
    placed = {block.specialty for block in blocks}
    found = [
        (_evidence(name, slot), name, place)
        for place, slot in slots.items()
        for name in sorted(set().union(*list(slot.values())[len(slot) // 2 :]) - placed)
    ]
    for evidence, name, (room, weekday) in sorted(found, key=lambda each: -each[0].seen):
        if evidence.seen > 1 and name not in placed and (room, weekday) not in taken:
            placed.add(name)
            taken.add((room, weekday))
            yield from ((Block(room, 7 * turn + weekday, name), evidence) for turn in range(weeks))


def _in_order(room: str) -> str:
    """OR 2 comes before OR 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(9), room.lower())
