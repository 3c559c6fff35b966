"""Reads a hospital's files into the inputs of a run. Every refusal names its file."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Self

from mss_app.history.terminal import mapping_of
from mss_app.reading import (
    HistoryReading,
    ReadingMapping,
    read_history,
    read_schedule,
)
from mss_app.runs.console.arguments import options_of
from mss_app.runs.snapshot import Inputs
from quotas import SettingsFile, read_settings
from quotas.policy_run import Basis
from simulation.hospital import Hospital
from simulation.messages import InputError, Message


@dataclass(frozen=True)
class HospitalFiles:
    inputs: Inputs
    hospital: Hospital
    history: HistoryReading
    mapping: ReadingMapping

    @classmethod
    def read(cls, given: Mapping[str, Any]) -> Self:
        path = given["settings"]
        settings = SettingsFile() if path is None else read_settings(path)
        mapping = mapping_of(given)
        history = read_history(given["history"], movements=given["movements"], mapping=mapping)
        schedule = read_schedule(
            given["schedule"], mapping, known=history.specialties, findings=history.findings
        )
        limits = settings.limits(schedule)
        inputs = Inputs(history.cases, schedule, settings.hospital, limits, options_of(given))
        with about(*given["history"], given["schedule"], path):
            hospital = Basis.of(*inputs).hospital
        return cls(inputs, hospital, history, mapping)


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
