"""The stored history, schedule and set-up as a `Hospital`, built once for each state of them."""

from threading import Lock
from typing import Any

from mss_app.history.cases import planning_cases
from mss_app.hospital.models import Setup
from mss_app.hospital.planning_settings import load_settings
from mss_app.hospital.schedule import load_schedule
from mss_app.plans.content import Directory
from simulation.build import build_hospital
from simulation.hospital import Hospital
from simulation.messages import InputError, Message

# Building reads the whole history, and the scores of a Hospital share its simulated patients.
_latest: dict[tuple[Any, ...], Hospital | Message] = {}
_building = Lock()


def stored_hospital() -> Hospital:
    """Raises `InputError` when there is nothing to plan with."""
    setup, schedule, settings = Setup.load(), load_schedule(), load_settings()
    key = (setup.history_version, setup.history_from, setup.history_to, schedule, repr(settings))
    with _building:
        built = _latest.get(key)
        if built is None:
            try:
                built = build_hospital(planning_cases(), schedule, settings)
            except InputError as error:
                built = error.message
            _latest.clear()
            _latest[key] = built
    if isinstance(built, Message):
        raise InputError(built)
    return built


def hospital_if_any() -> Hospital | None:
    try:
        return stored_hospital()
    except InputError:
        return None


def forget_hospital(**signal: Any) -> None:
    """A version number is given out again after a rollback, so the key alone is not enough."""
    _latest.clear()


def maxima(hospital: Hospital | None, directory: Directory) -> dict[int, int]:
    """The places of a whole block, by specialty id, as far as they are known."""
    ids = directory.specialty_ids
    entered = {
        pk: each.max_per_block for pk, each in directory.specialties.items() if each.max_per_block
    }
    built = (*hospital.specialties, *hospital.unscheduled) if hospital else ()
    return entered | {ids[each.name]: each.max_per_block for each in built if each.name in ids}
