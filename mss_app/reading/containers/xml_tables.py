"""Reads the XML that spreadsheets write: OpenDocument, Excel 2003, and plain lists of records."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import timedelta
from typing import IO

from lxml import etree

from mss_app.reading.containers import files
from mss_app.reading.containers.cells import Cells, count_in
from mss_app.reading.containers.files import UNCALCULATED, Sheet, cell_text

Element = etree._Element
_TABLE, _OFFICE, _STYLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "style", "text")
)
_EXCEL = "{urn:schemas-microsoft-com:office:spreadsheet}"
_DURATION = re.compile(r"PT(\d{1,6})H(\d\d?)M[\d.]*S?")


def elements(stream: IO[bytes], *tags: str) -> Iterator[Element]:
    """Each as it ends, and then forgotten. Entities are never expanded, and nothing is fetched."""
    for _, element in etree.iterparse(stream, tag=tags, resolve_entities=False, no_network=True):
        yield element
        element.clear()
        parent = element.getparent()
        while parent is not None and element.getprevious() is not None:
            del parent[0]


def open_document_sheets(name: str, stream: IO[bytes]) -> Iterator[Sheet]:
    """The visible sheets. The library for workbooks would hide errors, and expand any repeat."""
    hidden: set[str | None] = set()
    cells, number = Cells(name), 0
    for element in elements(stream, f"{_STYLE}style", f"{_TABLE}table-row", f"{_TABLE}table"):
        if element.tag == f"{_TABLE}table-row":
            repeats = count_in(element.get(f"{_TABLE}number-rows-repeated"))
            _open_document_row(element, cells, number, repeats)
            number += repeats
        elif element.tag == f"{_TABLE}table":
            cells.title = element.get(f"{_TABLE}name", "")
            if element.get(f"{_TABLE}style-name", "") not in hidden:
                yield cells.sheet()
            cells, number = Cells(name), 0
        elif any(part.get(f"{_TABLE}display") == "false" for part in element):
            hidden.add(element.get(f"{_STYLE}name"))


def _open_document_row(row: Element, cells: Cells, number: int, repeats: int) -> None:
    column = 0
    for cell in row.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
        columns = count_in(cell.get(f"{_TABLE}number-columns-repeated"))
        if cell.tag == f"{_TABLE}table-cell" and (text := _open_document_text(cell)):
            down, across = (
                count_in(cell.get(f"{_TABLE}number-{way}-spanned")) for way in ("rows", "columns")
            )
            if down == across == 1:
                cells.fill(number, column, text, repeats, columns)
            else:
                cells.put(number, column, text, down, across)
        column += columns


def _open_document_text(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    lines = cell.findall(f"{_TEXT}p")
    for mark in (part for line in lines for part in line.iter(f"{_TEXT}s", f"{_TEXT}line-break")):
        mark.text = " " if mark.tag == f"{_TEXT}s" else "\n"
    shown = "\n".join(map(_text_in, lines))
    if shown.startswith(("#", "Err:", "Fehler:")) and cell.get(f"{_TABLE}formula"):
        return shown  # an error may come with the value 0
    if kind in ("float", "percentage", "currency"):
        return _number(cell.get(f"{_OFFICE}value", shown))
    if kind == "time" and (time := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        return cell_text(timedelta(hours=int(time[1]), minutes=int(time[2])))
    if kind in ("date", "boolean"):
        return cell.get(f"{_OFFICE}{kind}-value", shown)
    return UNCALCULATED if cell.get(f"{_TABLE}formula") and not (kind or lines) else shown


def excel_2003_sheets(name: str, stream: IO[bytes]) -> Iterator[Sheet]:
    cells, number = Cells(name), 0
    for element in elements(stream, f"{_EXCEL}Row", f"{_EXCEL}Worksheet"):
        if element.tag == f"{_EXCEL}Row":
            number = count_in(_excel(element, "Index"), number + 1)
            _excel_row(element, cells, number - 1)
            number += count_in(_excel(element, "Span"), 0)
        else:
            cells.title = _excel(element, "Name") or ""
            if "Hidden" not in (element.findtext("{*}WorksheetOptions/{*}Visible") or ""):
                yield cells.sheet()
            cells, number = Cells(name), 0


def _excel_row(row: Element, cells: Cells, number: int) -> None:
    column = 0
    for cell in row.iterchildren(f"{_EXCEL}Cell"):
        column = count_in(_excel(cell, "Index"), cells.next_free(number, column) + 1) - 1
        down, across = (
            1 + (count_in(merged) if (merged := _excel(cell, way) or "0") != "0" else 0)
            for way in ("MergeDown", "MergeAcross")
        )
        data = cell.find(f"{_EXCEL}Data")
        if data is None:
            text = UNCALCULATED if _excel(cell, "Formula") else ""
        elif _excel(data, "Type") == "Number":
            text = _number(_text_in(data))
        else:  # a time of day comes with Excel's day 0
            text = _text_in(data).removeprefix("1899-12-31T")
        cells.put(number, column, text, down, across)
        column += across


def _excel(element: Element, attribute: str) -> str | None:
    return element.get(_EXCEL + attribute) or element.get(attribute)


def record_sheets(name: str, content: bytes) -> Iterator[Sheet]:
    """Any other XML: the commonest element with several values is a row, and each value a cell."""
    files.check_extent(name, content.count(b"<"))
    root = etree.fromstring(content, etree.XMLParser(resolve_entities=False, no_network=True))
    records = [(e.tag, values) for e in root.iter("{*}*") if len(values := _values_of(e)) > 2]
    if not records:
        raise files.not_a_table(name)
    tag = Counter(tag for tag, _ in records).most_common(1)[0][0]
    rows = [values for own, values in records if own == tag]
    columns = {header: n for n, header in enumerate({h: None for row in rows for h in row})}
    cells = Cells(name)
    for number, row in enumerate([{header: header for header in columns}, *rows]):
        for header, text in row.items():
            cells.fill(number, columns[header], text)
    yield cells.sheet()


def _values_of(element: Element) -> dict[str, str]:
    named = [*element.attrib.items()]
    named += [
        (c.get("name") or str(c.tag), c.text or "")
        for c in element.iterchildren("{*}*")
        if not len(c)
    ]
    # Database exports write a space in a name as _x0020_.
    return {re.sub(r"\{.*\}", "", name).replace("_x0020_", " "): text for name, text in named}


def _text_in(element: Element) -> str:
    return "".join(map(str, element.itertext()))


def _number(text: str) -> str:
    try:
        return text if text.isdecimal() else cell_text(float(text))
    except ValueError:
        return text
