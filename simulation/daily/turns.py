"""Lets patients take turns for scarce beds or places, in all chains at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.int32]
"""Axes: (specialty, chain)."""
Ints = NDArray[np.int64]

ROW_BITS, CLAIM_BITS = 12, 34


def numbered(counts: NDArray[np.integer]) -> tuple[Ints, Ints]:
    """For each of the patients in a flat array of counts, the cell, and the turn within it."""
    cells = (counts > 0).nonzero()[0]
    sizes = counts.take(cells)
    ends = sizes.cumsum()
    cell = np.arange(len(cells)).repeat(sizes)
    return cells.take(cell), np.arange(len(cell)) - (ends - sizes).take(cell)


def served(
    asking: Counts, room: NDArray[np.integer], claim: Callable[[Ints, Ints, Ints], Ints]
) -> Counts:
    """How many of those who ask get in, where each chain has only so much room.

    `claim` gets the row, chain and turn of each patient who competes. The highest goes first,
    and on a tie the first row.
    """
    asked = asking.sum(axis=0, dtype=np.int32)
    taken = asking * (room > 0)
    chains = ((asked > room) & (room > 0)).nonzero()[0]
    if not len(chains):
        return taken
    cell, turn = numbered(asking.take(chains, axis=1).ravel())
    row = cell // len(chains)
    column = cell - row * len(chains)
    weakness = (1 << CLAIM_BITS) - 1 - claim(row, chains.take(column), turn)
    # One sort of packed numbers is several times quicker than sorting by three keys.
    order = (((column << CLAIM_BITS) | weakness) << ROW_BITS) | row
    order.sort()
    column = order >> (CLAIM_BITS + ROW_BITS)
    asked = asked.take(chains)
    gets_in = np.arange(len(order)) < (asked.cumsum() - asked + room.take(chains)).take(column)
    cell = (order & ((1 << ROW_BITS) - 1)) * len(chains) + column
    winners = np.bincount(cell, gets_in, len(asking) * len(chains))
    taken[:, chains] = winners.reshape(len(asking), -1)
    return taken


def turns_within(groups: Ints, count: int) -> Ints:
    """For each entry, how many before it belong to the same of so many groups."""
    # NumPy sorts 16-bit numbers in linear time.
    order = np.argsort(groups.astype(np.uint16) if count <= 2**16 else groups, kind="stable")
    sizes = np.bincount(groups, minlength=count)
    turns = np.empty_like(groups)
    turns[order] = np.arange(len(groups)) - (sizes.cumsum() - sizes).take(groups.take(order))
    return turns
