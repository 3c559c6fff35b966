"""Reads a table of ICU quotas."""

import re
from collections import Counter
from collections.abc import Iterable

from mss_app.reading.containers.archives import unpack_one
from mss_app.reading.containers.files import Source
from mss_app.reading.cycles.assignment import Assignment
from mss_app.reading.cycles.finding import read_entries
from mss_app.reading.mapping import NO_MAPPING, ReadingMapping
from mss_app.reading.report import Findings, brief
from mss_app.reading.spelling import is_nothing, spellings, tidy
from mss_app.reading.tables.headers import QUOTAS
from mss_app.reading.values.words import is_sum
from simulation.messages import InputError, Message
from simulation.schedule import MOST_PLACES, day_name


def read_quotas(
    source: Source,
    mapping: ReadingMapping = NO_MAPPING,
    *,
    known: Iterable[str] = (),
    cycle_days: int | None = None,
) -> dict[str, list[int]]:
    """Each specialty's ICU places on each day of the cycle, from a grid or a list.

    Specialties take the spelling that they have in `known`. A table that is shorter than
    `cycle_days` is repeated to fill it.
    """
    file = unpack_one(source)
    entries, weeks = read_entries(file, QUOTAS, mapping, Findings())
    entries = [entry for entry in entries if not is_sum(entry.label)]
    if not any(tidy(entry.text) for entry in entries):
        raise InputError(Message("%(file)s holds no quota. Fill in the table.", file=file.name))
    names = spellings(Counter(entry.label for entry in entries), known, mapping.specialties)
    places: dict[str, dict[int, int]] = {}
    for entry in entries:
        number, days = _places(entry), places.setdefault(names[entry.label], {})
        for day in (7 * week + day for week in entry.when.weeks for day in entry.when.weekdays):
            if day in days:
                raise entry.refusal(
                    Message(
                        "%(specialty)s has a second quota for %(day)s. Keep only one.",
                        specialty=names[entry.label],
                        day=day_name(day, weeks),
                    )
                )
            days[day] = number
    cycle_days = cycle_days or 7 * weeks
    if cycle_days % (7 * weeks):
        raise InputError(
            Message(
                "%(file)s has quotas for %(weeks)d weeks, but the schedule's cycle has %(cycle)d. "
                "Give quotas for one week, or for the whole cycle.",
                file=file.name,
                weeks=weeks,
                cycle=cycle_days // 7,
            )
        )
    return {
        name: [days.get(day % (7 * weeks), 0) for day in range(cycle_days)]
        for name, days in places.items()
    }


def _places(entry: Assignment) -> int:
    text = tidy(entry.text)
    if is_nothing(entry.label):
        raise entry.refusal(Message("The specialty is missing."))
    if is_nothing(text):
        return 0
    number = re.fullmatch(r"\+?(\d{1,9})([.,]0{1,2}|[.,]0{4,})?", text)
    if not number or int(number[1]) > MOST_PLACES:
        raise entry.refusal(
            Message(
                "“%(value)s” is not a number of patients. Write a whole number from 0 to %(most)d.",
                most=MOST_PLACES,
                value=brief(text),
            )
        )
    return int(number[1])
