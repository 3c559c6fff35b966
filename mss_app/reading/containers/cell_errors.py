"""Finds the errors in a workbook's cells, which its library would pass off as empty cells."""

import io
import posixpath
import re
import struct
import zipfile
from collections import defaultdict
from functools import reduce

from python_calamine import CalamineWorkbook

from mss_app.reading.containers.files import MAX_ROWS, UNCALCULATED
from mss_app.reading.containers.xml_tables import Element, elements
from mss_app.reading.spelling import is_nothing
from simulation.messages import InputError, Message

Errors = dict[int, dict[int, str]]
"""By row, then by column, both from 0."""

_AFTER_FORMULA = re.compile(rb"[/:]f>\s*+<(/|(\w+:)?v\s*/>|(\w+:)?v></)")
_SHARED_FORMULA = re.compile(rb"""si=["']\d+["']\s*/>\s*+<(/|(\w+:)?v\s*/>|(\w+:)?v></)""")
# The records of an old workbook for an error, and for a formula that gives one. #N/A is left out.
_OLD_ERROR = re.compile(
    rb"\x05\x02\x08\x00...\x00..(?P<value>[\x07\x0f\x17\x1d\x24])\x01|"
    rb"\x06\x00.[\x00-\x07]...\x00..\x02\x00(?P<result>[\x07\x0f\x17\x1d\x24])\x00\x00\x00\xff\xff",
    re.DOTALL,
)
_OLD_TEXTS = {
    b"\x07": "#DIV/0!",
    b"\x0f": "#VALUE!",
    b"\x17": "#REF!",
    b"\x1d": "#NAME?",
    b"\x24": "#NUM!",
}


def may_hold_errors(xml: bytes) -> bool:
    """Quick, so that only the sheets which need it are parsed a second time."""
    return (
        b't="e"' in xml
        or b"t='e'" in xml
        or (
            (b"<f" in xml or b":f>" in xml)
            and bool(_AFTER_FORMULA.search(xml) or _SHARED_FORMULA.search(xml))
        )
    )


def errors_by_sheet(name: str, archive: zipfile.ZipFile, parts: set[str]) -> dict[str, Errors]:
    """By title, for the sheets among these parts."""
    with archive.open("xl/_rels/workbook.xml.rels") as stream:
        targets = {
            each.get("Id"): posixpath.join("/xl", each.get("Target", "")).lstrip("/")
            for each in elements(stream, "{*}Relationship")
        }
    with archive.open("xl/workbook.xml") as stream:
        sheets = {
            sheet.get("name", ""): targets.get(value, "")
            for sheet in elements(stream, "{*}sheet")
            for key, value in sheet.attrib.items()
            if key.endswith("}id")
        }
    return {title: _errors(name, archive, part) for title, part in sheets.items() if part in parts}


def _errors(name: str, archive: zipfile.ZipFile, part: str) -> Errors:
    errors: Errors = defaultdict(dict)
    number = count = 0
    with archive.open(part) as stream:
        for row in elements(stream, "{*}row"):
            number, column = int(row.get("r") or number + 1), 0
            for cell in row:
                letters = cell.get("r", "").rstrip("0123456789")
                column = column_number(letters.encode()) if letters else column + 1
                if not is_nothing(error := _error_in(cell)):
                    errors[number - 1][column - 1] = error
                    count += 1
            if count > MAX_ROWS:
                raise InputError(
                    Message(
                        "%(file)s is full of errors, or of formulas without a value. Open it in "
                        "your spreadsheet program, and save it again.",
                        file=name,
                    )
                )
    return errors


def _error_in(cell: Element) -> str:
    kind = cell.get("t")
    if kind == "e":
        return cell.findtext("{*}v") or UNCALCULATED
    if kind == "inlineStr" or cell.find("{*}f") is None:
        return ""
    value = cell.findtext("{*}v")
    # A formula may well give an empty text.
    return UNCALCULATED if value is None or (not value and kind != "str") else ""


def errors_of_old_workbook(content: bytes) -> dict[str, Errors]:
    """By title. A record does not name its sheet, so we see where it shows once it is no error."""
    marked, texts = bytearray(content), {}
    for record in _OLD_ERROR.finditer(content):
        start, code = record.start(), record["value"] or record["result"]
        texts[struct.unpack_from("<HH", content, start + 4)] = _OLD_TEXTS[code]
        true = b"\x01\x00" if record["value"] else b"\x01\x00\x01"
        marked[start + 10 : start + 10 + len(true)] = true
    if not texts:
        return {}
    plain, shown = (CalamineWorkbook.from_filelike(io.BytesIO(each)) for each in (content, marked))
    errors: dict[str, Errors] = defaultdict(lambda: defaultdict(dict))
    for title in plain.sheet_names:
        for row, column in _true_cells(shown, title) - _true_cells(plain, title):
            errors[title][row][column] = texts.get((row, column), UNCALCULATED)
    return errors


def _true_cells(workbook: CalamineWorkbook, title: str) -> set[tuple[int, int]]:
    rows = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
    return {(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is True}


def column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("@"), letters.upper(), 0)
