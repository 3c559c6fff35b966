"""Goes through a file once, and finds the tables of one form in its sheets."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, takewhile

from mss_app.reading.containers.files import (
    File,
    NotATable,
    Row,
    Sheet,
    check_shape,
    not_a_table,
)
from mss_app.reading.containers.sheets import open_sheets
from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.report import Findings, Layout, examples
from mss_app.reading.spelling import tidy
from mss_app.reading.tables.choice import Header
from mss_app.reading.tables.collector import BATCH_ROWS, Collector
from mss_app.reading.tables.headers import MOVEMENTS, SURGERIES, Form
from mss_app.reading.tables.layout import HEAD_ROWS, HeaderFinder, NoSuchTable
from mss_app.reading.tables.table import Column, Table
from mss_app.reading.values.date_text import is_date, names_a_month
from mss_app.reading.values.words import is_sum
from simulation.messages import Message

_MAX_LAYOUTS = 500
_DATED_ROWS = 5
"""A sheet with as many is no cover sheet, and must not be left out without a word."""
_NO_SPECIALTY = re.compile(
    r"(sheet|tab|table|tabelle|blatt|data|daten|export|page|seite|part|teil|q|quart(al|er)|h|"
    r"kw|week|woche|year|jahr|all|alle|cases|fälle|elective|elektiv|emergency|notfall|"
    r"or|op|room|saal|theatre)?[\W\d_]*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class _Found:
    """A sheet, with its likeliest header."""

    sheet: Sheet
    head: list[Row]
    index: int
    names: Row

    def tables(self, finder: HeaderFinder, findings: Findings) -> list[Table]:
        below = self.head[self.index + 1 :]
        return _scan(self.sheet, self.index + 1, self.names, below, finder, findings)


def read_tables(file: File, form: Form, mapping: ReadingMapping, findings: Findings) -> list[Table]:
    """Every table of this form in a file: one for each sheet, or for each pasted export."""
    finder = HeaderFinder(form, mapping)
    tables: list[Table] = []
    unfit: list[tuple[_Found, Layout]] = []
    latest: tuple[Row, Header] | None = None
    for found in _sheets(file, finder, mapping):
        header = finder.assign(found.names, found.head[found.index + 1 :])
        if not form.missing(header.positions):
            latest = found.names, header
            tables += found.tables(finder, findings)
        elif latest and _continues(found.head[0], latest[1], form):
            tables += _scan(found.sheet, 0, latest[0], found.head, finder, findings)
        else:
            unfit.append((found, finder.describe(found.sheet, found.index + 1, header)))
    own = [f for f, layout in unfit if layout.missing == ["specialty"] and _is_named(f.sheet)]
    if len(own) > 1:
        tables += _by_specialty(own, form, mapping, findings)
        unfit = [(found, layout) for found, layout in unfit if found not in own]
    if not tables:
        raise finder.refusal_of_file(file.name, [layout for _, layout in unfit])
    for found, layout in unfit:
        if _may_hold_cases(layout, found.head, form):
            reason = finder.refusal(layout).message
            findings.warn(Message("A sheet was left out. %(reason)s", reason=reason))
    return tables


def holds_movements(file: File, mapping: ReadingMapping) -> bool:
    """And no surgeries. A table of either can pass for the other, so the better fit decides."""
    moves, surgeries = HeaderFinder(MOVEMENTS, mapping), HeaderFinder(SURGERIES, mapping)
    try:
        headers = [found.names for found in _sheets(file, moves, mapping)]
    except NoSuchTable:
        return False
    return any(_is_the_other_table(names, surgeries, mapping) for names in headers)


def _sheets(file: File, finder: HeaderFinder, mapping: ReadingMapping) -> Iterator[_Found]:
    try:
        sheets = list(open_sheets(file, finder.score, mapping.encoding))
    except NotATable as error:
        raise NoSuchTable(error.message) from None
    for sheet in sheets:
        head = list(islice(sheet.rows, HEAD_ROWS))
        found = finder.find(head)
        if found and not (len(sheets) > 1 and _is_the_other_table(found[1], finder, mapping)):
            yield _Found(sheet, head, *found)


def _is_named(sheet: Sheet) -> bool:
    """Like a specialty, and not like a period, a room or a sum."""
    title = tidy(sheet.title)
    return not (_NO_SPECIALTY.fullmatch(title) or is_sum(title) or names_a_month(title))


def _by_specialty(
    sheets: Sequence[_Found], form: Form, mapping: ReadingMapping, findings: Findings
) -> Iterator[Table]:
    """A workbook may have one sheet for each specialty, and no column for it."""
    without = replace(form, missing=lambda found: form.missing({*found, "specialty"}))
    for found in sheets:
        for table in found.tables(HeaderFinder(without, mapping), findings):
            title = Column.of("specialty", [tidy(found.sheet.title)] * len(table))
            table.columns.setdefault("specialty", title)
            yield table
    findings.warn(
        Message(
            "%(file)s has no column for the specialty, so the names of its sheets were taken for "
            "the specialties: %(names)s.",
            file=sheets[0].sheet.file,
            names=examples((found.sheet.title for found in sheets), most=30),
        )
    )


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
    sheet: Sheet, number: int, names: Row, head: list[Row], finder: HeaderFinder, findings: Findings
) -> list[Table]:
    """`head` has the first rows below the `names`, which are in the row with this `number`."""
    tables: list[Table] = []
    collector = Collector(sheet, number, names, head, finder)
    rows = chain(head, sheet.rows)
    ahead: deque[tuple[int, Row]] = deque()  # read, and still to be looked at one by one
    last = number
    while ahead or (batch := list(islice(rows, BATCH_ROWS))):
        if not ahead:
            if not collector.add_plain(last + 1, batch):
                ahead.extend(enumerate(batch, start=last + 1))
            last += len(batch)
            continue
        number, row = ahead.popleft()
        if collector.is_plain(row):
            collector.add(number, row)
        elif not any(row):
            check_shape(sheet.name, rows=number)
        elif not _is_header(row, finder):
            collector.add_odd(number, row)
        elif [tidy(cell) for cell in row] == collector.header.names:
            collector.other_rows.append(number)
        else:
            more = list(islice(rows, max(HEAD_ROWS - len(ahead), 0)))
            ahead.extend(enumerate(more, start=last + 1))
            last += len(more)
            sample = list(takewhile(lambda r: not _is_header(r, finder), (r for _, r in ahead)))
            is_dated = finder.form.dated[0] in finder.assign(row, sample).positions
            if is_dated or any(map(_has_date, sample)):
                tables.append(collector.finish(findings))
                collector = Collector(sheet, number, row, sample, finder)
            else:  # a summary below the table
                collector.other_rows += [number, *(ahead.popleft()[0] for _ in sample)]
            if len(tables) > _MAX_LAYOUTS:
                raise not_a_table(sheet.name)
    return [*tables, collector.finish(findings)]


def _is_header(row: Row, finder: HeaderFinder) -> bool:
    return sum(cell[:1].isdigit() for cell in row) < 2 and finder.score(row) >= 3
