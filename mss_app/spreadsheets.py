"""The one place that writes CSV and XLSX. Text stays text, and every table reads back in."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from mss_app.reading.spelling import FORMULA, unescaped
from simulation.icu_log import ICU_LOG_COLUMNS
from simulation.schedule import Part, Schedule

Value = str | int | float | date | None
Rows = Iterable[Sequence[Value]]
"""The first row is the header."""

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def write_csv(rows: Rows) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    text = io.StringIO()
    csv.writer(text).writerows([_csv_value(value) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def write_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    for title, rows in sheets.items():
        _fill(workbook.create_sheet(re.sub(r"[\\/*?:\[\]']", " ", title)[:31]), rows)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _csv_value(value: Value) -> Value:
    if isinstance(value, str):
        return f"'{value}" if FORMULA.match(value) else value
    return None if isinstance(value, float) and math.isnan(value) else value


def _fill(sheet: Worksheet, rows: Rows) -> None:
    widths: dict[int, int] = {}
    for number, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            cell = sheet.cell(number, column)
            assert isinstance(cell, Cell)
            _set(cell, value)
            if number == 1:
                cell.font = Font(bold=True)
            widths[column] = max(widths.get(column, 6), len(str(value)))
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = min(width + 2, 60)
    sheet.freeze_panes = "A2"


def _set(cell: Cell, value: Value) -> None:
    if isinstance(value, str):
        text = ILLEGAL_CHARACTERS_RE.sub(" ", value)
        cell.value = text if unescaped(text) == text else f"'{text}"
        cell.data_type = "s"
        cell.quotePrefix = bool(FORMULA.match(text))  # still text after someone edits the cell
    elif isinstance(value, datetime):
        cell.value = value.replace(tzinfo=None)  # a workbook knows no time zones
    else:
        cell.value = _csv_value(value)


def history_rows(cases: pd.DataFrame) -> Iterator[Sequence[Value]]:
    """Cases in the documented form. The last four columns appear only where they are needed."""
    columns: dict[str, Iterable[Value]] = {
        "case_id": cases["case_id"],
        "specialty": cases["specialty"],
        "surgery_date": cases["surgery_date"].dt.date,
        "room": cases["room"],
        "urgency": ("emergency" if urgent else "elective" for urgent in cases["emergency"]),
        "icu_days": (0 if math.isnan(nights) else int(nights) for nights in cases["icu_nights"]),
        "ward_days": (None if math.isnan(n) else int(n) for n in cases["ward_nights"]),
    }
    if (cases["icu_patient"] & cases["icu_nights"].isna()).any():
        columns["icu_patient"] = ("yes" if icu else "no" for icu in cases["icu_patient"])
    if "icu_requested" in cases and cases["icu_requested"].notna().any():
        columns["icu_requested"] = (
            None if pd.isna(asked) else "yes" if asked else "no" for asked in cases["icu_requested"]
        )
    if cases["cancelled"].any():
        columns["status"] = ("cancelled" if off else "performed" for off in cases["cancelled"])
        columns["cancel_reason"] = cases["cancel_reason"]
    yield list(columns)
    yield from zip(*columns.values(), strict=True)


def icu_log_rows(log: pd.DataFrame) -> Iterator[Sequence[Value]]:
    """ICU stays in the documented form."""
    yield list(ICU_LOG_COLUMNS)
    for stay in log[list(ICU_LOG_COLUMNS)].itertuples(index=False):
        yield [None if value is pd.NaT else value for value in stay]


def schedule_rows(schedule: Schedule) -> list[Sequence[Value]]:
    """One row per block, with week, part and type only where the schedule has them."""
    blocks = schedule.blocks
    columns: dict[str, Sequence[Value]] = {
        "room": [block.room for block in blocks],
        "day": [_DAYS[block.day % 7] for block in blocks],
        "specialty": [block.specialty for block in blocks],
    }
    if schedule.weeks > 1:
        columns["week"] = [block.day // 7 + 1 for block in blocks]
    if any(block.part != Part.FULL for block in blocks):
        columns["part"] = [block.part.value for block in blocks]
    if not all(block.icu for block in blocks):
        columns["block_type"] = ["ICU" if block.icu else "ward" for block in blocks]
    rows: list[Sequence[Value]] = [list(columns), *zip(*columns.values(), strict=True)]
    if blocks and schedule.weeks > 1:
        # A week without blocks still belongs to the cycle.
        idle = set(range(1, schedule.weeks + 1)) - set(columns["week"])
        rows += [(blocks[0].room, _DAYS[0], "", week) for week in sorted(idle)]
    return rows


def quota_rows(quotas: Mapping[str, Sequence[int]]) -> list[Sequence[Value]]:
    """Specialties by days of the cycle, with weekends only if someone has a place on one."""
    cycle_days = max(map(len, quotas.values()), default=7)
    weekends = any(n for places in quotas.values() for day, n in enumerate(places) if day % 7 > 4)
    days = [day for day in range(cycle_days) if weekends or day % 7 < 5]
    names = [_DAYS[day % 7] + (f" week {day // 7 + 1}" if cycle_days > 7 else "") for day in days]
    rows: list[Sequence[Value]] = [["specialty", *names]]
    for name, places in quotas.items():
        rows.append([name, *(int(places[day]) for day in days)])
    return rows
