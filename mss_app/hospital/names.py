"""Find specialties and rooms by the names that files and programs give them."""

from collections.abc import Iterable

from mss_app.hospital.models import NAME_LENGTH, Room, Specialty, Unit
from simulation.settings import DEFAULT_ICU


def name_key(name: str) -> str:
    """Letter case and spacing do not make another name."""
    return "".join(name.casefold().split())


def specialties_by_key() -> dict[str, Specialty]:
    """By code and by name; a name wins over another specialty's code."""
    specialties = list(Specialty.objects.all())
    by_code = {name_key(each.code): each for each in specialties if each.code}
    return by_code | {name_key(each.name): each for each in specialties}


def find_specialty(name_or_code: str) -> Specialty | None:
    return specialties_by_key().get(name_key(name_or_code))


def ensure_specialties(names: Iterable[str]) -> dict[str, Specialty]:
    """Each name's specialty. A new one joins the first ICU and gets a ward of its own."""
    known = specialties_by_key()
    found = {}
    for name in sorted(set(names)):
        if name_key(name) not in known:
            known[name_key(name)] = Specialty.objects.create(
                name=name, icu=first_icu(), ward=Unit.objects.create(name=_free_unit_name(name))
            )
        found[name] = known[name_key(name)]
    return found


def ensure_rooms(names: Iterable[str]) -> dict[str, Room]:
    known = {name_key(room.name): room for room in Room.objects.all()}
    found = {}
    for name in names:
        if name_key(name) not in known:
            known[name_key(name)] = Room.objects.create(name=name)
        found[name] = known[name_key(name)]
    return found


def first_icu() -> Unit:
    icu = Unit.objects.filter(is_icu=True, retired=False).order_by("pk").first()
    return icu or Unit.objects.create(name=_free_unit_name(DEFAULT_ICU), is_icu=True)


def _free_unit_name(wanted: str) -> str:
    taken = set(Unit.objects.values_list("name", flat=True))
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted[: NAME_LENGTH - 5]} {number}"
    return name
