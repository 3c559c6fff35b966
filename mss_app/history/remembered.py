"""What the installation knows about its hospital's files."""

from dataclasses import replace

from django.db import transaction

from mss_app.accounts import audit
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role
from mss_app.history.models import RememberedMapping
from mss_app.hospital.models import Specialty, Unit
from mss_app.reading import ReadingMapping
from simulation.messages import Message


def remembered_mapping() -> ReadingMapping:
    return ReadingMapping.from_json(
        RememberedMapping.objects.values_list("mapping", flat=True).first()
    )


def known_specialties() -> list[str]:
    return list(Specialty.objects.filter(merged_into=None).values_list("name", flat=True))


def with_aliases(mapping: ReadingMapping) -> ReadingMapping:
    """The mapping, with what is set up: the specialties' codes and former names, and the ICUs."""
    specialties = list(Specialty.objects.filter(merged_into=None))
    names = {
        **{name: each.name for each in specialties for name in each.former_names},
        **{each.code: each.name for each in specialties if each.code},
        **{each.name: each.name for each in specialties},
    }
    present = ReadingMapping(specialties=names)
    given = {text: present.specialty(name) for text, name in mapping.specialties.items()}
    icus = ReadingMapping(units={unit.name: "icu" for unit in Unit.objects.filter(is_icu=True)})
    return replace(
        mapping,
        specialties=present.updated("specialties", given).specialties,
        units=icus.updated("units", mapping.units).units,
    )


@transaction.atomic
def remember(mapping: ReadingMapping, *, by: Actor) -> None:
    by.require(Role.MANAGER)
    before = remembered_mapping()
    if mapping != before:
        RememberedMapping(pk=1, mapping=mapping.to_json()).save()
        message = Message("Changed how files are read")
        audit.record(by, audit.Area.HISTORY, message, before=_flat(before), after=_flat(mapping))


def _flat(mapping: ReadingMapping) -> dict[str, str]:
    flat: dict[str, str] = {}
    for setting, value in mapping.to_json().items():
        if isinstance(value, dict):
            flat |= {f"{setting}: {text}": meaning for text, meaning in value.items()}
        else:
            flat[setting] = ", ".join(value) if isinstance(value, list) else str(value)
    return flat
