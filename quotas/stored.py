"""The inputs of a run as JSON and back, so that it can be kept, sent to a worker and repeated.

Limits and options may come from outside, so they are checked on the way in.
"""

from collections.abc import Mapping
from dataclasses import asdict, fields
from datetime import date
from typing import Any, cast

from quotas.limits import Limits, PinnedBlock, PlaceLimit
from quotas.limits.validation import check_limit_values
from quotas.nested_input import NestedValue
from quotas.options import Options
from quotas.result import BlockJSON, OptionsJSON, ScheduleJSON, UnitJSON
from simulation.schedule import Block, Part, Schedule
from simulation.settings import HospitalSettings, SpecialtySettings, Staffing, Unit, Weights

Stored = Mapping[str, Any]


def block_to_json(block: Block) -> BlockJSON:
    return cast(BlockJSON, _plain(vars(block)))


def schedule_to_json(schedule: Schedule) -> ScheduleJSON:
    return {"weeks": schedule.weeks, "blocks": [block_to_json(block) for block in schedule.blocks]}


def schedule_from_json(stored: Stored) -> Schedule:
    blocks = (Block(**{**block, "part": Part(block["part"])}) for block in stored["blocks"])
    return Schedule(tuple(blocks), stored["weeks"])


def unit_to_json(unit: Unit) -> UnitJSON:
    return cast(UnitJSON, _plain(asdict(unit)))


def settings_to_json(settings: HospitalSettings) -> dict[str, Any]:
    return cast(dict[str, Any], _plain(asdict(settings)))


def settings_from_json(stored: Stored) -> HospitalSettings:
    return HospitalSettings(
        weights=Weights(**stored["weights"]),
        icu_staffing=staffing_from_json(stored["icu_staffing"]),
        ward_staffing=staffing_from_json(stored["ward_staffing"]),
        units=tuple(
            Unit(**{**u, "staffing": staffing_from_json(u["staffing"])}) for u in stored["units"]
        ),
        specialties={name: SpecialtySettings(**own) for name, own in stored["specialties"].items()},
        week_one=date.fromisoformat(stored["week_one"]) if stored["week_one"] else None,
    )


def options_to_json(options: Options) -> OptionsJSON:
    return cast(OptionsJSON, _plain(asdict(options)))


def options_from_json(stored: object) -> Options:
    """What is left out keeps its default."""
    given = NestedValue(stored, "options").table(_names(Options))
    values: dict[str, Any] = {key: entry.value for key, entry in given.items()}
    return Options(**values)


def limits_to_json(limits: Limits) -> dict[str, Any]:
    return cast(dict[str, Any], _plain(asdict(limits)))


def limits_from_json(stored: object) -> Limits:
    """What is left out is not limited. `check_limits` compares names and days with a schedule."""
    given = NestedValue(stored, "limits").table(_names(Limits))

    def listed(key: str) -> list[NestedValue]:
        return given[key].each() if key in given else []

    def named(key: str) -> dict[str, NestedValue]:
        return given[key].table() if key in given else {}

    def by_day(key: str, kind: str) -> dict[int, int]:
        return {_day(day, entry): entry.whole(kind) for day, entry in named(key).items()}

    moves, teams = given.get("max_moved_blocks"), named("max_blocks_per_day").items()
    limits = Limits(
        pinned_blocks=tuple(map(_pin, listed("pinned_blocks"))),
        places=tuple(map(_place_limit, listed("places"))),
        daily_icu_total=by_day("daily_icu_total", "places"),
        rooms={
            name: tuple(r.text() for r in rooms.each()) for name, rooms in named("rooms").items()
        },
        max_moved_blocks=moves.number("max_moved_blocks") if moves else None,
        max_blocks_per_day={name: most.number("max_blocks_per_day") for name, most in teams},
        rooms_per_day=by_day("rooms_per_day", "rooms_per_day"),
        max_delay_days={
            name: most.number("max_delay_days") for name, most in named("max_delay_days").items()
        },
    )
    check_limit_values(limits)
    return limits


def _pin(entry: NestedValue) -> PinnedBlock:
    pin = entry.table(_names(PinnedBlock), needs=("room", "day", "specialty"))
    return PinnedBlock(
        pin["room"].text(),
        pin["day"].whole("day"),
        pin["specialty"].text(),
        Part(pin["part"].choice(Part)) if "part" in pin else Part.FULL,
        pin["icu"].flag() if "icu" in pin else None,
    )


def _place_limit(entry: NestedValue) -> PlaceLimit:
    limit = entry.table(_names(PlaceLimit), needs=("specialty", "days"))
    return PlaceLimit(
        limit["specialty"].text(),
        tuple(day.whole("day") for day in limit["days"].each()),
        limit["minimum"].whole("places") if "minimum" in limit else 0,
        limit["maximum"].whole("places") if "maximum" in limit else None,
    )


def _day(key: str, entry: NestedValue) -> int:
    """JSON has only text as keys."""
    return NestedValue(int(key) if key.isdecimal() and len(key) < 9 else key, entry.name).whole(
        "day"
    )


def staffing_from_json(stored: Stored) -> Staffing:
    return Staffing(**{key: _tuples(value) for key, value in stored.items()})


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def _names(kind: type) -> list[str]:
    return [field.name for field in fields(kind)]


def _plain(value: object) -> object:
    """The value as it would come back from JSON."""
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(each) for each in value]
    return str(value) if isinstance(value, str | date) else value
