"""Checks a plan on a long sample, and changes as little as it takes to keep the limits."""

from contextlib import suppress

import numpy as np

from quotas.peaks import Floats
from quotas.search.effort import OutOfTime
from quotas.standby.judge import DELAYS, Candidate, Judge
from quotas.standby.steps import Room, Step
from simulation.daily.patients import Patients
from simulation.hospital import Table

LONG_WEEKS, PROBE_WEEKS = 45_000, 3600
MOST_ROUNDS, MOST_PROBES, TRIED = 8, 90, 2
LEVEL_STEPS = (0.25, 0.5, 1.0, 2.0, 4.0)
CAUTION = 0.15
"""In margins of error, so that figures from other random numbers keep the limits too."""
PROGRESS = 0.95
"""A round that leaves more than this share of the excess ends the repair."""
CELL_TOLL = 1.0
"""Where changes are counted, one cell outweighs any gain in cancellations."""


def keeps_limits(
    judge: Judge, candidate: Candidate, weeks: int = LONG_WEEKS, caution: float = -0.5
) -> bool:
    """By default with some benefit of the doubt, so that chance alone changes no plan."""
    with suppress(OutOfTime):
        return not judge.penalty(_checked(judge, candidate, weeks, caution)[1])
    return False


def repaired(
    judge: Judge, room: Room, candidate: Candidate, origin: Table | None = None
) -> tuple[Candidate, bool]:
    """The plan that comes closest to the limits, and whether it keeps them.

    With an `origin`, it changes as few further cells of that table as it can.
    """
    with suppress(OutOfTime):
        patients, figures = _checked(judge, candidate, LONG_WEEKS, CAUTION)
        for _ in range(MOST_ROUNDS):
            if not judge.penalty(figures):
                break
            if not (tries := _tries(judge, room, candidate, figures, origin)):
                break
            found = judge.figures(patients, tries, CAUTION)
            best = _ranked(judge, tries, found, origin)[0]
            if judge.penalty(found[best]) > PROGRESS * judge.penalty(figures):
                break
            candidate, figures = tries[best], found[best]
        return candidate, not judge.penalty(figures)
    return candidate, False


def _checked(
    judge: Judge, candidate: Candidate, weeks: int, caution: float
) -> tuple[Patients, Floats]:
    patients = judge.patients(weeks, warm_up=None)
    if candidate.levels:
        judge.compare_with_today(patients)
    return patients, judge.figures(patients, [candidate], caution)[0]


def _tries(
    judge: Judge, room: Room, candidate: Candidate, figures: Floats, origin: Table | None
) -> list[Candidate]:
    """The most promising steps, and all specialties' best steps together."""
    steps = _helpful(judge, room, candidate, figures)
    if not steps:
        return []
    probes = [step.taken(candidate) for step in steps]
    before, *after = judge.figures(judge.patients(PROBE_WEEKS), [candidate, *probes])
    hoped = figures + np.array(after) - before
    ranked = _ranked(judge, probes, hoped, origin)
    tries = [probes[index] for index in ranked[:TRIED]]
    late, together = judge.excess(figures)[DELAYS] > 0, candidate
    if late.sum() > 1:
        for row in np.flatnonzero(late):
            if own := [steps[index] for index in ranked if steps[index].subject == row]:
                more = own[0].taken(together)
                together = more if room.bounds.hold(more.table) else together
        tries.append(together)
    return tries


def _helpful(judge: Judge, room: Room, candidate: Candidate, figures: Floats) -> list[Step]:
    """A long delay is for its own specialty or a level to mend; the other limits are for all."""
    excess = judge.excess(figures)
    late = excess[DELAYS] > 0
    rows = late | (np.count_nonzero(excess) > late.sum())
    steps = room.steps(candidate, LEVEL_STEPS)
    steps += [
        Step(s.subject, 2 * s.places) for s in steps if s.places.sum() > 0 and late[s.subject]
    ]
    steps = [
        step for step in steps if step.level or (rows[step.subject] and room.holds(candidate, step))
    ]
    steps.sort(key=lambda step: (not step.level, not step.places.sum(), abs(step.places).sum()))
    return steps[:MOST_PROBES]


def _ranked(
    judge: Judge, candidates: list[Candidate], figures: Floats, origin: Table | None
) -> list[int]:
    """Those that keep the limits come first, by their cost. Of the others, the closest."""
    penalties, merits = judge.penalty(figures), judge.merit(figures)
    changed = np.zeros(len(candidates))
    if origin is not None:
        changed = np.array([(each.table != origin).sum() for each in candidates])
    # What is left over the limits takes at least one more change.
    ranks = merits + CELL_TOLL * (changed + (penalties > 0) * (1.5 + 5 * penalties))
    return [int(index) for index in np.argsort(ranks, kind="stable")]
