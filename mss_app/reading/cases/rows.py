"""Turns the rows of one table into cases, as far as each row can be judged on its own."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from mss_app.reading.cases.lengths import Lengths
from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.report import Findings
from mss_app.reading.tables.table import Mask, Table, check_texts
from mss_app.reading.values import words
from mss_app.reading.values.categories import read_cancelled, read_emergency, read_requested
from mss_app.reading.values.dates import EARLIEST, DateColumn, Times, midnight
from simulation.cases import ICU_REQUESTED
from simulation.messages import Message

LONGEST_TEXT = {"case_id": 64, "specialty": 100, "room": 100}
LONGEST_REASON = 200


def read_rows(
    table: Table,
    dates: Mapping[str, DateColumn],
    mapping: ReadingMapping,
    today: date,
    findings: Findings,
) -> pd.DataFrame:
    """One row for each of the table's. Those that cannot be used are in `table.faults`.

    `Lengths.read` describes the columns for the stay.
    """
    unnamed = ~table.column("specialty").filled()
    table.fault(unnamed, "specialty", Message("The specialty is missing."))
    check_texts(table, LONGEST_TEXT)
    cancelled = read_cancelled(table, mapping, findings)
    surgery = _surgery(table, dates, cancelled, today)
    flag, reason = table.column("icu_patient"), table.column("cancel_reason")
    rows = {
        **{name: table.column(name).text() for name in LONGEST_TEXT},
        "surgery": surgery,
        "emergency": read_emergency(table, mapping, findings),
        "cancelled": cancelled,
        "cancel_reason": np.where(cancelled, reason.text(), ""),
        "icu_patient": flag.spread((words.answer_of(v) == "yes" for v in flag.values), bool),
        "not_icu_patient": flag.spread((words.answer_of(v) == "no" for v in flag.values), bool),
        ICU_REQUESTED: read_requested(table, findings),
        **Lengths(table, dates, mapping, today, findings).read(surgery, ~cancelled),
    }
    return pd.DataFrame(
        {name: pd.Series(values, dtype=values.dtype) for name, values in rows.items()}, copy=False
    )


def _surgery(table: Table, dates: Mapping[str, DateColumn], cancelled: Mask, today: date) -> Times:
    """A cancelled case may only have the date that it was planned for."""
    actual, planned = dates["surgery_date"], dates["planned_date"]
    as_planned = cancelled & ~actual.filled() & planned.filled()
    surgery = np.where(as_planned, planned.read(as_planned), actual.read(~as_planned))

    def shown(row: int) -> str:
        return table.column("planned_date" if as_planned[row] else "surgery_date").shown(row)

    missing = Message("The date of surgery is missing.")
    table.fault(~actual.filled() & ~as_planned, "surgery_date", missing)
    table.fault(
        midnight(surgery) > np.datetime64(today),
        "surgery_date",
        lambda row: Message("The date of surgery, %(value)s, is in the future.", value=shown(row)),
    )
    table.fault(
        surgery < EARLIEST,
        "surgery_date",
        lambda row: Message("The date of surgery, %(value)s, is too long ago.", value=shown(row)),
    )
    return surgery
