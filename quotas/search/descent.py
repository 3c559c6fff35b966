"""Step 3 of the quota policy: move and swap places to lower the simulated ICU peak.

The search first explores, descending from shaken tables on small samples. A large sample picks
the best of what it found. Then it polishes: a small sample ranks all steps, and a large one
decides on the most promising. Samples are drawn afresh throughout, so that no table gets fitted
to one sample's luck.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count

import numpy as np
from numpy.typing import NDArray

from quotas.search.moves import Room, Step, after
from quotas.search.sample import Sample, Trial
from quotas.search.wards import WardGuard
from simulation.demand import Demand, Stream, fresh_seed, generator
from simulation.hospital import Hospital, Table

# Work is counted, not timed, so that a seed gives the same table on every machine.
WORK_PER_CYCLE_WEEK = 20e9
EXPLORING_SHARE = 0.5
SMALL_WEEKS, LARGE_WEEKS = 4096, 32_768
MOST_DESCENTS = 40
MOST_STEPS_TO_EXPLORE = 1200
SHAKEN_PLACES = 4
FEWEST_CONFIRMED = 25
QUIET_ROUNDS = 2
# One unit of ward peak above the ceiling must cost more than any ICU gain that it could buy.
WARD_PENALTY = 10.0


class _OutOfTime(Exception):
    pass


def improve_quotas(
    hospital: Hospital,
    start: Table,
    *,
    lowest: Table | None = None,
    highest: Table | None = None,
    daily_total: NDArray[np.number] | None = None,
    demand: Demand = Demand.OBSERVED,
    seed: int = 0,
    time_limit: float = float("inf"),
    progress: Callable[[float], None] | None = None,
) -> Table:
    """A table with each specialty's places of `start`, on days that give a lower ICU peak.

    It stays between `lowest` and `highest`, within each day's places and within `daily_total`,
    if `start` does. Its random numbers are not those that `simulate` draws from the same seed.
    The `time_limit`, in seconds, is only a safety net: the search ends by the work it has done.
    """
    deadline = time.monotonic() + time_limit
    places = hospital.places().total
    room = Room(
        lowest=np.zeros_like(start) if lowest is None else lowest,
        highest=places if highest is None else np.minimum(highest, places),
        daily_total=places.sum(axis=0) if daily_total is None else daily_total,
    )
    if not room.steps(start):
        return start
    search = _Search(hospital, start, room, Demand(demand), seed, deadline, progress)
    with suppress(_OutOfTime):
        search.run()
    return search.best


class _Search:
    def __init__(
        self,
        hospital: Hospital,
        start: Table,
        room: Room,
        demand: Demand,
        seed: int,
        deadline: float,
        progress: Callable[[float], None] | None,
    ) -> None:
        self.best = start
        """Always a table that the wards' simulation has confirmed, or the start."""
        self._hospital, self._room, self._demand = hospital, room, demand
        self._deadline, self._progress = deadline, progress
        self._seeds = (fresh_seed(seed, Stream.SEARCH, index) for index in count(1))
        self._rng = generator(seed, Stream.SEARCH)
        self._wards = WardGuard(hospital, start, demand, next(self._seeds))
        self._budget = WORK_PER_CYCLE_WEEK * hospital.schedule.weeks
        self._samples: list[Sample] = []
        self._work = 0

    def run(self) -> None:
        table = self.best
        if len(self._room.steps(table)) <= MOST_STEPS_TO_EXPLORE:
            table = self._winner(self._explore(table))
        quiet = 0
        while quiet < QUIET_ROUNDS and self._spent() < 1:
            polished = self._polish(table)
            quiet = quiet + 1 if np.array_equal(polished, table) else 0
            table = polished
            if not np.array_equal(table, self.best) and self._wards.confirms(table):
                self.best = table

    def _explore(self, start: Table) -> list[Table]:
        found = {start.tobytes(): start}
        table = start
        for _ in range(MOST_DESCENTS // 4):
            with self._sample(SMALL_WEEKS) as sample:
                table, lowest = self._descend(sample, table)
                for _ in range(3):
                    other, cost = self._descend(sample, self._shaken(table))
                    found[table.tobytes()], found[other.tobytes()] = table, other
                    if cost < lowest:
                        table, lowest = other, cost
                    if self._spent() > EXPLORING_SHARE:
                        return list(found.values())
        return list(found.values())

    def _shaken(self, table: Table) -> Table:
        for _ in range(SHAKEN_PLACES):
            if steps := self._room.steps(table):
                table = after(table, steps[self._rng.integers(len(steps))])
        return table

    def _descend(self, sample: Sample, table: Table) -> tuple[Table, float]:
        """Take steps until none helps. Gives the table, and its cost on this sample."""
        trial = Trial(sample, table)
        while True:
            steps = self._ranked(trial, table)
            lower = self._take(trial, table, steps[: max(FEWEST_CONFIRMED, len(steps) // 8)])
            if lower is table:
                return table, trial.peak + self._penalty(table)
            table = lower

    def _winner(self, tables: list[Table]) -> Table:
        with self._sample(LARGE_WEEKS) as sample:
            return min(tables, key=lambda table: Trial(sample, table).peak + self._penalty(table))

    def _polish(self, table: Table) -> Table:
        with self._sample(SMALL_WEEKS) as small:
            steps = self._ranked(Trial(small, table), table)
        with self._sample(LARGE_WEEKS) as large:
            promising = steps[: max(FEWEST_CONFIRMED, len(steps) // 8)]
            return self._take(Trial(large, table), table, promising)

    def _ranked(self, trial: Trial, table: Table) -> list[Step]:
        """All steps, the best first."""
        steps = self._room.steps(table)
        changes = np.array([self._change(trial, table, step) for step in steps])
        return [steps[index] for index in np.argsort(changes, kind="stable")]

    def _take(self, trial: Trial, table: Table, steps: list[Step]) -> Table:
        """Take each of the steps that helps when its turn comes."""
        for step in steps:
            if self._room.allows(table, step) and self._change(trial, table, step) < -1e-9:
                trial.apply(step)
                table = after(table, step)
        return table

    def _change(self, trial: Trial, table: Table, step: Step) -> float:
        """In the ICU peak and the penalty. The wards are skipped where they cannot tip it."""
        if time.monotonic() > self._deadline:
            raise _OutOfTime
        change, penalty = trial.change(step), self._penalty(table)
        if change < penalty:
            change += self._penalty(after(table, step)) - penalty
        return change

    def _penalty(self, table: Table) -> float:
        return WARD_PENALTY * self._wards.excess(table)

    @contextmanager
    def _sample(self, weeks: int) -> Iterator[Sample]:
        if self._progress:
            self._progress(min(self._spent(), 1.0))
        places = self.best.sum(axis=1).tolist()
        with Sample(self._hospital, places, self._demand, weeks, next(self._seeds)) as sample:
            self._samples.append(sample)
            yield sample
            self._work += self._samples.pop().work

    def _spent(self) -> float:
        return (self._work + sum(sample.work for sample in self._samples)) / self._budget
