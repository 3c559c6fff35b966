"""The objective, as the solver and the local search need it: a weighted sum of maxima."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from simulation.expected import ICU, WARD, flows_per_patient
from simulation.hospital import Hospital
from simulation.workload import peak_terms

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Peaks:
    """Each term is the highest daily load of some shifts of one unit, times a weight.

    A specialty loads few terms: those of its ICU, then those of its ward. Term 0 has no weight,
    and fills the gaps where units have unequal numbers of terms.
    """

    weights: Floats
    """Axes: (term,)."""
    terms: NDArray[np.int64]
    """Axes: (specialty, own term)."""
    per_patient: Floats
    """Axes: (patient, specialty, day of surgery, own term, day)."""

    @classmethod
    def of(cls, hospital: Hospital) -> "Peaks":
        by_unit = [peak_terms(unit.staffing, hospital.weights) for unit in hospital.units]
        weights = [0.0] + [factors.sum() for terms in by_unit for _, factors in terms]
        first = np.cumsum([1] + [len(terms) for terms in by_unit])
        width, days = max(1, *map(len, by_unit)), hospital.cycle_days
        units = {unit.name: index for index, unit in enumerate(hospital.units)}
        flows = flows_per_patient(hospital)
        terms = np.zeros((len(hospital.specialties), 2 * width), dtype=np.int64)
        per_patient = np.zeros((*flows.shape[:3], 2 * width, days))
        for row, specialty in enumerate(hospital.specialties):
            for offset, unit in ((0, units[specialty.icu]), (width, units[specialty.ward])):
                for number, (shape, _) in enumerate(by_unit[unit]):
                    terms[row, offset + number] = first[unit] + number
                    by_flow = flows[:, row, :, unit] * shape[:, np.arange(days) % 7]
                    per_patient[:, row, :, offset + number] = by_flow.sum(axis=2)
        return cls(np.array(weights), terms, per_patient)

    def per_item(self, icu_patients: Floats, ward_patients: Floats) -> Floats:
        """The load of one block or place that holds so many patients, by specialty.

        Axes: (specialty, day of surgery, own term, day).
        """
        icu, ward = (patients[:, None, None, None] for patients in (icu_patients, ward_patients))
        loads: Floats = icu * self.per_patient[ICU] + ward * self.per_patient[WARD]
        return loads

    def rough_bound(self, hospital: Hospital) -> float:
        """A lower bound that needs no solver: no peak is below its own daily mean."""
        means = self.per_patient.mean(axis=4) * self.weights[self.terms][:, None]
        cheapest = means.sum(axis=3).min(axis=2)
        patients = [
            (s.icu_patients_per_cycle, s.ward_patients_per_cycle) for s in hospital.specialties
        ]
        return float((cheapest.T * patients).sum())
