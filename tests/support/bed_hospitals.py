"""Small hospitals with beds and unplanned patients."""

from dataclasses import replace

import numpy as np

from simulation.hospital import Unplanned
from tests.support.small_hospitals import at_random, by_hand, specialty


def with_beds(hospital, beds, reserve=1):
    units = tuple(replace(u, beds=beds, reserve=reserve) if u.is_icu else u for u in hospital.units)
    return replace(hospital, units=units)


def with_habits(hospital, **days):
    """Each specialty's ICU patients by (cycle, day), which also become its volumes."""
    specialties = []
    for own, places in zip(hospital.specialties, hospital.places().total, strict=True):
        wishes = np.array(days[own.name])
        wishes = np.pad(wishes, ((0, 0), (0, hospital.cycle_days - wishes.shape[1])))
        counts = np.c_[wishes.sum(axis=1), np.full(len(wishes), own.ward_patients_per_cycle)]
        mean = float(counts[:, 0].mean())
        specialties.append(
            replace(
                own,
                icu_days=wishes,
                habit_places=places,
                cycle_counts=counts,
                icu_patients_per_cycle=mean,
            )
        )
    return replace(hospital, specialties=tuple(specialties))


def busy(seed, *, weeks=1, beds=6):
    """Up to two ICUs that are often full, with stays of no night among all kinds of patient."""
    rng = np.random.default_rng(seed)
    hospital = at_random(seed, rooms=3, days=5, weeks=weeks)
    totals = zip(hospital.names, hospital.places().total, strict=True)
    hospital = with_habits(
        hospital, **{name: rng.binomial(total, 0.2, (30, len(total))) for name, total in totals}
    )
    specialties = tuple(
        replace(own, icu_stays=np.c_[[0, 1, 1, 2, 3 + row], [1] * 5], ward_patients_per_cycle=1.0)
        for row, own in enumerate(hospital.specialties)
    )
    stays = np.array([0.2, 0.3, 0.2, 0.1, 0.1, 0, 0, 0.1])
    unplanned = {icu.name: Unplanned(rng.uniform(0.5, 1.3, 7), stays) for icu in hospital.icus}
    return with_beds(replace(hospital, specialties=specialties, unplanned=unplanned), beds)


def tight():
    """Two specialties on every working day, whose ICU cancels about one operation in eight."""
    rng = np.random.default_rng(0)
    hospital = by_hand(
        ["A A A A A", "B B B B B"],
        specialty("A", 4, 6, nights=1, max_per_block=3),
        specialty("B", 3, 7, nights=3, max_per_block=3),
    )
    days = {name: rng.binomial(3, share, (40, 5)) for name, share in (("A", 0.27), ("B", 0.2))}
    unplanned = {"ICU": Unplanned(np.full(7, 0.8), np.array([0, 0.3, 0.3, 0.2, 0.1, 0.1]))}
    return with_beds(replace(with_habits(hospital, **days), unplanned=unplanned), 7)
