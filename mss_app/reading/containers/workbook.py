"""Turns the sheets of an Excel or OpenDocument workbook into rows of text."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from mss_app.reading.containers import cell_errors, files
from mss_app.reading.containers.archives import ZIP
from mss_app.reading.containers.files import File, Merged, Row, Sheet, cell_text
from mss_app.reading.containers.xml_tables import open_document_sheets
from simulation.messages import InputError, Message

_OLE = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]{1,3})(\d+)["'][^>]*(?<!/)>""")


def is_workbook(file: File) -> bool:
    return file.content.startswith((ZIP, _OLE))


def workbook_sheets(file: File) -> list[Sheet]:
    """The visible sheets. Hidden ones hold look-up lists and old drafts."""
    with _refusing_damage(file.name):
        if file.content.startswith(ZIP):
            with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
                _check_unpacked(file.name, archive)
                if "content.xml" in archive.namelist():
                    return _open_document(file.name, archive)
                errors = _checked_sheets(file.name, archive)
        else:
            errors = cell_errors.errors_of_old_workbook(file.content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        titles = [
            sheet.name
            for sheet in workbook.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
    return [Sheet(file.name, _rows(file.name, workbook, t, errors.get(t, {})), t) for t in titles]


def _open_document(name: str, archive: zipfile.ZipFile) -> list[Sheet]:
    manifest = "META-INF/manifest.xml"
    if manifest in archive.namelist() and b"encryption-data" in archive.read(manifest):
        raise files.locked(name)
    with archive.open("content.xml") as stream:
        return list(open_document_sheets(name, stream))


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


def _check_unpacked(name: str, archive: zipfile.ZipFile) -> None:
    if sum(part.file_size for part in archive.infolist()) > files.MAX_UNPACKED_BYTES:
        raise InputError(
            Message(
                "%(file)s unpacks to more than %(limit)d MB. Save it as CSV instead.",
                file=name,
                limit=files.MAX_UNPACKED_BYTES // files.MEGABYTE,
            )
        )


def _checked_sheets(name: str, archive: zipfile.ZipFile) -> dict[str, cell_errors.Errors]:
    """The parser allots memory for a sheet's whole rectangle, however few cells are filled."""
    if "xl/workbook.xml" not in archive.namelist():
        raise files.not_a_table(name)
    doubtful = set()
    for part in archive.infolist():
        with archive.open(part) as stream:
            cells, may_hold_errors = _survey(stream)
        files.check_extent(name, cells)
        if may_hold_errors:
            doubtful.add(part.filename)
    return cell_errors.errors_by_sheet(name, archive, doubtful) if doubtful else {}


def _survey(stream: IO[bytes]) -> tuple[int, bool]:
    """The cells that a sheet spans, and whether some of them may hold errors."""
    rows = columns = 0
    tail, may_hold_errors = b"", False
    while piece := stream.read(files.MEGABYTE):
        piece = tail + piece
        if cells := _FILLED_CELL.findall(piece):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(cell_errors.column_number, letters))
        may_hold_errors = may_hold_errors or cell_errors.may_hold_errors(piece)
        tail = piece[-200:]
    return rows * columns, may_hold_errors


def _rows(
    name: str, workbook: CalamineWorkbook, title: str, errors: cell_errors.Errors
) -> Iterator[Row]:
    with _refusing_damage(name):
        sheet = workbook.get_sheet_by_name(title)
        if sheet.start is None:
            return
        margin = [""] * sheet.start[1]
        rows = (margin + list(map(cell_text, cells)) for cells in sheet.iter_rows())
        yield from _with_merged_cells(_with_errors(rows, errors) if errors else rows, sheet)


def _with_errors(rows: Iterator[Row], errors: cell_errors.Errors) -> Iterator[Row]:
    for number, row in enumerate(rows):
        # Formulas may have been copied down far below the data.
        if number in errors and any(row):
            row[:] = (errors[number].get(column, cell) for column, cell in enumerate(row))
        yield row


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
