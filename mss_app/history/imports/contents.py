"""Reads an upload's files with its mapping, for the preview and for the import alike."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar

import pandas as pd

from mss_app.history import matching
from mss_app.history.imports import uploads
from mss_app.history.models import Upload, UploadedFile
from mss_app.history.remembered import known_specialties, with_aliases
from mss_app.hospital.clock import hospital_zone, today
from mss_app.hospital.models import Setup
from mss_app.reading import (
    File,
    Findings,
    HistoryReading,
    IcuLogReading,
    ReadingMapping,
    UnusableHistory,
    read_history,
    read_icu_log,
    read_schedule,
)
from mss_app.reading.report import examples
from simulation.messages import InputError, Message
from simulation.schedule import Schedule

Role = UploadedFile.Role
Progress = Callable[[float, Message], None]
Reading = TypeVar("Reading", HistoryReading, IcuLogReading)
_MISPLACED = "misplaced"


@dataclass
class Contents:
    history: HistoryReading | None = None
    icu_log: IcuLogReading | None = None
    schedule: Schedule | None = None
    findings: dict[str, Findings] = field(default_factory=dict)
    """For "history", "icu_log" and "schedule", as far as they were uploaded."""
    refusals: dict[str, Message] = field(default_factory=dict)

    @property
    def stays(self) -> pd.DataFrame | None:
        """An ICU's own log goes before the one that the history's files give."""
        if self.icu_log:
            return self.icu_log.stays
        return self.history.icu_log if self.history else None

    def noting(self, role: Role, read: Callable[[], Reading]) -> Reading | None:
        try:
            reading = read()
        except UnusableHistory as refusal:
            self.findings[role], self.refusals[role] = refusal.findings, refusal.message
            return None
        self.findings[role] = reading.findings
        return reading


def read_upload(upload: Upload, progress: Progress) -> Contents:
    contents, known = Contents(), known_specialties()
    mapping = with_aliases(ReadingMapping.from_json(upload.mapping))
    files = uploads.files_of(upload)
    if files[Role.HISTORY]:
        progress(0.1, Message("Reading the history"))
        _read_history(contents, files, mapping, known)
        known += contents.history.specialties if contents.history else []
    if files[Role.ICU_LOG]:
        progress(0.4, Message("Reading the ICU log"))
        contents.icu_log = contents.noting(
            Role.ICU_LOG,
            lambda: read_icu_log(
                files[Role.ICU_LOG],
                mapping=mapping,
                today=today(),
                keep_bookings=False,
                zone=hospital_zone(),
            ),
        )
    for file in files[Role.SCHEDULE]:
        progress(0.5, Message("Reading the schedule"))
        findings = contents.findings[Role.SCHEDULE] = Findings()
        if file in files[_MISPLACED]:
            findings.warn(
                Message("%(file)s is a surgery schedule, and was read as one.", file=file.name)
            )
        try:
            contents.schedule = read_schedule(file, mapping, known=known, findings=findings)
        except InputError as error:
            contents.refusals[Role.SCHEDULE] = error.message
    _match_leading_zeros(contents, mapping.match_without_zeros)
    _warn_of_unset_zone(contents)
    return contents


def _read_history(
    contents: Contents, files: dict[str, list[File]], mapping: ReadingMapping, known: list[str]
) -> None:
    """A schedule among its files moves to its own slot, if that is free."""
    histories, movements = files[Role.HISTORY], files[Role.MOVEMENTS]
    contents.history = contents.noting(
        Role.HISTORY,
        lambda: read_history(
            histories,
            movements=movements,
            mapping=mapping,
            today=today(),
            known=known,
            zone=hospital_zone(),
        ),
    )
    misplaced = [
        file for file in histories if file.name == contents.findings[Role.HISTORY].schedule
    ]
    if len(misplaced) == 1 and not files[Role.SCHEDULE]:
        files[Role.SCHEDULE] = files[_MISPLACED] = misplaced
        histories.remove(misplaced[0])
        del contents.findings[Role.HISTORY], contents.refusals[Role.HISTORY]
        if histories:
            _read_history(contents, files, mapping, known)


def _warn_of_unset_zone(contents: Contents) -> None:
    """Stays are stored as moments, so a zone that is set afterwards would shift them all."""
    setup, reading = Setup.load(), contents.icu_log or contents.history
    is_unset = setup.time_zone == "UTC" and not setup.holiday_region
    if is_unset and reading and contents.stays is not None:
        reading.findings.warn(
            Message(
                "The hospital's time zone is still UTC, and the times of the ICU stays will be "
                "stored in it. If yours is another, set it under Hospital before you import."
            )
        )


def _match_leading_zeros(contents: Contents, wanted: bool) -> None:
    """Only the user knows whether 7 and 007 are one case."""
    history, log = contents.history, contents.icu_log
    if history and (twins := _twins(history.cases, history.findings, wanted)):
        stays = history.icu_log if history.icu_log is None else _renamed(history.icu_log, twins)
        contents.history = replace(history, cases=_renamed(history.cases, twins), icu_log=stays)
    if log and (twins := _twins(log.stays, log.findings, wanted)):
        contents.icu_log = replace(log, stays=_renamed(log.stays, twins))


def _twins(rows: pd.DataFrame, findings: Findings, wanted: bool) -> dict[str, str]:
    twins = matching.stored_with_other_zeros(rows["case_id"])
    if twins and not wanted:
        offer = Message(
            "%(count)d of the case numbers differ from stored ones only in their leading zeros, "
            "which spreadsheets drop: %(pairs)s. Unless you match them, they count as other cases.",
            count=len(twins),
            pairs=examples((f"{new} / {stored}" for new, stored in twins.items()), most=2),
        )
        findings.offer("match_without_zeros", offer)
    return twins if wanted else {}


def _renamed(rows: pd.DataFrame, twins: dict[str, str]) -> pd.DataFrame:
    return rows.assign(case_id=rows["case_id"].map(twins).fillna(rows["case_id"]).astype("str"))
