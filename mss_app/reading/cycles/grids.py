"""Reads a grid that has the days along one side, and rooms or specialties along the other."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile, zip_longest

from mss_app.reading.containers.files import Merged, Row
from mss_app.reading.cycles.assignment import Assignment, at_row, unknown_day, unknown_week
from mss_app.reading.cycles.when import (
    When,
    day_number,
    read_part,
    read_weeks,
    read_when,
    resembles_a_day,
    take_part,
    take_weeks,
)
from mss_app.reading.spelling import name_key, tidy
from mss_app.reading.tables.headers import SCHEDULE_FIELDS
from mss_app.reading.values.words import is_sum
from simulation.messages import InputError, Message
from simulation.schedule import Part

_LABELS = ("room", "specialty")
_NOTE = re.compile(
    r"(notes?|nb|comments?|updated|version|stand|hinweise?|anmerkung(en)?|bemerkung(en)?)\b|\*",
    re.I,
)
_LEGEND = re.compile(r"(legende?|key|abbreviations|abkürzungen|erläuterung(en)?)(:|$)", re.I)


def day_columns(row: Row) -> dict[int, When]:
    """The days in a grid's header; none if this row is no such header."""
    days = {n: when for n, cell in enumerate(row) if cell and (when := read_when(tidy(cell)))}
    days = _initials(row) or days or _dates(row)
    return days if len(set(days.values())) >= 2 else {}


def _initials(row: Row) -> dict[int, When]:
    """T and S mean nothing on their own, but do in a run from Monday on."""
    letters = "".join(text.upper()[0] if 0 < len(text := cell.strip()) < 3 else " " for cell in row)
    return {
        column: When((column - week.start(),))
        for week in re.finditer("(MTW[TR]F|MDMDF)S{0,2}", letters)
        for column in range(*week.span())
        if any(len(cell.strip()) == 1 for cell in row[slice(*week.span())])
    }


def _dates(row: Row) -> dict[int, When]:
    """Dates that rise by a few days each: three or more, or two that follow each other."""
    days = {n: day for n, cell in enumerate(row) if cell and (day := day_number(tidy(cell)))}
    steps = [later - earlier for earlier, later in pairwise(dict.fromkeys(days.values()))][:2]
    if not (steps == [1] or (len(steps) == 2 and all(0 < step <= 5 for step in steps))):
        return {}
    return {column: When((day % 7,)) for column, day in days.items()}


def read_grid(
    file: str, rows: Sequence[Row], weeks: tuple[int, ...]
) -> tuple[int, list[Assignment]]:
    """The number of the header's row, and every cell. `weeks` come from the name of the sheet."""
    for index, row in enumerate(rows):
        if day_columns(row):
            return index + 1, list(_Grid(file, _labels_first(rows, row), weeks).entries())
    turned = [list(column) for column in zip_longest(*rows, fillvalue="")]
    if any(day_columns(column) for column in turned[:5]):
        return _read_turned(file, rows, weeks)
    return 0, []


def _labels_first(rows: Sequence[Row], header: Row) -> Sequence[Row]:
    """The rooms or specialties may stand to the right of the days."""
    column = next((n for n, cell in enumerate(header) if _role(cell) in _LABELS), 0)
    if not column or not read_when(tidy(header[0])):
        return rows
    return [
        [*(row[column : column + 1] or [""]), *row[:column], *row[column + 1 :]] for row in rows
    ]


def _role(text: str) -> str | None:
    roles = ("week", "part", *_LABELS)
    return next((role for role in roles if SCHEDULE_FIELDS[role].rank(text) is not None), None)


def _read_turned(
    file: str, rows: Sequence[Row], weeks: tuple[int, ...]
) -> tuple[int, list[Assignment]]:
    """Days down the side: the rows from the header on are turned, and read in the same way."""
    texts = ([tidy(cell) for cell in row[:5]] for row in rows)
    first = next(
        (n for n, row in enumerate(texts) if any(read_when(c) or day_number(c) for c in row)), 0
    )
    above = [
        n for n in range(first) if sum(bool(c) and not isinstance(c, Merged) for c in rows[n][1:])
    ]
    if not above:
        return 0, []
    top = above[-1]
    if len(above) > 1 and any(read_part(tidy(cell)) for cell in rows[top]):
        top = above[-2]
    turned = [list(column) for column in zip_longest(*rows[top:], fillvalue="")]
    return top + 1, list(_Grid(file, turned, weeks, first_row=top + 1).entries())


class _Grid:
    def __init__(
        self, file: str, rows: Sequence[Row], weeks: tuple[int, ...], first_row: int | None = None
    ) -> None:
        """`first_row` is given for a grid that was turned: the row of its first column."""
        width = max(map(len, rows))
        self.file, self.weeks, self.first_row = file, weeks, first_row
        self.raw = [row + [""] * (width - len(row)) for row in rows]
        self.rows = [[tidy(cell) for cell in row] for row in self.raw]

    def entries(self) -> Iterator[Assignment]:
        headers = [index for index, row in enumerate(self.rows) if day_columns(row)]
        titled = any(self._title_weeks(row) for row in self.rows)
        seen: set[str] = set()
        blocks: list[list[Assignment]] = []
        for top, bottom in zip(headers, [*headers[1:], len(self.rows)], strict=True):
            block = list(self._block(top, bottom))
            labels = {name_key(entry.label) for entry in block}
            # A header that comes again starts the next week, unless it only starts a new page.
            if not blocks or labels & seen:
                blocks.append([])
            blocks[-1] += block
            seen |= labels
        for number, block in enumerate(blocks, start=1):
            for entry in block:
                counted = len(blocks) > 1 and not titled and not entry.when.weeks
                yield (
                    replace(entry, when=replace(entry.when, weeks=(number,))) if counted else entry
                )

    def _title_weeks(self, row: Row) -> tuple[int, ...]:
        """The week that a row on its own announces."""
        texts = set(row) - {""}
        return take_weeks(texts.pop())[1] if len(texts) == 1 else ()

    def _block(self, top: int, bottom: int) -> Iterator[Assignment]:
        days, first = self._days(top)
        margin = range(min(days))
        weeks = self._weeks_above(top)
        body = self._body(first, bottom, days)
        roles = self._roles(top, margin, body)
        kind = _role(self.rows[top][roles["label"]]) if "label" in roles else None
        label = ""
        for index in range(first, bottom):
            row = self.rows[index]
            weeks = self._title_weeks(row) or weeks
            if index not in body:
                continue
            named = {role: row[column] for role, column in roles.items()}
            if named.get("week") and (stated := read_weeks(named["week"])) is None:
                raise self._refusal(index, roles["week"], unknown_week(named["week"]))
            weeks = stated or () if named.get("week") else weeks
            if not named.get("label") and not (label and index - 1 in body):
                raise self._refusal(index, 0, Message("The row has entries but no name."))
            label = named.get("label") or label
            name, own_weeks = take_weeks(label)
            name, part = take_part(name)
            part = (
                read_part(named.get("part", "")) or part or self._implied_half(index, roles, body)
            )
            for column, when in days.items():
                when = When(when.weekdays, when.weeks or own_weeks or weeks, when.part or part)
                number, text = self._number(index, column), self.raw[index][column]
                yield Assignment(self.file, number, name, text, when, kind=kind)

    def _body(self, first: int, bottom: int, days: dict[int, When]) -> list[int]:
        """The rows with entries: none of a legend, and no counts below a grid of names."""
        rows = takewhile(lambda n: not _LEGEND.match("".join(self.rows[n])), range(first, bottom))
        body = [n for n in rows if not self._is_heading(n, days)]
        cells = {n: [self.rows[n][column] for column in days if self.rows[n][column]] for n in body}
        counts = {n for n in body if cells[n] and all(map(is_count, cells[n]))}
        named = [n for n in body if any(re.search(r"[^\W\d]", cell) for cell in cells[n])]
        is_of_names = len(named) > len(counts) and "specialty" not in map(
            _role, self.rows[first - 1]
        )
        return [n for n in body if not (is_of_names and n in counts and n > named[-1])]

    def _days(self, top: int) -> tuple[dict[int, When], int]:
        """Each column's day, with the week from above and the half from below; the next row."""
        header = self.rows[top]
        days = day_columns(header)
        self._refuse_unknown_days(top, days)
        first = top + 1
        below = self.rows[first] if first < len(self.rows) else []
        if below and all(read_part(below[column]) for column in days):
            for column in range(min(days), len(header)):
                day = days.get(column) or (not header[column] and days.get(column - 1))
                if day and (part := read_part(below[column])):
                    days[column] = replace(day, part=part)
            first += 1
        days = dict(sorted(days.items()))
        for left, right in zip(days, list(days)[1:], strict=False):
            if days[left] == days[right] and isinstance(self.raw[top][right], Merged):
                days[left] = replace(days[left], part=Part.MORNING)
                days[right] = replace(days[right], part=Part.AFTERNOON)
        return self._with_weeks(days, self.rows[top - 1] if top else []), first

    def _refuse_unknown_days(self, top: int, days: dict[int, When]) -> None:
        """A mistyped day must not drop out unnoticed. Sums and remarks may stand beside them."""
        for column, text in enumerate(self.rows[top]):
            suspect = min(days) < column < max(days) or resembles_a_day(text)
            if text and suspect and column not in days and not (is_sum(text) or _role(text)):
                raise self._refusal(top, column, unknown_day(text))

    def _with_weeks(self, days: dict[int, When], above: Row) -> dict[int, When]:
        is_week_row = any(SCHEDULE_FIELDS["week"].rank(cell) is not None for cell in above if cell)
        marks = {
            column: weeks
            for column, cell in enumerate(above)
            if (weeks := take_weeks(cell)[1] or (is_week_row and read_weeks(cell)))
        }
        repeats = len(set(days.values())) < len(days)
        seen: Counter[When] = Counter()
        result = {}
        for column, when in days.items():
            seen[when] += 1
            left = [mark for mark in marks if mark <= column]
            if len(set(marks.values())) > 1 and left:
                weeks = marks[left[-1]]
            else:
                weeks = (seen[when],) if repeats else ()
            result[column] = replace(when, weeks=when.weeks or weeks)
        return result

    def _weeks_above(self, top: int) -> tuple[int, ...]:
        corner = [
            weeks
            for cell in self.rows[top]
            if not read_when(cell) and (weeks := take_weeks(cell)[1])
        ]
        titles = [weeks for row in self.rows[:top] if (weeks := self._title_weeks(row))]
        return corner[0] if corner else self.weeks or (titles[-1] if titles else ())

    def _is_heading(self, index: int, days: dict[int, When]) -> bool:
        """An empty row, a sum, a remark or the title of a week."""
        row, raw = self.rows[index], self.raw[index]
        margin = [cell for cell in row[: min(days)] if cell]
        cells = [row[column] for column in days if row[column]]
        # A name with a footnote's mark is no footnote.
        is_marked = "".join(margin).startswith("*") and bool(cells) and all(map(is_count, cells))
        return (
            not (margin or cells)
            or any(map(is_sum, margin))
            or (bool(_NOTE.match("".join(margin))) and not is_marked)
            or (bool(cells) and all(not take_weeks(cell)[0] for cell in cells))
            or (bool(margin) and set(cells) == {margin[-1]} and isinstance(raw[min(days)], Merged))
            or (not cells and (bool(self._title_weeks(row)) or _is_remark(margin[0])))
        )

    def _roles(self, top: int, margin: range, body: list[int]) -> dict[str, int]:
        """Which of the columns left of the days hold the label, the week and the half day."""
        roles: dict[str, int] = {}
        unnamed = []
        for column in margin:
            cells = [self.rows[index][column] for index in body if self.rows[index][column]]
            role = _role(self.rows[top][column])
            if cells and all(map(read_part, cells)):
                roles["part"] = column
            elif role == "week" or (cells and all(not take_weeks(cell)[0] for cell in cells)):
                roles["week"] = column
            elif role in _LABELS:
                roles.setdefault("label", column)
            elif cells:
                unnamed.append((len(set(cells)), column))
        return {"label": max(unnamed)[1]} | roles if unnamed else roles

    def _implied_half(self, index: int, roles: dict[str, int], body: list[int]) -> Part | None:
        """Two rows under one name are its morning and its afternoon."""

        def continues(index: int) -> bool:
            cell = self.raw[index][roles["label"]] if index in body else "-"
            return isinstance(cell, Merged) or not cell.strip()

        if "week" in roles and any(
            self.rows[n][roles["week"]] not in ("", self.rows[index][roles["week"]])
            for n in (
                (index - 1,) if continues(index) else (index + 1,) if index + 1 in body else ()
            )
        ):
            return None
        return (
            Part.AFTERNOON if continues(index) else Part.MORNING if continues(index + 1) else None
        )

    def _number(self, index: int, column: int) -> int:
        return index + 1 if self.first_row is None else self.first_row + column

    def _refusal(self, index: int, column: int, reason: Message) -> InputError:
        return at_row(self.file, self._number(index, column), reason)


def is_count(text: str) -> bool:
    return bool(re.fullmatch(r"\d{1,3}([.,]\d+)?", text))


def _is_remark(text: str) -> bool:
    return (
        bool(re.search(r"^[#*]|^\W+$|: |\d{4}|^(page|seite) \d", text, re.IGNORECASE))
        or len(text) > 60
    )
