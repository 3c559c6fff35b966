"""Freeze the inputs of a run, and get them back."""

from functools import lru_cache
from typing import Any, NamedTuple

import pandas as pd

from mss_app.history.cases import planning_cases
from mss_app.history.planning_settings import load_settings
from mss_app.hospital.models import Room, Setup, Specialty, Unit
from mss_app.hospital.schedule import load_schedule
from mss_app.runs.changes import digest, fingerprints
from mss_app.runs.models import CaseSnapshot, Run
from mss_app.runs.packed_cases import pack, unpack
from quotas import Limits, Options, stored
from simulation.build import build_hospital
from simulation.hospital import Hospital
from simulation.schedule import Schedule
from simulation.settings import HospitalSettings


class Inputs(NamedTuple):
    """In the order in which `quotas.compare` takes them."""

    cases: pd.DataFrame
    schedule: Schedule
    settings: HospitalSettings
    limits: Limits
    options: Options


def take_snapshot() -> dict[str, Any]:
    """Today's data, as fields of a `Run`. Call it inside a transaction."""
    Setup.locked()  # so that no import or new schedule comes between the reads
    now = fingerprints()
    in_use = Specialty.objects.filter(retired=False).values_list("pk", "name")
    cases, _ = CaseSnapshot.objects.get_or_create(
        key=digest(now["history"], sorted(in_use)),
        defaults={"data": lambda: pack(planning_cases())},
    )
    return {
        "cases": cases,
        "schedule": stored.schedule_to_json(load_schedule()),
        "settings": stored.settings_to_json(load_settings()),
        "ids": present_ids(),
        "fingerprints": now,
    }


def present_ids() -> dict[str, dict[str, int]]:
    return {
        "specialties": dict(Specialty.objects.values_list("name", "pk")),
        "rooms": dict(Room.objects.values_list("name", "pk")),
        "units": dict(Unit.objects.values_list("name", "pk")),
    }


def inputs_of(run: Run) -> Inputs:
    return Inputs(
        unpack(bytes(run.cases.data)),
        stored.schedule_from_json(run.schedule),
        stored.settings_from_json(run.settings),
        stored.limits_from_json(run.limits),
        stored.options_from_json(run.options),
    )


def hospital_of(run: Run) -> Hospital:
    """The same object from call to call, so that what the scoring caches on it is kept."""
    return _hospital(run.pk, run.started_at)


@lru_cache(maxsize=4)
def _hospital(pk: int, started_at: object) -> Hospital:
    # The time is part of the key because a restored backup may use the same id again.
    cases, schedule, settings, _, _ = inputs_of(Run.objects.get(pk=pk))
    return build_hospital(cases, schedule, settings)
