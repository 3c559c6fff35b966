"""Reads cases that another system sends as records, under the same rules as a file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from mss_app.reading.cases.assembly import Assembly
from mss_app.reading.cases.rows import read_rows
from mss_app.reading.mapping import NO_MAPPING, ReadingMapping
from mss_app.reading.report import Findings
from mss_app.reading.tables.headers import HISTORY
from mss_app.reading.tables.records import RecordError, dates_of, errors_in, table_of
from mss_app.reading.values.dates import local_today
from simulation.messages import Message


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
    table = table_of(records, HISTORY, Message("A case must be an object with named fields."))
    table.fault(
        ~table.column("case_id").filled(), "case_id", Message("The case number is missing.")
    )
    dates, findings = dates_of(table, HISTORY.dated, mapping.date_order), Findings()
    rows = read_rows(table, dates, mapping, today or local_today(), findings)
    assembly = Assembly([table], [rows], findings)
    assembly.follow_icu_times()
    return RecordsReading(assembly.cases(mapping, known), errors_in(table))
