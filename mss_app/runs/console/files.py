"""Reads a hospital's files into the inputs of a run. Every refusal names its file."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Self

from mss_app.history.terminal import mapping_of
from mss_app.reading import (
    HistoryReading,
    IcuLogReading,
    ReadingMapping,
    propose_schedule,
    read_history,
    read_icu_log,
    read_schedule,
)
from mss_app.runs.console.arguments import options_of
from mss_app.runs.inputs import Inputs
from quotas import SettingsFile, read_settings
from simulation.icu_facts import reserve_fault
from simulation.logged import log_fault
from simulation.messages import InputError, Message
from simulation.schedule import Schedule
from simulation.settings import DEFAULT_ICU, HospitalSettings, Unit


@dataclass(frozen=True)
class HospitalFiles:
    inputs: Inputs
    history: HistoryReading
    icu_log: IcuLogReading | None
    mapping: ReadingMapping

    @classmethod
    def read(cls, given: Mapping[str, Any]) -> Self:
        path, log_paths = given["settings"], given["icu_log"] or []
        file = SettingsFile() if path is None else read_settings(path)
        mapping = mapping_of(given)
        history = read_history(given["history"], movements=given["movements"], mapping=mapping)
        schedule, settings = _schedule(given["schedule"], history, mapping, file.hospital)
        log = read_icu_log(log_paths, mapping=mapping, keep_bookings=False) if log_paths else None
        with about(*log_paths):
            if log and (fault := log_fault(log.stays, history.cases)):
                raise InputError(fault)
        inputs = Inputs(
            history.cases,
            schedule,
            _with_beds(settings, given["beds"], given["reserve"]),
            file.limits(schedule),
            options_of(given, file.options),
            log.stays if log else history.icu_log,
        )
        with about(*given["history"], given["schedule"], path):
            _ = inputs.basis
        return cls(inputs, history, log, mapping)


def _schedule(
    path: str | None, history: HistoryReading, mapping: ReadingMapping, settings: HospitalSettings
) -> tuple[Schedule, HospitalSettings]:
    if path is not None:
        known = history.specialties
        return read_schedule(path, mapping, known=known, findings=history.findings), settings
    proposal = propose_schedule(history.cases, week_one=settings.week_one)
    guessed = Message(
        "No schedule was given, so one was proposed from the history. Check it with "
        "`icu-quotas inspect --propose-schedule`."
    )
    history.findings.warnings += [guessed, *proposal.notes]
    return proposal.schedule, replace(settings, week_one=proposal.week_one)


def _with_beds(
    settings: HospitalSettings, beds: int | None, reserve: int | None
) -> HospitalSettings:
    if beds is None and reserve is None:
        return settings
    icus = [unit for unit in settings.units if unit.is_icu]
    if len(icus) > 1:
        raise InputError(
            Message(
                "--beds and --reserve are for a hospital with one ICU, and yours has %(count)d. "
                "Give each its beds and reserve in the settings file.",
                count=len(icus),
            )
        )
    icu = icus[0] if icus else Unit(DEFAULT_ICU, True, settings.icu_staffing)
    icu = replace(icu, beds=beds or icu.beds, reserve=icu.reserve if reserve is None else reserve)
    if icu.beds is None:
        raise InputError(Message("A reserve needs the number of beds. Add --beds."))
    if reserve is not None and (fault := reserve_fault(icu)):
        raise InputError(Message("%(file)s: %(reason)s", file="--reserve", reason=fault))
    return replace(settings, units=(icu, *(unit for unit in settings.units if not unit.is_icu)))


@contextmanager
def about(*paths: str | None) -> Iterator[None]:
    """Put the names of these files before a refusal that names none of them."""
    try:
        yield
    except InputError as error:
        names = [path for path in paths if path]
        if not names or any(name in str(error) for name in names):
            raise
        named = Message("%(file)s: %(reason)s", file=", ".join(names), reason=error.message)
        raise InputError(named) from None
