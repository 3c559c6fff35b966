"""Small files to read, written in a line or two."""

import io
from datetime import date

import pytest
from openpyxl import Workbook

from mss_app.reading import File, ReadingMapping, read_history
from simulation.messages import InputError

TODAY = date(2025, 12, 1)
HEADER = "case_id,specialty,surgery_date,room,urgency,icu_days,ward_days"


def text_file(*lines, name="export.csv", encoding="utf-8", end="\n"):
    return File(name, (end.join(lines) + end).encode(encoding))


def workbook(sheets, merged=(), name="export.xlsx"):
    """`sheets` leads from title to rows; `merged` are ranges of the first sheet."""
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    content = io.BytesIO()
    book.save(content)
    return File(name, content.getvalue())


def read(*lines, movements=None, **mapping):
    """Lines of text, or files."""
    files = list(lines) if isinstance(lines[0], File) else text_file(*lines)
    moves = movements and text_file(*movements, name="movements.csv")
    return read_history(
        files, movements=moves, mapping=ReadingMapping.from_json(mapping), today=TODAY
    )


def refusal(*lines, **options):
    with pytest.raises(InputError) as refused:
        read(*lines, **options)
    return str(refused.value)


def cases_of(*rows):
    """Rows under `HEADER`, with a status and a reason where they are needed."""
    padded = (row + "," * (8 - row.count(",")) for row in rows)
    return read(f"{HEADER},status,cancel_reason", *padded).cases


def stays(reading):
    """Each case's ICU and ward nights; `None` for a stay that has not ended."""
    pairs = reading.cases[["icu_nights", "ward_nights"]].itertuples(index=False)
    return [None if ward != ward else (icu, ward) for icu, ward in pairs]


def days(reading):
    return reading.cases["surgery_date"].dt.strftime("%Y-%m-%d").tolist()


def warnings(reading):
    return " ".join(map(str, reading.warnings))
