"""Freeze the inputs of a run, and get them back."""

from functools import lru_cache
from hashlib import sha256
from typing import Any

import pandas as pd

from mss_app.history.cases import planning_cases
from mss_app.history.left_out import nights_warnings
from mss_app.history.planning_settings import load_settings
from mss_app.hospital.models import Room, Setup, Specialty, Unit
from mss_app.hospital.schedule import load_schedule
from mss_app.runs.changes import digest, fingerprints
from mss_app.runs.inputs import Inputs
from mss_app.runs.models import CaseSnapshot, Run
from mss_app.runs.packed_tables import pack_cases, unpack_cases, unpack_log
from mss_app.runs.stored_log import planning_log
from quotas import stored
from simulation.build import build_hospital
from simulation.hospital import Hospital


def take_snapshot() -> dict[str, Any]:
    """Today's data, as fields of a `Run`. Call it inside a transaction."""
    Setup.locked()  # so that no import or new schedule comes between the reads
    now = fingerprints()
    in_use = Specialty.objects.filter(retired=False).values_list("pk", "name")
    cases, _ = CaseSnapshot.objects.get_or_create(
        key=digest(now["history"], sorted(in_use)),
        defaults={"data": lambda: pack_cases(planning_cases())},
    )
    log = planning_log()
    return {
        "cases": cases,
        "icu_log": _kept(log.packed),
        "doubts": [doubt.to_json() for doubt in (*nights_warnings(), *log.left_out)],
        "schedule": stored.schedule_to_json(load_schedule()),
        "settings": stored.settings_to_json(load_settings()),
        "ids": present_ids(),
        "fingerprints": now,
    }


def planning_icu_log() -> pd.DataFrame | None:
    """The log as a run would take it now."""
    return planning_log().stays


def _kept(packed: bytes | None) -> CaseSnapshot | None:
    if packed is None:
        return None
    key = sha256(packed).hexdigest()
    return CaseSnapshot.objects.get_or_create(key=key, defaults={"data": packed})[0]


def present_ids() -> dict[str, dict[str, int]]:
    return {
        "specialties": dict(Specialty.objects.values_list("name", "pk")),
        "rooms": dict(Room.objects.values_list("name", "pk")),
        "units": dict(Unit.objects.values_list("name", "pk")),
    }


def inputs_of(run: Run) -> Inputs:
    return Inputs(
        unpack_cases(bytes(run.cases.data)),
        stored.schedule_from_json(run.schedule),
        stored.settings_from_json(run.settings),
        stored.limits_from_json(run.limits),
        stored.options_from_json(run.options),
        unpack_log(bytes(run.icu_log.data)) if run.icu_log else None,
    )


def hospital_of(run: Run) -> Hospital:
    """The same object from call to call, so that what the scoring caches on it is kept."""
    return _hospital(run.pk, run.started_at)


@lru_cache(maxsize=4)
def _hospital(pk: int, started_at: object) -> Hospital:
    # The time is part of the key because a restored backup may use the same id again.
    inputs = inputs_of(Run.objects.get(pk=pk))
    return build_hospital(inputs.cases, inputs.schedule, inputs.settings, icu_log=inputs.icu_log)
