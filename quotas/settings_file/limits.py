"""The section `[limits]`."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from quotas.limits import Limits, PinnedBlock, PlaceLimit
from quotas.nested_input import NestedValue
from quotas.settings_file.days import by_day, days_of
from simulation.schedule import Part, Schedule

KEYS = ("daily_icu_total", "max_moved_blocks", "rooms_per_day", "specialties", "pinned_blocks")
OPTION_KEYS = ("max_delay_days", "max_short_notice", "max_list_change")
"""The limits that have a default, and so are `Options`."""
SPECIALTY_KEYS = (
    "no_icu_days",
    "quota",
    "min_places",
    "max_places",
    "rooms",
    "max_blocks_per_day",
    "max_delay_days",
)


def limits_from(section: NestedValue, schedule: Schedule) -> Limits:
    given = section.table([*KEYS, *OPTION_KEYS])
    named = given["specialties"].named() if "specialties" in given else {}
    own = {name: entry.table(SPECIALTY_KEYS) for name, entry in named.items()}
    pins = given["pinned_blocks"].each() if "pinned_blocks" in given else []
    moves = given.get("max_moved_blocks")
    operating_days = sorted({block.day for block in schedule.blocks})

    def daily(key: str, kind: str, usual_days: list[int]) -> dict[int, int]:
        days = by_day(given[key], schedule.weeks, usual_days) if key in given else {}
        return {day: entry.whole(kind) for day, entry in days.items()}

    def each_specialtys(key: str) -> Iterator[tuple[str, NestedValue]]:
        return ((name, entries[key]) for name, entries in own.items() if key in entries)

    return Limits(
        pinned_blocks=tuple(pin for entry in pins for pin in _pins(entry, schedule.weeks)),
        places=tuple(limit for name in own for limit in _places(name, own[name], schedule)),
        daily_icu_total=daily("daily_icu_total", "places", list(range(schedule.days))),
        rooms={
            name: tuple(room.text() for room in rooms.each())
            for name, rooms in each_specialtys("rooms")
        },
        max_moved_blocks=moves.number("max_moved_blocks") if moves else None,
        max_blocks_per_day={
            name: most.number("max_blocks_per_day")
            for name, most in each_specialtys("max_blocks_per_day")
        },
        rooms_per_day=daily("rooms_per_day", "rooms_per_day", operating_days),
        max_delay_days={
            name: most.number("max_delay_days") for name, most in each_specialtys("max_delay_days")
        },
    )


def _pins(entry: NestedValue, weeks: int) -> Iterator[PinnedBlock]:
    needed = ("room", "day", "specialty")
    pin = entry.table([*needed, "part", "type"], needs=needed)
    part = Part(pin["part"].choice(Part)) if "part" in pin else Part.FULL
    icu = pin["type"].choice(("icu", "ward")) == "icu" if "type" in pin else None
    for day in days_of(pin["day"], weeks):
        yield PinnedBlock(pin["room"].text(), day, pin["specialty"].text(), part, icu)


def _places(
    name: str, given: Mapping[str, NestedValue], schedule: Schedule
) -> Iterator[PlaceLimit]:
    """One limit for each value in the file, so that a conflict can name just that."""
    if "no_icu_days" in given:
        yield PlaceLimit(name, tuple(days_of(given["no_icu_days"], schedule.weeks)), maximum=0)
    own_days = sorted({block.day for block in schedule.blocks if block.specialty == name})
    for key in (key for key in ("quota", "min_places", "max_places") if key in given):
        usual_days = list(range(schedule.days)) if key == "max_places" else own_days
        days_by_value = defaultdict(list)
        for day, entry in by_day(given[key], schedule.weeks, usual_days).items():
            days_by_value[entry.whole("places")].append(day)
        for places, days in days_by_value.items():
            least = 0 if key == "max_places" else places
            yield PlaceLimit(name, tuple(days), least, None if key == "min_places" else places)
        if not days_by_value:
            yield PlaceLimit(name, ())  # so that a misspelt name is still refused
