"""A run's limits for use today, when specialties and rooms may have other names or be gone."""

from collections.abc import Mapping
from dataclasses import replace

from mss_app.hospital.models import Room, Specialty
from mss_app.runs.models import Run
from quotas import Limits, stored


def todays_limits(run: Run) -> Limits:
    """By the present names, without what concerns a retired specialty or room."""
    limits = stored.limits_from_json(run.limits)
    specialties = _present_names(Specialty, run.ids["specialties"])
    rooms = _present_names(Room, run.ids["rooms"])
    return replace(
        limits,
        pinned_blocks=tuple(
            replace(pin, room=rooms[pin.room], specialty=specialties[pin.specialty])
            for pin in limits.pinned_blocks
            if pin.room in rooms and pin.specialty in specialties
        ),
        places=tuple(
            replace(limit, specialty=specialties[limit.specialty])
            for limit in limits.places
            if limit.specialty in specialties
        ),
        rooms={
            specialties[name]: tuple(rooms[room] for room in allowed if room in rooms)
            for name, allowed in limits.rooms.items()
            if name in specialties
        },
        max_blocks_per_day=_renamed(limits.max_blocks_per_day, specialties),
        max_delay_days=_renamed(limits.max_delay_days, specialties),
    )


def _renamed(by_name: Mapping[str, float], names: Mapping[str, str]) -> dict[str, float]:
    return {names[name]: most for name, most in by_name.items() if name in names}


def _present_names(model: type[Specialty | Room], ids: Mapping[str, int]) -> dict[str, str]:
    names = dict(model.objects.filter(retired=False).values_list("pk", "name"))
    return {then: names[pk] for then, pk in ids.items() if pk in names}
