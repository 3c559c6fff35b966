"""Checks a plan and works out its objective, in NumPy and apart from the solver's model."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from quotas.limits.bounds import BlockBounds, rooms_in_use
from quotas.limits.rules import Rule, limits_of
from quotas.peaks import Floats
from quotas.plan import Policy
from quotas.rooms import assignment
from simulation.expected import ICU, expected_flows, expected_patients, unit_peaks
from simulation.hospital import Hospital, Places, Table
from simulation.schedule import Schedule

TOLERANCE = 1e-4
"""In patients. CBC writes its answer with eight digits."""


def block_faults(
    hospital: Hospital, policy: Policy, rules: list[Rule], schedule: Schedule, patients: Floats
) -> Iterator[str]:
    """What is wrong with a schedule and its expected patients by (patient, specialty, day)."""
    present = hospital.schedule
    if policy.moves_blocks:
        yield from _schedule_faults(hospital, BlockBounds.of(hospital, limits_of(rules)), schedule)
    elif set(map(assignment, schedule.blocks)) != set(map(assignment, present.blocks)):
        yield "the schedule has changed"
    icu_patients = [specialty.icu_patients_per_cycle for specialty in hospital.specialties]
    if not np.allclose(patients[ICU].sum(axis=1), icu_patients, rtol=0, atol=TOLERANCE):
        yield "ICU patients are lost or added"
    room = _per_block(hospital) * schedule.counts(hospital.names, icu_only=True)
    if patients.min() < -TOLERANCE or (patients[ICU] > room + TOLERANCE).any():
        yield "ICU patients are outside the ICU blocks"
    icu_places = hospital.places(schedule).icu
    yield from (str(rule.words) for rule in rules if not rule.holds(schedule, icu_places))


def quota_faults(
    hospital: Hospital, rules: list[Rule], schedule: Schedule, table: Table
) -> Iterator[str]:
    """What is wrong with a quota table on a schedule, which may have pinned ward blocks."""
    if table.min() < 0 or (table > hospital.places(schedule).icu).any():
        yield "a quota is outside the day's places"
    yield from (str(rule.words) for rule in rules if not rule.holds(schedule, table))


def block_patients(hospital: Hospital, schedule: Schedule, shares: Floats | None = None) -> Floats:
    """A schedule's expected patients. Without summed `shares`, all ICU blocks are alike."""
    if shares is None:
        icu_blocks = schedule.counts(hospital.names, icu_only=True)
        icu_patients = np.c_[[s.icu_patients_per_cycle for s in hospital.specialties]]
        icu = icu_patients * icu_blocks / np.maximum(icu_blocks.sum(axis=1, keepdims=True), 0.5)
    else:
        icu = _per_block(hospital) * shares
    return np.stack([icu, _per_block(hospital) * schedule.counts(hospital.names) - icu])


def block_objective(
    hospital: Hospital, policy: Policy, schedule: Schedule, patients: Floats
) -> float:
    icu_blocks = sum(block.size for block in schedule.blocks if block.icu)
    penalty = hospital.weights.icu_block * icu_blocks if policy.has_block_types else 0
    return _sum_of_peaks(hospital, patients) + penalty


def quota_objective(hospital: Hospital, places: Places) -> float:
    return _sum_of_peaks(hospital, expected_patients(hospital, places))


def _sum_of_peaks(hospital: Hospital, patients: Floats) -> float:
    return float(unit_peaks(hospital, expected_flows(hospital, patients)).sum())


def _per_block(hospital: Hospital) -> Floats:
    patients = np.c_[[specialty.patients_per_cycle for specialty in hospital.specialties]]
    return np.asarray(patients / hospital.schedule.counts(hospital.names).sum(1, keepdims=True))


def _schedule_faults(hospital: Hospital, bounds: BlockBounds, schedule: Schedule) -> Iterator[str]:
    before, after = (
        Counter((block.specialty, block.size) for block in each.blocks)
        for each in (hospital.schedule, schedule)
    )
    if before != after:
        yield "blocks are lost or added"
    if (schedule.counts(hospital.names).max(axis=1) > bounds.blocks_per_day).any():
        yield "a specialty has too many blocks in a day"
    if (rooms_in_use(schedule) > bounds.rooms_per_day).any():
        yield "a day uses too many rooms"
