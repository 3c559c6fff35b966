"""Settles the order of day and month in a schedule whose days are dates such as 03/02/2025."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from statistics import median_low

from mss_app.reading.containers.files import Row
from mss_app.reading.spelling import tidy
from mss_app.reading.values import date_text
from simulation.schedule import MAX_CYCLE_WEEKS

_OPEN_DATE = re.compile(r"\d\d?/\d\d?/(\d{4}|\d\d)|\d\d?-\d\d?-(\d{4}|\d\d)")
_EPOCH = date(1970, 1, 1)


def with_plain_dates(rows: Sequence[Row], given: str | None) -> tuple[list[Row], str | None]:
    """The rows with such dates as YYYY-MM-DD, and the order. Unchanged if it cannot be told."""
    days = {
        cell: day
        for cell in {cell for row in rows for cell in row if "/" in cell or "-" in cell}
        if _OPEN_DATE.fullmatch(day := date_text.bare(date_text.split(tidy(cell))[0]))
    }
    if not days or not (order := _order(set(days.values()), given)):
        return list(rows), None
    plain = {
        cell: str(_EPOCH + timedelta(number))
        for cell, day in days.items()
        if (number := _day_number(day, order)) is not None
    }
    return [[type(c)(plain[c]) if c in plain else c for c in row] for row in rows], order


def _order(days: set[str], given: str | None) -> str | None:
    """The order that makes dates of them all. The days of a cycle also lie close together."""
    read = {
        order: [number for day in days if (number := _day_number(day, order)) is not None]
        for order in dict.fromkeys(filter(None, (given, "dmy", "mdy")))
    }
    most = max(map(len, read.values()))
    possible = [order for order, numbers in read.items() if len(numbers) == most]
    if not most:
        return None
    if given in possible or len(possible) == 1 or read["dmy"] == read["mdy"]:
        return possible[0]
    close = {order: _within_a_cycle(read[order]) for order in possible}
    return None if close["dmy"] == close["mdy"] else max(close, key=close.__getitem__)


def _within_a_cycle(numbers: list[int]) -> int:
    middle = median_low(numbers)
    return sum(abs(number - middle) < 7 * MAX_CYCLE_WEEKS for number in numbers)


def _day_number(day: str, order: str) -> int | None:
    seconds = date_text.seconds_of_date(day, order)
    return None if seconds is None else seconds // date_text.SECONDS_PER_DAY
