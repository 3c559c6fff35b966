"""Add and change ICUs and wards."""

from dataclasses import asdict
from typing import Any

import numpy as np
from django.db import transaction

from mss_app.accounts import edits
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.hospital.changes import check_number, held, record_change, rename
from mss_app.hospital.models import Unit
from mss_app.hospital.staffing import staffing_of
from mss_app.refusals import Refusal
from quotas.values import BOUNDS
from simulation.messages import Message
from simulation.schedule import WEEKDAYS
from simulation.settings import Week

STAFFING = {
    "patients_per_nurse": Message("Patients per nurse"),
    "admission_hours": Message("Physician hours per admission"),
    "discharge_hours": Message("Physician hours per discharge"),
    "routine_hours": Message("Routine physician hours per patient"),
    "shift_hours": Message("Length of a shift in hours"),
}
LABELS = {
    "name": Message("Name"),
    "beds": Message("Beds"),
    "reserve": Message("Reserve for emergencies"),
    **STAFFING,
}


def _readable_week(week: Week) -> object:
    if len(set(week)) == 1:
        return week[0]
    return [
        Message("%(day)s %(early)g / %(late)g / %(night)g", day=day, early=a, late=b, night=c)
        for day, (a, b, c) in zip(WEEKDAYS, week, strict=True)
    ]


describe = edits.labelled(LABELS, routine_hours=_readable_week, shift_hours=_readable_week)


def unit_values(unit: Unit) -> dict[str, Any]:
    reserve = {"reserve": unit.reserve} if unit.is_icu else {}
    return {"name": unit.name, "beds": unit.beds, **reserve, **asdict(staffing_of(unit))}


@transaction.atomic
def save_unit(
    unit: Unit, values: edits.Values, *, by: Actor, seen: edits.Seen | None = None
) -> Unit:
    """Add `Unit(is_icu=...)`, or change any of the values that `LABELS` names."""
    by.require(Role.MANAGER)
    unit = held(unit)
    stored = unit_values(unit)
    before = describe(stored) if unit.pk else None
    merged = edits.merge(stored, values, seen, describe)
    _check(merged)
    rename(unit, merged["name"])
    usual = unit_values(Unit(is_icu=unit.is_icu))
    staffing = {name: merged[name] for name in STAFFING if merged[name] != usual[name]}
    unit.reserve = merged.get("reserve", 0)
    edits.store(unit, {"beds": merged["beds"], "staffing": staffing})
    record_change(unit, before, describe(unit_values(unit)), by=by)
    return unit


def _check_reserve(reserve: int, beds: int | None) -> None:
    check_number(reserve, BOUNDS["reserve"], LABELS["reserve"], field="reserve")
    if beds is not None and reserve >= beds:
        problem = Message(
            "A reserve of %(reserve)d leaves no bed for planned patients. Keep it below the "
            "number of beds, which is %(beds)d.",
            reserve=reserve,
            beds=beds,
        )
        raise Refusal(problem, field="reserve")


def _check(values: edits.Values) -> None:
    if values["beds"] is not None:
        check_number(values["beds"], BOUNDS["beds"], LABELS["beds"], field="beds")
    if "reserve" in values:
        _check_reserve(values["reserve"], values["beds"])
    for name, label in STAFFING.items():
        for number in np.ravel(values[name]).tolist():
            check_number(number, BOUNDS[name], label, field=name)
