"""Add and change specialties."""

from dataclasses import replace
from typing import Any

from django.db import transaction

from mss_app.accounts import edits
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.hospital.changes import check_number, held, record_change, rename
from mss_app.hospital.models import CODE_LENGTH, Specialty, Unit
from mss_app.hospital.names import clean_name, first_icu, new_ward
from mss_app.reading.spelling import ByName
from mss_app.refusals import Refusal
from quotas.values import BOUNDS, Bounds
from simulation.messages import Message
from simulation.schedule import MAX_CYCLE_WEEKS

LABELS = {
    "name": Message("Name"),
    "code": Message("Code"),
    "colour": Message("Colour"),
    "icu": Message("ICU"),
    "ward": Message("Ward"),
    "patients_per_week": Message("Elective patients per week"),
    "icu_patients_per_week": Message("ICU patients among them"),
    "max_per_block": Message("Most patients in one block"),
    "stays_like": Message("Borrows the stays of"),
}
# In the order of the `colour-N` styles.
COLOUR_NAMES = {
    0: Message("Blue"),
    1: Message("Orange"),
    2: Message("Green"),
    3: Message("Purple"),
    4: Message("Red"),
    5: Message("Teal"),
    6: Message("Yellow"),
    7: Message("Grey"),
    8: Message("Indigo"),
    9: Message("Brown"),
    10: Message("Olive"),
    11: Message("Pink"),
}
describe = edits.labelled(LABELS, colour=COLOUR_NAMES.get)


def _weekly(per_cycle: Bounds) -> Bounds:
    """So that the figure stays valid whatever the length of the cycle."""
    return replace(per_cycle, most=per_cycle.most / MAX_CYCLE_WEEKS)


OVERRIDES = {
    "patients_per_week": _weekly(BOUNDS["patients_per_cycle"]),
    "icu_patients_per_week": _weekly(BOUNDS["icu_patients_per_cycle"]),
    "max_per_block": BOUNDS["max_per_block"],
}


def specialty_values(specialty: Specialty) -> dict[str, Any]:
    # A new specialty has no units yet.
    return {name: getattr(specialty, name, None) for name in LABELS}


@transaction.atomic
def save_specialty(
    specialty: Specialty, values: edits.Values, *, by: Actor, seen: edits.Seen | None = None
) -> Specialty:
    """Add `Specialty()`, or change any of the values that `LABELS` names.

    Without units, it joins the first ICU and gets a ward of its own.
    """
    by.require(Role.MANAGER)
    specialty = held(specialty)
    stored = specialty_values(specialty)
    before = describe(stored) if specialty.pk else None
    merged = edits.merge(stored, values, seen, describe)
    rename(specialty, merged.pop("name"))
    code = merged["code"].strip()
    merged["code"] = code and clean_name(code, field="code", length=CODE_LENGTH)
    merged["icu"] = merged["icu"] or first_icu()
    merged["ward"] = merged["ward"] or new_ward(specialty.name)
    _check_is_told_apart(specialty, merged["code"])
    _check_overrides(merged)
    _check_links(specialty, merged)
    edits.store(specialty, merged)
    record_change(specialty, before, describe(specialty_values(specialty)), by=by)
    return specialty


def _check_is_told_apart(specialty: Specialty, code: str) -> None:
    """Files and programs may give either name or code, so each must point to one specialty."""
    stored = Specialty.objects.all()
    taken = ByName((text, each) for each in stored for text in (each.name, each.code) if text)
    for field, text in (("name", specialty.name), ("code", code)):
        if (other := taken.get(text)) and other.pk != specialty.pk:
            problem = Message(
                "%(text)s already stands for %(specialty)s. Choose something else.",
                text=text,
                specialty=other.name,
            )
            raise Refusal(problem, field=field)


def _check_overrides(values: edits.Values) -> None:
    for name, bounds in OVERRIDES.items():
        if values[name] is not None:
            check_number(values[name], bounds, LABELS[name], field=name)
    patients, icu_patients = values["patients_per_week"], values["icu_patients_per_week"]
    if None not in (patients, icu_patients) and icu_patients > patients:
        problem = Message("There cannot be more ICU patients than patients.")
        raise Refusal(problem, field="icu_patients_per_week")
    if values["colour"] not in COLOUR_NAMES:
        raise Refusal(Message("Choose one of the colours on offer."), field="colour")


def _check_links(specialty: Specialty, values: edits.Values) -> None:
    for field in ("icu", "ward"):
        unit: Unit = held(values[field])
        if unit.is_icu != (field == "icu") or (unit.retired and not specialty.retired):
            problem = Message(
                "%(name)s cannot take these patients. Choose another.", name=unit.name
            )
            raise Refusal(problem, field=field)
    lender: Specialty | None = values["stays_like"] and held(values["stays_like"])
    if lender and (lender == specialty or (lender.retired and not specialty.retired)):
        raise Refusal(Message("Choose another specialty that is in use."), field="stays_like")
