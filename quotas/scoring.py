"""A quick look at an edited plan, fast enough for a live preview."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from functools import lru_cache
from typing import Any, cast

import numpy as np

from quotas.broken import broken_limits
from quotas.given_table import check_levels
from quotas.limits import NO_LIMITS, Limits
from quotas.options import DEFAULT_OPTIONS, Options
from quotas.outcome import against, simulated
from quotas.patients.amounts import long_waits
from quotas.plan import Plan, Policy
from quotas.result import Outcome, PolicyResult, Score, note
from simulation.daily.patients import WARM_UP_WEEKS, Patients, Span
from simulation.demand import Demand
from simulation.hospital import Hospital, Places
from simulation.schedule import Schedule
from simulation.simulator import check_places

PREVIEW_WEEKS = 8000
"""All plans see the same patients, so their differences are surer than their figures."""
PREVIEW_WARM_UP, PREVIEW_WEEKS_PER_CHAIN = 16, 24
"""Each simulated day costs much the same however many chains run, so they are many and short."""
SETTLED_WEEKS_PER_CHAIN = 40


def score(
    hospital: Hospital,
    places: Places,
    options: Options = DEFAULT_OPTIONS,
    *,
    levels: float | Mapping[str, float] | None = None,
    limits: Limits = NO_LIMITS,
    policy: Policy = Policy.QUOTAS,
    schedule: Schedule | None = None,
    anchor: PolicyResult | None = None,
    today: PolicyResult | None = None,
    settled: bool = False,
) -> Score:
    """The ICUs' figures under these places, with their changes against the current schedule.

    `levels` open standby places. `schedule` is the plan's, if it has moved blocks. `anchor` is
    the plan of a comparison that the places were edited from, and `today` that comparison's
    baseline; both must come from this hospital and these options. The figures are then the
    anchor's plus the simulated difference, so that an untouched plan has the comparison's own.

    The short warm-up suits differences, but leaves delays about a tenth low. For figures that
    stand without an anchor, ask for `settled` ones, which take nearly twice as long.
    """
    check_places(hospital, places, options.weeks)
    plan = _plan(hospital, Policy(policy), places, check_levels(hospital, levels), schedule)
    outcome = _outcome(hospital, plan, options, settled)
    if anchor and (start := _plan_of(hospital, anchor, plan.policy)):
        outcome = _anchored(outcome, _outcome(hospital, start, options, settled), anchor)
    current = _plan(hospital, Policy.CURRENT, hospital.places(), {})
    baseline = _outcome(hospital, current, options, settled)
    if today:
        baseline = _anchored(baseline, baseline, today)
    outcome = {**outcome, "broken_limits": broken_limits(hospital, plan, outcome, limits, options)}
    waits = long_waits(hospital, places.icu, Demand(options.demand), options.max_wait_days)
    warnings = [] if plan.levels else [note(warning) for warning in waits]
    figures: Score = {**against(outcome, baseline), "warnings": warnings}
    return deepcopy(figures)  # parts of it are remembered


def _plan(
    hospital: Hospital,
    policy: Policy,
    places: Places,
    levels: Mapping[str, float],
    schedule: Schedule | None = None,
) -> Plan:
    return Plan(policy, schedule or hospital.schedule, places, 0, "feasible", None, levels=levels)


def _plan_of(hospital: Hospital, result: PolicyResult, policy: Policy) -> Plan | None:
    """`None` if it is of another hospital."""
    if set(result["places"]) != set(hospital.names):
        return None
    total, icu = (
        np.array([table[name] for name in hospital.names])
        for table in (result["places"], result["icu_places"])
    )
    if total.shape[1] != hospital.cycle_days:
        return None
    levels: Mapping[str, float] = {}
    if daily := result.get("daily"):
        levels = daily["levels"]
        if daily["release"] == "off":
            policy = Policy.CURRENT
        elif not policy.limits_icu_places:
            policy = Policy.QUOTAS
    return _plan(hospital, policy, Places(total, icu), levels)


def _outcome(hospital: Hospital, plan: Plan, options: Options, settled: bool) -> Outcome:
    total, icu = (tuple(map(tuple, t.tolist())) for t in (plan.places.total, plan.places.icu))
    levels = tuple(plan.levels.items())
    return _remembered(hospital, plan.policy, total, icu, levels, options, settled)


@lru_cache(maxsize=32)
def _remembered(
    hospital: Hospital,
    policy: Policy,
    total: tuple[tuple[int, ...], ...],
    icu: tuple[tuple[int, ...], ...],
    levels: tuple[tuple[str, float], ...],
    options: Options,
    settled: bool,
) -> Outcome:
    """The baseline and the anchor come up again with every edit."""
    plan = _plan(hospital, policy, Places(np.array(total), np.array(icu)), dict(levels))
    options = replace(options, weeks=min(options.weeks, PREVIEW_WEEKS))
    patients = _patients(hospital, total, options, settled)
    return simulated(hospital, plan, options, wards=False, patients=patients)[0]


@lru_cache(maxsize=2)
def _patients(
    hospital: Hospital, total: tuple[tuple[int, ...], ...], options: Options, settled: bool
) -> Patients:
    per_chain = SETTLED_WEEKS_PER_CHAIN if settled else PREVIEW_WEEKS_PER_CHAIN
    warm_up = WARM_UP_WEEKS if settled else PREVIEW_WARM_UP
    span = Span.of(hospital, options.weeks, per_chain=per_chain, warm_up=warm_up)
    return Patients(hospital, np.array(total), Demand(options.demand), span, options.seed)


def _anchored(edited: Outcome, start: Outcome, anchor: Outcome) -> Outcome:
    if edited["daily"] == start["daily"] and edited["peak"] == start["peak"]:
        same = {**edited, **{key: value for key, value in anchor.items() if key in edited}}
        return cast(Outcome, same | {"peak": {key: anchor["peak"][key] for key in edited["peak"]}})
    if any(each["daily"]["endless"] or each["too_few_places"] for each in (edited, start)):
        return edited
    shifted = cast(Outcome, _shifted(edited, start, anchor))
    shifted["daily"] = {**shifted["daily"], "levels": edited["daily"]["levels"]}
    if "theatre_lists" in edited:
        shifted["theatre_lists"] = edited["theatre_lists"]
    return shifted


def _shifted(edited: Any, start: Any, anchor: Any) -> Any:
    """Every figure of `anchor`, moved as far as it moves from `start` to `edited`."""
    if isinstance(edited, dict) and isinstance(start, dict) and isinstance(anchor, dict):
        return {key: _shifted(edited[key], start.get(key), anchor.get(key)) for key in edited}
    lists = all(isinstance(each, list) for each in (edited, start, anchor))
    if lists and len(edited) == len(start) == len(anchor):
        return list(map(_shifted, edited, start, anchor))
    if all(isinstance(each, int | float) for each in (edited, start, anchor)):
        # Downwards in proportion, so that no figure passes 0.
        moved = anchor * (edited / start) if 0 <= edited < start else anchor + (edited - start)
        return round(moved) if isinstance(edited, int) else moved
    return edited
