"""What a table of quotas has to fit into: the present blocks, and the manager's limits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from quotas.blocks.start import present_schedule
from quotas.check import quota_objective
from quotas.limits.bounds import PlaceBounds
from quotas.limits.conflicts import LimitConflict, minimal_conflict
from quotas.limits.rules import Rule, limits_of
from quotas.options import Options
from quotas.patients.amounts import long_waits
from quotas.peaks import Floats
from quotas.plan import Plan, Policy
from quotas.theatre_lists import TheatreLists
from simulation.demand import Demand
from simulation.hospital import Hospital, Table
from simulation.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Frame:
    hospital: Hospital
    policy: Policy
    rules: list[Rule]
    schedule: Schedule
    """The present one. Only a pin makes a ward block, whose places no quota can use."""
    bounds: PlaceBounds
    lists: TheatreLists

    @classmethod
    def of(cls, hospital: Hospital, policy: Policy, rules: list[Rule]) -> Self:
        limits = limits_of(rules)
        schedule = present_schedule(hospital, policy, limits)
        bounds = PlaceBounds.of(hospital, limits)
        bounds = replace(bounds, upper=np.minimum(bounds.upper, hospital.places(schedule).icu))
        lists = TheatreLists(hospital, hospital.places().total, standby=policy == Policy.STANDBY)
        return cls(hospital, policy, rules, schedule, bounds, lists)

    @property
    def patients(self) -> Floats:
        """ICU patients per cycle. Axes: (specialty,)."""
        return np.array([each.icu_patients_per_cycle for each in self.hospital.specialties])

    def first(self, find: Callable[[PlaceBounds], Table | None]) -> Table:
        """The table that `find` finds, or else a `LimitConflict` with the limits to blame."""
        if (table := find(self.bounds)) is not None:
            return table

        def feasible(some: list[Rule]) -> bool:
            return find(Frame.of(self.hospital, self.policy, some).bounds) is not None

        raise LimitConflict(self.policy, minimal_conflict(self.rules, feasible))

    def plan(self, table: Table, levels: Sequence[float], options: Options) -> Plan:
        """With warnings about what the limits have forced on it."""
        hospital, most = self.hospital, options.max_list_change
        places = replace(hospital.places(), icu=table)
        waits = long_waits(hospital, table, Demand(options.demand), options.max_wait_days)
        lists = self.lists.warnings(table, self.lists.unavoidable(table, self.bounds, most), most)
        return Plan(
            self.policy,
            self.schedule,
            places,
            quota_objective(hospital, places),
            "feasible",
            None,
            warnings=(*(() if levels else waits), *lists),
            levels={icu.name: level for icu, level in zip(hospital.icus, levels, strict=False)},
        )
