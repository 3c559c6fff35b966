"""Find specialties and rooms by the names that files and programs give them."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import TypeVar

from django.db import transaction

from mss_app.hospital.models import COLOURS, NAME_LENGTH, Named, Room, Setup, Specialty, Unit
from mss_app.reading.spelling import ByName
from mss_app.refusals import Refusal
from quotas.values import shown, suggestion
from simulation.messages import Message
from simulation.settings import DEFAULT_ICU

Row = TypeVar("Row", bound=Named)


def holds_control_character(text: str) -> bool:
    """Or the trace of bytes that were not text in the terminal's encoding."""
    return any(unicodedata.category(letter) in ("Cc", "Cs") for letter in text)


def clean_name(name: str, *, field: str = "name", length: int = NAME_LENGTH) -> str:
    """The name with single spaces, if it can be stored and shown."""
    name = " ".join(name.split())
    if not name:
        raise Refusal(Message("A name cannot be empty."), field=field)
    if holds_control_character(name):
        problem = Message("The name %(name)s holds a control character.", name=ascii(name[:60]))
        raise Refusal(problem, field=field)
    if len(name) > length:
        problem = Message(
            "The name %(name)s is longer than %(most)d characters.", name=shown(name), most=length
        )
        raise Refusal(problem, field=field)
    return name


def specialties_by_name() -> ByName[Specialty]:
    """By name, code and former name, which win over each other in that order."""
    specialties = list(Specialty.objects.filter(merged_into=None))
    codes = [(each.code, each) for each in specialties if each.code]
    return ByName([*_names(specialties), *codes, *_former_names(specialties)])


def rooms_by_name() -> ByName[Room]:
    rooms = list(Room.objects.all())
    return ByName([*_names(rooms), *_former_names(rooms)])


def find_specialty(name_or_code: str) -> Specialty | None:
    return specialties_by_name().get(name_or_code)


def specialty_in_use(name_or_code: str) -> Specialty:
    """Refuses one that is unknown or retired, and says what was probably meant."""
    specialty = find_specialty(name_or_code)
    if specialty and not specialty.retired:
        return specialty
    names = Specialty.objects.filter(retired=False).values_list("name", flat=True)
    hint = suggestion(name_or_code, names) if names else Message("Load a schedule first.")
    problem = Message(
        "No specialty in use is called %(name)s. %(hint)s", name=shown(name_or_code), hint=hint
    )
    raise Refusal(problem, field="specialty")


@transaction.atomic
def ensure_specialties(names: Iterable[str]) -> dict[str, Specialty]:
    """Each name's specialty. A new one joins the first ICU and gets a ward of its own."""
    Setup.locked()
    known = specialties_by_name()

    def create(name: str) -> Specialty:
        name = clean_name(name, field="specialty")
        return Specialty.objects.create(
            name=name, colour=rarest_colour(), icu=first_icu(), ward=new_ward(name)
        )

    return {name: known.get(name) or known.add(name, create(name)) for name in sorted(set(names))}


@transaction.atomic
def ensure_rooms(names: Iterable[str]) -> dict[str, Room]:
    Setup.locked()
    known = rooms_by_name()

    def create(name: str) -> Room:
        return Room.objects.create(name=clean_name(name, field="room"))

    return {name: known.get(name) or known.add(name, create(name)) for name in names}


def rarest_colour() -> int:
    used = Counter(Specialty.objects.filter(retired=False).values_list("colour", flat=True))
    return min(range(COLOURS), key=lambda colour: used[colour])


def first_icu() -> Unit:
    icu = Unit.objects.filter(is_icu=True, retired=False).order_by("pk").first()
    return icu or Unit.objects.create(name=_free_unit_name(DEFAULT_ICU), is_icu=True)


def new_ward(specialty_name: str) -> Unit:
    return Unit.objects.create(name=_free_unit_name(specialty_name))


def check_name_is_free(row: Named, name: str) -> None:
    """Among the others of its kind, retired ones included."""
    other = ByName(_names(type(row)._default_manager.all())).get(name)
    if other is None or other.pk == row.pk:
        return
    if other.retired and not getattr(other, "merged_into_id", None):
        problem = Message(
            "%(name)s exists already, but is retired. Bring it back, or choose another name.",
            name=other.name,
        )
        raise Refusal(problem, field="name")
    problem = Message("%(name)s exists already. Choose another name.", name=other.name)
    raise Refusal(problem, field="name")


def _names(rows: Iterable[Row]) -> list[tuple[str, Row]]:
    return [(row.name, row) for row in rows]


def _former_names(rows: Iterable[Row]) -> list[tuple[str, Row]]:
    return [(name, row) for row in rows for name in row.former_names]


def _free_unit_name(wanted: str) -> str:
    taken = ByName(_names(Unit.objects.all()))
    name, number = wanted, 1
    while taken.get(name):
        number += 1
        name = f"{wanted[: NAME_LENGTH - 5]} {number}"
    return name
