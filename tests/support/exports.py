"""Small files to read, written in a line or two."""

import io
import zipfile
from datetime import date, timedelta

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


def zipped(contents, name="export.zip"):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, data in contents.items():
            archive.writestr(member, data)
    return File(name, content.getvalue())


class Delivery:
    """The three files of §21. Times are a day counted from 1 March 2025, and an hour."""

    def __init__(self):
        key = "IK;Entgeltbereich;KH-internes-Kennzeichen"
        self.lines = {
            "FALL.csv": [f"{key};PLZ;Aufnahmedatum;Aufnahmeanlass;Aufnahmegrund;Entlassungsdatum"],
            "FAB.csv": [
                f"{key};Fachabteilung;FAB-Aufnahmedatum;FAB-Entlassungsdatum;Kennung-Intensivbett"
            ],
            "OPS.csv": [f"{key};OPS-Kode;OPS-Datum"],
        }
        self.count = 0

    def add(self, stays, codes=(), occasion="E", reason="0101", billing="DRG"):
        """Each stay is a department, its flag, and two times. Each code comes with its time."""

        def written(time):
            return (
                time
                if isinstance(time, str)
                else f"{date(2025, 3, 1) + timedelta(time[0]):%Y%m%d}{time[1]:02}00"
            )

        self.count += 1
        key = f"261;{billing};{self.count:04}"
        first, last = written(stays[0][2]), written(stays[-1][3])
        self.lines["FALL.csv"].append(f"{key};86156;{first};{occasion};{reason};{last}")
        self.lines["FAB.csv"] += [
            f"{key};{d};{written(a)};{written(b)};{flag}" for d, flag, a, b in stays
        ]
        self.lines["OPS.csv"] += [f"{key};{code};{written(time)}" for code, time in codes]
        return self

    def files(self):
        return [
            text_file(*lines, name=name, encoding="latin-1") for name, lines in self.lines.items()
        ]
