"""Turns the sheets of an Excel workbook into rows of text."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import reduce
from typing import IO

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from mss_app.reading.containers import files
from mss_app.reading.containers.files import File, Merged, Row, Sheet
from simulation.messages import InputError, Message

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]{1,3})(\d+)["'][^>]*(?<!/)>""")


def is_workbook(file: File) -> bool:
    return file.content.startswith((_ZIP, _OLE))


def workbook_sheets(file: File) -> Iterator[Sheet]:
    """The visible sheets. Hidden ones hold look-up lists and old drafts."""
    with _refusing_damage(file.name):
        if file.content.startswith(_ZIP):
            _check_unpacked(file)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        titles = [
            sheet.name
            for sheet in workbook.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
    for title in titles:
        yield Sheet(file.name, _rows(file.name, workbook, title), title)


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise files.locked(name) from None
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in the Rust parser is no Exception
        raise files.not_a_table(name) from error


def _check_unpacked(file: File) -> None:
    """The parser allots memory for a sheet's whole rectangle, however few cells are filled."""
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise files.not_a_table(file.name)
        if sum(part.file_size for part in archive.infolist()) > files.MAX_UNPACKED_BYTES:
            raise InputError(
                Message(
                    "%(file)s unpacks to more than %(limit)d MB. Save it as CSV instead.",
                    file=file.name,
                    limit=files.MAX_UNPACKED_BYTES // files.MEGABYTE,
                )
            )
        for part in archive.infolist():
            with archive.open(part) as stream:
                rows, columns = _extent(stream)
            if rows * columns > files.MAX_WORKBOOK_CELLS:
                raise InputError(
                    Message(
                        "%(file)s has a sheet that spans more than %(limit)d cells. Delete stray "
                        "cells far from the table, or save it as CSV.",
                        file=file.name,
                        limit=files.MAX_WORKBOOK_CELLS,
                    )
                )


def _extent(stream: IO[bytes]) -> tuple[int, int]:
    rows = columns = 0
    tail = b""
    while piece := stream.read(files.MEGABYTE):
        if cells := _FILLED_CELL.findall(tail + piece):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(_column_number, letters))
        tail = piece[-200:]
    return rows, columns


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("@"), letters.upper(), 0)


def _rows(name: str, workbook: CalamineWorkbook, title: str) -> Iterator[Row]:
    with _refusing_damage(name):
        sheet = workbook.get_sheet_by_name(title)
        if sheet.start is None:
            return
        margin = [""] * sheet.start[1]
        rows = (margin + list(map(cell_text, cells)) for cells in sheet.iter_rows())
        yield from _with_merged_cells(rows, sheet)


def _with_merged_cells(rows: Iterator[Row], sheet: CalamineSheet) -> Iterator[Row]:
    waiting = sorted(sheet.merged_cell_ranges or [], reverse=True)
    covering: list[tuple[int, int, int, Merged]] = []
    number = 0
    while (row := next(rows, None)) is not None or (covering and number < sheet.total_height + 9):
        row = row or []
        first_cells = {}
        while waiting and waiting[-1][0][0] <= number:
            (_, left), (bottom, right) = waiting.pop()
            if left < len(row) and row[left]:
                first_cells[left] = row[left]
                covering.append(
                    (bottom, left, min(right, files.MAX_COLUMNS - 1), Merged(row[left]))
                )
        for _, left, right, text in covering:
            row += [""] * (right + 1 - len(row))
            row[left : right + 1] = [text] * (right + 1 - left)
        for column, first in first_cells.items():
            row[column] = first
        covering = [cell for cell in covering if cell[0] > number]
        number += 1
        yield row


def cell_text(value: object) -> str:
    """A typed value as text that no convention of dates or decimals can misread."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.8f}"
    if isinstance(value, timedelta):
        minutes = round(value.total_seconds() / 60)
        return f"{minutes // 60}:{minutes % 60:02}"
    return "" if value is None else str(value)
