"""Goes through a file once, and keeps the mapped columns of its rows of data."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import chain, count, islice, takewhile
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from mss_app.reading.containers.files import (
    File,
    Merged,
    NotATable,
    Row,
    Sheet,
    check_shape,
    not_a_table,
)
from mss_app.reading.containers.sheets import open_sheets
from mss_app.reading.containers.workbook import is_workbook
from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.report import Findings, Layout
from mss_app.reading.spelling import tidy, tidy_all
from mss_app.reading.tables.choice import Header
from mss_app.reading.tables.headers import MOVEMENTS, SURGERIES, Form
from mss_app.reading.tables.layout import HEAD_ROWS, HeaderFinder, NoSuchTable
from mss_app.reading.tables.table import Column, Table
from mss_app.reading.values.date_text import is_date
from mss_app.reading.values.words import is_sum
from simulation.messages import Message

_BATCH_ROWS = 500  # few enough for the garbage collector to leave them alone
_MAX_LAYOUTS = 500
_DATED_ROWS = 5
"""A sheet with as many is no cover sheet, and must not be left out without a word."""
_LIKE_A_DATE = re.compile(r"\d.{3}\S*\d|\d{5}|\d .* \d\d")
_AMOUNTS = ("_days", "_hours", "_minutes")
_AMOUNT = re.compile(r"[\d.,]*")
_RULE = re.compile(r"[-=_+|: ]*")


def read_tables(file: File, form: Form, mapping: ReadingMapping, findings: Findings) -> list[Table]:
    """Every table of this form in a file: one for each sheet, or for each pasted export."""
    finder = HeaderFinder(form, mapping)
    tables: list[Table] = []
    unfit: list[Layout] = []
    doubts: list[Message] = []
    latest: Header | None = None
    try:
        sheets = list(open_sheets(file, finder.score, mapping.encoding))
    except NotATable as error:
        # A workbook that cannot be opened may well hold cases. A letter beside it does not.
        raise (error if is_workbook(file) else NoSuchTable(error.message)) from None
    for sheet in sheets:
        head = list(islice(sheet.rows, HEAD_ROWS))
        if not (found := finder.find(head)):
            continue
        index, names = found
        if len(sheets) > 1 and _is_the_other_table(names, finder, mapping):
            continue
        header = finder.assign(names, head[index + 1 :])
        if not form.missing(header.positions):
            rows, latest = chain(head[index + 1 :], sheet.rows), header
            tables += _scan(sheet, rows, index + 1, header, finder, findings)
        elif latest and _continues(head[0], latest, form):
            tables += _scan(sheet, chain(head, sheet.rows), 0, latest, finder, findings)
        else:
            unfit.append(finder.describe(sheet, index + 1, header))
            if _may_hold_cases(unfit[-1], head, form):
                reason = finder.refusal(unfit[-1]).message
                doubts.append(Message("A sheet was left out. %(reason)s", reason=reason))
    if not tables:
        raise finder.refusal_of_file(file.name, unfit)
    findings.warnings += doubts
    return tables


def _is_the_other_table(names: Row, finder: HeaderFinder, mapping: ReadingMapping) -> bool:
    """One workbook may hold both surgeries and movements, and each can pass for the other."""
    other = {SURGERIES: MOVEMENTS, MOVEMENTS: SURGERIES}.get(finder.form)
    return other is not None and HeaderFinder(other, mapping).score(names) > max(
        finder.score(names), 100
    )


def _continues(first: Row, header: Header, form: Form) -> bool:
    """A long export runs on over further sheets, without its column names."""
    date = header.positions[form.dated[0]]
    return date < len(first) == len(header.names) and is_date(tidy(first[date]))


def _may_hold_cases(layout: Layout, head: list[Row], form: Form) -> bool:
    is_close = form.dated[0] not in layout.missing and len(layout.missing) < 3
    return is_close or sum(map(_has_date, head[:100])) >= _DATED_ROWS


def _has_date(row: Row) -> bool:
    return any(is_date(tidy(cell)) for cell in row[:50])


def _scan(
    sheet: Sheet,
    rows: Iterator[Row],
    number: int,
    header: Header,
    finder: HeaderFinder,
    findings: Findings,
) -> list[Table]:
    def start(header: Header, number: int) -> "_Collector":
        layout = finder.describe(sheet, number, header)
        finder.accept(layout, header, findings)
        if layout.missing:
            raise finder.refusal(layout)
        if len(tables) > _MAX_LAYOUTS:
            raise not_a_table(sheet.name)
        return _Collector(layout, header, header.positions[finder.form.dated[0]])

    tables: list[Table] = []
    collector = start(header, number)
    numbered = enumerate(rows, start=number + 1)
    ahead: deque[tuple[int, Row]] = deque()
    for number, row in _with_lookahead(numbered, ahead):
        if (
            len(row) == collector.width
            and _LIKE_A_DATE.search(row[collector.date_position])
            and row[0][-1:] != ":"
        ):
            collector.add(number, row)
        elif not any(row):
            check_shape(sheet.name, rows=number)
        elif not _is_header(row, finder):
            collector.add_odd(number, row)
        elif [tidy(cell) for cell in row] == collector.header.names:
            collector.layout.other_rows.append(number)
        else:
            ahead.extend(islice(numbered, HEAD_ROWS - len(ahead)))
            sample = list(takewhile(lambda r: not _is_header(r, finder), (r for _, r in ahead)))
            header = finder.assign(row, sample)
            if finder.form.dated[0] in header.positions or any(map(_has_date, sample)):
                tables.append(collector.finish(findings))
                collector = start(header, number)
            else:  # a summary below the table
                collector.layout.other_rows += [number, *(ahead.popleft()[0] for _ in sample)]
    return [*tables, collector.finish(findings)]


def _with_lookahead(
    rows: Iterator[tuple[int, Row]], ahead: deque[tuple[int, Row]]
) -> Iterator[tuple[int, Row]]:
    """The rows, including those that the caller has moved to `ahead` to look at them early."""
    for row in rows:
        yield row
        while ahead:
            yield ahead.popleft()


def _is_header(row: Row, finder: HeaderFinder) -> bool:
    return sum(cell[:1].isdigit() for cell in row) < 2 and finder.score(row) >= 3


class _Collector:
    """The rows under one header."""

    def __init__(self, layout: Layout, header: Header, date_position: int) -> None:
        self.layout, self.header, self.date_position = layout, header, date_position
        self.width = len(header.names)
        positions = {*header.positions.values(), *header.clocks.values()}
        self._values: dict[int, dict[str, int]] = {
            position: defaultdict(count().__next__) for position in positions
        }
        self._codes: dict[int, list[NDArray[np.int32]]] = {position: [] for position in positions}
        self._batch: list[Row] = []
        self._numbers: list[int] = []
        self._short: list[int] = []
        self._long: list[int] = []

    def add(self, number: int, row: Row) -> None:
        self._numbers.append(number)
        self._batch.append(row)
        if len(self._batch) == _BATCH_ROWS:
            self._encode()

    def add_odd(self, number: int, row: Row) -> None:
        """A row of another width, or without a date: a sum, a note, or a case with a fault."""
        filled = [text for cell in row if not isinstance(cell, Merged) and (text := tidy(cell))]
        if all(map(_RULE.fullmatch, filled)):
            return
        summed = any(map(is_sum, filled[:2])) or self._has_only_amounts(row)
        if (summed and not self._is_dated(row)) or _is_note(filled, self.width):
            self.layout.other_rows.append(number)
            return
        if any(map(str.strip, row[self.width :])):
            self._long.append(len(self._numbers))
        elif len(row) <= max(self._values):
            self._short.append(len(self._numbers))
        self.add(number, row + [""] * (self.width - len(row)))

    def _is_dated(self, row: Row) -> bool:
        return self.date_position < len(row) and is_date(tidy(row[self.date_position]))

    def _has_only_amounts(self, row: Row) -> bool:
        """A spreadsheet's automatic sum has no label."""
        named = (n for f, n in self.header.positions.items() if not f.endswith(_AMOUNTS))
        return not any(tidy(row[n]) for n in named if n < len(row)) and all(
            _AMOUNT.fullmatch(tidy(cell)) for cell in row
        )

    def _encode(self) -> None:
        check_shape(self.layout.file, rows=len(self._numbers))
        for position, values in self._values.items():
            codes = map(values.__getitem__, map(itemgetter(position), self._batch))
            self._codes[position].append(np.fromiter(codes, np.int32, len(self._batch)))
        self._batch = []

    def _column(self, position: int) -> Column:
        values = tidy_all(self._values[position])
        return Column(self.header.names[position], values, np.concatenate(self._codes[position]))

    def finish(self, findings: Findings) -> Table:
        self._encode()
        table = Table(
            self.layout,
            np.array(self._numbers, np.int64),
            {field: self._column(position) for field, position in self.header.positions.items()},
            {field: self._column(position) for field, position in self.header.clocks.items()},
        )
        too_long = Message(
            "The row has more cells than the header, so its values may be in the wrong columns."
        )
        table.faults.update({index: {"": too_long} for index in self._long})
        if len(self._short) == 1:
            table.faults[self._short[0]] = {"": Message("The row is cut off.")}
        elif self._short:  # some programs leave out the empty cells at the end of each row
            findings.warn(
                Message(
                    "%(file)s: %(count)d rows have fewer cells than the header, first row %(row)d. "
                    "The missing cells were read as empty.",
                    file=self.layout.file,
                    count=len(self._short),
                    row=self._numbers[self._short[0]],
                )
            )
        return table


def _is_note(filled: list[str], width: int) -> bool:
    """A title or footer: words, and not a lone case number or a row with another separator."""
    first = filled[0]
    if len(filled) == 1:
        separators = max(map(first.count, ",;\t|"))
        return separators < min(3, width - 1) and (" " in first or not re.search(r"\d", first))
    return len(filled) <= 3 and (first.endswith(":") or first.startswith("#"))
