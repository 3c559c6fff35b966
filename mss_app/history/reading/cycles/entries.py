"""Finds the entries of a schedule or quota table, whether it is a list or a grid."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from mss_app.history.reading.containers.files import File, Merged, Row, Sheet
from mss_app.history.reading.containers.sheets import open_sheets
from mss_app.history.reading.cycles.grids import (
    Entry,
    at_row,
    day_columns,
    is_count,
    read_grid,
    unknown_day,
    unknown_week,
)
from mss_app.history.reading.cycles.when import When, read_part, read_weeks, read_when, take_weeks
from mss_app.history.reading.mapping import ReadingMapping
from mss_app.history.reading.report import Findings, Layout, brief, examples
from mss_app.history.reading.spelling import is_nothing, tidy, word_key
from mss_app.history.reading.tables.headers import HISTORY, SCHEDULE, Form
from mss_app.history.reading.tables.layout import (
    HEAD_ROWS,
    Header,
    HeaderFinder,
    warn_of_guessed_encoding,
)
from mss_app.history.reading.values import date_text, words
from simulation.messages import InputError, Message
from simulation.schedule import MAX_CYCLE_WEEKS

_MOST_ROWS = 5_000
_MOST_COLUMNS = 200
_BLOCK_TYPES = {
    "": True,
    "icu": True,
    "its": True,
    "intensiv": True,
    "ward": False,
    "station": False,
}


def read_entries(
    file: File, form: Form, mapping: ReadingMapping, findings: Findings
) -> tuple[list[Entry], int]:
    """The entries, each with weeks counted from 0, and the number of weeks in the cycle."""
    finder = HeaderFinder(form, mapping)
    found: list[tuple[Sheet, list[Entry]]] = []
    unfit: list[Layout] = []
    other_tables: list[InputError] = []
    for sheet in open_sheets(
        file, lambda r: finder.score(r) + len(day_columns(r[:_MOST_COLUMNS])), mapping.encoding
    ):
        rows = [row[:_MOST_COLUMNS] for row in islice(sheet.rows, _MOST_ROWS)]
        if not (located := finder.find(rows[:HEAD_ROWS])):
            continue
        index, names = located
        header = finder.assign(names, rows[index + 1 :])
        layout, weeks = finder.describe(sheet, index + 1, header), take_weeks(sheet.title)[1]
        if HeaderFinder(HISTORY, mapping).score(names) > 100:
            other_tables.append(_is_a_history(sheet.name))
            continue
        if not layout.missing:
            finder.accept(layout, header, findings)
            entries = list(_list_entries(sheet.name, rows, index, header, finder, weeks))
        else:
            # A list that lacks a column is no grid, though its days run down the side.
            is_list = "day" in header.positions and {"room", "specialty"} & set(header.positions)
            number, entries = (
                (0, [])
                if is_list and not day_columns(names)
                else read_grid(sheet.name, rows, weeks)
            )
            if not number:
                unfit.append(layout)
                continue
            if mistaken := _other_grid(sheet.name, entries, form):
                other_tables.append(mistaken)
                continue
            grid = replace(layout, header_row=number, headers=[], columns={}, missing=[])
            findings.layouts.append(grid)
            warn_of_guessed_encoding(layout, findings)
        if any(any(row) for row in sheet.rows):
            raise InputError(
                Message(
                    "%(file)s has more than %(limit)d rows, too many for a cycle of up to four "
                    "weeks. Check that it is the right file.",
                    file=sheet.name,
                    limit=_MOST_ROWS,
                )
            )
        found.append((sheet, entries))
    if not found:
        if other_tables:
            raise other_tables[0]
        raise finder.refusal_of_file(file.name, unfit, findings)
    return _counted_from_zero(file.name, _joined(file.name, found))


def _is_a_history(name: str) -> InputError:
    return InputError(
        Message(
            "%(file)s is a history of cases, not a table by day of the week. "
            "Check that the files are not swapped.",
            file=name,
        )
    )


def _other_grid(name: str, entries: Sequence[Entry], form: Form) -> InputError | None:
    """Schedules and quotas look alike, and one workbook may hold both."""
    kinds = {entry.kind for entry in entries}
    texts = [text for entry in entries if not is_nothing(text := tidy(entry.text))]
    if form is SCHEDULE and kinds == {"specialty"} and texts and all(map(is_count, texts)):
        return InputError(
            Message(
                "%(file)s holds numbers by specialty, as quotas do. A schedule needs the rooms: "
                "give each a row, with its specialty under each day.",
                file=name,
            )
        )
    if form is not SCHEDULE and kinds == {"room"}:
        return InputError(
            Message(
                "%(file)s has a row for each room, as a schedule does. Quotas need a row for each "
                "specialty, with a number under each day.",
                file=name,
            )
        )
    return None


def _joined(name: str, found: Sequence[tuple[Sheet, list[Entry]]]) -> list[Entry]:
    """Sheets may hold different weeks or different rooms, but not two versions of the same."""
    taken: dict[tuple[str, tuple[int, ...], tuple[int, ...]], str] = {}
    for sheet, entries in found:
        for entry in entries:
            key = entry.label, entry.when.weeks, entry.when.weekdays
            if (first := taken.setdefault(key, sheet.title)) != sheet.title:
                raise InputError(
                    Message(
                        "%(file)s has the same days on the sheets %(sheets)s. Name them “Week 1” "
                        "and “Week 2” if they are weeks of a cycle, or keep only one.",
                        file=name,
                        sheets=examples([first, sheet.title]),
                    )
                )
    return [entry for _, entries in found for entry in entries]


def _counted_from_zero(name: str, entries: list[Entry]) -> tuple[list[Entry], int]:
    numbers = {week for entry in entries for week in entry.when.weeks} or {1}
    # Calendar weeks, such as 14 and 15, are counted from the first of them.
    is_calendar = max(numbers) > MAX_CYCLE_WEEKS or min(numbers) == 0
    first = min(numbers) if is_calendar else 1
    weeks = max(numbers) - first + 1
    if weeks > MAX_CYCLE_WEEKS:
        raise InputError(
            Message(
                "%(file)s covers %(weeks)d weeks, but a cycle has at most %(most)d. "
                "Keep only the weeks that repeat.",
                file=name,
                weeks=weeks,
                most=MAX_CYCLE_WEEKS,
            )
        )
    return [
        replace(
            entry,
            when=replace(
                entry.when, weeks=tuple(w - first for w in entry.when.weeks) or tuple(range(weeks))
            ),
        )
        for entry in entries
    ], weeks


def _list_entries(
    file: str,
    rows: Sequence[Row],
    top: int,
    header: Header,
    finder: HeaderFinder,
    weeks: tuple[int, ...],
) -> Iterator[Entry]:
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
            entry = Entry(file, number, cells[label_field], cells[text_field], when)
            yield _with_details(entry, cells, weeks)


def _with_details(entry: Entry, cells: dict[str, str], sheet_weeks: tuple[int, ...]) -> Entry:
    weeks = read_weeks(cells.get("week", ""))
    if weeks is None:
        raise entry.refusal(unknown_week(cells["week"]))
    hours = "-".join(cells[end] for end in ("start", "end") if cells.get(end))
    half = cells.get("part") or (hours if {"start", "end"} <= set(cells) else "")
    part = read_part(half)
    if half.strip("-") and not part:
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
        when=When(when.weekdays, weeks or when.weeks or sheet_weeks, part or when.part),
    )


def _listed_day(text: str, first_monday: int) -> When | None:
    """A name, a day of the cycle counted from 1, or a date."""
    if re.fullmatch(r"[1-9]\d?", text):
        week, weekday = divmod(int(text) - 1, 7)
        return When((weekday,), (week + 1,))
    if (day := _day_number(text)) is not None:
        week, weekday = divmod(day - first_monday, 7)
        return When((weekday,), (week + 1,))
    return read_when(text)


def _day_number(text: str) -> int | None:
    """Days since a Monday long ago. A few weeks cannot settle 03/02, so that form is not read."""
    day = date_text.bare(date_text.split(text)[0])
    if date_text.open_order(day) and "." not in day:
        return None
    seconds = date_text.seconds_of_date(day, "dmy")
    return None if seconds is None else seconds // date_text.SECONDS_PER_DAY + 3


def _first_monday(rows: Sequence[Row], position: int) -> int:
    days = (_day_number(tidy(row[position])) for row in rows if position < len(row))
    return min((day for day in days if day is not None), default=0) // 7 * 7
