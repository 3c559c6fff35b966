"""Reads the columns that say whether a case was an emergency, and whether it took place,
whether an ICU bed was requested for it, and why a patient came to the ICU."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.report import Findings, brief, examples
from mss_app.reading.spelling import is_nothing, name_key
from mss_app.reading.tables.table import Mask, Table
from mss_app.reading.values import words
from mss_app.reading.values.date_text import is_date
from simulation.messages import Message

_VOCABULARY = {"urgency": words.URGENCY, "status": words.STATUS}
# A column of yes and no: what the two mean. An empty cell is a no.
_FLAGS = {
    "emergency": {"yes": "emergency", "no": "elective"},
    "elective": {"yes": "elective", "no": "emergency"},
    "cancelled": {"yes": "cancelled", "no": "performed"},
    "performed": {"yes": "performed", "no": "cancelled"},
}
_MOST_VALUES = 200
"""More than these are not codes but free text, which is not to be kept."""


def read_cancelled(table: Table, mapping: ReadingMapping, findings: Findings) -> Mask:
    status = _meanings(table, "status", ("cancelled", "status", "performed"), mapping, findings)
    table.fault(status == "planned", "status", Message("The surgery is planned, not performed."))
    reason = table.column("cancel_reason")
    said_no = (words.meaning_of(value, words.NO_REASON) is not None for value in reason.values)
    has_reason = reason.filled() & ~reason.spread(said_no, bool)
    cancelled: Mask = (status == "cancelled") | ((status == "") & has_reason)
    return cancelled


def read_emergency(table: Table, mapping: ReadingMapping, findings: Findings) -> Mask:
    urgency = _meanings(table, "urgency", ("emergency", "elective", "urgency"), mapping, findings)
    if unstated := int(((urgency == "") & table.sound()).sum()):
        findings.warn(
            Message(
                "%(file)s gives no urgency for %(count)d of its rows. They count as elective.",
                file=table.layout.file,
                count=unstated,
            )
        )
    emergency: Mask = urgency == "emergency"
    return emergency


def read_requested(table: Table, findings: Findings) -> pd.arrays.BooleanArray:
    """Where a file never says no, an empty cell does. The date of a request is a yes."""
    column = table.column("icu_requested")
    answers = {v: "yes" if is_date(v) else words.answer_of(v) for v in column.values}
    said = column.spread(answers.values(), object)
    yes, no, filled = said == "yes", said == "no", column.filled()
    _doubt_unknown(table, "icu_requested", filled & ~yes & ~no, findings)
    if table.layout.headers and yes.any() and not no.any():
        no = ~filled
    return pd.arrays.BooleanArray(yes, ~yes & ~no)


def read_admission_types(
    table: Table, mapping: ReadingMapping, findings: Findings
) -> NDArray[np.object_]:
    """Empty where the row does not say."""
    column, given = table.column("admission_type"), mapping.lookup("admission_types")
    meanings = {
        value: ""
        if is_nothing(value)
        else given.get(name_key(value)) or words.admission_type_of(value)
        for value in column.values
    }
    if len(meanings) <= _MOST_VALUES and any(meaning != "" for meaning in meanings.values()):
        stated = (value for value in sorted(meanings) if meanings[value] != "")
        findings.note("admission_types", {brief(value): meanings[value] for value in stated})
    unknown = column.spread((meanings[value] is None for value in column.values), bool)
    _doubt_unknown(table, "admission_type", unknown, findings)
    return column.spread((meanings[value] or "" for value in column.values), object)


def _doubt_unknown(table: Table, field: str, rows: Mask, findings: Findings) -> None:
    """A file's row is too valuable to skip for this. A system that sends records can do better."""
    column = table.column(field)
    if not table.layout.file:
        table.fault(
            rows,
            field,
            lambda row: Message("“%(value)s” is not known.", value=column.shown(row)),
        )
    elif rows.any():
        findings.warn(
            Message(
                "%(count)d of the rows have a value in the column “%(column)s” that is not known: "
                "%(values)s. They were read as if it were empty.",
                count=int(rows.sum()),
                column=column.header,
                values=examples(column.values[code] for code in np.unique(column.codes[rows])),
            )
        )


def _meanings(
    table: Table, topic: str, fields: tuple[str, ...], mapping: ReadingMapping, findings: Findings
) -> NDArray[np.object_]:
    """Each row's meaning by the first of the fields that states one; empty if none does."""
    given = mapping.lookup(topic)
    result = np.full(len(table), "", object)
    if_blank = ""
    for field in fields:
        if not (column := table.columns.get(field)):
            continue
        flags = _FLAGS.get(field, {})
        meanings = {
            value: given.get(name_key(value)) or _recognise(value, topic, flags)
            for value in column.values
        }
        stated = column.spread((meanings[value] for value in column.values), object)
        unsettled = result == ""
        met = {column.values[code] for code in np.unique(column.codes[unsettled])}
        met = {value for value in met if not is_date(value)}
        if len(met) <= _MOST_VALUES:
            findings.note(topic, {brief(v): meanings[v] for v in sorted(met) if meanings[v] != ""})
        unknown = column.spread((meanings[value] is None for value in column.values), bool)
        _fault_unknown(table, field, topic, unsettled & unknown)
        result = np.where(unsettled & ~unknown, stated, result)
        if table.layout.headers:  # a record that leaves a field out says nothing about it
            if_blank = if_blank or flags.get("no", "")
    return np.where(result == "", if_blank, result)


def _recognise(value: str, topic: str, flags: dict[str, str]) -> str | None:
    if is_nothing(value):
        return ""
    if flags.get("yes") == "cancelled" and is_date(value):  # the date of the cancellation
        return "cancelled"
    answer = words.answer_of(value)
    return flags.get(answer or "") or words.category_of(value, _VOCABULARY[topic])


def _fault_unknown(table: Table, field: str, topic: str, rows: Mask) -> None:
    column = table.columns[field]
    table.fault(
        rows,
        field,
        lambda row: Message(
            "“%(value)s” in the column “%(column)s” is not known. Map it to its meaning "
            "(reading.%(setting)s).",
            value=column.shown(row),
            column=column.header,
            setting=topic,
        ),
    )
