"""The stored history, schedule and set-up as a `Hospital`, built once for each state of them."""

from collections.abc import Mapping
from dataclasses import replace
from threading import Lock

from mss_app.accounts.models import AuditEntry
from mss_app.history.cases import planning_cases
from mss_app.history.planning_settings import load_settings
from mss_app.hospital.models import Setup, Specialty
from mss_app.hospital.schedule import load_schedule
from mss_app.plans.content import Directory
from mss_app.plans.haste import take_time
from mss_app.plans.premises import Volume
from mss_app.runs.actions import check_inputs
from mss_app.runs.changes import fingerprints
from mss_app.runs.stored_log import planning_log
from simulation.build import build_hospital
from simulation.hospital import Hospital
from simulation.messages import InputError, Message
from simulation.schedule import Schedule
from simulation.settings import HospitalSettings

# Building reads the whole history, and the scores of a Hospital share its simulated patients.
# By weeks and volumes: what it was built from, and the hospital or why there is none.
_built: dict[object, tuple[object, Hospital | Message]] = {}
_building = Lock()
MOST_KEPT = 6


def stored_hospital(weeks: int | None = None, volumes: Mapping[int, Volume] = {}) -> Hospital:
    """Raises `InputError` when there is nothing to plan with.

    Where `weeks` is a multiple of the schedule's cycle, the schedule is repeated to fill it.
    `volumes` are by specialty id, for those that have none set by hand.
    """
    setup, schedule, settings = Setup.load(), load_schedule(), load_settings()
    if volumes:
        settings = _with_volumes(settings, volumes, schedule.weeks)
    if weeks and weeks > schedule.weeks and weeks % schedule.weeks == 0:
        schedule, settings = _repeated(schedule, settings, weeks // schedule.weeks)
    variant = schedule.weeks, frozenset(volumes.items())
    state = _state_of_history(setup), fingerprints(), schedule, repr(settings)
    if (built := _known(variant, state)) is None:
        check_inputs()
        take_time()
        with _building:
            built = _known(variant, state) or _build(schedule, settings)
            _built.pop(variant, None)
            _built[variant] = state, built
            for oldest in list(_built)[:-MOST_KEPT]:
                del _built[oldest]
    if isinstance(built, Message):
        raise InputError(built)
    return built


def _known(variant: object, state: object) -> Hospital | Message | None:
    built_from, built = _built.get(variant, (None, None))
    return built if built_from == state else None


def _build(schedule: Schedule, settings: HospitalSettings) -> Hospital | Message:
    try:
        return build_hospital(planning_cases(), schedule, settings, icu_log=planning_log().stays)
    except InputError as error:
        return error.message


def _with_volumes(
    settings: HospitalSettings, volumes: Mapping[int, Volume], weeks: int
) -> HospitalSettings:
    specialties = dict(settings.specialties)
    for pk, name in Specialty.objects.filter(pk__in=volumes).values_list("pk", "name"):
        own, volume = specialties.get(name), volumes[pk]
        if own and own.icu_patients_per_cycle is None:
            patients = own.patients_per_cycle or (volume.all and volume.all * weeks)
            specialties[name] = replace(
                own, icu_patients_per_cycle=volume.icu * weeks, patients_per_cycle=patients
            )
    return replace(settings, specialties=specialties)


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
