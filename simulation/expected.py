"""The expected load of a plan over its cycle, which is what the optimiser levels."""

import numpy as np
from numpy.typing import NDArray

from simulation.hospital import Hospital, Places, Stays
from simulation.workload import ADMISSIONS, DISCHARGES, OCCUPANCY, PeakRule

ICU, WARD = range(2)
"""The entries of a `patient` axis (ICU patient, ward patient) and of a `stay`'s two parts."""


def stay_profile(stays: Stays, cycle_days: int) -> NDArray[np.float64]:
    """The mean flows of one patient, folded onto the cycle.

    Axes: ([in the ICU, on the ward], flow, days after surgery).
    """
    profile = np.zeros((2, 3, cycle_days))
    if len(stays) == 0:
        return profile
    leaves = stays.cumsum(axis=1)
    days = -(-(int(leaves.max()) + 1) // cycle_days) * cycle_days
    for part in (ICU, WARD):
        nights = stays[:, part]
        left = leaves[nights > 0, part]
        flows = np.zeros((3, days))
        flows[ADMISSIONS] = np.bincount(left - nights[nights > 0], minlength=days)
        flows[DISCHARGES] = np.bincount(left, minlength=days)
        flows[OCCUPANCY] = np.cumsum(flows[ADMISSIONS] - flows[DISCHARGES])
        profile[part] = flows.reshape(3, -1, cycle_days).sum(axis=1) / len(stays)
    return profile


def flows_per_patient(hospital: Hospital) -> NDArray[np.float64]:
    """What one patient in every cycle adds to each unit.

    Axes: (patient, specialty, day of surgery, unit, flow, day).
    """
    days = hospital.cycle_days
    units = {unit.name: index for index, unit in enumerate(hospital.units)}
    lag = (np.arange(days) - np.arange(days)[:, None]) % days
    flows = np.zeros((2, len(hospital.specialties), days, len(units), 3, days))
    for row, specialty in enumerate(hospital.specialties):
        for patient, stays in enumerate((specialty.icu_stays, specialty.ward_stays)):
            profile = stay_profile(stays, days)
            for part, unit in enumerate((specialty.icu, specialty.ward)):
                flows[patient, row, :, units[unit]] = profile[part][:, lag].swapaxes(0, 1)
    return flows


def expected_patients(hospital: Hospital, places: Places) -> NDArray[np.float64]:
    """ICU patients spread evenly over the ICU places, and ward patients over what they leave.

    Axes: (patient, specialty, day of surgery).
    """
    icu = _spread([s.icu_patients_per_cycle for s in hospital.specialties], places.icu)
    left = np.maximum(places.total - icu, 0)
    ward = _spread([s.ward_patients_per_cycle for s in hospital.specialties], left)
    return np.stack([icu, ward])


def expected_flows(hospital: Hospital, patients: NDArray[np.float64]) -> NDArray[np.float64]:
    """From patients by (patient, specialty, day of surgery) to flows by (unit, flow, day)."""
    return np.tensordot(patients, flows_per_patient(hospital), axes=3)


def unit_peaks(hospital: Hospital, flows: NDArray[np.float64]) -> NDArray[np.float64]:
    """From flows by (unit, flow, day) to peaks by (unit, staff). Their sum is the objective."""
    return np.array(
        [
            PeakRule(unit.staffing, hospital.weights)(unit_flows)
            for unit, unit_flows in zip(hospital.units, flows, strict=True)
        ]
    )


def _spread(patients: list[float], places: NDArray[np.number]) -> NDArray[np.float64]:
    totals = places.sum(axis=1, keepdims=True)
    spread: NDArray[np.float64] = np.c_[patients] * places / np.where(totals > 0, totals, 1)
    return spread
