"""Makes a table of records, so that they come under the same rules as the rows of a file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mss_app.reading.containers.files import cell_text
from mss_app.reading.report import Layout, brief
from mss_app.reading.spelling import tidy
from mss_app.reading.tables.headers import Form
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


def table_of(
    records: Sequence[object], form: Form, not_an_object: Message, name: str = ""
) -> Table:
    table = Table(Layout(name, form.setting, 0, [], {}), np.arange(len(records)) + 1, {})
    cells: dict[str, dict[int, str]] = {}
    for index, record in enumerate(records):
        if not isinstance(record, Mapping):
            table.faults[index] = {"": not_an_object}
            continue
        for field, value in record.items():
            if field not in form.fields:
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


def dates_of(table: Table, fields: Iterable[str], order: str | None) -> dict[str, DateColumn]:
    """Nobody can be asked for the order of day and month, so a doubtful date is a fault."""
    dates = {field: DateColumn(table, field) for field in fields}
    try:
        settle_order(list(dates.values()), order)
    except InputError:
        for field, column in dates.items():
            unordered = column.days.spread(map(bool, map(open_order, column.days.values)), bool)
            table.fault(unordered, field, Message("Write the date as YYYY-MM-DD."))
    return dates


def errors_in(table: Table) -> list[RecordError]:
    return [
        RecordError(index, field, reason)
        for index, reasons in sorted(table.faults.items())
        for field, reason in reasons.items()
        if not field or "" not in reasons
    ]
