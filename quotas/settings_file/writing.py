"""Writes a hospital's settings as a file that is ready to edit."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict

from quotas.settings_file.days import DAY_KEYS
from simulation.settings import HospitalSettings, Staffing

INTRODUCTION = """\
# Settings for ICU Quotas. Whatever is left out keeps its default.
# Lists of three numbers are for the early, late and night shift.
# The default physician hours are assumptions: replace them with your own.
"""
LIMITS = """\
# Limits that every optimisation obeys. To use one, remove its "# ".
#
# [limits]
# daily_icu_total = { Fri = 6 }
# max_moved_blocks = 4
# max_delay_days = 3
#
# [limits.specialties.%s]
# no_icu_days = ["Fri"]
"""


def settings_text(settings: HospitalSettings, specialty: str = "General surgery") -> str:
    """`read_settings` gives the settings back. `specialty` appears in the sample limits."""
    start = INTRODUCTION + (f"\nweek_one = {settings.week_one}\n" if settings.week_one else "")
    return "\n".join([start, *_sections(settings), LIMITS % _value(specialty)])


def _sections(settings: HospitalSettings) -> Iterator[str]:
    yield _section("weights", asdict(settings.weights))
    yield _section("icu", _staffing(settings.icu_staffing))
    yield _section("ward", _staffing(settings.ward_staffing))
    for unit in settings.units:
        usual = _staffing(settings.icu_staffing if unit.is_icu else settings.ward_staffing)
        own = {key: value for key, value in _staffing(unit.staffing).items() if value != usual[key]}
        kind = "icu" if unit.is_icu else "ward"
        beds = {"beds": unit.beds, "reserve": unit.reserve if unit.is_icu else None}
        yield _section(f"units.{_value(unit.name)}", {"kind": kind, **beds, **own})
    for name, overrides in settings.specialties.items():
        yield _section(f"specialties.{_value(name)}", asdict(overrides))


def _staffing(staffing: Staffing) -> dict[str, object]:
    values = asdict(staffing)
    for key in ("routine_hours", "shift_hours"):
        week = values[key]
        values[key] = week[0] if len(set(week)) == 1 else dict(zip(DAY_KEYS, week, strict=True))
    return values


def _section(title: str, values: Mapping[str, object]) -> str:
    lines = (f"{key} = {_value(value)}\n" for key, value in values.items() if value is not None)
    return f"[{title}]\n" + "".join(lines)


def _value(value: object) -> str:
    """Text, numbers and lists look the same in TOML as in JSON."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_value(each)}" for key, each in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)
