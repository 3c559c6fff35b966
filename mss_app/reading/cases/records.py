"""Reads cases that another system sends as records, under the same rules as a file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from mss_app.reading.cases.assembly import Assembly
from mss_app.reading.cases.history import local_today
from mss_app.reading.cases.rows import read_rows
from mss_app.reading.containers.workbook import cell_text
from mss_app.reading.mapping import NO_MAPPING, ReadingMapping
from mss_app.reading.report import Findings, Layout, brief
from mss_app.reading.spelling import tidy
from mss_app.reading.tables.headers import HISTORY
from mss_app.reading.tables.table import Column, Table
from mss_app.reading.values.date_text import open_order
from mss_app.reading.values.dates import DateColumn, settle_order
from simulation.messages import InputError, Message


@dataclass(frozen=True)
class RecordError:
    index: int
    """The record's place in the list, from 0."""
    field: str
    reason: Message


@dataclass(frozen=True, eq=False)
class RecordsReading:
    cases: pd.DataFrame
    """Those without an error, as in `HistoryReading`."""
    errors: list[RecordError]


def read_records(
    records: Sequence[object],
    *,
    mapping: ReadingMapping = NO_MAPPING,
    today: date | None = None,
    known: Iterable[str] = (),
) -> RecordsReading:
    """Each record has the fields of the documented file, and needs a case number."""
    table, findings = _as_table(records), Findings()
    table.fault(
        ~table.column("case_id").filled(), "case_id", Message("The case number is missing.")
    )
    dates = {field: DateColumn(table, field) for field in HISTORY.dated}
    try:
        settle_order(list(dates.values()), mapping.date_order)
    except InputError:
        for field, column in dates.items():
            unordered = column.days.spread(map(bool, map(open_order, column.days.values)), bool)
            table.fault(unordered, field, Message("Write the date as YYYY-MM-DD."))
    assembly = Assembly(
        [table], [read_rows(table, dates, mapping, today or local_today(), findings)]
    )
    assembly.count_cases_once()
    assembly.follow_icu_times()
    errors = [
        RecordError(index, field, reason)
        for index, reasons in sorted(table.faults.items())
        for field, reason in reasons.items()
        if not field or "" not in reasons
    ]
    return RecordsReading(assembly.cases(mapping, known, findings), errors)


def _as_table(records: Sequence[object]) -> Table:
    table = Table(Layout("", HISTORY.setting, 0, [], {}), np.arange(len(records)), {})
    cells: dict[str, dict[int, str]] = {}
    for index, record in enumerate(records):
        if not isinstance(record, Mapping):
            table.faults[index] = {"": Message("A case must be an object with named fields.")}
            continue
        for field, value in record.items():
            if field not in HISTORY.fields:
                # A misspelt icu_days must not pass for a patient without an ICU stay.
                reason = Message("There is no such field.")
            elif isinstance(value, list | Mapping):
                reason = Message("This field takes a single value.")
            else:
                cells.setdefault(field, {})[index] = tidy(cell_text(value))
                continue
            table.faults.setdefault(index, {})[brief(tidy(str(field)))] = reason
    for field, texts in cells.items():
        values = {text: code for code, text in enumerate(dict.fromkeys(["", *texts.values()]))}
        codes = np.zeros(len(records), np.int32)
        codes[list(texts)] = [values[text] for text in texts.values()]
        table.columns[field] = Column(field, list(values), codes)
    return table
