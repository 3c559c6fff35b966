"""Reads the web pages and the XML that reporting tools export, often under the name .xls."""

import email
import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from lxml import etree

from mss_app.reading.containers import files, xml_tables
from mss_app.reading.containers.cells import Cells, count_in
from mss_app.reading.containers.encoding import decode
from mss_app.reading.containers.files import File, Sheet
from simulation.messages import InputError, Message

_START = re.compile(rb"\s*(<[?!]|<[a-z][\w:.-]*(\s[^<>]*)?>\s*(<|[^,;\t|<]*<)|mime-version:)", re.I)
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>")
_HEADINGS = frozenset({"h1", "h2", "h3", "h4", "caption"})
_LINE_BREAKS = frozenset({"br", "p", "div", "li"})
_MOST_TABLES = 500


def is_markup(file: File) -> bool:
    return bool(
        _START.match(file.content[:2_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe"))
    )


def markup_sheets(file: File, encoding: str | None) -> list[Sheet]:
    text = decode(file, encoding)[0]
    if text[:100].lstrip().lower().startswith("mime-version"):
        text = _pages_of_web_archive(file, encoding)
    if declaration := _DECLARATION.match(text):
        text = text[declaration.end() :]
    start, content = text[:20_000], text.lstrip().encode(errors="replace")
    try:
        if re.search(r"<(\w+:)?Workbook\b", start) and "office:spreadsheet" in start:
            return list(xml_tables.excel_2003_sheets(file.name, io.BytesIO(content)))
        if "<office:document" in start:
            return list(xml_tables.open_document_sheets(file.name, io.BytesIO(content)))
        if re.search(rb"<(html|tr)[\s>]", content, re.IGNORECASE):
            return _html_sheets(file.name, content)
        return list(xml_tables.record_sheets(file.name, content))
    except etree.LxmlError:
        raise files.not_a_table(file.name) from None


def _pages_of_web_archive(file: File, encoding: str | None) -> str:
    parts = email.message_from_bytes(file.content.lstrip()).walk()
    pages = (p.get_payload(decode=True) for p in parts if p.get_content_type() == "text/html")
    texts = (
        decode(File(file.name, page), encoding)[0] for page in pages if isinstance(page, bytes)
    )
    return "<html>" + re.sub(r"</?(html|body)\b[^>]*>", "", "".join(texts), flags=re.IGNORECASE)


def _html_sheets(name: str, content: bytes) -> list[Sheet]:
    page = _Page(name)
    parser = etree.HTMLParser(target=page, encoding="utf-8")  # type: ignore[call-overload]
    etree.fromstring(content, parser)
    if not page.tables:
        raise files.NotATable(
            Message(
                "%(file)s is a web page without a table. Open it in your spreadsheet program, and "
                "save it as CSV or XLSX.",
                file=name,
            )
        )
    for number, cells in enumerate(page.tables, start=1):
        cells.title = (cells.title or str(number)) if len(page.tables) > 1 else ""
    return [cells.sheet() for cells in page.tables]


@dataclass
class _OpenTable:
    cells: Cells
    row: int = -1
    column: int = 0
    span: tuple[int, int] = (1, 1)
    text: list[str] = field(default_factory=list)


class _Page:
    """Is told each tag by the parser. Every table is a sheet, even one within another."""

    def __init__(self, name: str) -> None:
        self.tables: list[Cells] = []
        self._name, self._heading = name, ""
        self._open: list[_OpenTable] = []
        self._text: list[str] = []
        self._is_hidden = False

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        table = self._open[-1] if self._open else None
        if tag in ("td", "th") and table:
            self._text = table.text = []
            table.span = count_in(attributes.get("rowspan")), count_in(attributes.get("colspan"))
        elif tag == "tr" and table:
            table.row, table.column = table.row + 1, 0
        elif tag == "table":
            self._open.append(_OpenTable(Cells(self._name, self._heading)))
            self.tables.append(self._open[-1].cells)
            self._heading = ""
            if len(self.tables) > _MOST_TABLES:
                raise InputError(files.not_a_table(self._name).message)
        elif tag in _LINE_BREAKS:
            self._text.append("\0")
        elif tag == "caption" or (tag in _HEADINGS and not table):
            self._text = []
        self._is_hidden = tag in ("style", "script")

    def data(self, text: str) -> None:
        if not self._is_hidden:
            self._text.append(text)

    def end(self, tag: str) -> None:
        self._is_hidden = False
        table = self._open[-1] if self._open else None
        if tag in ("td", "th") and table:
            table.row = max(table.row, 0)
            table.column = table.cells.next_free(table.row, table.column)
            table.cells.put(table.row, table.column, _as_shown(table.text), *table.span)
            table.column += table.span[1]
            self._text = []
        elif tag == "table" and table:
            self._open.pop()
        elif tag == "caption" and table:
            table.cells.title = _as_shown(self._text)
        elif tag in _HEADINGS and not table:
            self._heading = _as_shown(self._text)[:100]

    def close(self) -> None:
        pass


def _as_shown(pieces: list[str]) -> str:
    """Only tags break a line."""
    return " ".join("".join(pieces).split()).replace("\0", "\n").strip()
