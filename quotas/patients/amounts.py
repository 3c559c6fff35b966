"""Step 1: how many ICU places each specialty gets in a cycle."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from quotas.limits.bounds import PlaceBounds
from simulation.demand import Demand
from simulation.hospital import Hospital, Specialty, Table
from simulation.messages import Message
from simulation.waiting import mean_wait_days

Amounts = NDArray[np.int64]
"""ICU places per cycle. Axes: (specialty,)."""


def fewest_places(hospital: Hospital, demand: Demand, max_wait_days: float) -> Amounts:
    """The fewest places that keep each specialty's wait within the limit, or all that it has."""

    def fewest(specialty: Specialty, most: int) -> int:
        for places in range(math.ceil(round(specialty.icu_patients_per_cycle, 9)), most):
            wait = mean_wait_days(specialty, places, hospital.cycle_days, demand)
            if wait < math.inf and wait <= max_wait_days + 1e-9:
                return places
        return most

    return np.array(
        list(map(fewest, hospital.specialties, hospital.places().total.sum(axis=1).tolist()))
    )


def fair_table(
    hospital: Hospital, bounds: PlaceBounds, demand: Demand, max_wait_days: float
) -> Table | None:
    """Some table with the places of step 1, or `None` if the bounds make a queue endless.

    Where the bounds leave fewer places than that, each next one goes to the longest wait.
    """
    pinned = bounds.lower.sum(axis=1)
    wanted = np.maximum(fewest_places(hospital, demand, max_wait_days), pinned)
    if (table := table_with(wanted, bounds)) is not None:
        return table
    table = table_with(np.maximum(fewest_places(hospital, demand, math.inf), pinned), bounds)
    while table is not None and (short := np.flatnonzero(table.sum(axis=1) < wanted)).size:
        amounts = table.sum(axis=1)
        row = short[np.argmax(_waits(hospital, amounts, demand)[short])]
        amounts[row] += 1
        if (larger := table_with(amounts, bounds)) is None:
            wanted[row] = 0
        else:
            table = larger
    return table


def daily_total_that_works(
    hospital: Hospital, bounds: PlaceBounds, demand: Demand, max_wait_days: float
) -> int | None:
    """How far the daily totals must be raised to hold the places of step 1, if that helps."""
    wanted = np.maximum(fewest_places(hospital, demand, max_wait_days), bounds.lower.sum(axis=1))
    lowest = int(bounds.daily.min())
    for total in range(lowest, int(bounds.upper.sum(axis=0).max()) + 1):
        if table_with(wanted, replace(bounds, daily=np.maximum(bounds.daily, total))) is not None:
            return total if total > lowest else None
    return None


def table_with(amounts: Amounts, bounds: PlaceBounds) -> Table | None:
    """Any table within the bounds that has these places. It is the plan if time runs out."""
    if (bounds.lower > bounds.upper).any() or (bounds.lower.sum(axis=0) > bounds.daily).any():
        return None
    table = bounds.lower.copy()
    for row in np.arange(len(amounts)).repeat(amounts - bounds.lower.sum(axis=1)):
        totals = table.sum(axis=0)
        free = np.flatnonzero((table[row] < bounds.upper[row]) & (totals < bounds.daily))
        if not free.size:
            return _table_by_flow(amounts, bounds)
        table[row, free[np.lexsort((totals[free], table[row, free]))[0]]] += 1
    return table


def _table_by_flow(amounts: Amounts, bounds: PlaceBounds) -> Table | None:
    """Uneven, but found whenever there is one: a flow from specialties to days."""
    # Imported here, because it slows every start.
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    rows, days = slice(2, 2 + len(amounts)), slice(2 + len(amounts), None)
    source, sink = 0, 1
    capacity = np.zeros((2 + sum(bounds.lower.shape),) * 2, dtype=np.int32)
    capacity[source, rows] = amounts - bounds.lower.sum(axis=1)
    capacity[rows, days] = bounds.upper - bounds.lower
    capacity[days, sink] = bounds.daily - bounds.lower.sum(axis=0)
    flow = maximum_flow(csr_array(capacity), source, sink).flow.toarray()
    table: Table = bounds.lower + flow[rows, days].astype(np.int64)
    return table if (table.sum(axis=1) == amounts).all() else None


def long_waits(
    hospital: Hospital, table: Table, demand: Demand, max_wait_days: float
) -> Iterator[Message]:
    for name, wait in zip(hospital.names, _waits(hospital, table.sum(axis=1), demand), strict=True):
        if max_wait_days + 1e-9 < wait < math.inf:
            yield Message(
                "The ICU patients of %(specialty)s wait %(wait).1f days on average, more than the "
                "%(most)g days asked for. Allow it more ICU places to shorten that.",
                specialty=name,
                wait=float(wait),
                most=max_wait_days,
            )


def _waits(hospital: Hospital, amounts: Amounts, demand: Demand) -> NDArray[np.float64]:
    pairs = zip(hospital.specialties, amounts.tolist(), strict=True)
    return np.array([mean_wait_days(*pair, hospital.cycle_days, demand) for pair in pairs])
