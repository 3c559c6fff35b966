"""A table's mapped columns. Each distinct value is stored once, and so is parsed once."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray

from mss_app.reading.report import Layout, SkippedRow, brief
from mss_app.reading.spelling import is_nothing
from simulation.messages import Message

Mask = NDArray[np.bool_]
_ERROR = re.compile(r"#[A-Z/0 ]+[!?]")
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d+")


@dataclass(frozen=True, eq=False)
class Column:
    header: str
    values: Sequence[str]
    codes: NDArray[np.int32]
    """For each row, the index of its value."""

    @classmethod
    def of(cls, header: str, cells: Iterable[str]) -> Self:
        codes, values = pd.factorize(np.array(list(cells), object))
        return cls(header, list(map(str, values)), codes.astype(np.int32))

    def take(self, rows: NDArray[np.intp]) -> "Column":
        """With only these rows, and only their values."""
        kept, codes = np.unique(self.codes[rows], return_inverse=True)
        return Column(
            self.header, [self.values[code] for code in kept.tolist()], codes.astype(np.int32)
        )

    def spread(self, parsed: Iterable[Any], dtype: DTypeLike) -> NDArray[Any]:
        """One result for each row, from one for each value."""
        return np.fromiter(parsed, dtype, len(self.values))[self.codes]

    def filled(self) -> Mask:
        return ~self.spread(map(is_nothing, self.values), bool)

    def text(self) -> NDArray[np.object_]:
        return self.spread(("" if is_nothing(value) else value for value in self.values), object)

    def counts(self) -> NDArray[np.intp]:
        return np.bincount(self.codes, minlength=len(self.values))

    def shown(self, index: int) -> str:
        """A row's value, for a message."""
        return brief(self.values[self.codes[index]])


@dataclass(eq=False)
class Table:
    layout: Layout
    numbers: NDArray[np.int64]
    """Each row's number, as a spreadsheet shows it."""
    columns: dict[str, Column]
    clocks: dict[str, Column] = field(default_factory=dict)
    faults: dict[int, dict[str, Message]] = field(default_factory=dict)
    """By index of the row, then by field. The first is the reason to skip the row."""

    def __len__(self) -> int:
        return len(self.numbers)

    def column(self, name: str) -> Column:
        """A column that the table lacks is empty."""
        return self.columns.get(name) or Column(name, [""], np.zeros(len(self), np.int32))

    def fault(self, rows: Mask, name: str, reason: Message | Callable[[int], Message]) -> None:
        for index in np.flatnonzero(rows).tolist():
            message = reason if isinstance(reason, Message) else reason(index)
            self.faults.setdefault(index, {}).setdefault(name, message)

    def sound(self) -> Mask:
        rows = np.ones(len(self), bool)
        rows[list(self.faults)] = False
        return rows

    def skipped_rows(self) -> Iterator[SkippedRow]:
        order = {header: position for position, header in enumerate(self.layout.headers)}
        mapped = (*self.columns.items(), *self.clocks.items())
        # That a patient has died is kept nowhere.
        columns = [column for name, column in mapped if name != "death"]
        columns.sort(key=lambda column: order.get(column.header, len(order)))
        for index, reasons in sorted(self.faults.items()):
            # The cells of a row that has slipped may come from columns that are not to be kept.
            kept = [] if "" in reasons else columns
            yield SkippedRow(
                self.layout.file,
                int(self.numbers[index]),
                next(iter(reasons.values())),
                {column.header: column.values[column.codes[index]] for column in kept},
            )


def check_texts(table: Table, longest: Mapping[str, int]) -> None:
    """Faults the names and numbers that cannot be stored, by the most characters of each field."""
    for name, most in longest.items():
        column = table.column(name)
        table.fault(
            column.spread(map(len, column.values), int) > most,
            name,
            Message(
                "The column “%(column)s” holds more than %(most)d characters.",
                column=column.header,
                most=most,
            ),
        )
    # An error would pass for a name, or for a reason to cancel.
    for name in sorted(
        table.columns.keys() & {*longest, "cancel_reason", "icu_patient"} - {"room"}
    ):
        column = table.columns[name]
        if "#" in "".join(column.values):
            table.fault(
                column.spread((bool(_ERROR.fullmatch(value)) for value in column.values), bool),
                name,
                Message(
                    "The column “%(column)s” holds a spreadsheet's error.", column=column.header
                ),
            )
    ids = table.column("case_id")
    if "E+" not in "".join(ids.values):
        return
    table.fault(
        ids.spread(("+" in v and bool(_ROUNDED_ID.fullmatch(v)) for v in ids.values), bool),
        "case_id",
        Message("A spreadsheet has rounded the case number. Use the original export."),
    )
