"""From a unit's patients to its nurses and physicians, and from those to its peak."""

import numpy as np
from numpy.typing import NDArray

from simulation.settings import Staffing, Weights

ADMISSIONS, OCCUPANCY, DISCHARGES = range(3)
"""The entries of a `flow` axis."""
NURSES, PHYSICIANS = range(2)
"""The entries of a `staff` axis."""


def workload_coefficients(staffing: Staffing, weights: Weights) -> NDArray[np.float64]:
    """What one patient adds to the workload, already weighted by α and β.

    Axes: (staff, shift, flow, weekday).
    """
    coefficients = np.zeros((2, 3, 3, 7))
    coefficients[NURSES, :, OCCUPANCY] = weights.nurses / np.c_[list(staffing.patients_per_nurse)]
    hours = coefficients[PHYSICIANS]
    hours[:, OCCUPANCY] = np.transpose(staffing.routine_hours)
    hours[0, ADMISSIONS] = staffing.admission_hours
    hours[0, DISCHARGES] = staffing.discharge_hours
    hours *= weights.physicians / np.transpose(staffing.shift_hours)[:, None]
    return coefficients


def peak_terms(staffing: Staffing, weights: Weights) -> list[tuple[NDArray[np.float64], ...]]:
    """A unit's peak as few maxima as possible.

    Each term is (`shape` by (flow, weekday), `factors` by (staff,)), and adds
    `factors × max over days of shape · flows`. Shifts whose workloads are proportional peak on
    the same day, so they share a term.
    """
    terms: list[tuple[NDArray[np.float64], ...]] = []
    coefficients = workload_coefficients(staffing, weights)
    for staff, shift in np.ndindex(2, 3):
        if not (scale := coefficients[staff, shift].max()):
            continue
        shape = coefficients[staff, shift] / scale
        term = next((term for term in terms if np.abs(term[0] - shape).max() < 1e-12), None)
        if term is None:
            terms.append(term := (shape, np.zeros(2)))
        term[1][staff] += scale
    return terms


class PeakRule:
    """Turns the daily flows of one unit into its peaks."""

    def __init__(self, staffing: Staffing, weights: Weights) -> None:
        self.terms = peak_terms(staffing, weights)

    def __call__(self, flows: NDArray[np.number]) -> NDArray[np.float64]:
        """From axes (flow, day, ...) to (staff, ...), the highest over days from a Monday on."""
        peaks = np.zeros((2, *flows.shape[2:]))
        weekdays = np.arange(flows.shape[1]) % 7
        precision = np.result_type(flows, np.float32)
        for shape, factors in self.terms:
            load = np.einsum("fd,fd...->d...", shape[:, weekdays].astype(precision), flows)
            peaks += np.multiply.outer(factors, load.max(axis=0))
        return peaks


def daily_staff(staffing: Staffing, flows: NDArray[np.float64]) -> NDArray[np.float64]:
    """From flows by (flow, day) to people by (staff, day), summed over the shifts, unweighted."""
    coefficients = workload_coefficients(staffing, Weights(nurses=1, physicians=1))
    weekdays = np.arange(flows.shape[1]) % 7
    staff: NDArray[np.float64] = np.einsum("ksfd,fd->kd", coefficients[..., weekdays], flows)
    return staff
