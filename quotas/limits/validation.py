"""Checks that limits speak of things that exist, before any solver sees them."""

from collections.abc import Sequence
from itertools import combinations

from quotas.limits import Limits
from quotas.values import BOUNDS, Bounds, suggestion
from simulation.hospital import Hospital
from simulation.messages import InputError, Message
from simulation.schedule import Part, Schedule, day_name


def check_limits(hospital: Hospital | Schedule, limits: Limits) -> None:
    """Raise an `InputError` for an unknown name, a day outside the cycle or a wrong number."""
    schedule = hospital.schedule if isinstance(hospital, Hospital) else hospital
    check_limit_values(limits)
    pins = limits.pinned_blocks
    for name in {
        *(limit.specialty for limit in limits.places),
        *(pin.specialty for pin in pins),
        *limits.rooms,
        *limits.max_blocks_per_day,
        *limits.max_delay_days,
    }:
        _check_specialty(name, schedule.specialties)
    for room in {
        *(pin.room for pin in pins),
        *(r for rooms in limits.rooms.values() for r in rooms),
    }:
        _check_room(room, schedule.rooms)
    for day in {
        *(day for limit in limits.places for day in limit.days),
        *(pin.day for pin in pins),
        *limits.daily_icu_total,
        *limits.rooms_per_day,
    }:
        Bounds(0, schedule.days - 1, 1).check(day, Message("A limit's day, counted from 0,"))
    for count in limits.rooms_per_day.values():
        Bounds(0, len(schedule.rooms), 1).check(count, "rooms_per_day")
    _check_pins_apart(limits, schedule.weeks)


def check_limit_values(limits: Limits) -> None:
    """The part of the check that needs no schedule."""
    for limit in limits.places:
        least = BOUNDS["places"].check(limit.minimum, "minimum")
        if limit.maximum is not None and BOUNDS["places"].check(limit.maximum, "maximum") < least:
            raise InputError(
                Message(
                    "The ICU places of %(specialty)s cannot be at least %(least)d and at most "
                    "%(most)d. Correct one of the two.",
                    specialty=limit.specialty,
                    least=limit.minimum,
                    most=limit.maximum,
                )
            )
    for most in limits.daily_icu_total.values():
        BOUNDS["places"].check(most, "daily_icu_total")
    for name in ("max_blocks_per_day", "rooms_per_day", "max_delay_days"):
        for most in getattr(limits, name).values():
            BOUNDS[name].check(most, name)
    if limits.max_moved_blocks is not None:
        BOUNDS["max_moved_blocks"].check(limits.max_moved_blocks, "max_moved_blocks")
    for specialty, rooms in limits.rooms.items():
        if not rooms:
            raise InputError(
                Message("%(specialty)s must be allowed at least one room.", specialty=specialty)
            )


def _check_specialty(name: str, known: Sequence[str]) -> None:
    if name not in known:
        raise InputError(
            Message(
                "A limit names the specialty “%(specialty)s”, which is not in the schedule. "
                "%(hint)s",
                specialty=name,
                hint=suggestion(name, known),
            )
        )


def _check_room(name: str, known: Sequence[str]) -> None:
    if name not in known:
        raise InputError(
            Message(
                "A limit names the room “%(room)s”, which is not in the schedule. %(hint)s",
                room=name,
                hint=suggestion(name, known),
            )
        )


def _check_pins_apart(limits: Limits, weeks: int) -> None:
    for one, other in combinations(limits.pinned_blocks, 2):
        if one.day != other.day or one.room != other.room:
            continue
        same_block = (one.specialty, one.part) == (other.specialty, other.part)
        overlap = {one.part, other.part} != {Part.MORNING, Part.AFTERNOON}
        if {one.icu, other.icu} == {True, False} if same_block else overlap:
            raise InputError(
                Message(
                    "%(room)s is pinned in two different ways on %(day)s, for %(first)s and for "
                    "%(second)s. Remove one.",
                    room=one.room,
                    day=day_name(one.day, weeks),
                    first=one.specialty,
                    second=other.specialty,
                )
            )
