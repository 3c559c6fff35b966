"""The paper's model on counts per specialty and day: its variables and its objective.

Rooms are interchangeable, so counting blocks has the optimum of the printed model, without the
many equal solutions that make it slow to prove. The constraints are in `constraints.py`.
"""

import numpy as np

from quotas.blocks.volumes import Volumes
from quotas.limits import Limits
from quotas.limits.bounds import BlockBounds
from quotas.peaks import Peaks
from quotas.plan import Policy
from quotas.rooms import FULL, HALF, SIZES, count_blocks
from quotas.solver.program import Cells, Program, total
from simulation.hospital import Hospital
from simulation.schedule import Schedule


class BlockModel(Program):
    """Every whole-number variable starts at its value in the schedule `start`."""

    blocks: Cells
    icu_blocks: Cells
    """Axes: ([full, half], specialty, day). Without block types, the two are the same."""
    shares: Cells
    """The ICU shares of a day's blocks, summed. Axes: (specialty, day)."""

    def __init__(self, hospital: Hospital, policy: Policy, limits: Limits, start: Schedule) -> None:
        super().__init__()
        self.hospital, self.policy, self.limits, self.start = hospital, policy, limits, start
        self.volumes, self.bounds = Volumes.of(hospital), BlockBounds.of(hospital, limits)
        most = self.volumes.present
        self.blocks = most.astype(object)
        if policy.moves_blocks:
            in_a_day = self.bounds.blocks_per_day[:, None] // SIZES[:, None, None]
            most = np.minimum(most.sum(axis=2, keepdims=True), in_a_day)
            most = most * (self.bounds.rooms_per_day > 0)
            self.blocks = self.variables(most, count_blocks(hospital, start.blocks))
        self.icu_blocks = self.blocks
        if policy.has_block_types:
            icu_start = count_blocks(hospital, (block for block in start.blocks if block.icu))
            self.icu_blocks = self.variables(most, icu_start)
            share_limit = self.volumes.icu_load[:, None] * most.any(axis=0)
            self.shares = self.variables(share_limit, 0, whole=False)

    def minimise_peaks(self, peaks: Peaks) -> None:
        """Equation (1). Without block types, (26) gives every block the same ICU share."""
        patients = self.volumes.patients_per_block
        share = self.volumes.icu_share * (not self.policy.has_block_types)
        per_block = peaks.per_item(patients * share, patients * (1 - share))
        sources = [(self.blocks[kind], SIZES[kind] * per_block) for kind in (FULL, HALF)]
        if self.policy.has_block_types:
            # As in (13), a share turns ward patients into ICU patients.
            sources.append((self.shares, peaks.per_item(patients, -patients)))
        objective = self.highest_loads(peaks, sources)
        self.problem.setObjective(objective + self.hospital.weights.icu_block * self.all_icu_blocks)

    @property
    def all_icu_blocks(self) -> float:
        counted = self.icu_blocks if self.policy.has_block_types else 0
        expression: float = total(counted, SIZES[:, None, None])
        return expression
