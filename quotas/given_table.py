"""A quota table that somebody brings, instead of one that is optimised."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from quotas.check import quota_objective
from quotas.limits import Limits
from quotas.limits.rules import About, in_words, rules_of
from quotas.plan import Plan, Policy
from quotas.values import BOUNDS, check_choice, suggestion
from simulation.hospital import Hospital, Table
from simulation.messages import InputError, Message
from simulation.schedule import day_name


def given_plan(
    hospital: Hospital,
    rows: Mapping[str, Sequence[int]],
    limits: Limits,
    levels: float | Mapping[str, float] | None = None,
) -> Plan:
    """The table as a plan, with a warning if it breaks limits."""
    places, schedule = hospital.places(), hospital.schedule
    table = check_quota_table(rows, hospital.names, hospital.cycle_days, places.total)
    places = replace(places, icu=table)
    plan = Plan(
        Policy.QUOTAS, schedule, places, quota_objective(hospital, places), "feasible", None
    )
    plan = replace(plan, levels=check_levels(hospital, levels))
    rules = [rule for rule in rules_of(hospital, limits) if rule.about == About.PLACES]
    if broken := [rule for rule in rules if not rule.holds(schedule, table)]:
        words = Message("The quotas do not meet these limits: %(limits)s.", limits=in_words(broken))
        return replace(plan, warnings=(words,))
    return plan


def check_levels(
    hospital: Hospital, levels: float | Mapping[str, float] | None
) -> dict[str, float]:
    """A level for each ICU, or none at all. An ICU that is left out opens no standby places."""
    names = [icu.name for icu in hospital.icus]
    if levels is None or levels == {}:
        return {}
    if not isinstance(levels, Mapping):
        levels = dict.fromkeys(names, levels)
    for name in levels:
        check_choice(name, names, Message("The ICU of a level"))
    return {name: BOUNDS["level"].check(levels.get(name, 0), "level") for name in names}


def check_quota_table(
    rows: Mapping[str, Sequence[int]],
    names: Sequence[str],
    cycle_days: int,
    places: Table | None = None,
) -> Table:
    """Quotas by specialty as a table, or an `InputError`.

    A specialty that is left out has no places, and a table shorter than the cycle repeats.
    """
    table = np.zeros((len(names), cycle_days), dtype=np.int64)
    for name, row in rows.items():
        quotas = _cycle_of(name, row, cycle_days)
        if name in names:
            table[names.index(name)] = quotas
        elif any(quotas):
            raise InputError(
                Message(
                    "The quotas name %(specialty)s, which has no block in the schedule. %(hint)s",
                    specialty=name,
                    hint=suggestion(name, names),
                )
            )
    if places is not None and (over := np.argwhere(table > places).tolist()):
        index, day = over[0]
        raise InputError(
            Message(
                "The quota of %(specialty)s on %(day)s is %(quota)d, more than the places in its "
                "blocks that day (%(places)d). Lower the quota, or give it a block.",
                specialty=names[index],
                day=day_name(day, cycle_days // 7),
                quota=int(table[index, day]),
                places=int(places[index, day]),
            )
        )
    return table


def _cycle_of(name: str, row: Sequence[int], cycle_days: int) -> list[float]:
    if not len(row) or len(row) % 7 or cycle_days % len(row):
        raise InputError(
            Message(
                "The quotas of %(specialty)s cover %(days)d days, but the schedule's cycle has "
                "%(cycle)d. Give one for each day, Monday first.",
                specialty=name,
                days=len(row),
                cycle=cycle_days,
            )
        )
    quota = Message("A quota of %(specialty)s", specialty=name)
    return [BOUNDS["places"].check(value, quota) for value in row] * (cycle_days // len(row))
