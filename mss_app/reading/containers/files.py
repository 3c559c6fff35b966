"""Files, the sheets in them, and the limits on both."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path

from simulation.messages import InputError, Message

MEGABYTE = 2**20
MAX_BYTES = 200 * MEGABYTE
MAX_UNPACKED_BYTES = 600 * MEGABYTE
MAX_PACKED_FILES = 500
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_WORKBOOK_CELLS = 30_000_000
UNCALCULATED = "#FORMULA WITHOUT VALUE!"
"""Stands for a formula whose result was not saved. It must not pass for an empty cell."""

Row = list[str]
HeaderScore = Callable[[Row], int]
"""How much a row looks like the header that a reader is looking for."""


@dataclass(frozen=True)
class File:
    name: str
    content: bytes = field(repr=False)
    packed: bool = False
    """It came in a folder or an archive, so nobody chose it."""


Source = File | str | os.PathLike[str]


class Merged(str):
    """The text of a merged cell, in a place that it covers other than its first."""

    __slots__ = ()


@dataclass(frozen=True)
class Sheet:
    """A text file, or one sheet of a workbook."""

    file: str
    rows: Iterator[Row]
    """From row 1, empty rows included."""
    title: str = ""
    encoding: str = ""
    separator: str = ""

    @property
    def name(self) -> str:
        return f"{self.file} [{self.title}]" if self.title else self.file


def as_list(sources: Source | Sequence[Source] | None) -> Sequence[Source]:
    return [sources] if isinstance(sources, File | str | os.PathLike) else sources or []


def load(source: Source) -> File:
    if not isinstance(source, File):
        path = Path(source)
        try:
            check_size(str(path), path.stat().st_size)
            with path.open("rb") as stream:  # a pipe has no size to check beforehand
                source = File(str(path), stream.read(MAX_BYTES + 1))
        except OSError as error:
            raise InputError(
                Message(
                    "%(file)s cannot be opened (%(cause)s). Check the name and the folder.",
                    file=str(path),
                    cause=error.strerror or type(error).__name__,
                )
            ) from error
    check_size(source.name, len(source.content))
    return source


def check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            Message(
                "%(file)s is larger than %(limit)d MB. Export fewer columns or a shorter period.",
                file=name,
                limit=MAX_BYTES // MEGABYTE,
            )
        )


def check_shape(name: str, *, rows: int = 0, columns: int = 0) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            Message(
                "%(file)s goes past the limit of %(limit)d rows. Export a shorter period.",
                file=name,
                limit=MAX_ROWS,
            )
        )
    if columns > MAX_COLUMNS:
        raise InputError(
            Message(
                "%(file)s has more than %(limit)d columns. Export only those that are needed.",
                file=name,
                limit=MAX_COLUMNS,
            )
        )


class NotATable(InputError):
    pass


def not_a_table(name: str) -> NotATable:
    return NotATable(
        Message(
            "%(file)s is damaged, or is neither a text table nor an Excel workbook. "
            "Save it again as CSV or XLSX.",
            file=name,
        )
    )


def locked(name: str) -> InputError:
    return InputError(
        Message("%(file)s is protected by a password. Save a copy without one.", file=name)
    )


def check_extent(name: str, cells: int) -> None:
    if cells > MAX_WORKBOOK_CELLS:
        raise InputError(
            Message(
                "%(file)s has a sheet that spans more than %(limit)d cells. Delete stray "
                "cells far from the table, or save it as CSV.",
                file=name,
                limit=MAX_WORKBOOK_CELLS,
            )
        )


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
