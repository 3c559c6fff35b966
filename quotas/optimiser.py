"""Finds the plan of one policy, or mends a given one."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from quotas import clock
from quotas.blocks.planner import BlockPlanner
from quotas.given_table import check_levels
from quotas.limits import NO_LIMITS, Limits
from quotas.limits.relevance import relevant_rules
from quotas.limits.rules import Rule, rules_of
from quotas.limits.validation import check_limits
from quotas.options import DEFAULT_OPTIONS, Options
from quotas.patients.frame import Frame
from quotas.patients.planner import QuotaPlanner
from quotas.plan import Plan, Policy
from quotas.progress import Progress, silent
from quotas.solver import Deadline
from quotas.standby.judge import Candidate
from quotas.standby.planner import StandbyPlanner
from quotas.values import check_choice
from simulation.hospital import Hospital, Places, Table
from simulation.messages import Message
from simulation.simulator import check_places

USUAL_SECONDS = 3.0
"""Nobody knows how long a solver will take, so progress shows half after this time."""


def optimise(
    hospital: Hospital,
    policy: Policy | str,
    limits: Limits = NO_LIMITS,
    options: Options = DEFAULT_OPTIONS,
    *,
    search: bool = True,
    progress: Progress = silent,
    close_to: Table | None = None,
    levels: float | Mapping[str, float] | None = None,
) -> Plan:
    """The best plan that a fixed amount of work finds, checked against the manager's limits.

    Raises `LimitConflict` if there is none. Without `search`, `quotas` stops after step 2, and
    `standby` keeps its best start. These two policies can stay `close_to` a table and its
    `levels`: a cell then changes only if it must, or for a clear gain.
    """
    policy = Policy(check_choice(policy, Policy, "policy"))
    given = None if close_to is None else _candidate(hospital, close_to, levels)

    def plan(rules: list[Rule], deadline: Deadline) -> Plan:
        if not policy.has_quotas:
            return BlockPlanner(hospital, policy, rules, options).plan(deadline)
        planner = _table_planner(hospital, policy, rules, limits, options)
        return planner.plan(deadline, search=search, close_to=given)

    return _timed(plan, hospital, policy, limits, options, progress)


def mend(
    hospital: Hospital,
    table: Table,
    limits: Limits = NO_LIMITS,
    options: Options = DEFAULT_OPTIONS,
    *,
    levels: float | Mapping[str, float] | None = None,
    progress: Progress = silent,
) -> Plan:
    """The table, with the fewest cells changed that make it fit the blocks and keep the limits.

    With `levels` it is a `standby` plan, and those may change too. A table that fits comes back
    as it is. Where some limit cannot be kept, `score` says which.
    """
    given = _candidate(hospital, table, levels)
    policy = Policy.STANDBY if given.levels else Policy.QUOTAS

    def plan(rules: list[Rule], deadline: Deadline) -> Plan:
        return _table_planner(hospital, policy, rules, limits, options).mended(given, deadline)

    return _timed(plan, hospital, policy, limits, options, progress)


def _candidate(
    hospital: Hospital, table: Table, levels: float | Mapping[str, float] | None
) -> Candidate:
    """Its quotas may well exceed the day's places, if blocks have gone since."""
    table = np.asarray(table, dtype=np.int64)
    check_places(hospital, Places(table, table), weeks=1)
    return Candidate(table, tuple(check_levels(hospital, levels).values()))


def _table_planner(
    hospital: Hospital, policy: Policy, rules: list[Rule], limits: Limits, options: Options
) -> QuotaPlanner | StandbyPlanner:
    planner = StandbyPlanner if policy == Policy.STANDBY else QuotaPlanner
    return planner(Frame.of(hospital, policy, rules), limits, options)


def _timed(
    find: Callable[[list[Rule], Deadline], Plan],
    hospital: Hospital,
    policy: Policy,
    limits: Limits,
    options: Options,
    progress: Progress,
) -> Plan:
    started, by_the_wall = clock.now(), time.monotonic()
    check_limits(hospital, limits)
    rules, warnings = relevant_rules(hospital, policy, rules_of(hospital, limits))
    step = Message("Optimising “%(policy)s”", policy=policy.label)
    usual = USUAL_SECONDS * (3 if policy == Policy.STANDBY else 1)

    def tick() -> None:
        spent = clock.now() - started
        progress(max(spent / (spent + usual), min(spent / options.time_limit, 1.0)), step)

    tick()
    deadline = Deadline(started + options.time_limit, tick)
    plan = find(rules, deadline)
    warnings += plan.warnings
    if timed_out := deadline.struck.is_set():
        warnings.append(
            Message(
                "The time limit (%(seconds)g s) cut the work on “%(policy)s” short, so another run "
                "may find another plan. Raise it to get the same plan every time.",
                seconds=options.time_limit,
                policy=policy.label,
            )
        )
    seconds = round(time.monotonic() - by_the_wall, 3)
    return replace(plan, solve_seconds=seconds, warnings=tuple(warnings), timed_out=timed_out)
