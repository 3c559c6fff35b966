"""Keeps the rows under one header, and decides from all of them which column is what."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from mss_app.reading.containers.files import Merged, Row, Sheet, check_shape
from mss_app.reading.report import Findings
from mss_app.reading.spelling import is_nothing, tidy, tidy_all
from mss_app.reading.tables.choice import Header
from mss_app.reading.tables.layout import HEAD_ROWS, HeaderFinder
from mss_app.reading.tables.table import Column, Table
from mss_app.reading.values.date_text import is_date
from mss_app.reading.values.words import is_sum
from simulation.messages import Message

BATCH_ROWS = 500  # few enough for the garbage collector to leave them alone
_FEW_VALUES = 60
_LIKE_A_DATE = re.compile(r"\d.{3}\S*\d|\d{5}|\d .* \d\d")
_AMOUNTS = ("_days", "_hours", "_minutes")
_AMOUNT = re.compile(r"[\d.,]*")
_RULE = re.compile(r"[-=_+|: ]*")


class Collector:
    """`header` is the choice by the first rows. The columns that could overturn it are kept too."""

    def __init__(
        self, sheet: Sheet, number: int, names: Row, head: Sequence[Row], finder: HeaderFinder
    ) -> None:
        """`number` is that of the row with the `names`, or 0 if they are the last sheet's."""
        self._sheet, self._number, self._names, self._finder = sheet, number, names, finder
        self.header = finder.assign(names, head)
        if (layout := finder.describe(sheet, number, self.header)).missing:
            raise finder.refusal_of(layout)
        self.width = len(names)
        self.date_position = self.header.positions[finder.form.dated[0]]
        self.other_rows: list[int] = []
        named, self._unnamed = finder.contenders(self.header, head)
        self._values: dict[int, dict[str, int]] = {
            position: defaultdict(count().__next__) for position in named | self._unnamed
        }
        self._codes: dict[int, list[NDArray[np.int32]]] = {
            position: [] for position in self._values
        }
        self._seen = len(head)
        self._batch: list[Row] = []
        self._numbers: list[int] = []
        self._short: dict[int, int] = {}
        """By index, the number of cells."""
        self._long: list[int] = []

    def is_plain(self, row: Row) -> bool:
        """Whether it is a row of data beyond doubt."""
        return (
            len(row) == self.width
            and bool(_LIKE_A_DATE.search(row[self.date_position]))
            and row[0][-1:] != ":"
        )

    def add_plain(self, number: int, rows: list[Row]) -> bool:
        """Adds the rows from this `number` on if all are plain, with no step in Python for each."""
        if (
            set(map(len, rows)) != {self.width}
            or not all(map(_LIKE_A_DATE.search, set(map(itemgetter(self.date_position), rows))))
            or ":\n" in "\n".join(map(itemgetter(0), rows)) + "\n"
        ):
            return False
        self._numbers += range(number, number + len(rows))
        self._batch += rows
        self._encode()
        return True

    def add(self, number: int, row: Row) -> None:
        self._numbers.append(number)
        self._batch.append(row)
        if len(self._batch) >= BATCH_ROWS:
            self._encode()

    def add_odd(self, number: int, row: Row) -> None:
        """A row of another width, or without a date: a sum, a note, or a case with a fault."""
        filled = [text for cell in row if not isinstance(cell, Merged) and (text := tidy(cell))]
        if all(map(_RULE.fullmatch, filled)):
            return
        summed = any(map(is_sum, filled[:2])) or self._has_only_amounts(row)
        if (summed and not self._is_dated(row)) or _is_note(filled, self.width):
            self.other_rows.append(number)
            return
        if any(map(str.strip, row[self.width :])):
            self._long.append(len(self._numbers))
        elif len(row) < self.width:
            self._short[len(self._numbers)] = len(row)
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
        check_shape(self._sheet.name, rows=len(self._numbers))
        for position, values in list(self._values.items()):
            codes = map(values.__getitem__, map(itemgetter(position), self._batch))
            self._codes[position].append(np.fromiter(codes, np.int32, len(self._batch)))
            if position in self._unnamed and len(values) > _FEW_VALUES:  # it holds no categories
                del self._values[position], self._codes[position]
        self._batch = []

    def finish(self, findings: Findings) -> Table:
        self._encode()
        raw = {
            n: Column(self.header.names[n], list(values), np.concatenate(self._codes[n]))
            for n, values in self._values.items()
        }
        header = self.header
        if len(self._numbers) + len(self.other_rows) > self._seen:
            header = self._finder.assign(self._names, self._sample(raw), among=raw.keys())
        layout = self._finder.describe(self._sheet, self._number, header)
        layout.other_rows = self.other_rows
        if layout.missing:
            raise self._finder.refusal_of(layout)
        self._finder.accept(layout, header, findings)
        columns, clocks = (
            {
                field: Column(raw[n].header, tidy_all(raw[n].values), raw[n].codes)
                for field, n in of.items()
            }
            for of in (header.positions, header.clocks)
        )
        table = Table(layout, np.array(self._numbers, np.int64), columns, clocks)
        self._fault_other_widths(table, header, findings)
        return table

    def _sample(self, columns: dict[int, Column]) -> list[Row]:
        """Rows from all over the table, with every rare category and enough of a sparse column."""
        spread = _evenly(np.arange(len(self._numbers)), HEAD_ROWS)
        chosen = [spread]
        for column in columns.values():
            if len(column.values) <= _FEW_VALUES:  # codes rise in the order of first appearance
                seen = np.maximum.accumulate(column.codes)
                chosen.append(np.searchsorted(seen, np.arange(len(column.values))))
            cells = (column.values[code] for code in column.codes[spread])
            if sum(not is_nothing(cell.strip()) for cell in cells) < _FEW_VALUES:
                filled = column.spread((not is_nothing(v.strip()) for v in column.values), bool)
                chosen.append(_evenly(np.flatnonzero(filled), _FEW_VALUES))
        indexes = np.unique(np.concatenate(chosen))
        rows = [[""] * self.width for _ in indexes]
        for position, column in columns.items():
            for row, code in zip(rows, column.codes[indexes].tolist(), strict=True):
                row[position] = column.values[code]
        return rows

    def _fault_other_widths(self, table: Table, header: Header, findings: Findings) -> None:
        too_long = Message(
            "The row has more cells than the header, so its values may be in the wrong columns."
        )
        table.faults.update({index: {"": too_long} for index in self._long})
        last = max((*header.positions.values(), *header.clocks.values()))
        short = [index for index, cells in self._short.items() if cells <= last]
        if len(short) == 1:
            table.faults[short[0]] = {"": Message("The row is cut off.")}
        elif short:  # some programs leave out the empty cells at the end of each row
            findings.warn(
                Message(
                    "%(file)s: %(count)d rows have fewer cells than the header, first row %(row)d. "
                    "The missing cells were read as empty.",
                    file=table.layout.file,
                    count=len(short),
                    row=self._numbers[short[0]],
                )
            )


def _evenly(indexes: NDArray[np.intp], most: int) -> NDArray[np.intp]:
    """A fixed step could fall in with a pattern in the rows. Steps of the golden ratio do not."""
    if len(indexes) <= most:
        return indexes
    return indexes[(np.arange(most) * 0.6180339887 % 1 * len(indexes)).astype(np.intp)]


def _is_note(filled: list[str], width: int) -> bool:
    """A title or footer: words, and not a lone case number or a row with another separator."""
    first = filled[0]
    if len(filled) == 1:
        separators = max(map(first.count, ",;\t|"))
        return separators < min(3, width - 1) and (" " in first or not re.search(r"\d", first))
    return len(filled) <= 3 and (first.endswith(":") or first.startswith("#"))
