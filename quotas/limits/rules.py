"""Limits taken apart into single rules, each with its own words and its own test."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from quotas.limits import Limits, PinnedBlock, PlaceLimit
from quotas.limits.bounds import rooms_in_use
from quotas.rooms import assignment, moved_blocks
from simulation.hospital import Hospital, Table
from simulation.messages import Message
from simulation.schedule import WEEKDAYS, Part, Schedule, day_name


class About(Enum):
    SCHEDULE = auto()
    BLOCK_TYPES = auto()
    PLACES = auto()


@dataclass(frozen=True, eq=False)
class Rule:
    about: About
    limits: Limits
    """This rule and nothing else."""
    words: Message
    holds: Callable[[Schedule, Table], bool]
    """For a schedule and its ICU places."""


def rules_of(hospital: Hospital, limits: Limits) -> list[Rule]:
    weeks = hospital.schedule.weeks
    rules = [rule for pin in dict.fromkeys(limits.pinned_blocks) for rule in _pin(pin, weeks)]
    rules += [rule for limit in limits.places for rule in _places(hospital, limit)]
    rules += [_daily_total(*entry, weeks) for entry in _days_by_value(limits.daily_icu_total)]
    rules += [_rooms(*entry) for entry in limits.rooms.items()]
    rules += [_blocks_per_day(*entry) for entry in limits.max_blocks_per_day.items()]
    rules += [_rooms_per_day(*entry, weeks) for entry in _days_by_value(limits.rooms_per_day)]
    if limits.max_moved_blocks is not None:
        rules.append(_moves(hospital.schedule, limits.max_moved_blocks))
    return rules


def limits_of(rules: Iterable[Rule]) -> Limits:
    """The rules put together again."""
    parts = [rule.limits for rule in rules]
    moves = [part.max_moved_blocks for part in parts if part.max_moved_blocks is not None]
    return Limits(
        pinned_blocks=tuple(dict.fromkeys(pin for part in parts for pin in part.pinned_blocks)),
        places=tuple(limit for part in parts for limit in part.places),
        daily_icu_total={k: v for part in parts for k, v in part.daily_icu_total.items()},
        rooms={k: v for part in parts for k, v in part.rooms.items()},
        max_moved_blocks=min(moves, default=None),
        max_blocks_per_day={k: v for part in parts for k, v in part.max_blocks_per_day.items()},
        rooms_per_day={k: v for part in parts for k, v in part.rooms_per_day.items()},
    )


def in_words(rules: Iterable[Rule]) -> Message:
    return _joined(
        [rule.words for rule in rules],
        lambda first, second: Message("%(first)s; %(second)s", first=first, second=second),
    )


def _joined(items: Sequence[Message], join: Callable[[Message, Message], Message]) -> Message:
    """Halving keeps the nesting shallow, however many there are."""
    if middle := len(items) // 2:
        return join(_joined(items[:middle], join), _joined(items[middle:], join))
    return items[0]


def _days_in_words(days: Iterable[int], weeks: int) -> Message:
    """A weekday that is meant in every week of the cycle is named once."""
    meant = set(days)
    if len(meant) == 7 * weeks:
        return Message("every day")
    weekly = [day for day in range(7) if meant.issuperset(range(day, 7 * weeks, 7))]
    names = [WEEKDAYS[day] for day in weekly]
    names += [day_name(day, weeks) for day in sorted(meant) if day % 7 not in weekly]
    return _joined(
        names, lambda first, second: Message("%(first)s, %(second)s", first=first, second=second)
    )


def _days_by_value(by_day: Mapping[int, int]) -> Iterator[tuple[list[int], int]]:
    for value in dict.fromkeys(by_day.values()):
        yield [day for day in by_day if by_day[day] == value], value


def _pin(pin: PinnedBlock, weeks: int) -> Iterator[Rule]:
    slot = {
        Part.FULL: Message("%(room)s", room=pin.room),
        Part.MORNING: Message("%(room)s (morning)", room=pin.room),
        Part.AFTERNOON: Message("%(room)s (afternoon)", room=pin.room),
    }[pin.part]
    day = day_name(pin.day, weeks)
    values: dict[str, str | Message] = {"specialty": pin.specialty, "room": slot, "day": day}

    def types(schedule: Schedule) -> list[bool]:
        return [block.icu for block in schedule.blocks if assignment(block) == assignment(pin)]

    yield Rule(
        About.SCHEDULE,
        Limits(pinned_blocks=(replace(pin, icu=None),)),
        Message("%(specialty)s keeps %(room)s on %(day)s", **values),
        lambda schedule, _: bool(types(schedule)),
    )
    if pin.icu is not None:
        yield Rule(
            About.BLOCK_TYPES,
            Limits(pinned_blocks=(pin,)),
            Message("%(specialty)s has an ICU block in %(room)s on %(day)s", **values)
            if pin.icu
            else Message("%(specialty)s has a ward block in %(room)s on %(day)s", **values),
            lambda schedule, _: types(schedule) == [pin.icu],
        )


def _places(hospital: Hospital, limit: PlaceLimit) -> Iterator[Rule]:
    least, most = limit.minimum, limit.maximum
    if not limit.days or (least == 0 and most is None):
        return
    days = _days_in_words(limit.days, hospital.schedule.weeks)
    values: dict[str, str | float | Message] = {"specialty": limit.specialty, "days": days}
    if most is None:
        words = Message(
            "the ICU places of %(specialty)s are at least %(least)d on %(days)s",
            least=least,
            **values,
        )
    elif most == 0:
        words = Message("%(specialty)s takes no ICU patients on %(days)s", **values)
    elif least == most:
        words = Message("the quota of %(specialty)s is %(quota)d on %(days)s", quota=most, **values)
    elif least == 0:
        words = Message(
            "the ICU places of %(specialty)s are at most %(most)d on %(days)s", most=most, **values
        )
    else:
        words = Message(
            "the ICU places of %(specialty)s are from %(least)d to %(most)d on %(days)s",
            least=least,
            most=most,
            **values,
        )

    def holds(_: Schedule, icu_places: Table) -> bool:
        places = icu_places[hospital.names.index(limit.specialty), list(limit.days)]
        return bool(places.min() >= least and (most is None or places.max() <= most))

    yield Rule(About.PLACES, Limits(places=(limit,)), words, holds)


def _daily_total(days: list[int], most: int, weeks: int) -> Rule:
    return Rule(
        About.PLACES,
        Limits(daily_icu_total=dict.fromkeys(days, most)),
        Message(
            "the ICU places of all specialties are at most %(most)d on %(days)s",
            most=most,
            days=_days_in_words(days, weeks),
        ),
        lambda _, icu_places: bool(icu_places[:, days].sum(axis=0).max() <= most),
    )


def _rooms(specialty: str, rooms: tuple[str, ...]) -> Rule:
    return Rule(
        About.SCHEDULE,
        Limits(rooms={specialty: rooms}),
        Message("%(specialty)s uses only %(rooms)s", specialty=specialty, rooms=", ".join(rooms)),
        lambda schedule, _: all(
            b.room in rooms for b in schedule.blocks if b.specialty == specialty
        ),
    )


def _blocks_per_day(specialty: str, most: float) -> Rule:
    return Rule(
        About.SCHEDULE,
        Limits(max_blocks_per_day={specialty: most}),
        Message(
            "the blocks of %(specialty)s are at most %(most)g a day",
            specialty=specialty,
            most=most,
        ),
        lambda schedule, _: bool(schedule.counts([specialty]).max() <= most),
    )


def _rooms_per_day(days: list[int], most: int, weeks: int) -> Rule:
    return Rule(
        About.SCHEDULE,
        Limits(rooms_per_day=dict.fromkeys(days, most)),
        Message(
            "the rooms in use are at most %(most)d on %(days)s",
            most=most,
            days=_days_in_words(days, weeks),
        ),
        lambda schedule, _: bool(rooms_in_use(schedule)[days].max() <= most),
    )


def _moves(present: Schedule, most: float) -> Rule:
    return Rule(
        About.SCHEDULE,
        Limits(max_moved_blocks=most),
        Message("the blocks that move are at most %(most)g", most=most),
        lambda schedule, _: sum(b.size for b, _ in moved_blocks(present, schedule)) <= most,
    )
