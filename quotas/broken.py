"""Which limits a plan breaks, by how much, and what value would allow it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from quotas.limits import Limits
from quotas.limits.bounds import PlaceBounds
from quotas.limits.rules import in_words, rules_of
from quotas.options import Options
from quotas.patients.amounts import daily_total_that_works
from quotas.plan import Plan, Policy
from quotas.result import BrokenLimit, Daily, Outcome, note
from quotas.theatre_lists import ROUNDING, TheatreLists
from simulation.demand import Demand
from simulation.hospital import Hospital
from simulation.messages import Message


def delay_limits(hospital: Hospital, limits: Limits, options: Options) -> dict[str, float]:
    return {
        name: limits.max_delay_days.get(name, options.max_delay_days) for name in hospital.names
    }


def broken_limits(
    hospital: Hospital, plan: Plan, outcome: Outcome, limits: Limits, options: Options
) -> list[BrokenLimit]:
    """A simulated figure keeps its limit if its interval reaches down to it."""
    daily = outcome["daily"]
    broken = [*_endless(outcome), *_delays(daily, delay_limits(hospital, limits, options))]
    if plan.policy == Policy.CURRENT:
        return broken
    if plan.levels:
        broken += _short_notice(daily, options.max_short_notice)
    else:
        broken += _waits(hospital, plan, outcome, limits, options)
    if plan.policy.has_quotas:
        broken += _lists(hospital, plan, limits, options.max_list_change)
    if rules := [
        r for r in rules_of(hospital, limits) if not r.holds(plan.schedule, plan.places.icu)
    ]:
        sentence = Message("These limits are not met: %(limits)s.", limits=in_words(rules))
        broken.append(_broken("places", sentence))
    return broken


def fuller_than_today(daily: Daily, today: Daily) -> Iterator[BrokenLimit]:
    """Standby places must not be paid for by the unplanned patients."""
    value, allowed = daily["unplanned_full"], today["unplanned_full"]
    if daily["levels"] and daily["intervals"]["unplanned_full"][0] > allowed:
        sentence = Message(
            "%(value).1f%% of unplanned patients find the ICU full, more than today's "
            "%(today).1f%%. Lower the level, or take away places.",
            value=100 * value,
            today=100 * allowed,
        )
        yield _broken("unplanned_full", sentence, None, allowed, value)


def _broken(
    limit: Any,
    sentence: Message,
    specialty: str | None = None,
    allowed: float | None = None,
    value: float | None = None,
    would_work: float | None = None,
) -> BrokenLimit:
    return {
        "limit": limit,
        "specialty": specialty,
        "allowed": allowed,
        "value": value,
        "would_work": would_work,
        "sentence": note(sentence),
    }


def _rounded_up(value: float, digits: int) -> float:
    return math.ceil(value * math.pow(10, digits) - 1e-6) / math.pow(10, digits)


def _endless(outcome: Outcome) -> Iterator[BrokenLimit]:
    for name in dict.fromkeys([*outcome["too_few_places"], *outcome["daily"]["endless"]]):
        if name in outcome["too_few_places"]:
            sentence = Message("%(specialty)s has too few places for its patients.", specialty=name)
        else:
            sentence = Message(
                "The waiting list of %(specialty)s grows without end, for want of beds or places.",
                specialty=name,
            )
        yield _broken("too_few_places", sentence, name)


def _delays(daily: Daily, limits: dict[str, float]) -> Iterator[BrokenLimit]:
    for name, delay in daily["delay_days"].items():
        if delay is not None and daily["delay_intervals"][name][0] > limits[name]:
            works = _rounded_up(delay, 1)
            sentence = Message(
                "The mean delay of %(specialty)s is %(delay).1f days, above the limit of %(most)g. "
                "A limit of %(works)g days would work.",
                specialty=name,
                delay=delay,
                most=limits[name],
                works=works,
            )
            yield _broken("max_delay_days", sentence, name, limits[name], delay, works)


def _short_notice(daily: Daily, most: float) -> Iterator[BrokenLimit]:
    if daily["intervals"]["short_notice"][0] > most:
        share = daily["short_notice"]
        works = _rounded_up(share, 2)
        sentence = Message(
            "%(share).1f%% of ICU patients come at short notice, above the limit of %(most)g%%. A "
            "limit of %(works).0f%% would work.",
            share=100 * share,
            most=100 * most,
            works=100 * works,
        )
        yield _broken("max_short_notice", sentence, None, most, share, works)


def _waits(
    hospital: Hospital, plan: Plan, outcome: Outcome, limits: Limits, options: Options
) -> Iterator[BrokenLimit]:
    most = options.max_wait_days
    long = {n: wait for n, wait in outcome["wait_days"].items() if wait and wait > most + ROUNDING}
    total = None
    if long and limits.daily_icu_total and plan.policy.has_quotas:
        bounds = PlaceBounds.of(hospital, limits)
        bounds = replace(bounds, upper=np.minimum(bounds.upper, plan.places.total))
        total = daily_total_that_works(hospital, bounds, Demand(options.demand), most)
    for name, wait in long.items():
        works = _rounded_up(wait, 1)
        sentence = Message(
            "With its own places alone, %(specialty)s has a mean wait of %(wait).1f days, above "
            "the limit of %(most)g. A limit of %(works)g days would work.",
            specialty=name,
            wait=wait,
            most=most,
            works=works,
        )
        if total:
            sentence = Message(
                "%(broken)s So would a daily total of %(total)d ICU places.",
                broken=sentence,
                total=total,
            )
        yield _broken("max_wait_days", sentence, name, most, wait, works)


def _lists(hospital: Hospital, plan: Plan, limits: Limits, most: float) -> Iterator[BrokenLimit]:
    """Coming as close as whole numbers allow keeps this limit."""
    table = plan.places.icu
    lists = TheatreLists(hospital, plan.places.total, standby=bool(plan.levels))
    allowed = lists.unavoidable(table, PlaceBounds.of(hospital, limits), most)
    for name, change, own in zip(hospital.names, lists.worst(table).tolist(), allowed, strict=True):
        if change > own + ROUNDING:
            works = _rounded_up(change, 2)
            sentence = Message(
                "A theatre list of %(specialty)s is %(change).0f%% from its usual size, beyond the "
                "limit of %(most)g%%. A limit of %(works).0f%% would work.",
                specialty=name,
                change=100 * change,
                most=100 * most,
                works=100 * works,
            )
            yield _broken("max_list_change", sentence, name, most, change, works)
