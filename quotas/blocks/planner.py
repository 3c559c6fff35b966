"""Optimises one of the paper's policies: find a start, solve, read back, check."""

import logging
import math
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from quotas.blocks.constraints import build_model
from quotas.blocks.model import BlockModel
from quotas.blocks.parts import Movable, hold_blocks_outside, parts_of
from quotas.blocks.start import levelled, present_schedule
from quotas.blocks.volumes import Volumes
from quotas.check import block_faults, block_objective, block_patients
from quotas.limits import Limits
from quotas.limits.bounds import BlockBounds
from quotas.limits.conflicts import LimitConflict, minimal_conflict
from quotas.limits.relevance import relevant_rules
from quotas.limits.rules import Rule, limits_of
from quotas.options import Options
from quotas.peaks import Floats, Peaks
from quotas.plan import Plan, Policy, judged
from quotas.rooms import Counts, assign_rooms, assign_types, count_blocks
from quotas.solver import Answer, Deadline, solve
from quotas.solver.budget import USUAL_CELLS, most_nodes
from quotas.solver.program import values
from simulation.hospital import Hospital
from simulation.messages import InputError, Message
from simulation.schedule import Schedule

SECONDS_TO_MEET_LIMITS = 10.0
"""Granted even past the time limit when the present schedule breaks the limits, since there is
no plan to return until then."""
FIRST_TRY_SHARE = 3
"""The first try at a proof gets one in so many of the nodes."""
NODES_PER_PART = 200
CELLS_IN_PARTS = 500
"""The parts are so many, divided by the model's cells."""
MOST_CELLS = 300
"""Specialties × days. In a larger model, the solver gives no more than a bound."""

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A schedule that has passed the check."""

    schedule: Schedule
    objective: float


class BlockPlanner:
    def __init__(
        self, hospital: Hospital, policy: Policy, rules: list[Rule], options: Options
    ) -> None:
        self._hospital, self._policy, self._rules, self._options = hospital, policy, rules, options
        self._limits = limits_of(rules)
        self._peaks = Peaks.of(hospital)

    def plan(self, deadline: Deadline) -> Plan:
        if self._policy == Policy.CURRENT:
            schedule = present_schedule(self._hospital, self._policy, self._limits)
            best = self._checked(schedule)
            assert best
            bound = best.objective
        else:
            best, bound = self._improved(self._start(deadline), deadline)
        places = self._hospital.places(best.schedule)
        return Plan(self._policy, best.schedule, places, *judged(best.objective, bound))

    def _start(self, deadline: Deadline) -> Candidate:
        """A plan that meets the limits, on the present schedule if possible."""
        if self._policy == Policy.NEW_SCHEDULE_BLOCK_TYPES and (
            start := self._block_types_plan(deadline.share(0.4))
        ):
            return start
        start, impossible = self._any_plan(deadline.share(0.3))
        if impossible:
            raise self._conflict(deadline.share(0.3).at_least(SECONDS_TO_MEET_LIMITS))
        if not start:
            raise InputError(
                Message(
                    "No plan for “%(policy)s” that meets the limits was found in time. Raise the "
                    "time limit, or loosen the limits.",
                    policy=self._policy.label,
                )
            )
        return start

    def _any_plan(self, deadline: Deadline) -> tuple[Candidate | None, bool]:
        """A plan if one is found, and whether there is proven to be none."""
        present = present_schedule(self._hospital, self._policy, self._limits)
        if start := self._checked(present):
            return start, False
        model = build_model(self._hospital, self._policy, self._limits, present)
        model.problem.setObjective(model.all_icu_blocks)
        answer = self._solve(model, deadline.at_least(SECONDS_TO_MEET_LIMITS))
        return self._read_back(model) if answer.solved else None, answer.infeasible

    def _block_types_plan(self, deadline: Deadline) -> Candidate | None:
        """The best types for the present schedule, which a new schedule then has to beat."""
        rules, broken = relevant_rules(self._hospital, Policy.BLOCK_TYPES, self._rules)
        if broken:
            return None
        planner = BlockPlanner(self._hospital, Policy.BLOCK_TYPES, rules, self._options)
        start, _ = planner._any_plan(deadline)
        return planner._improved(start, deadline)[0] if start else None

    def _improved(self, start: Candidate, deadline: Deadline) -> tuple[Candidate, float]:
        """The best plan that search and solver find, and a lower bound on the objective."""
        best = self._levelled(start, deadline.share(0.6))
        hospital, bound = self._hospital, self._rough_bound()
        cells, effort = len(hospital.names) * hospital.cycle_days, self._options.effort
        nodes, parts = (
            most_nodes(hospital, effort),
            effort * CELLS_IN_PARTS / max(cells, USUAL_CELLS),
        )
        if self._policy.moves_blocks and cells <= MOST_CELLS:
            first_try = replace(deadline.share(0.7), nodes=math.ceil(nodes / FIRST_TRY_SHARE))
            best, proven = self._solved(best, first_try)
            bound = max(bound, proven)
            if judged(best.objective, bound)[1] == "optimal":
                return best, bound
            # Where no proof comes soon, the solver gains more on parts than on the whole.
            in_parts = replace(deadline.share(0.7), nodes=min(NODES_PER_PART, nodes))
            for part in islice(parts_of(hospital), math.ceil(parts)):
                best, _ = self._solved(best, in_parts, part)
            if hospital.schedule.weeks > 1:
                return best, bound
        # Reading back takes time too.
        best, proven = self._solved(best, replace(deadline.share(0.95), nodes=nodes))
        return best, max(bound, proven)

    def _rough_bound(self) -> float:
        icu_blocks = Volumes.of(self._hospital).fewest_icu_blocks.sum()
        penalty = self._hospital.weights.icu_block * icu_blocks * self._policy.has_block_types
        return self._peaks.rough_bound(self._hospital) + float(penalty)

    def _levelled(self, start: Candidate, deadline: Deadline) -> Candidate:
        hospital, policy, limits = self._hospital, self._policy, self._limits
        swapped = levelled(hospital, policy, limits, self._peaks, start.schedule, deadline)
        if swapped == start.schedule:
            return start
        counts = count_blocks(hospital, swapped.blocks)
        icu_counts = count_blocks(hospital, (block for block in swapped.blocks if block.icu))
        return _better(start, self._from_counts(counts, icu_counts))

    def _solved(
        self, start: Candidate, deadline: Deadline, part: Movable | None = None
    ) -> tuple[Candidate, float]:
        """The better of the start and the solver's plan, and the solver's lower bound."""
        if not deadline.seconds_left:
            return start, -math.inf
        model = build_model(self._hospital, self._policy, self._limits, start.schedule)
        model.minimise_peaks(self._peaks)
        if part is not None:
            hold_blocks_outside(model, part)
        answer = self._solve(model, deadline, warm=True)
        return _better(start, self._read_back(model) if answer.solved else None), answer.bound

    def _solve(self, model: BlockModel, deadline: Deadline, *, warm: bool = False) -> Answer:
        if model.impossible:
            return Answer(infeasible=True)
        return solve(model.problem, self._options.solver, deadline, warm=warm)

    def _read_back(self, model: BlockModel) -> Candidate | None:
        counts = np.rint(values(model.blocks)).astype(np.int64)
        icu_counts = np.rint(values(model.icu_blocks)).astype(np.int64)
        shares = values(model.shares) if self._policy.has_block_types else None
        return self._from_counts(counts, icu_counts, shares)

    def _from_counts(
        self, counts: Counts, icu_counts: Counts, shares: Floats | None = None
    ) -> Candidate | None:
        schedule: Schedule | None = self._hospital.schedule
        if self._policy.moves_blocks:
            schedule = assign_rooms(self._hospital, self._limits, counts)
        if schedule is None:
            logger.info("A plan was dropped: its blocks do not fit into the rooms.")
            return None
        return self._checked(
            assign_types(self._hospital, self._limits, schedule, icu_counts), shares
        )

    def _checked(self, schedule: Schedule, shares: Floats | None = None) -> Candidate | None:
        hospital, policy = self._hospital, self._policy
        patients = block_patients(hospital, schedule, shares)
        if fault := next(block_faults(hospital, policy, self._rules, schedule, patients), None):
            logger.debug("A plan was dropped: %s.", fault)
            return None
        return Candidate(schedule, block_objective(hospital, policy, schedule, patients))

    def _conflict(self, deadline: Deadline) -> LimitConflict:
        """Out of time, a limit counts as guilty: the list is then longer, but still a conflict."""

        def feasible(rules: list[Rule]) -> bool:
            if not deadline.seconds_left:
                return True
            limits = _with_allowances(self._hospital, limits_of(rules), self._limits)
            model = build_model(self._hospital, self._policy, limits, self._hospital.schedule)
            return not self._solve(model, deadline.share(0.5)).infeasible

        return LimitConflict(self._policy, minimal_conflict(self._rules, feasible))


def _better(best: Candidate, other: Candidate | None) -> Candidate:
    """On a tie the earlier plan stays, so that no block moves for nothing."""
    if (
        other
        and other.objective < best.objective
        and not math.isclose(other.objective, best.objective)
    ):
        return other
    return best


def _with_allowances(hospital: Hospital, some: Limits, every: Limits) -> Limits:
    """Two kinds of limit can allow more than the default. Leaving those out must not tighten."""
    default = BlockBounds.of(hospital, Limits())
    teams = dict(zip(hospital.names, default.blocks_per_day, strict=True))
    more_teams = {name: n for name, n in every.max_blocks_per_day.items() if n > teams[name]}
    more_rooms = {
        day: n for day, n in every.rooms_per_day.items() if n > default.rooms_per_day[day]
    }
    return replace(
        some,
        max_blocks_per_day={**more_teams, **some.max_blocks_per_day},
        rooms_per_day={**more_rooms, **some.rooms_per_day},
    )
