"""Blocks from the cases per day, for a history without rooms."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import count

import numpy as np

from mss_app.reading.proposal.recent import REGULAR, Evidence, RecentWeeks, cycle_weeks, turns_of
from simulation.schedule import Block

_FEWEST, _MOST = 1.5, 5.0
"""Cases in a block, on average."""
_WHOLE = 0.2
"""How far from a whole number of blocks a day may lie."""


def blocks_by_volume(recent: RecentWeeks, room: str) -> tuple[int, dict[Block, Evidence]]:
    """The weeks in the cycle, and its blocks, in as few made-up rooms as will hold them."""
    cases = recent.cases
    operated = Counter(zip(cases["specialty"], cases["weekday"], cases["week"], strict=True))
    names = [str(name) for name in cases["specialty"].value_counts().index]
    volumes = {
        (name, day): {week: operated[name, day, week] for week in recent.open_weeks[day]}
        for name in names
        for day in range(7)
    }
    slots = {key: _busy_or_not(by_week) for key, by_week in volumes.items()}
    weeks = cycle_weeks(slots.values())
    rooms = {day: count(1) for day in range(7 * weeks)}
    blocks = {}
    for name in names:
        days = {
            7 * turn + day: {week: volumes[name, day][week] for week in own}
            for day in range(7)
            for turn, own in enumerate(turns_of(slots[name, day], weeks))
        }
        for day, evidence in _blocks(days, recent):
            blocks[next(rooms[day]), day, name] = evidence
    return weeks, {
        Block(f"{room} {n}", day, name): blocks[n, day, name] for n, day, name in sorted(blocks)
    }


def _busy_or_not(by_week: dict[int, int]) -> dict[int, bool]:
    mean = np.mean([*by_week.values()] or [0])
    return {week: bool(cases > mean) for week, cases in by_week.items()}


def _blocks(days: dict[int, dict[int, int]], recent: RecentWeeks) -> Iterator[tuple[int, Evidence]]:
    """One specialty's, from its cases by day of the cycle and by week."""
    used = {day: recent.share({w: n > 0 for w, n in weeks.items()}) for day, weeks in days.items()}
    regular = [day for day in days if used[day] >= REGULAR]
    likeliest = max(used, key=used.__getitem__)
    if not regular and sum(cases > 0 for cases in days[likeliest].values()) > 1:
        regular = [likeliest]  # plans leave out a specialty without a block
    means = {day: recent.share(days[day]) / used[day] for day in regular}
    size = _block_size(list(means.values())) if means else 0
    for day, mean in means.items():
        for block in range(max(round(mean / size), int(used[day] > 0.75 or len(means) == 1))):
            # A further block shows in cases that the others could hardly have held.
            needed = (block + 0.25) * size if block else 0
            seen = sum(cases > needed for cases in days[day].values())
            yield day, Evidence(seen, len(days[day]))


def _block_size(means: list[float]) -> float:
    """The largest of which the days' cases are about whole multiples."""
    busiest = max(means)
    fewest_blocks = math.ceil(busiest / _MOST)
    for blocks in range(fewest_blocks, int(busiest / _FEWEST) + 1):
        shares = np.array(means) / (busiest / blocks)
        if np.mean(abs(shares - shares.round())) <= _WHOLE:
            return busiest / blocks
    return busiest / fewest_blocks
