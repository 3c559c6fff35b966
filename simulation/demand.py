"""How many patients come in each cycle, and the random numbers behind every simulation."""

from enum import IntEnum, StrEnum, auto

import numpy as np
from numpy.typing import NDArray

from simulation.hospital import Hospital, Specialty


class Demand(StrEnum):
    OBSERVED = "observed"
    """The counts of a random cycle of the history, the same one for all specialties."""
    STEADY = "steady"
    """The mean, rounded up or down at random."""


class Stream(IntEnum):
    """What random numbers are for. With a stream for each purpose and specialty, the n-th patient
    is the same under every plan, whatever else is simulated before, beside or not at all."""

    CYCLES = auto()
    ROUNDING = auto()
    ICU_DAYS = auto()
    WARD_DAYS = auto()
    ICU_STAYS = auto()
    WARD_STAYS = auto()
    EMERGENCIES = auto()
    EMERGENCY_STAYS = auto()
    SEARCH = auto()
    PLANNER = auto()
    INSTANCES = auto()
    CANCELLATIONS = auto()
    SHORT_NOTICE = auto()
    UNREQUESTED = auto()
    CHAINS = auto()
    STANDBY_SEARCH = auto()


def generator(seed: int, stream: Stream, index: int = 0) -> np.random.Generator:
    sequence = np.random.SeedSequence(seed, spawn_key=(stream, index))
    return np.random.Generator(np.random.SFC64(sequence))


def fresh_seed(seed: int, stream: Stream, index: int) -> int:
    """A seed whose random numbers have nothing in common with those of `seed`."""
    return int(generator(seed, stream, index).integers(2**62))


def possible_counts(specialty: Specialty, demand: Demand) -> NDArray[np.float64]:
    """Equally likely counts, before rounding. Axes: (row, [ICU patients, ward patients])."""
    means = [[specialty.icu_patients_per_cycle, specialty.ward_patients_per_cycle]]
    counts = specialty.cycle_counts if demand == Demand.OBSERVED else np.array(means)
    return counts.round(9)  # a whole number must not turn into a rare extra patient


class Arrivals:
    """The new patients of one cycle after another."""

    def __init__(self, hospital: Hospital, demand: Demand, seed: int) -> None:
        self._counts = np.stack([possible_counts(s, demand) for s in hospital.specialties], axis=1)
        self._cycles = generator(seed, Stream.CYCLES)
        self._rounding = generator(seed, Stream.ROUNDING)

    def draw(self, cycles: int) -> NDArray[np.int64]:
        """Axes: (specialty, [ICU patients, ward patients], cycle)."""
        counts = self._counts[self._cycles.integers(len(self._counts), size=cycles)]
        if (self._counts % 1).any():
            counts += self._rounding.random(counts.shape)
        return np.ascontiguousarray(counts.transpose(1, 2, 0), dtype=np.int64)
