"""Formats other than tables that say who was on which unit. A new one is added to `FORMATS`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo

from mss_app.reading.containers.files import File
from mss_app.reading.fhir.encounters import stays_on_units
from mss_app.reading.fhir.resources import is_fhir
from mss_app.reading.report import Findings


@dataclass(frozen=True)
class Format:
    recognises: Callable[[File], bool]
    """It is asked about every file, after unpacking."""
    records: Callable[[Sequence[File], Findings, tzinfo | None], Sequence[Mapping[str, object]]]
    """From all the files that it recognised, one record for each stay on a unit. Each has keys of
    `headers.MOVEMENT_FIELDS` and times in the given zone, and is checked like a table's row."""


FORMATS = (Format(is_fhir, stays_on_units),)
