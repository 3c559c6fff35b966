"""Takes the quota policy through its three steps."""

from dataclasses import replace

import numpy as np

from quotas.check import quota_faults, quota_objective
from quotas.limits import Limits
from quotas.limits.bounds import PlaceBounds
from quotas.options import Options
from quotas.patients.amounts import fair_table, table_with
from quotas.patients.days import levelled_table, solved_table
from quotas.patients.fewest import with_fewest_changes
from quotas.patients.frame import Frame
from quotas.peaks import Peaks
from quotas.plan import Plan, judged
from quotas.search import improve_quotas, usual_work
from quotas.solver import Deadline
from quotas.solver.budget import most_nodes
from quotas.standby.judge import Candidate, Judge
from quotas.standby.repair import keeps_limits, repaired
from quotas.standby.steps import Room
from simulation.daily.lists import Release
from simulation.demand import Demand, Stream, fresh_seed
from simulation.hospital import Table
from simulation.simulator import simulate

EXPECTED_LOAD_SHARE = 0.4
"""Of the time limit, for step 2. The search gains more from the rest than the solver would."""
EXPECTED_LOAD_NODES = 2000
"""Enough to prove a week's table. Longer cycles stop early, at the same table on every run."""
GLANCE_WEEKS = 3000
"""Most tables are far from the limit on delay, which so few weeks show."""


class QuotaPlanner:
    def __init__(self, frame: Frame, limits: Limits, options: Options) -> None:
        self._frame, self._limits, self._options = frame, limits, options
        self._hospital, self._demand = frame.hospital, Demand(options.demand)
        self._fair = frame.first(
            lambda bounds: fair_table(self._hospital, bounds, self._demand, options.max_wait_days)
        )

    def plan(
        self, deadline: Deadline, *, search: bool = True, close_to: Candidate | None = None
    ) -> Plan:
        origin = close_to.table if close_to else None
        table = self._fair if origin is None else self._fitted(origin, deadline)
        amounts, bounds, bound = table.sum(axis=1), self._with_lists(table), None
        if origin is None:
            first = table_with(amounts, bounds)
            assert first is not None
            nodes = min(EXPECTED_LOAD_NODES, most_nodes(self._hospital, self._options.effort))
            step_two = replace(deadline.share(EXPECTED_LOAD_SHARE if search else 0.95), nodes=nodes)
            table, bound = self._levelled(first, bounds, step_two)
        if search:
            table = self._searched(table, bounds, deadline.share(0.9), origin)
            table = self._in_time(table, deadline, origin, grow=self._delay_is_tightened())
        plan = self._frame.plan(table, (), self._options)
        if bound is None or not np.array_equal(table.sum(axis=1), amounts):
            return plan
        _, status, gap = judged(plan.objective, bound)
        return replace(plan, status=status, gap=gap)

    def mended(self, given: Candidate, deadline: Deadline) -> Plan:
        table = self._in_time(self._fitted(given.table, deadline), deadline, given.table, grow=True)
        return self._frame.plan(table, (), self._options)

    def _fitted(self, table: Table, deadline: Deadline) -> Table:
        fewest = self._fair.sum(axis=1)
        return with_fewest_changes(self._frame, table, fewest, self._options, deadline)

    def _with_lists(self, table: Table) -> PlaceBounds:
        """The frame's bounds, narrowed to the theatre lists that so many places allow."""
        lists, bounds, amounts = self._frame.lists, self._frame.bounds, table.sum(axis=1)
        allowed = lists.closest(amounts, bounds, self._options.max_list_change)
        if table is not self._fair:
            allowed = np.maximum(allowed, lists.worst(table))
        return lists.within(amounts, bounds, allowed)

    def _levelled(
        self, first: Table, bounds: PlaceBounds, deadline: Deadline
    ) -> tuple[Table, float]:
        """The table with the lowest expected peaks, and a lower bound on those."""
        hospital, peaks = self._hospital, Peaks.of(self._hospital)
        start = levelled_table(hospital, peaks, bounds, first, deadline.share(0.6))
        solved, answer = solved_table(
            hospital, peaks, bounds, start, self._options.solver, deadline
        )
        valid = [table for table in (start, solved, first) if self._is_valid(table, first, bounds)]
        return min(valid, key=self._objective), max(answer.bound, peaks.rough_bound(hospital))

    def _searched(
        self, start: Table, bounds: PlaceBounds, deadline: Deadline, origin: Table | None
    ) -> Table:
        table = improve_quotas(
            self._hospital,
            start,
            lowest=bounds.lower,
            highest=bounds.upper,
            daily_total=bounds.daily,
            demand=self._demand,
            seed=self._options.seed,
            effort=deadline.effort(self._options.effort * usual_work(self._hospital)),
            close_to=origin,
        )
        return table if self._is_valid(table, start, bounds) else start

    def _delay_is_tightened(self) -> bool:
        """Only then may a table get more places than its limit on the wait asks for."""
        tighter = self._options.max_delay_days < Options.max_delay_days
        return tighter or bool(self._limits.max_delay_days)

    def _in_time(
        self, table: Table, deadline: Deadline, origin: Table | None, *, grow: bool
    ) -> Table:
        """The table, changed a little if that brings every delay within its limit."""
        options, effort = self._options, deadline.effort()
        if not grow and options.max_wait_days > options.max_delay_days:
            return table
        judge = Judge(self._hospital, self._limits, options, Release(options.release), effort)
        best = Candidate(table)
        if not keeps_limits(judge, best, GLANCE_WEEKS, 1) and not keeps_limits(judge, best):
            amounts = table.sum(axis=1)
            most = self._frame.bounds.upper.sum(axis=1) if grow else amounts
            room = Room(self._frame, options.max_list_change, amounts, most)
            best, keeps = repaired(judge, room, best, table if origin is None else origin)
            if keeps and (grow or self._peak(best.table) <= max(self._peak(), self._peak(table))):
                table = best.table
        return table

    def _peak(self, table: Table | None = None) -> float:
        """Without a place to spare, only piling all on one day may keep a limit on delay."""
        places = None if table is None else replace(self._hospital.places(), icu=table)
        seed = fresh_seed(self._options.seed, Stream.SEARCH, 0)
        weeks = simulate(
            self._hospital, places, demand=self._demand, weeks=GLANCE_WEEKS, seed=seed, wards=False
        )
        return float(weeks.peaks["icu"].mean())

    def _is_valid(self, table: Table, first: Table, bounds: PlaceBounds) -> bool:
        faults = quota_faults(self._hospital, self._frame.rules, self._frame.schedule, table)
        same_places = np.array_equal(table.sum(axis=1), first.sum(axis=1))
        return same_places and bounds.hold(table) and not any(faults)

    def _objective(self, table: Table) -> float:
        places = replace(self._hospital.places(), icu=table)
        return round(quota_objective(self._hospital, places), 9)
