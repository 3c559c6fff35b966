"""Parts of a schedule that are small enough to solve while the rest stays as it is."""

from collections.abc import Iterator

import numpy as np
import pulp
from numpy.typing import NDArray

from quotas.blocks.model import BlockModel
from simulation.hospital import Hospital

SPECIALTIES_AT_ONCE = 2
DAYS_AT_ONCE = 4

Movable = NDArray[np.bool_]
"""Where blocks may come and go. Axes: (specialty, day)."""


def parts_of(hospital: Hospital) -> Iterator[Movable]:
    """Without end, and alike on every run: by turns a few specialties, and a few days.

    The first part is empty, which leaves only block types and ICU shares to choose.
    """
    rng = np.random.default_rng(0)
    nothing = np.zeros((len(hospital.names), hospital.cycle_days), dtype=bool)
    operating_days = sorted({block.day for block in hospital.schedule.blocks})
    yield nothing
    while True:
        specialties, days = nothing.copy(), nothing.copy()
        specialties[rng.permutation(len(nothing))[:SPECIALTIES_AT_ONCE]] = True
        days[:, rng.permutation(operating_days)[:DAYS_AT_ONCE]] = True
        yield from (specialties, days)


def hold_blocks_outside(model: BlockModel, part: Movable) -> None:
    for count in model.blocks[:, ~part].flat:
        if isinstance(count, pulp.LpVariable):
            count.fixValue()
