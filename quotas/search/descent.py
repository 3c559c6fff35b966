"""A local search over quota tables.

The search first explores, descending from shaken tables on small samples. A large sample picks
the best of what it found. Then it polishes: a small sample ranks all steps, and a large one
decides on the most promising. Samples are drawn afresh throughout, so that no table gets fitted
to one sample's luck.
"""

from contextlib import suppress
from itertools import count

import numpy as np
from numpy.typing import NDArray

from quotas.search.effort import Effort, OutOfTime
from quotas.search.moves import Leeway, Step, after
from quotas.search.sample import Sample, Trial
from quotas.search.wards import WardGuard
from simulation.demand import Demand, Stream, fresh_seed, generator
from simulation.hospital import Hospital, Table

WORK_FOR_A_WEEK, WORK_FOR_MORE_WEEKS = 20e9, 40e9
EXPLORING_SHARE = 0.5
SMALL_WEEKS, LARGE_WEEKS = 4096, 32_768
MOST_SAMPLES_TO_EXPLORE = 10
MOST_STEPS_TO_EXPLORE = 1200
SHAKES = (4, 10, 20)
"""Random steps before a new descent. Places that belong on one day only part after many."""
FRUITLESS_SAMPLES, SHAKE_GAIN = 3, 0.001
"""Exploring ends after so many samples in a row on which no shake gained this share."""
FEWEST_PROMISING = 25
QUIET_ROUNDS = 2
QUIET_GAIN = 1e-4
"""Among equally good tables, every new sample favours another by about this much."""
# One unit of ward peak above the ceiling must cost more than any ICU gain that it could buy.
WARD_PENALTY = 10.0
CHANGE_TOLL = 0.005
"""Close to a given table, a cell changes only to lower the peak by this share."""


def usual_work(hospital: Hospital) -> float:
    return WORK_FOR_A_WEEK if hospital.schedule.weeks == 1 else WORK_FOR_MORE_WEEKS


def improve_quotas(
    hospital: Hospital,
    start: Table,
    *,
    lowest: Table | None = None,
    highest: Table | None = None,
    daily_total: NDArray[np.number] | None = None,
    demand: Demand = Demand.OBSERVED,
    seed: int = 0,
    effort: Effort | None = None,
    close_to: Table | None = None,
) -> Table:
    """A table with each specialty's places of `start`, on days that give a lower ICU peak.

    It stays between `lowest` and `highest`, within each day's places and within `daily_total`,
    if `start` does. Its random numbers are not those that `simulate` draws from the same seed.
    The deadline of `effort` is only a safety net: the search ends by the work it has done. A cell
    comes to differ from `close_to` only for a clear gain.
    """
    effort = effort or Effort(usual_work(hospital))
    places = hospital.places().total
    leeway = Leeway(
        lowest=np.zeros_like(start) if lowest is None else lowest,
        highest=places if highest is None else np.minimum(highest, places),
        daily_total=places.sum(axis=0) if daily_total is None else daily_total,
    )
    if not leeway.steps(start):
        return start
    search = _Search(hospital, start, leeway, Demand(demand), seed, effort, close_to)
    with suppress(OutOfTime):
        search.run()
    return search.best


class _Search:
    def __init__(
        self,
        hospital: Hospital,
        start: Table,
        leeway: Leeway,
        demand: Demand,
        seed: int,
        effort: Effort,
        close_to: Table | None,
    ) -> None:
        self.best = start
        """Always a table that the wards' simulation has confirmed, or the start."""
        self._hospital, self._leeway, self._demand = hospital, leeway, demand
        self._effort, self._close_to, self._toll = effort, close_to, 0.0
        self._seeds = (fresh_seed(seed, Stream.SEARCH, index) for index in count(1))
        self._rng = generator(seed, Stream.SEARCH)
        self._wards = WardGuard(hospital, start, demand, next(self._seeds))

    def run(self) -> None:
        table = start = self.best
        if self._close_to is not None:
            with self._sample(SMALL_WEEKS) as sample:
                self._toll = CHANGE_TOLL * Trial(sample, table).peak
        elif len(self._leeway.steps(table)) <= MOST_STEPS_TO_EXPLORE:
            table = self._winner(self._explore(table))
            self._keep(table)
        quiet = 0
        while quiet < QUIET_ROUNDS and self._effort.spent < 1:
            table, gain = self._polish(table)
            quiet = quiet + 1 if gain <= QUIET_GAIN else 0
            self._keep(table)
        # Getting the wards back under their ceiling may have cost more than was gained.
        self.best = self._winner([start, self.best])

    def _keep(self, table: Table) -> None:
        if self._wards.confirms(table):
            self.best = table

    def _explore(self, start: Table) -> list[Table]:
        """The start, and the tables at which descents end."""
        found, table, fruitless = [start], start, 0
        for number in range(MOST_SAMPLES_TO_EXPLORE):
            with self._sample(SMALL_WEEKS) as sample:
                table, lowest = self._descend(sample, table)
                found.append(table)
                if number == 0:  # most of the gain, in case time runs out
                    self._keep(table)
                fruitless += 1
                for shake in SHAKES:
                    if self._effort.spent > EXPLORING_SHARE:
                        return found
                    other, cost = self._descend(sample, self._shaken(table, shake))
                    found.append(other)
                    if cost < (1 - SHAKE_GAIN) * lowest:
                        fruitless = 0
                    if cost < lowest:
                        table, lowest = other, cost
            if fruitless == FRUITLESS_SAMPLES:
                break
        return found

    def _shaken(self, table: Table, shake: int) -> Table:
        for _ in range(shake):
            if steps := self._leeway.steps(table):
                table = after(table, steps[self._rng.integers(len(steps))])
        return table

    def _descend(self, sample: Sample, table: Table) -> tuple[Table, float]:
        """Take steps until none helps. Gives the table, and its cost on this sample."""
        trial = Trial(sample, table)
        while True:
            lower = self._take(trial, table, self._promising(trial, table))
            if lower is table:
                return table, trial.peak + self._penalty(table)
            table = lower

    def _winner(self, tables: list[Table]) -> Table:
        different = {table.tobytes(): table for table in tables}.values()
        with self._sample(LARGE_WEEKS) as sample:
            return min(different, key=lambda one: Trial(sample, one).peak + self._penalty(one))

    def _polish(self, table: Table) -> tuple[Table, float]:
        """Also gives the share of the cost that it seems to have saved."""
        with self._sample(SMALL_WEEKS) as small:
            steps = self._promising(Trial(small, table), table)
        with self._sample(LARGE_WEEKS) as large:
            trial = Trial(large, table)
            cost = trial.peak + self._penalty(table)
            table = self._take(trial, table, steps)
            return table, (1 - (trial.peak + self._penalty(table)) / cost) if cost else 0.0

    def _promising(self, trial: Trial, table: Table) -> list[Step]:
        """The best of all steps, in order."""
        steps = self._leeway.steps(table)
        changes = np.array([self._change(trial, table, step) for step in steps])
        best = np.argsort(changes, kind="stable")[: max(FEWEST_PROMISING, len(steps) // 8)]
        return [steps[index] for index in best]

    def _take(self, trial: Trial, table: Table, steps: list[Step]) -> Table:
        """Take each of the steps that helps when its turn comes."""
        for step in steps:
            if self._leeway.allows(table, step) and self._change(trial, table, step) < -1e-9:
                trial.apply(step)
                table = after(table, step)
        return table

    def _change(self, trial: Trial, table: Table, step: Step) -> float:
        """In the ICU peak and the penalty. The wards are skipped where they cannot tip it."""
        change, penalty = trial.change(step), self._penalty(table)
        if change < penalty:
            change += self._penalty(after(table, step)) - penalty
        return change

    def _penalty(self, table: Table) -> float:
        changed = np.count_nonzero(table != self._close_to) if self._toll else 0
        return WARD_PENALTY * self._wards.excess(table) + self._toll * changed

    def _sample(self, weeks: int) -> Sample:
        places = self.best.sum(axis=1).tolist()
        return Sample(self._hospital, places, self._demand, weeks, next(self._seeds), self._effort)
