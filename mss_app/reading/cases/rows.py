"""Turns the rows of one table into cases, as far as each row can be judged on its own."""

import re
from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.report import Findings
from mss_app.reading.tables.table import Mask, Table
from mss_app.reading.values import words
from mss_app.reading.values.amounts import HOURS_IN, Amounts, read_amounts, whole_nights
from mss_app.reading.values.categories import read_cancelled, read_emergency
from mss_app.reading.values.dates import (
    NO_TIME,
    DateColumn,
    Times,
    midnight,
    nights_between,
)
from simulation.messages import Message

LONGEST_TEXT = {"case_id": 64, "specialty": 100, "room": 100}
LONGEST_REASON = 200
_POSTOP = ("postop_days", "postop_hours")
_EARLIEST = np.datetime64("1971-01-01")
_STAND_INS = np.array(["0001", "1753", "1899-12-30", "1899-12-31", "1900", "1970"], "M8[s]")
"""What databases and spreadsheets write for "no date"."""
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d+")


def read_rows(
    table: Table,
    dates: Mapping[str, DateColumn],
    mapping: ReadingMapping,
    today: date,
    findings: Findings,
) -> pd.DataFrame:
    """One row for each of the table's. Those that cannot be used are in `table.faults`.

    `icu_nights` and `ward_nights` are as stated, and `total_nights` runs from surgery to
    discharge. Each is NaN where the row does not give it.
    """
    _check_names(table)
    cancelled = read_cancelled(table, mapping, findings)
    surgery = _surgery(table, dates, cancelled, today)
    flag, reason = table.column("icu_patient"), table.column("cancel_reason")
    rows = {
        **{name: table.column(name).text() for name in LONGEST_TEXT},
        "surgery": surgery,
        "emergency": read_emergency(table, mapping, findings),
        "cancelled": cancelled,
        "cancel_reason": np.where(cancelled, reason.text(), ""),
        "icu_patient": flag.spread(
            (words.meaning_of(value, words.YES_NO) == "yes" for value in flag.values), bool
        ),
        **_stays(table, dates, surgery, ~cancelled, today, findings),
    }
    return pd.DataFrame(
        {name: pd.Series(values, dtype=values.dtype) for name, values in rows.items()}
    )


def _check_names(table: Table) -> None:
    table.fault(
        ~table.column("specialty").filled(), "specialty", Message("The specialty is missing.")
    )
    for name, longest in LONGEST_TEXT.items():
        column = table.column(name)
        table.fault(
            column.spread(map(len, column.values), int) > longest,
            name,
            Message(
                "The column “%(column)s” holds more than %(most)d characters.",
                column=column.header,
                most=longest,
            ),
        )
    ids = table.column("case_id")
    table.fault(
        ids.spread(("+" in v and bool(_ROUNDED_ID.fullmatch(v)) for v in ids.values), bool),
        "case_id",
        Message("A spreadsheet has rounded the case number. Use the original export."),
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
        surgery < _EARLIEST,
        "surgery_date",
        lambda row: Message("The date of surgery, %(value)s, is too long ago.", value=shown(row)),
    )
    return surgery


def _stays(
    table: Table,
    dates: Mapping[str, DateColumn],
    surgery: Times,
    performed: Mask,
    today: date,
    findings: Findings,
) -> dict[str, Amounts | Times]:
    icu_days, exact = _days(table, ("icu_days", "icu_hours", "icu_minutes"), performed, findings)
    icu = np.maximum(whole_nights(icu_days), icu_days > 0)
    ward = whole_nights(_days(table, ("ward_days", "ward_hours"), performed, findings)[0])
    total = whole_nights(_days(table, _POSTOP, performed & np.isnan(ward), findings)[0])
    if "hospital_days" in table.columns:
        unknown = performed & np.isnan(ward) & np.isnan(total)
        total = np.where(unknown, _left_of_whole(table, dates, surgery, unknown, findings), total)
    by_date = performed & np.isnan(ward) & np.isnan(total)
    discharge = past_only(dates["discharge_date"].read(by_date), today)
    total = np.where(by_date, nights_between(surgery, discharge), total)
    table.fault(
        by_date & (total < 0), "discharge_date", Message("The discharge is before the surgery.")
    )
    # Hours are rounded, so they may well come to one night more than the dates do.
    table.fault(
        performed & np.isnan(ward) & (total >= 0) & (icu_days > np.where(exact, total, total + 1)),
        "icu_days",
        lambda row: Message(
            "The ICU days (%(icu)d) exceed the stay after surgery (%(stay)d).",
            icu=int(icu[row]),
            stay=int(total[row]),
        ),
    )
    if _blank_means_zero(table, icu[performed], ward[performed], surgery[performed]):
        ward = np.where(np.isnan(total), np.nan_to_num(ward), ward)
        findings.warn(
            Message(
                "%(file)s never writes a zero, so empty ward days were read as none, "
                "and not as patients who are still in hospital.",
                file=table.layout.file,
            )
        )
    icu_in, icu_out = _icu_times(table, dates, performed & np.isnan(icu), today)
    return {
        "icu_nights": icu,
        "ward_nights": ward,
        "total_nights": total,
        "icu_in": icu_in,
        "icu_out": icu_out,
    }


def _left_of_whole(
    table: Table, dates: Mapping[str, DateColumn], surgery: Times, needed: Mask, findings: Findings
) -> Amounts:
    """The nights of the whole hospital stay that came after surgery."""
    whole = whole_nights(_days(table, ("hospital_days",), needed, findings)[0])
    needed = needed & ~np.isnan(whole)
    before = nights_between(dates["admission_date"].read(needed), surgery)
    if "preop_days" in table.columns:
        stated = _days(table, ("preop_days",), needed & np.isnan(before), findings)[0]
        before = np.where(np.isnan(before), np.nan_to_num(whole_nights(stated)), before)
    table.fault(
        needed & np.isnan(before), "admission_date", Message("The admission date is missing.")
    )
    table.fault(
        needed & ((before < 0) | (before > whole)),
        "hospital_days",
        Message("The surgery lies outside the hospital stay."),
    )
    findings.warn(
        Message(
            "The column “%(column)s” was read as the nights from admission to discharge, and those "
            "before surgery were taken off. Map it if it begins at surgery.",
            column=table.columns["hospital_days"].header,
        )
    )
    return whole - before


def _days(
    table: Table, fields: tuple[str, ...], needed: Mask, findings: Findings
) -> tuple[Amounts, Mask]:
    """A stay in days by the first field that gives it, and whether it was stated in whole days."""
    days = np.full(len(table), np.nan)
    exact = np.zeros(len(table), bool)
    for field in fields:
        if field not in table.columns:
            continue
        unit, unknown = field.rpartition("_")[2], np.isnan(days)
        amounts = read_amounts(table, field, needed & unknown)
        days = np.where(unknown, amounts * HOURS_IN[unit] / 24, days)
        if unit == "days":
            exact = amounts % 1 == 0
            if (amounts % 1 > 0).any():
                findings.warn(
                    Message(
                        "The column “%(column)s” has parts of days. They were rounded to nights.",
                        column=table.columns[field].header,
                    )
                )
    return days, exact


def _blank_means_zero(table: Table, icu: Amounts, ward: Amounts, surgery: Times) -> bool:
    """Some reports leave every zero blank.

    It takes a few dozen stays to tell, and blanks that are too old to be patients in hospital.
    """
    dated = ~np.isnat(surgery)
    blank = np.isnan(ward) & dated
    if blank.sum() < 3 or (ward > 0).sum() < 30:
        return False
    age = (surgery[dated].max() - surgery[blank]) / np.timedelta64(1, "D")
    return bool(
        table.layout.headers
        and not {*_POSTOP, "discharge_date", "hospital_days"} & set(table.columns)
        and np.median(age) > np.nanpercentile(ward, 95)
        and not (ward == 0).any()
        and not (icu == 0).any()
    )


def _icu_times(
    table: Table, dates: Mapping[str, DateColumn], needed: Mask, today: date
) -> tuple[Times, Times]:
    needed = needed & ("icu_in" in table.columns) & ("icu_out" in table.columns)
    start, end = (past_only(dates[name].read(needed), today) for name in ("icu_in", "icu_out"))
    table.fault(
        needed & np.isnat(start) & ~np.isnat(end),
        "icu_in",
        Message("The ICU stay has an end but no start."),
    )
    table.fault(
        needed & ends_before_start(start, end),
        "icu_out",
        Message("The ICU stay ends before it starts."),
    )
    return np.where(needed, start, NO_TIME), np.where(needed, end, NO_TIME)


def ends_before_start(start: Times, end: Times) -> Mask:
    """An end without a time of day may be any time on that day."""
    return np.where(end == midnight(end), end < midnight(start), end < start)


def past_only(times: Times, today: date) -> Times:
    """Without plans for the future and stand-ins such as 31.12.9999: those stays go on."""
    days = midnight(times)
    return np.where((days > np.datetime64(today)) | np.isin(days, _STAND_INS), NO_TIME, times)
