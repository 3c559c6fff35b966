"""Formats other than tables that say who was on which unit. A new one is added to `FORMATS`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from mss_app.reading.containers.files import File
from mss_app.reading.report import Findings


@dataclass(frozen=True)
class Format:
    recognises: Callable[[File], bool]
    """It is asked about every file, after unpacking."""
    records: Callable[[Sequence[File], Findings], Sequence[Mapping[str, object]]]
    """From all the files that it recognised, one record for each stay on a unit, with the keys of
    `headers.MOVEMENT_FIELDS`. They are checked like the rows of a table."""


FORMATS: tuple[Format, ...] = ()
