"""Finds the `standby` plan: guaranteed places, and a level for each ICU."""

from dataclasses import replace
from itertools import product

import numpy as np

from quotas.limits import Limits
from quotas.options import Options
from quotas.patients.amounts import Amounts, fewest_places, table_with
from quotas.patients.fewest import with_fewest_changes
from quotas.patients.frame import Frame
from quotas.plan import Plan
from quotas.solver import Deadline
from quotas.standby.judge import Candidate, Judge
from quotas.standby.repair import keeps_limits, repaired
from quotas.standby.search import Search
from quotas.standby.steps import Room
from simulation.daily.lists import Release
from simulation.demand import Demand
from simulation.hospital import Table
from simulation.icu_facts import is_too_small, mean_beds

WORK = 3.4e6
"""In simulated weeks of a hospital of the usual size."""
SEARCH_SHARE, CHECK_SHARE = 0.85, 0.25
"""Of the time limit. The long check gets its share even if the search has used all of its own."""
START_SHARES = (0.7, 0.85, 1.0, 1.2, 1.5, 2.0)
"""The guaranteed places that the search may start from, for each ICU patient."""
START_LEVELS = (0.5, -0.5, 0.0, 1.0, 2.0)
"""Above the mean occupancy, in units of its root."""
CHANGE_TOLL = 0.04
"""Close to a given table, a cell changes only to save this share of the cancellations."""


class StandbyPlanner:
    def __init__(self, frame: Frame, limits: Limits, options: Options) -> None:
        self._frame, self._limits, self._options = frame, limits, options
        self._hospital, self._lists, self._patients = frame.hospital, frame.lists, frame.patients
        self._fewest, self._most = frame.bounds.lower.sum(axis=1), frame.bounds.upper.sum(axis=1)
        self._room = Room(frame, options.max_list_change, self._fewest, self._most)
        frame.first(lambda bounds: table_with(bounds.lower.sum(axis=1), bounds))

    def plan(
        self, deadline: Deadline, *, search: bool = True, close_to: Candidate | None = None
    ) -> Plan:
        """Without `search`, or where no plan can serve all patients, it is the best start."""
        if any(is_too_small(self._hospital, icu) for icu in self._hospital.icus):
            search = False
        origin = close_to.table if close_to else None
        tables = self._tables() if origin is None else [self._refilled(origin, deadline)]
        levels = [close_to.levels] if close_to and close_to.levels else self._levels()
        work = self._options.effort * (WORK / 2 if close_to else WORK)
        effort = deadline.share(SEARCH_SHARE).effort(work)
        judge = Judge(self._hospital, self._limits, self._options, Release.STANDBY, effort)
        searcher = Search(judge, self._room, effort, self._options.seed, origin, CHANGE_TOLL)
        best = searcher.run([Candidate(*each) for each in product(tables, levels)], improve=search)
        effort.deadline = deadline.at_least(CHECK_SHARE * self._options.time_limit).at
        best, keeps = repaired(judge, self._room, best, origin)
        if not keeps and (earlier := searcher.last_within_limits):
            earlier, keeps = repaired(judge, self._room, earlier, origin)
            best = earlier if keeps or deadline.struck.is_set() else best
        return self._frame.plan(best.table, best.levels, self._options)

    def mended(self, given: Candidate, deadline: Deadline) -> Plan:
        best, effort = replace(given, table=self._fitted(given.table, deadline)), deadline.effort()
        judge = Judge(self._hospital, self._limits, self._options, Release.STANDBY, effort)
        if not keeps_limits(judge, best):
            best = replace(given, table=self._refilled(given.table, deadline))
            best, _ = repaired(judge, self._room, best, given.table)
        return self._frame.plan(best.table, best.levels, self._options)

    def _fitted(self, table: Table, deadline: Deadline) -> Table:
        return with_fewest_changes(self._frame, table, self._fewest, self._options, deadline)

    def _refilled(self, table: Table, deadline: Deadline) -> Table:
        """Fitted, with other days for the places that a specialty loses and needs."""
        needed = np.minimum(table.sum(axis=1), np.ceil(self._patients).astype(np.int64))
        amounts = self._possible(needed)
        return with_fewest_changes(self._frame, table, amounts, self._options, deadline)

    def _levels(self) -> list[tuple[float, ...]]:
        usual = np.array([mean_beds(self._hospital, icu) for icu in self._hospital.icus])
        levels = (usual + step * np.sqrt(usual) for step in START_LEVELS)
        return [tuple((np.rint(2 * each).clip(0) / 2).tolist()) for each in levels]

    def _tables(self) -> list[Table]:
        """Even tables with few places to many, and today's, where every place is guaranteed."""
        options = self._options
        sized = fewest_places(self._hospital, Demand(options.demand), options.max_delay_days)
        wanted = [np.ceil(share * self._patients) for share in START_SHARES]
        wanted = [sized, *wanted, self._most * (self._patients > 0)]
        tables = (self._table(each.astype(np.int64)) for each in wanted)
        return list({table.tobytes(): table for table in tables}.values())

    def _possible(self, amounts: Amounts) -> Amounts:
        """Fewer, where the limits do not leave room for so many."""
        amounts = amounts.clip(self._fewest, self._most)
        while table_with(amounts, self._frame.bounds) is None:
            spare = np.where(amounts > self._fewest, amounts / (self._patients + 1e-9), -1)
            amounts[spare.argmax()] -= 1
        return amounts

    def _table(self, wanted: Amounts) -> Table:
        amounts, bounds = self._possible(wanted), self._frame.bounds
        allowed = self._lists.closest(amounts, bounds, self._options.max_list_change)
        table = table_with(amounts, self._lists.within(amounts, bounds, allowed))
        assert table is not None
        return table
