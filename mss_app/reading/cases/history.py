"""Reads a history from a hospital's files."""

from collections.abc import Iterable, Sequence
from datetime import date

import pandas as pd

from mss_app.reading.cases import plausibility
from mss_app.reading.cases.assembly import Assembly
from mss_app.reading.cases.rows import read_rows
from mss_app.reading.containers.archives import unpack
from mss_app.reading.containers.files import File, Source, as_list
from mss_app.reading.mapping import NO_MAPPING, ReadingMapping
from mss_app.reading.report import Findings, HistoryReading, refuse_if_too_many, refusing
from mss_app.reading.stays.movements import read_movements
from mss_app.reading.tables.headers import HISTORY, MOVEMENTS, SURGERIES
from mss_app.reading.tables.sources import dated_tables
from mss_app.reading.values.dates import local_today


def read_history(
    files: Source | Sequence[Source],
    *,
    movements: Source | Sequence[Source] | None = None,
    mapping: ReadingMapping = NO_MAPPING,
    today: date | None = None,
    known: Iterable[str] = (),
) -> HistoryReading:
    """The cases in one or more files, or a `UnusableHistory` that says why they cannot be used.

    Specialties take the spelling that they have in `known`.
    """
    today = today or local_today()
    with refusing(Findings()) as findings:
        histories, moved = unpack(as_list(files)), unpack(as_list(movements))
        assembly = _assemble(histories, moved, mapping, today, findings)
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
    findings.warnings += plausibility.doubts(reading, assembly.tables)
    return reading


def _assemble(
    histories: Sequence[File],
    movements: Sequence[File],
    mapping: ReadingMapping,
    today: date,
    findings: Findings,
) -> Assembly:
    dated = dated_tables(histories, SURGERIES if movements else HISTORY, mapping, findings)
    frames = [read_rows(*table, mapping, today, findings) for table in dated]
    assembly = Assembly([table for table, _ in dated], frames, findings)
    if movements:
        moved = dated_tables(movements, MOVEMENTS, mapping, findings)
        moves = [read_movements(*table, mapping, today, findings) for table in moved]
        assembly.follow_movements(pd.concat(moves, ignore_index=True))
    else:
        assembly.follow_icu_times()
    return assembly
