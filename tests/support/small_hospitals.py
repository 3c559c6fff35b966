"""Hospitals that are small enough to solve by hand or by enumeration."""

from datetime import date

import numpy as np

from simulation.hospital import Hospital, Specialty
from simulation.schedule import Block, Part, Schedule
from simulation.settings import ICU_STAFFING, WARD_STAFFING, Staffing, Unit, Weights

# With these, the objective is the highest expected ICU occupancy, plus γ for each ICU block.
ONE_NURSE_A_BED = Staffing((3.0, 3.0, 3.0), 0.0, ((0.0, 0.0, 0.0),) * 7, 0.0)
BEDS_ONLY = Weights(nurses=1, physicians=0, icu_block=0.1)


def specialty(name, icu, ward=0.0, *, nights=1, max_per_block=2, counts=None):
    """So many ICU and ward patients a cycle, of whom nobody stays on a ward."""
    return Specialty(
        name,
        "ICU",
        "Ward",
        max_per_block,
        icu,
        ward,
        np.array(counts or [[icu, ward]], dtype=float),
        np.array([[nights, 0]]),
        np.array([[0, 0]]),
        np.zeros((0, 2), dtype=np.int64),
        np.zeros(7),
    )


def schedule(*rooms, weeks=1):
    """One string for each room: a letter a day, "." when closed, and "A/B" for two halves."""
    blocks = []
    for number, room in enumerate(rooms, 1):
        for day, names in enumerate(room.split()):
            parts = (Part.MORNING, Part.AFTERNOON) if "/" in names else (Part.FULL,)
            pairs = zip(names.split("/"), parts, strict=True)
            blocks += [
                Block(f"OR {number}", day, name, part) for name, part in pairs if name != "."
            ]
    return Schedule(tuple(blocks), weeks)


def by_hand(rooms, *specialties, weeks=1):
    units = (Unit("ICU", True, ONE_NURSE_A_BED), Unit("Ward", False, ONE_NURSE_A_BED))
    return Hospital(schedule(*rooms, weeks=weeks), specialties, units, BEDS_ONLY, date(2025, 1, 6))


def at_random(seed, *, rooms=2, days=4, weeks=1, halves=False):
    """Up to three specialties, on one or two ICUs and wards whose weekends differ."""
    rng = np.random.default_rng(seed)

    def slot(day):
        names = rng.choice(list("AABBC."), 2 if halves and rng.random() < 0.3 else 1)
        return "/".join(names) if day % 7 < days else "."

    grid = [[slot(day) for day in range(7 * weeks)] for _ in range(rooms)]
    grid[0][:2] = "AB"
    plan = schedule(*map(" ".join, grid), weeks=weeks)
    routine = ((1.0, 0.5, 0.25),) * 5 + ((0.6, 0.7, 0.1),) * 2
    other = Staffing((2.0, 3.0, 4.0), 2.0, routine, 0.5, ((8.0, 8.0, 8.0),) * 6 + ((12.0,) * 3,))
    units = (
        Unit("ICU", True, ICU_STAFFING),
        Unit("Second ICU", True, other),
        Unit("Ward", False, WARD_STAFFING),
        Unit("Second ward", False, other),
    )
    specialties = tuple(_random_specialty(name, plan, rng) for name in plan.specialties)
    return Hospital(plan, specialties, units, Weights(), date(2025, 1, 6))


def _random_specialty(name, plan, rng):
    patients = plan.counts([name]).sum() * rng.uniform(1, 1.9)
    icu = 0.0 if name == "C" and rng.random() < 0.5 else patients * rng.uniform(0.1, 0.6)
    return Specialty(
        name,
        str(rng.choice(["ICU", "ICU", "Second ICU"])),
        str(rng.choice(["Ward", "Second ward"])),
        3,
        icu,
        patients - icu,
        np.array([[icu, patients - icu]]),
        np.c_[rng.integers(1, 10, 5), rng.integers(0, 9, 5)],
        np.c_[np.zeros(5, dtype=np.int64), rng.integers(0, 9, 5)],
        np.zeros((0, 2), dtype=np.int64),
        np.zeros(7),
    )
