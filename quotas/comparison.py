"""Compares policies on the same simulated patients."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import cast

import pandas as pd

from quotas.daily_cap import daily_caps, rival_of
from quotas.given_table import given_plan
from quotas.limits import NO_LIMITS, Limits
from quotas.options import DEFAULT_OPTIONS, Options
from quotas.outcome import against
from quotas.plan import USUAL_POLICIES, Policy
from quotas.policy_run import Basis
from quotas.progress import Progress, between, silent
from quotas.reality import check_reality
from quotas.recommendation import recommend
from quotas.result import Piece, Result
from quotas.threads import side_by_side
from simulation.build import NO_SETTINGS
from simulation.messages import Message
from simulation.schedule import Schedule
from simulation.settings import HospitalSettings
from simulation.statistics import pair_tests

WEEKS_WORTH_HELPERS = 10_000


def compare(
    cases: pd.DataFrame,
    schedule: Schedule,
    settings: HospitalSettings = NO_SETTINGS,
    limits: Limits = NO_LIMITS,
    options: Options = DEFAULT_OPTIONS,
    *,
    progress: Progress = silent,
    icu_log: pd.DataFrame | None = None,
) -> Result:
    """Optimise and simulate the policies of `options`, on all cores."""
    options = with_standby(options, settings, icu_log)
    basis = Basis.of(cases, schedule, settings, limits, options, icu_log)
    tasks = [partial(piece_of, basis, policy) for policy in policies_to_run(options)]
    long = len(tasks) > 2 and options.weeks >= WEEKS_WORTH_HELPERS
    return merge(side_by_side(tasks, progress, helpers=long))


def evaluate(
    cases: pd.DataFrame,
    schedule: Schedule,
    quotas: Mapping[str, Sequence[int]],
    settings: HospitalSettings = NO_SETTINGS,
    limits: Limits = NO_LIMITS,
    options: Options = DEFAULT_OPTIONS,
    *,
    progress: Progress = silent,
    icu_log: pd.DataFrame | None = None,
    levels: float | Mapping[str, float] | None = None,
) -> Result:
    """Compare a given table of ICU places, by specialty and day, with the current schedule.

    With `levels`, one for all ICUs or by name, the table runs with standby places.
    """
    options = replace(options, policies=(Policy.CURRENT, Policy.QUOTAS))
    basis = Basis.of(cases, schedule, settings, limits, options, icu_log)
    plan = given_plan(basis.hospital, quotas, limits, levels)
    tasks = [partial(piece_of, basis, Policy.CURRENT), partial(basis.simulated, plan)]
    return merge(side_by_side(tasks, progress))


def policies_to_run(
    options: Options,
    settings: HospitalSettings = NO_SETTINGS,
    icu_log: pd.DataFrame | None = None,
) -> tuple[Policy, ...]:
    """Those asked for and the baseline. The slowest come first, so that the cores end together."""
    asked = with_standby(options, settings, icu_log).policies
    return tuple(p for p in reversed(Policy) if p in asked or p == Policy.CURRENT)


def with_standby(
    options: Options, settings: HospitalSettings, icu_log: pd.DataFrame | None
) -> Options:
    """With `standby`, if it joins the usual policies."""
    beds = any(unit.is_icu and unit.beds is not None for unit in settings.units)
    if options.add_standby and options.policies == USUAL_POLICIES and beds and icu_log is not None:
        return replace(options, policies=tuple(Policy))
    return options


def compare_policy(
    policy: Policy | str,
    cases: pd.DataFrame,
    schedule: Schedule,
    settings: HospitalSettings = NO_SETTINGS,
    limits: Limits = NO_LIMITS,
    options: Options = DEFAULT_OPTIONS,
    *,
    progress: Progress = silent,
    icu_log: pd.DataFrame | None = None,
) -> Piece:
    """One policy's share of `compare`, as JSON, for `merge` on any machine."""
    options = with_standby(options, settings, icu_log)
    basis = Basis.of(cases, schedule, settings, limits, options, icu_log)
    return piece_of(basis, Policy(policy), progress)


def piece_of(basis: Basis, policy: Policy, progress: Progress) -> Piece:
    """That of `current` also holds what every result is set beside."""
    if policy != Policy.CURRENT:
        return basis.optimised(policy, progress)
    piece = basis.optimised(policy, between(progress, 0, 0.5))
    assert piece["result"]
    hospital, today = basis.hospital, piece["result"]["daily"]
    step = Message("Simulating one daily cap")
    piece["daily_caps"] = daily_caps(hospital, basis.options, today, lambda _: progress(0.5, step))
    piece["reality"] = check_reality(hospital, today, basis.options)
    piece["warnings"] += piece["reality"]["disagreements"]
    return piece


def merge(pieces: Iterable[Piece]) -> Result:
    """The comparison, from one piece for each of `policies_to_run`, in any order."""
    unordered = {piece["policy"]: piece for piece in pieces}
    parts = {str(policy): unordered[policy] for policy in Policy if policy in unordered}
    setting = parts[Policy.CURRENT]["setting"]
    found = {name: part["result"] for name, part in parts.items() if part["result"]}
    results = {name: against(result, found[Policy.CURRENT]) for name, result in found.items()}
    sound = [name for name, result in results.items() if not result["too_few_places"]]
    tests = pair_tests({name: parts[name]["batch_means"] for name in sound})
    warnings = {note["text"]: note for part in parts.values() for note in part["warnings"]}
    recommendation = recommend(results, tests)
    result = {
        **setting,
        "policies": {k: v for k, v in results.items() if k in setting["options"]["policies"]},
        "baseline": results[Policy.CURRENT],
        "tests": [asdict(test) for test in tests],
        "recommendation": recommendation,
        "warnings": list(warnings.values()),
    }
    if "reality" in (current := parts[Policy.CURRENT]):
        daily = results[best].get("daily") if (best := recommendation["policy"]) else None
        result["reality"] = current["reality"]
        result["daily_cap"] = rival_of(daily, current["daily_caps"]) if daily else None
    return cast(Result, result)
