"""Reads an upload's files with its mapping, for the preview and for the import alike."""

from collections.abc import Callable
from dataclasses import dataclass, field

from mss_app.history.models import Upload, UploadedFile
from mss_app.history.remembered import known_specialties, with_aliases
from mss_app.hospital.clock import today
from mss_app.reading import (
    File,
    Findings,
    HistoryReading,
    ReadingMapping,
    UnusableHistory,
    read_history,
    read_schedule,
)
from simulation.messages import InputError, Message
from simulation.schedule import Schedule

Role = UploadedFile.Role
Progress = Callable[[float, Message], None]


@dataclass
class Contents:
    history: HistoryReading | None = None
    schedule: Schedule | None = None
    findings: dict[str, Findings] = field(default_factory=dict)
    """For "history" and "schedule", as far as they were uploaded."""
    refusals: dict[str, Message] = field(default_factory=dict)


def read_upload(upload: Upload, progress: Progress) -> Contents:
    contents, known = Contents(), known_specialties()
    mapping = with_aliases(ReadingMapping.from_json(upload.mapping))
    if histories := _files(upload, Role.HISTORY):
        progress(0.1, Message("Reading the history"))
        movements = _files(upload, Role.MOVEMENTS)
        try:
            contents.history = read_history(
                histories, movements=movements, mapping=mapping, today=today(), known=known
            )
        except UnusableHistory as refusal:
            contents.findings[Role.HISTORY] = refusal.findings
            contents.refusals[Role.HISTORY] = refusal.message
        else:
            contents.findings[Role.HISTORY] = contents.history.findings
            known += contents.history.specialties
    for file in _files(upload, Role.SCHEDULE):
        progress(0.5, Message("Reading the schedule"))
        findings = contents.findings[Role.SCHEDULE] = Findings()
        try:
            contents.schedule = read_schedule(file, mapping, known=known, findings=findings)
        except InputError as error:
            contents.refusals[Role.SCHEDULE] = error.message
    return contents


def _files(upload: Upload, role: Role) -> list[File]:
    stored = upload.files.filter(role=role).values_list("name", "content")
    return [File(name, bytes(content)) for name, content in stored]
