"""The 64 generated hospitals of the paper's section 4.2."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from simulation.demand import Stream, generator
from simulation.hospital import Hospital, Specialty
from simulation.schedule import Block, Schedule

OPERATING_DAYS = 5
FEWEST_BLOCKS = 2


class Shape(NamedTuple):
    specialties: int
    rooms: int
    icu_patients: int
    ward_patients: int
    """Both per week."""


SHAPES = tuple(
    Shape(specialties, rooms, icu * rooms, ward * rooms)
    for specialties in (2, 4, 6, 8)
    for rooms in (specialties, 2 * specialties)
    for icu, ward, _draw in product((1, 2), (5, 10), range(2))
)


def generated_hospital(source: Hospital, number: int, seed: int) -> Hospital:
    """The hospital of `SHAPES[number]`, with the stays, staffing and weights of `source`."""
    shape, rng = SHAPES[number], generator(seed, Stream.INSTANCES, number)
    blocks = _blocks_per_specialty(shape, rng)
    specialties = tuple(
        _specialty(f"Specialty {row + 1}", count, shape, source, rng)
        for row, count in enumerate(blocks)
    )
    # Filling room after room spreads each specialty's blocks evenly over the week.
    owners = np.repeat([specialty.name for specialty in specialties], blocks).tolist()
    schedule = Schedule(
        tuple(
            Block(f"OR {index // OPERATING_DAYS + 1}", index % OPERATING_DAYS, name)
            for index, name in enumerate(owners)
        )
    )
    ward = next(unit for unit in source.units if not unit.is_icu)
    icu = replace(source.icus[0], name="ICU", beds=None)
    units = (icu, *(replace(ward, name=specialty.ward) for specialty in specialties))
    return Hospital(schedule, specialties, units, source.weights, source.week_one)


def _blocks_per_specialty(shape: Shape, rng: np.random.Generator) -> list[int]:
    """Each draws up to half of what is left, but leaves the others their minimum. The last one
    takes the rest."""
    blocks, left = [], shape.rooms * OPERATING_DAYS
    for others in range(shape.specialties - 1, 0, -1):
        drawn = int(rng.integers(left // 2, endpoint=True))
        blocks.append(min(max(drawn, FEWEST_BLOCKS), left - FEWEST_BLOCKS * others))
        left -= blocks[-1]
    return [*blocks, left]


def _specialty(
    name: str, blocks: int, shape: Shape, source: Hospital, rng: np.random.Generator
) -> Specialty:
    all_blocks = shape.rooms * OPERATING_DAYS
    icu, ward = shape.icu_patients * blocks / all_blocks, shape.ward_patients * blocks / all_blocks
    icu_stays = [s.icu_stays for s in source.specialties if len(s.icu_stays)]
    ward_stays = [s.ward_stays for s in source.specialties if len(s.ward_stays)]
    return Specialty(
        name,
        icu="ICU",
        ward=name,
        max_per_block=(shape.icu_patients + shape.ward_patients) // all_blocks + 1,
        icu_patients_per_cycle=icu,
        ward_patients_per_cycle=ward,
        cycle_counts=np.array([[icu, ward]]),
        icu_stays=icu_stays[rng.integers(len(icu_stays))],
        ward_stays=ward_stays[rng.integers(len(ward_stays))],
        emergency_icu_stays=np.zeros((0, 2), dtype=np.int64),
        emergency_icu_rate=np.zeros(7),
    )
