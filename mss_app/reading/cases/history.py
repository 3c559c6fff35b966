"""Reads a history from a hospital's files."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime

import pandas as pd

from mss_app.reading.cases import plausibility
from mss_app.reading.cases.assembly import Assembly
from mss_app.reading.cases.movements import read_movements
from mss_app.reading.cases.rows import read_rows
from mss_app.reading.containers.files import Source, as_list, check_shape, load
from mss_app.reading.mapping import NO_MAPPING, ReadingMapping
from mss_app.reading.report import (
    Findings,
    HistoryReading,
    SkippedRow,
    UnusableHistory,
    commonest_reason,
    examples,
)
from mss_app.reading.tables.headers import HISTORY, MOVEMENTS, SURGERIES, Form
from mss_app.reading.tables.scanning import read_tables
from mss_app.reading.tables.table import Table
from mss_app.reading.values.dates import DateColumn, UnsettledOrder, settle_order
from simulation.messages import InputError, Message

_Dated = tuple[Table, dict[str, DateColumn]]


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
    findings = Findings()
    try:
        return _read(
            as_list(files), as_list(movements), mapping, today or local_today(), known, findings
        )
    except InputError as error:
        findings.asks_date_order = isinstance(error, UnsettledOrder)
        raise UnusableHistory(error.message, findings) from None


def local_today() -> date:
    return datetime.now().astimezone().date()


def _read(
    files: Sequence[Source],
    movements: Sequence[Source],
    mapping: ReadingMapping,
    today: date,
    known: Iterable[str],
    findings: Findings,
) -> HistoryReading:
    dated = _dated_tables(files, SURGERIES if movements else HISTORY, mapping, findings)
    tables = [table for table, _ in dated]
    assembly = Assembly(tables, [read_rows(*table, mapping, today, findings) for table in dated])
    assembly.count_cases_once()
    if movements:
        moved = _dated_tables(movements, MOVEMENTS, mapping, findings)
        moves = [read_movements(*table, mapping, today, findings) for table in moved]
        assembly.follow_movements(pd.concat(moves, ignore_index=True), findings)
    else:
        assembly.follow_icu_times()
    findings.skipped = [row for table in tables for row in table.skipped_rows()]
    cases = assembly.cases(mapping, known, findings)
    rows = sum(map(len, tables))
    _refuse_if_too_many(findings.skipped, rows)
    reading = HistoryReading(
        cases,
        findings,
        rows,
        assembly.repeated_rows,
        assembly.further_surgeries,
        assembly.later_icu_stays,
    )
    findings.warnings += plausibility.doubts(reading, tables)
    return reading


def _dated_tables(
    sources: Sequence[Source], form: Form, mapping: ReadingMapping, findings: Findings
) -> list[_Dated]:
    dated: list[_Dated] = []
    unsettled: list[tuple[list[DateColumn], UnsettledOrder]] = []
    names = []
    for source in sources:
        file = load(source)
        names.append(file.name)
        tables = read_tables(file, form, mapping, findings)
        new = [(t, {field: DateColumn(t, field) for field in form.dated}) for t in tables if len(t)]
        dated += new
        check_shape(file.name, rows=sum(len(table) for table, _ in dated))
        columns = [column for _, columns in new for column in columns.values()]
        try:
            settle_order(columns, mapping.date_order)
        except UnsettledOrder as error:
            unsettled.append((columns, error))
    for columns, question in unsettled:
        # A short export takes its order from longer ones with the very same columns.
        headers = columns[0].table.layout.headers
        orders = {t.layout.date_order for t, _ in dated if t.layout.headers == headers} - {None}
        if len(orders) != 1:
            raise question
        settle_order(columns, orders.pop())
    if not dated:
        raise InputError(
            Message(
                "%(file)s has column names but no rows below them. Check the export's period.",
                file=examples(names),
            )
        )
    return dated


def _refuse_if_too_many(skipped: Sequence[SkippedRow], rows: int) -> None:
    if len(skipped) * 10 > rows:
        first, count = commonest_reason(skipped)
        raise InputError(
            Message(
                "%(skipped)d of %(rows)d rows cannot be used, which is more than a tenth. Correct "
                "the file or the mapping. The commonest fault is in %(count)d of them, such as row "
                "%(row)d of %(file)s: %(reason)s",
                skipped=len(skipped),
                rows=rows,
                count=count,
                row=first.row,
                file=first.file,
                reason=first.reason,
            )
        )
