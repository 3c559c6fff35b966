"""The stored history, schedule and set-up as a `Hospital`, built once for each state of them."""

from dataclasses import replace
from threading import Lock

from mss_app.accounts.models import AuditEntry
from mss_app.history.cases import planning_cases
from mss_app.history.planning_settings import load_settings
from mss_app.hospital.models import Setup
from mss_app.hospital.schedule import load_schedule
from mss_app.plans.content import Directory
from mss_app.runs.actions import check_inputs
from simulation.build import build_hospital
from simulation.hospital import Hospital
from simulation.messages import InputError, Message
from simulation.schedule import Schedule
from simulation.settings import HospitalSettings

# Building reads the whole history, and the scores of a Hospital share its simulated patients.
# By the number of weeks: what it was built from, and the hospital or why there is none.
_built: dict[int, tuple[object, Hospital | Message]] = {}
_building = Lock()


def stored_hospital(weeks: int | None = None) -> Hospital:
    """Raises `InputError` when there is nothing to plan with.

    Where `weeks` is a multiple of the schedule's cycle, the schedule is repeated to fill it.
    """
    setup, schedule, settings = Setup.load(), load_schedule(), load_settings()
    if weeks and weeks > schedule.weeks and weeks % schedule.weeks == 0:
        schedule, settings = _repeated(schedule, settings, weeks // schedule.weeks)
    key = (_state_of_history(setup), schedule, repr(settings))
    with _building:
        built_from, built = _built.get(schedule.weeks, (None, None))
        if built is None or built_from != key:
            try:
                check_inputs()
                built = build_hospital(planning_cases(), schedule, settings)
            except InputError as error:
                built = error.message
            _built[schedule.weeks] = key, built
    if isinstance(built, Message):
        raise InputError(built)
    return built


def hospital_if_any() -> Hospital | None:
    try:
        return stored_hospital()
    except InputError:
        return None


def maxima(hospital: Hospital | None, directory: Directory) -> dict[int, int]:
    """The places of a whole block, by specialty id, as far as they are known."""
    ids = directory.specialty_ids
    entered = {
        pk: each.max_per_block for pk, each in directory.specialties.items() if each.max_per_block
    }
    built = (*hospital.specialties, *hospital.unscheduled) if hospital else ()
    return entered | {ids[each.name]: each.max_per_block for each in built if each.name in ids}


def _state_of_history(setup: Setup) -> object:
    """After a rollback or a restore, a version number is given out again, but never a time."""
    changes = AuditEntry.objects.filter(area=AuditEntry.Area.HISTORY)
    changed_at = changes.values_list("at", flat=True).first()
    return setup.history_version, changed_at, setup.history_from, setup.history_to


def _repeated(
    schedule: Schedule, settings: HospitalSettings, times: int
) -> tuple[Schedule, HospitalSettings]:
    def longer(per_cycle: float | None) -> float | None:
        return None if per_cycle is None else per_cycle * times

    days = range(0, times * schedule.days, schedule.days)
    blocks = tuple(replace(b, day=b.day + day) for day in days for b in schedule.blocks)
    specialties = {
        name: replace(
            own,
            patients_per_cycle=longer(own.patients_per_cycle),
            icu_patients_per_cycle=longer(own.icu_patients_per_cycle),
        )
        for name, own in settings.specialties.items()
    }
    return Schedule(blocks, times * schedule.weeks), replace(settings, specialties=specialties)
