"""Reads a history from a hospital's files."""

from collections.abc import Iterable, Sequence
from datetime import date, tzinfo

import pandas as pd

from mss_app.reading.cases import plausibility
from mss_app.reading.cases.assembly import Assembly
from mss_app.reading.cases.rows import read_rows
from mss_app.reading.containers.archives import unpack
from mss_app.reading.containers.files import File, Source, as_list
from mss_app.reading.cycles.schedule import read_schedule
from mss_app.reading.mapping import NO_MAPPING, ReadingMapping
from mss_app.reading.p21 import history as p21
from mss_app.reading.p21.files import Delivery, worth_unpacking
from mss_app.reading.report import Findings, HistoryReading, Layout, refuse_if_too_many, refusing
from mss_app.reading.stays.movements import read_movements
from mss_app.reading.tables.headers import HISTORY, MOVEMENTS, SURGERIES, Form
from mss_app.reading.tables.layout import NoSuchTable
from mss_app.reading.tables.scanning import holds_movements
from mss_app.reading.tables.sources import Dated, dated_tables
from mss_app.reading.values.dates import local_today
from simulation.messages import InputError, Message

_IN_A_SCHEDULE = {"specialty", "room", "surgery_date"}


def read_history(
    files: Source | Sequence[Source],
    *,
    movements: Source | Sequence[Source] | None = None,
    mapping: ReadingMapping = NO_MAPPING,
    today: date | None = None,
    known: Iterable[str] = (),
    zone: tzinfo | None = None,
) -> HistoryReading:
    """The cases in some files or a §21 delivery, or a `UnusableHistory` that says why not.

    Specialties take the spelling that they have in `known`. `zone` is the hospital's, for
    movements in a format that gives times in UTC.
    """
    today = today or local_today()
    with refusing(Findings()) as findings:
        histories, moved = unpack(as_list(files), worth_unpacking), unpack(as_list(movements))
        delivery = Delivery.among(histories)
        if delivery.is_whole:
            assembly = p21.assemble(delivery, mapping, today, findings)
            if moved:
                findings.warn(
                    Message("A §21 delivery has its own movements, so no others were used.")
                )
        else:
            dated, moved = _surgeries(histories, moved, mapping, findings)
            frames = [read_rows(*table, mapping, today, findings) for table in dated]
            assembly = Assembly([table for table, _ in dated], frames, findings)
            if moved:
                dated = dated_tables(moved, MOVEMENTS, mapping, findings, zone)
                moves = [read_movements(*table, mapping, today, findings) for table in dated]
                assembly.follow_movements(pd.concat(moves, ignore_index=True))
            else:
                assembly.follow_icu_times()
        findings.skipped = [row for table in assembly.tables for row in table.skipped_rows()]
        cases = assembly.cases(mapping, known)
        rows = sum(map(len, assembly.tables))
        refuse_if_too_many(findings, rows)
    reading = HistoryReading(
        cases,
        findings,
        rows,
        assembly.repeated_rows,
        assembly.further_surgeries,
        assembly.later_icu_stays,
        assembly.balance(),
        assembly.icu_log,
    )
    findings.warnings += plausibility.doubts(reading, assembly)
    return reading


def _surgeries(
    files: list[File], moved: list[File], mapping: ReadingMapping, findings: Findings
) -> tuple[list[Dated], list[File]]:
    """Their tables, and the files of movements. A history without stays may come with those."""
    try:
        return _tables(files, SURGERIES if moved else HISTORY, mapping, findings), moved
    except NoSuchTable:
        if moved or len(files) < 2:
            raise
        moved = [file for file in files if holds_movements(file, mapping)]
        if len(moved) in (0, len(files)):
            raise
    findings.layouts.clear()
    return _tables([f for f in files if f not in moved], SURGERIES, mapping, findings), moved


def _tables(
    files: Sequence[File], form: Form, mapping: ReadingMapping, findings: Findings
) -> list[Dated]:
    """Where a file is plainly something else, the refusal says what."""
    try:
        return dated_tables(files, form, mapping, findings)
    except NoSuchTable:
        if (delivery := Delivery.among(files)).parts:
            findings.layouts.clear()
            raise delivery.incomplete() from None
        unfit = findings.layouts[-1] if findings.layouts else None
        schedule = next((f for f in files if unfit and _is_a_schedule(f, unfit, mapping)), None)
        if not schedule:
            raise
    findings.schedule = schedule.name
    findings.layouts.pop()
    raise InputError(
        Message(
            "%(file)s is a surgery schedule, not a history of cases. Give it as the schedule.",
            file=schedule.name,
        )
    )


def _is_a_schedule(file: File, unfit: Layout, mapping: ReadingMapping) -> bool:
    """A short history whose columns are not recognised must not pass for one."""
    if not unfit.file.startswith(file.name) or set(unfit.columns.values()) - _IN_A_SCHEDULE:
        return False
    try:
        names = read_schedule(file, mapping).specialties
    except InputError:
        return False
    return all(name[0].isalpha() for name in names)
