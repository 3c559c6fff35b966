"""The board under its earlier names."""

from dataclasses import dataclass
from datetime import date

from mss_app.bookings.actions.board import ORDERING_ROLES, enter_free_beds, set_rank
from mss_app.bookings.calendar.board import BoardEntry, boards
from mss_app.bookings.models import DayControl
from mss_app.census.models import MAX_BEDS
from mss_app.hospital.models import Unit

__all__ = [
    "MAX_BEDS",
    "ORDERING_ROLES",
    "PriorityList",
    "enter_free_beds",
    "priority_lists",
    "set_rank",
]


@dataclass(frozen=True)
class PriorityList:
    icu: Unit
    day: date
    beds: DayControl | None
    entries: list[BoardEntry]
    without_bed: int


def priority_lists(day: date) -> list[PriorityList]:
    return [
        PriorityList(
            each.icu,
            day,
            each.control if each.control and each.control.beds is not None else None,
            [entry for entry in each.entries if entry.rank],
            each.without_bed,
        )
        for each in boards(day)
    ]
