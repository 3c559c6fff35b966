"""Splits CSV, TSV and TXT files into rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from mss_app.reading.containers.encoding import decode
from mss_app.reading.containers.files import (
    MAX_COLUMNS,
    File,
    HeaderScore,
    Row,
    Sheet,
    check_shape,
    not_a_table,
)
from simulation.messages import InputError, Message

SEPARATORS = ",;\t|"
_RARE_SEPARATORS = "^~:\x1f "
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(\r\n|\r|\n)', re.IGNORECASE)
_WRAPPED = re.compile(r'^"((?:[^"\r\n]|"")*+)"(?=\r?$)', re.MULTILINE)
_SAMPLE_ROWS = 60
_SAMPLE_CHARACTERS = 100_000


def text_sheet(file: File, score: HeaderScore, encoding: str | None) -> Sheet:
    check_shape(file.name, rows=max(file.content.count(b"\n"), file.content.count(b"\r") // 2) - 1)
    text, encoding = decode(file, encoding)
    text = text.replace("\r\r\n", "\r\n")
    if declared := _SEPARATOR_LINE.match(text):
        # A spreadsheet hides this line, so it has no row number.
        separator, text = declared[1], text[declared.end() :]
        if separator in '"\r':
            raise not_a_table(file.name)
    else:
        text = _unwrapped(text)
        separator = _separator(text[:_SAMPLE_CHARACTERS], score)
    rows = _rows(file.name, text.encode(errors="replace"), separator)
    return Sheet(file.name, rows, encoding=encoding, separator=separator)


def _unwrapped(text: str) -> str:
    """A spreadsheet that expects another separator saves each line as one quoted cell."""
    lines = [line for line in text[:_SAMPLE_CHARACTERS].splitlines()[:_SAMPLE_ROWS] if line]
    if len(lines) < 2 or not all(map(_WRAPPED.fullmatch, lines)):
        return text
    return _WRAPPED.sub(lambda line: line[1].replace('""', '"'), text)


def _separator(sample: str, score: HeaderScore) -> str:
    """The one that reveals the header or, failing that, gives the most regular table."""

    def fit(separator: str) -> tuple[int, int]:
        lines = io.StringIO(sample, newline="")
        rows = list(islice(csv.reader(lines, delimiter=separator), _SAMPLE_ROWS))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        regular = max((width * count for width, count in widths.items()), default=0)
        return max(map(score, rows), default=0), regular

    fits = {separator: fit(separator) for separator in SEPARATORS}
    if not any(found > 1 or regular for found, regular in fits.values()):
        fits |= {separator: fit(separator) for separator in _RARE_SEPARATORS}
    return max(fits, key=fits.__getitem__)


def _rows(name: str, content: bytes, separator: str) -> Iterator[Row]:
    # StringIO would hold four bytes for each character.
    with io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="") as lines:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        number = line = 0
        try:
            for number, row in enumerate(reader, start=1):
                if len(row) > MAX_COLUMNS:
                    # A spreadsheet may write thousands of empty columns.
                    check_shape(name, columns=len(row) if any(row[MAX_COLUMNS:]) else 0)
                    del row[MAX_COLUMNS:]
                line += 1
                if reader.line_num != line:
                    line = reader.line_num
                    if _swallowed_rows(row, separator):
                        raise _open_quote(name, number)
                yield row
        except csv.Error:
            raise _open_quote(name, number + 1) from None


def _swallowed_rows(row: Row, separator: str) -> bool:
    """Whether a cell of several lines holds what look like further rows of the table."""
    return any(
        line.count(separator) >= max(2, len(row) - 1) and re.search(r"\d|^\S+$", line)
        for cell in row
        for line in cell.splitlines()[1:]
    ) or any(
        cell.count(separator) >= max(4, len(row) - 1) and "\n" in cell
        for cell in row[:-1]
        if re.search(r"\d{4}", cell)
    )


def _open_quote(name: str, row: int) -> InputError:
    return InputError(
        Message(
            "%(file)s: row %(row)d has a quotation mark that is never closed, or a cell of "
            "enormous length. Correct that row, or export the file again.",
            file=name,
            row=row,
        )
    )
