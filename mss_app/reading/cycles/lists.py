"""Reads a list that has one row for each block or quota."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from mss_app.reading.containers.files import Merged, Row
from mss_app.reading.cycles.assignment import Assignment, at_row, unknown_day, unknown_week
from mss_app.reading.cycles.when import (
    When,
    day_number,
    names_alternate_weeks,
    read_part,
    read_weeks,
    read_when,
    take_half,
    take_weeks,
)
from mss_app.reading.report import brief
from mss_app.reading.spelling import tidy, word_key
from mss_app.reading.tables.choice import Header
from mss_app.reading.tables.headers import SCHEDULE
from mss_app.reading.tables.layout import (
    HeaderFinder,
)
from mss_app.reading.values import words
from simulation.messages import Message

_WHOLE_SHARE = re.compile(r"1([.,]0+)?|100 ?%")
_BLOCK_TYPES = {
    "": True,
    "icu": True,
    "its": True,
    "intensiv": True,
    "ward": False,
    "station": False,
}


def read_list(
    file: str,
    rows: Sequence[Row],
    top: int,
    header: Header,
    finder: HeaderFinder,
    weeks: tuple[int, ...],
) -> Iterator[Assignment]:
    label_field, text_field = (
        ("room", "specialty") if finder.form is SCHEDULE else ("specialty", "quota")
    )
    first_monday = _first_monday(rows[top + 1 :], header.positions["day"])
    for number, row in enumerate(rows[top + 1 :], start=top + 2):
        filled = [text for cell in row if not isinstance(cell, Merged) and (text := tidy(cell))]
        cells = {
            field: tidy(row[n]) if n < len(row) else "" for field, n in header.positions.items()
        }
        when = _listed_day(cells["day"], first_monday)
        if not when and (
            len(filled) < 2 or words.is_sum(filled[0]) or not re.search(r"\w", "".join(filled))
        ):
            weeks = take_weeks("".join(filled))[1] or weeks
        elif not when and finder.score(row) > 100:
            header = finder.assign(row, [])
        elif not when and not cells[text_field] and filled[0].endswith(":"):
            continue
        elif any(map(str.strip, row[len(header.names) :])):
            raise at_row(file, number, Message("The row has more cells than the header."))
        elif not when:
            raise at_row(file, number, unknown_day(cells["day"]))
        else:
            entry = Assignment(file, number, cells[label_field], cells[text_field], when)
            yield _with_details(entry, cells, weeks)


def _with_details(
    entry: Assignment, cells: dict[str, str], sheet_weeks: tuple[int, ...]
) -> Assignment:
    weeks = read_weeks(cells.get("week", ""))
    if weeks is None:
        raise entry.refusal(unknown_week(cells["week"]))
    hours = "-".join(cells[end] for end in ("start", "end") if cells.get(end))
    half = cells.get("part") or (hours if {"start", "end"} <= set(cells) else "")
    part = read_part(half)
    either_half = take_half(half) == ("", True)
    if half.strip("-") and not (part or either_half or _WHOLE_SHARE.fullmatch(half)):
        raise entry.refusal(
            Message(
                "“%(value)s” is not a part of the day. Write am, pm or full.", value=brief(half)
            )
        )
    kind = cells.get("block_type", "")
    icu = _BLOCK_TYPES.get(word_key(kind), words.meaning_of(kind, words.YES_NO) != "no")
    when = entry.when
    return replace(
        entry,
        icu=icu,
        half=either_half,
        alternates=names_alternate_weeks(cells.get("week", "")),
        when=When(when.weekdays, weeks or when.weeks or sheet_weeks, part or when.part),
    )


def _listed_day(text: str, first_monday: int) -> When | None:
    """A name, a day of the cycle counted from 1, or a date."""
    if (day := day_number(text)) is not None:
        week, weekday = divmod(day - first_monday, 7)
        return When((weekday,), (week + 1,))
    return read_when(f"day {text}" if text.isdigit() else text)


def _first_monday(rows: Sequence[Row], position: int) -> int:
    days = (day_number(tidy(row[position])) for row in rows if position < len(row))
    return min((day for day in days if day is not None), default=0) // 7 * 7
