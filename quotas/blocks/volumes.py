"""What a block of each specialty holds."""

from dataclasses import dataclass

import numpy as np

from quotas.peaks import Floats
from quotas.rooms import HALF, SIZES, Counts, count_blocks
from simulation.hospital import Hospital


@dataclass(frozen=True, eq=False)
class Volumes:
    """Arrays are by specialty."""

    present: Counts
    patients_per_block: Floats
    icu_share: Floats
    icu_load: Floats
    """The blocks that a cycle's ICU patients would fill on their own: share × blocks."""
    fewest_icu_blocks: Floats
    """That, rounded up to a whole block, or to a half where the specialty has halves."""
    places: Floats
    """Axes: ([full, half], specialty)."""

    @classmethod
    def of(cls, hospital: Hospital) -> "Volumes":
        present = count_blocks(hospital, hospital.schedule.blocks)
        blocks = SIZES @ present.sum(axis=2)
        patients = np.array([s.patients_per_cycle for s in hospital.specialties])
        icu_patients = np.array([s.icu_patients_per_cycle for s in hospital.specialties])
        share = icu_patients / np.where(patients > 0, patients, 1)
        step = np.where(present[HALF].any(axis=1), 0.5, 1)
        per_block = np.array([s.max_per_block for s in hospital.specialties], dtype=float)
        return cls(
            present=present,
            patients_per_block=patients / blocks,
            icu_share=share,
            icu_load=share * blocks,
            fewest_icu_blocks=np.ceil((share * blocks / step).round(9)) * step,
            places=np.stack([per_block, np.ceil(per_block / 2)]),
        )
