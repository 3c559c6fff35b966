"""Finds the plan of one policy."""

import time
from dataclasses import replace

from quotas.blocks.planner import BlockPlanner
from quotas.limits import NO_LIMITS, Limits
from quotas.limits.relevance import relevant_rules
from quotas.limits.rules import rules_of
from quotas.limits.validation import check_limits
from quotas.options import DEFAULT_OPTIONS, Options
from quotas.patients.planner import QuotaPlanner
from quotas.plan import Plan, Policy
from quotas.progress import Progress, silent
from quotas.solver import Deadline
from quotas.values import check_choice
from simulation.hospital import Hospital
from simulation.messages import Message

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
) -> Plan:
    """The best plan that is found within the time limit, checked against every limit.

    Raises `LimitConflict` if there is none. Without `search`, `quotas` stops after step 2.
    """
    started, policy = time.monotonic(), Policy(check_choice(policy, Policy, "policy"))
    check_limits(hospital, limits)
    rules, warnings = relevant_rules(hospital, policy, rules_of(hospital, limits))
    step = Message("Optimising “%(policy)s”", policy=policy.label)

    def tick() -> None:
        spent = time.monotonic() - started
        progress(max(spent / (spent + USUAL_SECONDS), min(spent / options.time_limit, 1.0)), step)

    tick()
    deadline = Deadline(started + options.time_limit, tick)
    if policy == Policy.QUOTAS:
        plan = QuotaPlanner(hospital, rules, options).plan(deadline, search=search)
    else:
        plan = BlockPlanner(hospital, policy, rules, options.solver).plan(deadline)
    seconds = round(time.monotonic() - started, 3)
    return replace(plan, solve_seconds=seconds, warnings=(*warnings, *plan.warnings))
