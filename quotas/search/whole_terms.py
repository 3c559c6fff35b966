"""An ICU's peak in small whole numbers, which add several times faster than floats."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from simulation.hospital import Hospital
from simulation.settings import Unit
from simulation.workload import peak_terms

Load = NDArray[np.signedinteger]

RESOLUTION = 48
"""The default hours are exact in 48ths. Others are rounded, which only blurs a search's view."""


@dataclass(frozen=True, eq=False)
class WholeTerms:
    """The peak is the sum over terms of factor × the highest daily shape · flows."""

    shapes: Load
    """Axes: (term, flow, weekday)."""
    factors: NDArray[np.float64]
    """Axes: (term,)."""

    @classmethod
    def of(cls, hospital: Hospital, icu: Unit) -> Self:
        terms = peak_terms(icu.staffing, hospital.weights)
        shapes = np.rint([RESOLUTION * shape for shape, _ in terms]).reshape(len(terms), 3, 7)
        factors = np.array([factors.sum() / RESOLUTION for _, factors in terms])
        return cls(shapes.astype(_load_type(hospital)), factors)

    @property
    def weekdays_alike(self) -> bool:
        return bool((self.shapes == self.shapes[..., :1]).all())

    def load(self, flows: NDArray[np.integer], first_weekday: int = 0) -> Load:
        """From axes (flow, day, sample) to (day, term, sample)."""
        _, days, samples = flows.shape
        shapes = self.shapes[..., (np.arange(days) + first_weekday) % 7]
        load = np.zeros((days, len(shapes), samples), shapes.dtype)
        for term, flow in np.argwhere(shapes.any(axis=2)):
            load[:, term] += shapes[term, flow, :, None] * flows[flow]
        return load


def _load_type(hospital: Hospital) -> type[np.signedinteger]:
    """The smallest type with ample room for the fullest day."""
    beds = sum(
        specialty.icu_patients_per_cycle * (specialty.icu_stays[:, 0].mean() / 7 + 1)
        for specialty in hospital.specialties
        if len(specialty.icu_stays)
    )
    return np.int16 if RESOLUTION * (2 * beds / hospital.schedule.weeks + 100) < 2**15 else np.int32
