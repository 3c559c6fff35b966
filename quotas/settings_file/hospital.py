"""The sections that describe the hospital."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields, replace
from datetime import date
from typing import Any

from quotas.nested_input import NestedValue
from quotas.settings_file.days import by_day
from simulation.cycles import YEARS
from simulation.messages import Message
from simulation.settings import (
    DEFAULT_ICU,
    ICU_STAFFING,
    WARD_STAFFING,
    HospitalSettings,
    Shifts,
    SpecialtySettings,
    Staffing,
    Unit,
    Weights,
)

SECTIONS = ("week_one", "weights", "icu", "ward", "units", "specialties")
STAFFING = tuple(field.name for field in fields(Staffing))


def hospital_settings(sections: Mapping[str, NestedValue]) -> HospitalSettings:
    def section(name: str) -> NestedValue:
        return sections.get(name, NestedValue({}, name))

    icu = section("icu").table([*STAFFING, "beds", "reserve"])
    icu_staffing = _staffing(icu, ICU_STAFFING)
    ward_staffing = _staffing(section("ward").table(STAFFING), WARD_STAFFING)
    beds = icu["beds"].whole("beds") if "beds" in icu else None
    reserve = icu["reserve"].whole("reserve") if "reserve" in icu else Unit.reserve
    usual = {
        "icu": Unit(DEFAULT_ICU, True, icu_staffing, beds, reserve),
        "ward": Unit("", False, ward_staffing),
    }
    units = [_unit(name, entry, usual) for name, entry in section("units").named().items()]
    if (beds or "reserve" in icu) and not any(unit.is_icu for unit in units):
        units.insert(0, usual["icu"])
    return HospitalSettings(
        weights=_weights(section("weights")),
        icu_staffing=icu_staffing,
        ward_staffing=ward_staffing,
        units=tuple(units),
        specialties={name: _specialty(own) for name, own in section("specialties").named().items()},
        week_one=_date(sections["week_one"]) if "week_one" in sections else None,
    )


def _weights(entry: NestedValue) -> Weights:
    given = entry.table(field.name for field in fields(Weights))
    weights = Weights(**{key: weight.number(key) for key, weight in given.items()})
    if weights.leave_no_workload:
        raise given["nurses"].refusal(Message("above 0 where the weight of physicians is 0"))
    return weights


def _unit(name: str, entry: NestedValue, usual: Mapping[str, Unit]) -> Unit:
    given = entry.table(["kind", "beds", "reserve", *STAFFING], needs=["kind"])
    like = usual[given["kind"].choice(usual)]
    beds = given["beds"].whole("beds") if "beds" in given else like.beds
    reserve = given["reserve"].whole("reserve") if "reserve" in given else like.reserve
    return Unit(name, like.is_icu, _staffing(given, like.staffing), beds, reserve)


def _staffing(given: Mapping[str, NestedValue], usual: Staffing) -> Staffing:
    changes: dict[str, Any] = {}
    for key in (key for key in given if key in STAFFING):
        if key == "patients_per_nurse":
            changes[key] = _shifts(given[key], key)
        elif key in ("routine_hours", "shift_hours"):
            days = by_day(given[key], 1, list(range(7)))
            week = enumerate(getattr(usual, key))
            changes[key] = tuple(_shifts(days[d], key) if d in days else same for d, same in week)
        else:
            changes[key] = given[key].number(key)
    return replace(usual, **changes)


def _shifts(entry: NestedValue, kind: str) -> Shifts:
    values = entry.each() if isinstance(entry.value, list) else [entry] * 3
    if len(values) != 3:
        raise entry.refusal(Message("one number, or three for the early, late and night shift"))
    early, late, night = (value.number(kind) for value in values)
    return early, late, night


def _specialty(entry: NestedValue) -> SpecialtySettings:
    overrides: dict[str, Any] = {}
    for key, value in entry.table(field.name for field in fields(SpecialtySettings)).items():
        if key in ("icu", "ward", "stays_like"):
            overrides[key] = value.text()
        else:
            overrides[key] = value.whole(key) if key == "max_per_block" else value.number(key)
    return SpecialtySettings(**overrides)


def _date(entry: NestedValue) -> date:
    with suppress(ValueError):
        if (day := date.fromisoformat(str(entry.value))).year in YEARS:
            return day
    raise entry.refusal(Message("a date such as 2025-01-06"))
