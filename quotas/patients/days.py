"""Step 2: the days on which the places level the expected load best."""

import numpy as np

from quotas.levelling import Ints, Slots, level
from quotas.limits.bounds import PlaceBounds
from quotas.peaks import Floats, Peaks
from quotas.solver import Answer, Deadline, solve
from quotas.solver.program import Program, total, values
from simulation.hospital import Hospital, Table


def place_loads(hospital: Hospital, peaks: Peaks, table: Table) -> Floats:
    """`Peaks.per_item` of a place that is closed to ICU patients, and of one that is open."""
    icu = np.array([specialty.icu_patients_per_cycle for specialty in hospital.specialties])
    ward = np.array([specialty.ward_patients_per_cycle for specialty in hospital.specialties])
    left = hospital.places().total.sum(axis=1) - icu
    icu_use = icu / np.maximum(table.sum(axis=1), 1)
    ward_use = ward / np.where(left > 0, left, np.inf)
    return np.stack(
        [peaks.per_item(0 * icu, ward_use), peaks.per_item(icu_use, ward_use * (1 - icu_use))]
    )


def levelled_table(
    hospital: Hospital, peaks: Peaks, bounds: PlaceBounds, start: Table, deadline: Deadline
) -> Table:
    """A good table without a solver, by swapping open and closed places of one specialty."""
    places = hospital.places().total.ravel()
    cells = np.arange(len(places)).repeat(places)
    rows, days = np.divmod(cells, hospital.cycle_days)
    rank = np.arange(len(cells)) - (places.cumsum() - places)[cells]
    slots = Slots(days, np.ones(len(cells)), rows, 2 * rows + (rank < start.ravel()[cells]))

    def table(contents: Ints) -> Table:
        return np.bincount(cells[contents % 2 == 1], minlength=len(places)).reshape(start.shape)

    loads = place_loads(hospital, peaks, start)
    return table(level(peaks, loads, slots, lambda c: bounds.hold(table(c)), deadline))


def solved_table(
    hospital: Hospital,
    peaks: Peaks,
    bounds: PlaceBounds,
    start: Table,
    solver: str,
    deadline: Deadline,
) -> tuple[Table, Answer]:
    """The integer program's table, unchecked, or `start` if the solver finds none."""
    program, amounts = Program(), start.sum(axis=1)
    quotas = program.variables(np.minimum(bounds.upper, amounts[:, None]), start)
    for row, amount in zip(quotas, amounts.tolist(), strict=True):
        program.require(total(row) == amount)
    for cell in map(tuple, np.argwhere(bounds.lower)):
        program.require(total(quotas[cell]) >= int(bounds.lower[cell]))
    for day in np.flatnonzero(bounds.daily < bounds.upper.sum(axis=0)):
        program.require(total(quotas[:, day]) <= int(bounds.daily[day]))
    closed, opened = place_loads(hospital, peaks, start)
    sources = [(hospital.places().total.astype(object), closed), (quotas, opened - closed)]
    program.problem.setObjective(program.highest_loads(peaks, sources))
    answer = solve(program.problem, solver, deadline, warm=True)
    return np.rint(values(quotas)).astype(np.int64) if answer.solved else start, answer
