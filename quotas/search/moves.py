"""The small changes to a quota table that its limits allow."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulation.hospital import Table


class Move(NamedTuple):
    """One of a specialty's places goes to another day."""

    row: int
    source: int
    target: int


Step = Sequence[Move]
"""One place moved, or two specialties' places swapped."""


@dataclass(frozen=True, eq=False)
class Leeway:
    """Where the limits allow places to go."""

    lowest: Table
    highest: Table
    daily_total: NDArray[np.number]

    def steps(self, table: Table) -> list[Step]:
        """All moves, and all swaps between days that are less than a week apart."""
        days = table.shape[1]
        possible = (table > self.lowest)[:, :, None] & (table < self.highest)[:, None, :]
        possible &= ~np.eye(days, dtype=bool)
        with_room = table.sum(axis=0) < self.daily_total
        steps: list[Step] = [(Move(*move),) for move in np.argwhere(possible & with_room).tolist()]
        for first, second in np.argwhere(np.triu(possible.any(axis=0))).tolist():
            if min(second - first, days - second + first) < 7:
                steps += [
                    (Move(one, first, second), Move(other, second, first))
                    for one in np.flatnonzero(possible[:, first, second]).tolist()
                    for other in np.flatnonzero(possible[:, second, first]).tolist()
                    if one != other
                ]
        return steps

    def allows(self, table: Table, step: Step) -> bool:
        """Whether a step that was listed for an earlier table is still possible."""
        if len(step) == 1 and table[:, step[0].target].sum() >= self.daily_total[step[0].target]:
            return False
        return all(
            table[row, source] > self.lowest[row, source]
            and table[row, target] < self.highest[row, target]
            for row, source, target in step
        )


def after(table: Table, step: Step) -> Table:
    moved = table.copy()
    for row, source, target in step:
        moved[row, source] -= 1
        moved[row, target] += 1
    return moved
