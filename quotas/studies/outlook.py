"""What a central planner can know of the coming cycle in one ICU: sampled sets of stays."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from quotas.search.whole_terms import Load, WholeTerms
from simulation.expected import ICU, stay_profile
from simulation.hospital import Specialty
from simulation.workload import ADMISSIONS, DISCHARGES, OCCUPANCY

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

SCENARIOS = 1024


class Outlook:
    """Loads have axes (day of the cycle, term, scenario). `rows` gives each patient who may come
    the index of their specialty."""

    def __init__(
        self,
        specialties: Sequence[Specialty],
        rows: Ints,
        terms: WholeTerms,
        days: int,
        rng: np.random.Generator,
    ) -> None:
        self._terms, self._days, self._rng = terms, days, rng
        self._nights = [np.sort(specialty.icu_stays[:, 0]) for specialty in specialties]
        self._variants = 1 if terms.weekdays_alike else 7
        # A cycle of nothing goes before each stay, so that a later day of surgery is a slice.
        shape = (len(rows), self._variants, 2 * days, len(terms.factors), SCENARIOS)
        stays = np.zeros(shape, terms.shapes.dtype)
        for patient, row in enumerate(rows):
            flows = self._flows(self._sampled(self._nights[row])[None])
            flows[ADMISSIONS, 0] = 1
            for weekday in range(self._variants):
                stays[patient, weekday, days:] = terms.load(flows, weekday)
        self._shifted = np.moveaxis(sliding_window_view(stays, days, axis=2), -1, 3)
        self.now, self.later = np.stack([self._expected(s) for s in specialties], axis=1)
        """One patient's mean load in this cycle, and in all later ones together.
        Axes: (specialty, day of surgery, day, term)."""

    def new_patients(self, patients: Ints, days: Ints) -> Load:
        """The load of each of these patients, with surgery on these days."""
        loads: Load = self._shifted[patients, days % self._variants, self._days - days]
        return loads

    def residents(self, rows: Ints, nights_so_far: Ints) -> Load:
        """The load of all who are there on Sunday night, each staying like the cases of their
        specialty that stayed at least as long."""
        left = np.zeros((len(rows), SCENARIOS), dtype=np.int64)
        for resident, (row, spent) in enumerate(zip(rows, nights_so_far, strict=True)):
            nights = self._nights[row]
            left[resident] = self._sampled(nights[np.searchsorted(nights, spent) :]) - spent
        return self._terms.load(self._flows(left))

    def _sampled(self, nights: Ints) -> Ints:
        """Even quantiles in a random order, which are less noisy than independent draws."""
        ranks = self._rng.permutation(SCENARIOS) + self._rng.random()
        return nights[(ranks * len(nights) / SCENARIOS).astype(np.int64)]

    def _flows(self, nights: Ints) -> NDArray[np.int16]:
        """From nights since day 0 by (patient, scenario) to flows by (flow, day, scenario)."""
        cells = np.minimum(nights, self._days) * SCENARIOS + np.arange(SCENARIOS)
        leaving = np.bincount(cells.ravel(), minlength=(self._days + 1) * SCENARIOS)
        flows = np.zeros((3, self._days, SCENARIOS), dtype=np.int16)
        flows[DISCHARGES] = leaving.reshape(-1, SCENARIOS)[:-1]
        flows[OCCUPANCY] = len(nights) - flows[DISCHARGES].cumsum(axis=0)
        return flows

    def _expected(self, specialty: Specialty) -> Floats:
        days = self._days
        cycles = int(specialty.icu_stays[:, 0].max()) // days + 2
        profile = stay_profile(specialty.icu_stays, cycles * days)[ICU]
        flows = np.stack([np.roll(profile, day, axis=1) for day in range(days)])
        shapes = self._terms.shapes[..., np.arange(days) % 7]
        loads = np.einsum("sfcd,tfd->csdt", flows.reshape(days, 3, cycles, days), shapes)
        return np.stack([loads[0], loads[1:].sum(axis=0)])
