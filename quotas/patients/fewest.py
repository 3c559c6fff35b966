"""Makes a given table fit by changing as few of its cells as possible."""

from dataclasses import replace
from typing import Any

import numpy as np

from quotas.limits.bounds import PlaceBounds
from quotas.options import Options
from quotas.patients.amounts import Amounts, table_with
from quotas.patients.days import place_loads
from quotas.patients.frame import Frame
from quotas.peaks import Peaks
from quotas.solver import Deadline, solve
from quotas.solver.program import Cells, Program, total, values
from quotas.theatre_lists import ROUNDING
from simulation.hospital import Table

SPARE_PLACES = 7
"""How far a specialty's places per cycle may move to save a change."""
NODES = 3000
SECONDS_TO_FIT = 10.0
"""Granted even past the time limit, since there is no plan to return until then."""


def with_fewest_changes(
    frame: Frame, given: Table, fewest: Amounts, options: Options, deadline: Deadline
) -> Table:
    """Within the frame and the limit on theatre lists, with at least so many places per cycle.

    Among equally few changes it takes the smallest, and among those the lowest expected peaks.
    Some table in the frame must have exactly the `fewest` places.
    """
    lists, bounds, most_change = frame.lists, frame.bounds, options.max_list_change
    if bounds.hold(given) and (given.sum(axis=1) >= fewest).all():
        allowed = lists.unavoidable(given, bounds, most_change)
        if (lists.worst(given) <= allowed + ROUNDING).all():
            return given
    sure = lists.within(fewest, bounds, lists.closest(fewest, bounds, most_change))
    start = table_with(fewest, sure)
    assert start is not None
    program = Program()
    quotas = program.variables(bounds.upper, start)
    _choose_amounts(program, quotas, [(fewest, sure), *_others(frame, given, fewest, most_change)])
    for day in np.flatnonzero(bounds.daily < bounds.upper.sum(axis=0)):
        program.require(total(quotas[:, day]) <= int(bounds.daily[day]))
    cells, places = _changes(program, quotas, bounds.upper, given)
    peaks = Peaks.of(frame.hospital)
    closed, opened = place_loads(frame.hospital, peaks, np.maximum(given, start))
    sources = [(frame.hospital.places().total.astype(object), closed), (quotas, opened - closed)]
    peak = program.highest_loads(peaks, sources) / max(peaks.rough_bound(frame.hospital), 1)
    program.problem.setObjective(100 * cells + 2 * places + 10 * peak)
    until = replace(deadline.at_least(SECONDS_TO_FIT), nodes=NODES)
    if solve(program.problem, options.solver, until).solved:
        table = np.rint(values(quotas)).astype(np.int64)
        if bounds.hold(table) and (table.sum(axis=1) >= fewest).all():
            return table
    return start


def _others(
    frame: Frame, given: Table, fewest: Amounts, most_change: float
) -> list[tuple[Amounts, PlaceBounds]]:
    """Other places per cycle, each with the bounds that its theatre lists then have."""
    lists, bounds = frame.lists, frame.bounds
    most = bounds.upper.sum(axis=1)
    usual = given.clip(bounds.lower, bounds.upper).sum(axis=1).clip(fewest, most)
    choices = [(usual + more).clip(fewest, most) for more in range(-SPARE_PLACES, SPARE_PLACES + 1)]
    return [
        (amounts, lists.within(amounts, bounds, lists.closest_alone(amounts, bounds, most_change)))
        for amounts in {each.tobytes(): each for each in choices}.values()
    ]


def _choose_amounts(
    program: Program, quotas: Cells, choices: list[tuple[Amounts, PlaceBounds]]
) -> None:
    """Each specialty takes one of the choices."""
    amounts = np.array([each for each, _ in choices])
    lower, upper = (np.array([getattr(b, side) for _, b in choices]) for side in ("lower", "upper"))
    for row, own in enumerate(quotas):
        chosen = program.variables(np.ones(len(choices)), 0)
        program.require(total(chosen) == 1)
        program.require(total(own) - total(chosen, amounts[:, row]) == 0)
        for day, quota in enumerate(own):
            program.require(total(quota) - total(chosen, lower[:, row, day]) >= 0)
            program.require(total(quota) - total(chosen, upper[:, row, day]) <= 0)


def _changes(program: Program, quotas: Cells, upper: Table, given: Table) -> tuple[Any, Any]:
    """The number of cells that change, and of places that come or go."""
    free = upper > 0
    changed, moved = program.variables(free, 0), program.variables(np.where(free, np.inf, 0), 0)
    for cell in map(tuple, np.argwhere(free)):
        difference = total(quotas[cell]) - int(given[cell])
        program.require(difference - total(moved[cell]) <= 0)
        program.require(-difference - total(moved[cell]) <= 0)
        widest = max(int(given[cell]), int(upper[cell]))
        program.require(total(moved[cell]) - total(changed[cell], widest) <= 0)
    return total(changed), total(moved)
