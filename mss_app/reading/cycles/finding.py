"""Finds the entries of a schedule or quota table, whether it is a list or a grid."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from mss_app.reading.containers.files import File, Row, Sheet
from mss_app.reading.containers.sheets import open_sheets
from mss_app.reading.cycles.assignment import Assignment
from mss_app.reading.cycles.grids import day_columns, is_count, read_grid
from mss_app.reading.cycles.lists import read_list
from mss_app.reading.cycles.slash_dates import with_plain_dates
from mss_app.reading.cycles.when import names_alternate_weeks, take_weeks
from mss_app.reading.mapping import ReadingMapping
from mss_app.reading.report import Findings, Layout, examples
from mss_app.reading.spelling import LONGEST_CELL, is_nothing, tidy
from mss_app.reading.tables.headers import HISTORY, SCHEDULE, Form
from mss_app.reading.tables.layout import (
    HEAD_ROWS,
    HeaderFinder,
    warn_of_guessed_encoding,
)
from simulation.messages import InputError, Message
from simulation.schedule import MAX_CYCLE_WEEKS

_MOST_ROWS = 5_000
_MOST_COLUMNS = 200


def read_entries(
    file: File, form: Form, mapping: ReadingMapping, findings: Findings
) -> tuple[list[Assignment], int]:
    """The entries, each with weeks counted from 0, and the number of weeks in the cycle."""
    finder = HeaderFinder(form, mapping)
    found: list[tuple[Sheet, list[Assignment]]] = []
    unfit: list[Layout] = []
    other_tables: list[InputError] = []
    for sheet in open_sheets(
        file, lambda r: finder.score(r) + len(day_columns(r[:_MOST_COLUMNS])), mapping.encoding
    ):
        rows = [_clipped(row) for row in islice(sheet.rows, _MOST_ROWS)]
        rows, date_order = with_plain_dates(rows, mapping.date_order)
        if not (located := finder.find(rows[:HEAD_ROWS])):
            continue
        index, names = located
        header = finder.assign(names, rows[index + 1 :])
        layout, weeks = finder.describe(sheet, index + 1, header), take_weeks(sheet.title)[1]
        layout.date_order = date_order
        if HeaderFinder(HISTORY, mapping).score(names) > 100:
            other_tables.append(_is_a_history(sheet.name))
            continue
        if not layout.missing:
            finder.accept(layout, header, findings)
            entries = list(read_list(sheet.name, rows, index, header, finder, weeks))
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
        raise finder.refusal_of_file(file.name, unfit).shown_in(findings)
    entries = _joined(file.name, found)
    if not findings.layouts[-1].columns:
        entries = _without_lone_week(entries)
    return _counted_from_zero(file.name, [share for entry in entries for share in _by_week(entry)])


def _without_lone_week(grid: list[Assignment]) -> list[Assignment]:
    """A single grid under "Valid from week 3" is no cycle of three weeks."""
    named = {entry.when.weeks for entry in grid}
    if len(named) != 1 or len(named.pop()) != 1:
        return grid
    return [replace(entry, when=replace(entry.when, weeks=())) for entry in grid]


def _by_week(entry: Assignment) -> list[Assignment]:
    """A cell may change hands, as in "Urology (odd weeks) / ENT (even weeks)"."""
    pieces = [tidy(piece) for piece in re.split(r"[\n\r|;]+| / |(?<=\))[,/]", entry.text.strip())]
    shares = [take_weeks(piece) for piece in pieces]
    if entry.when.weeks or not all(weeks for _, weeks in shares):
        return [entry]
    return [
        replace(
            entry,
            text=text,
            when=replace(entry.when, weeks=weeks),
            alternates=names_alternate_weeks(piece),
        )
        for piece, (text, weeks) in zip(pieces, shares, strict=True)
    ]


def _clipped(row: Row) -> Row:
    return [cell if len(cell) <= LONGEST_CELL else tidy(cell) for cell in row[:_MOST_COLUMNS]]


def _is_a_history(name: str) -> InputError:
    return InputError(
        Message(
            "%(file)s is a history of cases, not a table by day of the week. "
            "Check that the files are not swapped.",
            file=name,
        )
    )


def _other_grid(name: str, entries: Sequence[Assignment], form: Form) -> InputError | None:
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


def _joined(name: str, found: Sequence[tuple[Sheet, list[Assignment]]]) -> list[Assignment]:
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


def _counted_from_zero(name: str, entries: list[Assignment]) -> tuple[list[Assignment], int]:
    numbers = {week for entry in entries for week in entry.when.weeks} or {1}
    # Calendar weeks, such as 14 and 15, are counted from the first of them.
    is_calendar = max(numbers) > MAX_CYCLE_WEEKS or min(numbers) == 0
    first = min(numbers) if is_calendar else 1
    weeks = max(numbers) - first + 1
    if any(entry.alternates for entry in entries):
        weeks += weeks % 2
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

    def counted(entry: Assignment) -> Assignment:
        step = 2 if entry.alternates else weeks
        own = (week for named in entry.when.weeks for week in range(named - first, weeks, step))
        return replace(entry, when=replace(entry.when, weeks=tuple(own) or tuple(range(weeks))))

    return list(map(counted, entries)), weeks
