"""All that a computation starts from, whether it came from files or from a run's snapshot."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from quotas import Limits, Options
from quotas.policy_run import Basis
from quotas.studies import Study, make_study
from simulation.schedule import Schedule
from simulation.settings import HospitalSettings


@dataclass(frozen=True, eq=False)
class Inputs:
    cases: pd.DataFrame
    schedule: Schedule
    settings: HospitalSettings
    limits: Limits
    options: Options
    icu_log: pd.DataFrame | None = None

    @property
    def arguments(self) -> tuple[pd.DataFrame, Schedule, HospitalSettings, Limits, Options]:
        """In the order in which `quotas.compare` takes them."""
        return self.cases, self.schedule, self.settings, self.limits, self.options

    @cached_property
    def basis(self) -> Basis:
        """Raises `InputError` for whatever would fail the computation at once."""
        return Basis.of(*self.arguments, self.icu_log)

    def study(self, name: str, values: Sequence[float] | None = None) -> Study[Any]:
        return make_study(name, *self.arguments, values, icu_log=self.icu_log)
