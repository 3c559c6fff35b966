"""Takes the quota policy through its three steps."""

from dataclasses import replace

import numpy as np

from quotas.blocks.start import present_schedule
from quotas.check import quota_faults, quota_objective
from quotas.limits.bounds import PlaceBounds
from quotas.limits.conflicts import LimitConflict, minimal_conflict
from quotas.limits.rules import Rule, limits_of
from quotas.options import Options
from quotas.patients.amounts import fair_table, long_waits
from quotas.patients.days import levelled_table, solved_table
from quotas.peaks import Peaks
from quotas.plan import Plan, Policy, judged
from quotas.search import improve_quotas
from quotas.solver import Deadline
from simulation.demand import Demand
from simulation.hospital import Hospital, Table
from simulation.schedule import Schedule

EXPECTED_LOAD_SHARE = 0.35
"""Of the time limit, for step 2. The search gains more from the rest than the solver would."""
EXPECTED_LOAD_NODES = 2000
"""Enough to prove a week's table. Longer cycles stop early, at the same table on every run."""


class QuotaPlanner:
    def __init__(self, hospital: Hospital, rules: list[Rule], options: Options) -> None:
        self._hospital, self._rules, self._options = hospital, rules, options
        self._demand = Demand(options.demand)
        self._places = hospital.places()
        self._schedule, self._bounds = self._schedule_of(rules), self._bounds_of(rules)

    def plan(self, deadline: Deadline, *, search: bool = True) -> Plan:
        table = self._first_table(self._rules)
        if table is None:
            rules = minimal_conflict(self._rules, lambda some: self._first_table(some) is not None)
            raise LimitConflict(Policy.QUOTAS, rules)
        if search:
            nodes = EXPECTED_LOAD_NODES // self._schedule.weeks
            step_two = replace(deadline.share(EXPECTED_LOAD_SHARE), nodes=nodes)
            table, bound = self._levelled(table, step_two)
            table = self._searched(table, deadline.share(0.95))
        else:
            table, bound = self._levelled(table, deadline.share(0.95))
        hospital, places = self._hospital, replace(self._places, icu=table)
        warnings = long_waits(hospital, table, self._demand, self._options.max_wait_days)
        verdict = judged(quota_objective(hospital, places), bound)
        return Plan(Policy.QUOTAS, self._schedule, places, *verdict, warnings=tuple(warnings))

    def _schedule_of(self, rules: list[Rule]) -> Schedule:
        """The present one. Only a pin makes a ward block, whose places no quota can use."""
        return present_schedule(self._hospital, Policy.QUOTAS, limits_of(rules))

    def _bounds_of(self, rules: list[Rule]) -> PlaceBounds:
        bounds = PlaceBounds.of(self._hospital, limits_of(rules))
        usable = self._hospital.places(self._schedule_of(rules)).icu
        return replace(bounds, upper=np.minimum(bounds.upper, usable))

    def _first_table(self, rules: list[Rule]) -> Table | None:
        bounds = self._bounds_of(rules)
        return fair_table(self._hospital, bounds, self._demand, self._options.max_wait_days)

    def _levelled(self, first: Table, deadline: Deadline) -> tuple[Table, float]:
        """The table with the lowest expected peaks, and a lower bound on those."""
        hospital, bounds, peaks = self._hospital, self._bounds, Peaks.of(self._hospital)
        start = levelled_table(hospital, peaks, bounds, first, deadline.share(0.4))
        solved, answer = solved_table(
            hospital, peaks, bounds, start, self._options.solver, deadline
        )
        valid = [table for table in (start, solved, first) if self._is_valid(table, first)]
        return min(valid, key=self._objective), max(answer.bound, peaks.rough_bound(hospital))

    def _searched(self, start: Table, deadline: Deadline) -> Table:
        table = improve_quotas(
            self._hospital,
            start,
            lowest=self._bounds.lower,
            highest=self._bounds.upper,
            daily_total=self._bounds.daily,
            demand=self._demand,
            seed=self._options.seed,
            time_limit=deadline.seconds_left,
            progress=lambda _: deadline.tick(),
        )
        return table if self._is_valid(table, start) else start

    def _is_valid(self, table: Table, first: Table) -> bool:
        faults = quota_faults(self._hospital, self._rules, self._schedule, table)
        return np.array_equal(table.sum(axis=1), first.sum(axis=1)) and not any(faults)

    def _objective(self, table: Table) -> float:
        return round(quota_objective(self._hospital, replace(self._places, icu=table)), 9)
