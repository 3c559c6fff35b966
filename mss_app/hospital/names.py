"""Find specialties and rooms by the names that files and programs give them."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import TypeVar

from django.db import transaction

from mss_app.hospital.models import COLOURS, NAME_LENGTH, Named, Room, Setup, Specialty, Unit
from mss_app.refusals import Refusal
from quotas.values import shown, suggestion
from simulation.messages import Message
from simulation.settings import DEFAULT_ICU

Row = TypeVar("Row", bound=Named)


def name_key(name: str) -> str:
    """Letter case, spacing and the way an accent is encoded do not make another name."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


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


def specialties_by_key() -> dict[str, Specialty]:
    """By name, code and former name, which win over each other in that order."""
    specialties = list(Specialty.objects.all())
    by_code = {name_key(each.code): each for each in specialties if each.code}
    return _by_former_name(specialties) | by_code | _by_name(specialties)


def rooms_by_key() -> dict[str, Room]:
    rooms = list(Room.objects.all())
    return _by_former_name(rooms) | _by_name(rooms)


def find_specialty(name_or_code: str) -> Specialty | None:
    return specialties_by_key().get(name_key(name_or_code))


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
    known = specialties_by_key()
    found = {}
    for name in sorted(set(names)):
        if name_key(name) not in known:
            cleaned = clean_name(name, field="specialty")
            known[name_key(name)] = Specialty.objects.create(
                name=cleaned, colour=rarest_colour(), icu=first_icu(), ward=new_ward(cleaned)
            )
        found[name] = known[name_key(name)]
    return found


@transaction.atomic
def ensure_rooms(names: Iterable[str]) -> dict[str, Room]:
    Setup.locked()
    known = rooms_by_key()
    found = {}
    for name in names:
        if name_key(name) not in known:
            known[name_key(name)] = Room.objects.create(name=clean_name(name, field="room"))
        found[name] = known[name_key(name)]
    return found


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
    others = type(row)._default_manager.exclude(pk=row.pk)
    other = _by_name(others).get(name_key(name))
    if other and other.retired:
        problem = Message(
            "%(name)s exists already, but is retired. Bring it back, or choose another name.",
            name=other.name,
        )
        raise Refusal(problem, field="name")
    if other:
        problem = Message("%(name)s exists already. Choose another name.", name=other.name)
        raise Refusal(problem, field="name")


def _by_name(rows: Iterable[Row]) -> dict[str, Row]:
    return {name_key(row.name): row for row in rows}


def _by_former_name(rows: Iterable[Row]) -> dict[str, Row]:
    return {name_key(name): row for row in rows for name in row.former_names}


def _free_unit_name(wanted: str) -> str:
    taken = _by_name(Unit.objects.all())
    name, number = wanted, 1
    while name_key(name) in taken:
        number += 1
        name = f"{wanted[: NAME_LENGTH - 5]} {number}"
    return name
