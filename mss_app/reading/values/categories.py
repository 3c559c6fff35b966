"""Reads the columns that say whether a case was an emergency, and whether it took place."""

import numpy as np
from numpy.typing import NDArray

from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.report import Findings, brief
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
    answer = words.meaning_of(value.removesuffix(".0"), words.YES_NO)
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
