"""Days as a settings file names them: "Fri", "Friday", "Mon-Thu", or "Fri 2" for week 2 only."""

import re

from quotas.nested_input import NestedValue
from simulation.messages import InputError, Message
from simulation.schedule import WEEKDAYS

DAY_KEYS = tuple(str(weekday)[:3] for weekday in WEEKDAYS)
_WEEKDAY = {
    name.lower(): number
    for number, weekday in enumerate(WEEKDAYS)
    for name in (str(weekday), DAY_KEYS[number])
}
_DAYS = re.compile(r"([a-z]+)(?: ?[-–] ?([a-z]+))?(?: ?([0-9]))?")


def days_of(entry: NestedValue, weeks: int) -> list[int]:
    """The days of the cycle that a name, or a list of names, stands for."""
    return sorted({day for each in entry.each() for day in _named_days(each, weeks)})


def by_day(entry: NestedValue, weeks: int, usual_days: list[int]) -> dict[int, NestedValue]:
    """A table from days to values, in which the narrower name wins, or one for `usual_days`."""
    if not isinstance(entry.value, dict):
        return dict.fromkeys(usual_days, entry)
    named = [
        (days_of(NestedValue(key, entry.name), weeks), each) for key, each in entry.table().items()
    ]
    named.sort(key=lambda pair: -len(pair[0]))
    return dict(sorted({day: each for days, each in named for day in days}.items()))


def _named_days(entry: NestedValue, weeks: int) -> list[int]:
    match = _DAYS.fullmatch(" ".join(str(entry.value).lower().split()))
    if not match or not {match[1], match[2] or match[1]} <= _WEEKDAY.keys():
        raise InputError(
            Message(
                "%(name)s names the day “%(day)s”. Write days as Fri, Friday or Mon-Thu.",
                name=entry.name,
                day=str(entry.value)[:60],
            )
        )
    if match[3] and not 1 <= int(match[3]) <= weeks:
        raise InputError(
            Message(
                "%(name)s names week %(week)s, but its weeks count from 1 to %(weeks)d.",
                name=entry.name,
                week=match[3],
                weeks=weeks,
            )
        )
    first, last = _WEEKDAY[match[1]], _WEEKDAY[match[2] or match[1]]
    weekdays = [(first + step) % 7 for step in range((last - first) % 7 + 1)]
    chosen = [int(match[3]) - 1] if match[3] else range(weeks)
    return [7 * week + weekday for week in chosen for weekday in weekdays]
