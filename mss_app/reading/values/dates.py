"""Reads columns of dates, with the order of day and month decided from the whole file."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from itertools import count

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mss_app.reading.report import UnsettledOrder
from mss_app.reading.spelling import is_nothing
from mss_app.reading.tables.table import Column, Mask, Table
from mss_app.reading.values import date_text
from mss_app.reading.values.date_text import open_order, seconds_of_clock, seconds_of_date
from simulation.messages import InputError, Message

Times = NDArray[np.datetime64]
NO_TIME = np.datetime64("NaT", "s")
EARLIEST = np.datetime64("1971-01-01")
_STAND_INS = np.array(["0001", "1753", "1899-12-30", "1899-12-31", "1900", "1970"], "M8[s]")
"""What databases and spreadsheets write for "no date"."""
_NEVER = np.datetime64("2999-01-01")
_NO_DATE = re.compile(
    r"[0./\- ]*|0?0[./]0?1[./]1900|1/0/1900|na|open|offen|nein|no|keine?", re.IGNORECASE
)
_TYPING_SLIPS = 0.02
"""The share of telling dates that may contradict the rest before a file counts as mixed."""


class DateColumn:
    def __init__(self, table: Table, field: str) -> None:
        self.table, self.field = table, field
        column = table.column(field)
        days, clocks = _split_numbers(column.values) or _split(column.values)
        bare = [date_text.bare(day) for day in days.values]
        self.days = Column(column.header, bare, days.codes[column.codes])
        self.clocks = Column(column.header, clocks.values, clocks.codes[column.codes])

    def read(self, needed: Mask) -> Times:
        """Rows that are `needed`, and hold something other than a date, get a fault."""
        if self.field not in self.table.columns:
            return np.full(len(self.table), NO_TIME)
        order = self.table.layout.date_order or "dmy"
        days = self.days.spread((seconds_of_date(d, order) for d in self.days.values), "M8[s]")
        times: Times = days + self.clocks.spread(map(seconds_of_clock, self.clocks.values), "m8[s]")
        if beside := self.table.clocks.get(self.field):
            seconds = (seconds_of_clock(date_text.with_colons(v)) or 0 for v in beside.values)
            clock = beside.spread(seconds, "m8[s]")
            times = np.where(times == midnight(times), times + clock, times)
        column = self.table.column(self.field)
        self.table.fault(
            needed & np.isnat(times) & self.filled(),
            self.field,
            lambda row: Message(
                "“%(value)s” in the column “%(column)s” is not a date.",
                value=column.shown(row),
                column=column.header,
            ),
        )
        return times

    def filled(self) -> Mask:
        empty = (is_nothing(day) or bool(_NO_DATE.fullmatch(day)) for day in self.days.values)
        # A time of day without its date must not pass for an empty cell.
        timed = self.clocks.spread((seconds_of_clock(c) != 0 for c in self.clocks.values), bool)
        undated = self.days.spread((not day for day in self.days.values), bool)
        filled: Mask = ~self.days.spread(empty, bool) | (timed & undated)
        return filled


def _split(texts: Sequence[str]) -> tuple[Column, Column]:
    """The dates and the times of day, each with a row for each text."""
    days: dict[str, int] = defaultdict(count().__next__)
    clocks: dict[str, int] = defaultdict(count().__next__)
    codes = np.array(
        [code for day, clock in map(date_text.split, texts) for code in (days[day], clocks[clock])],
        np.int32,
    ).reshape(-1, 2)
    return Column("", list(days), codes[:, 0]), Column("", list(clocks), codes[:, 1])


def _split_numbers(texts: Sequence[str]) -> tuple[Column, Column] | None:
    """The same, far quicker, where the texts are like 202503170845. §21 has a million of them."""
    if not any(map(date_text.is_minute_stamp, texts[:3])):
        return None
    numbers = np.array([int(t) if date_text.is_minute_stamp(t) else -1 for t in texts])
    odd = [texts[index] for index in np.flatnonzero(numbers < 0).tolist()]
    parts = []
    # Each distinct part is split as a whole stamp, so that the rule for it stays in one place.
    for side, part in enumerate((numbers // 10_000 * 10_000, numbers % 10_000)):
        codes, distinct = pd.factorize(part)
        codes[numbers < 0] = len(distinct) + np.arange(len(odd))
        split = _split([*(f"{max(number, 0):012}" for number in distinct), *odd])[side]
        parts.append(split.take(codes))
    return parts[0], parts[1]


def midnight(times: Times) -> Times:
    return times.astype("M8[D]").astype("M8[s]")


def nights_between(start: Times, end: Times) -> NDArray[np.float64]:
    """NaN where either is unknown."""
    return (midnight(end) - midnight(start)) / np.timedelta64(1, "D")


def ends_before_start(start: Times, end: Times) -> Mask:
    """An end without a time of day may be any time on that day."""
    return np.where(end == midnight(end), end < midnight(start), end < start)


def without_stand_ins(times: Times) -> Times:
    return np.where(np.isin(midnight(times), _STAND_INS) | (times >= _NEVER), NO_TIME, times)


def past_only(times: Times, today: date) -> Times:
    """Without plans for the future and stand-ins such as 31.12.9999: those stays go on."""
    return np.where(midnight(times) > np.datetime64(today), NO_TIME, without_stand_ins(times))


def local_today() -> date:
    return datetime.now().astimezone().date()


def settle_order(columns: Sequence[DateColumn], given: str | None) -> None:
    """Sets the date order of the tables that these columns, all from one file, belong to."""
    counts: Counter[str] = Counter()
    for column in columns:
        for day, rows in zip(column.days.values, column.days.counts().tolist(), strict=True):
            counts[day] += rows
    unordered = {day: rows for day, rows in counts.items() if open_order(day)}
    if not unordered:
        for column in columns:
            column.table.layout.plain_dates = True
        return
    file = columns[0].table.layout.file
    _refuse_half_converted(file, columns[0].days.values)
    order = given if given == "ymd" else _order(file, unordered, given)
    for column in columns:
        column.table.layout.date_order = order


def _order(file: str, counts: dict[str, int], given: str | None) -> str:
    read = {order: {day: seconds_of_date(day, order) for day in counts} for order in ("dmy", "mdy")}
    only = {
        order: [day for day in counts if read[order][day] is not None and read[other][day] is None]
        for order, other in (("dmy", "mdy"), ("mdy", "dmy"))
    }
    votes = {order: sum(counts[day] for day in days) for order, days in only.items()}
    loser, winner = sorted(votes, key=votes.__getitem__)
    if (
        votes[loser] > max(1, _TYPING_SLIPS * votes[winner])
        or 0 < votes[winner] <= 3 * votes[loser]
    ):
        raise InputError(
            Message(
                "%(file)s mixes dates with the day first (%(day_first)s) and with the month first "
                "(%(month_first)s). Export it again with one form of date.",
                file=file,
                day_first=only["dmy"][0],
                month_first=only["mdy"][0],
            )
        )
    if given == loser and votes[winner] > 1:
        raise UnsettledOrder(
            Message(
                "%(file)s has dates such as %(value)s, which do not fit the date order %(given)s. "
                "Change the date order, or leave it out.",
                file=file,
                value=only[winner][0],
                given=loser,
            )
        )
    if given:
        return given
    doubtful = [day for day in counts if read["dmy"][day] != read["mdy"][day]]
    if _year_may_be_first(read[winner]):
        raise _ask(file, next(iter(counts)))
    if votes[winner] or not doubtful:
        return winner if votes[winner] else "dmy"
    raise _ask(file, doubtful[0])


def _year_may_be_first(usual: dict[str, int | None]) -> bool:
    """25/02/03 may be 3 February 2025. Read the wrong way round, dates scatter over decades."""
    year_first = [s for day in usual if (s := seconds_of_date(day, "ymd")) is not None]
    year_last = [seconds for seconds in usual.values() if seconds is not None]
    if not year_first or len(year_first) < 0.9 * len(usual):
        return False
    return not year_last or bool(np.std(year_first) < np.std(year_last))


def _refuse_half_converted(file: str, days: Sequence[str]) -> None:
    """A spreadsheet set to the other order swaps the dates that it can, and leaves the rest."""
    left = [numbers for day in days if (numbers := open_order(day))]
    converted = [int(day[8:]) for day in days if re.fullmatch(r"\d{4}-\d\d-\d\d", day)]
    if (
        min(len(left), len(converted)) >= 3
        and max(converted) <= 12
        and all(max(int(first), int(second)) > 12 for first, second, _ in left)
    ):
        raise InputError(
            Message(
                "%(file)s: a spreadsheet has converted only the dates up to the 12th, and has "
                "probably swapped their day and month. Use the original export.",
                file=file,
            )
        )


def _ask(file: str, value: str) -> UnsettledOrder:
    return UnsettledOrder(
        Message(
            "%(file)s does not show the order of day and month in dates such as %(value)s. Give "
            "the date order (--date-order): dmy for day first, mdy for month first, or ymd.",
            file=file,
            value=value,
        )
    )
