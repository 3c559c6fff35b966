"""Tells from a column's cells what it holds, where its name does not."""

from collections.abc import Callable, Sequence

from mss_app.reading.containers.files import Row
from mss_app.reading.spelling import is_nothing, tidy
from mss_app.reading.values import date_text, words

_MOST_CATEGORIES = 12


def cells_at(sample: Sequence[Row], position: int) -> list[str]:
    cells = (tidy(row[position]) for row in sample if position < len(row))
    return [cell for cell in cells if not is_nothing(cell)]


def are_clocks(cells: Sequence[str]) -> bool:
    return sum(map(_is_clock, cells)) * 2 > len(cells)


def _is_clock(cell: str) -> bool:
    """04.02.25 is a date, though it could be a time. So is the stand-in 1899-12-30 00:00."""
    is_date = (cell.count(".") > 1 and ":" not in cell) or " 00:00" in cell
    return not is_date and date_text.seconds_of_clock(date_text.with_colons(cell)) is not None


def hold_something_else(cells: Sequence[str], field: str) -> bool:
    """Whether a column that is named like the field is plainly not that."""
    if field == "performed":  # "Procedure performed" is its name, "Performed on" its date
        return _share(cells, words.YES_NO) < 0.5
    if field == "specialty":
        return _share(cells, words.KIND_OF_STAY) > 0.9
    if field == "icu":  # else it names the ICU, or a bed in it
        return _share(cells, words.YES_NO) < 0.8
    if field == "unit":
        return are_answers(cells) and not all(cell == "1" for cell in cells)
    if field == "icu_requested":
        return bool(cells) and _share(cells, words.YES_NO) < 0.5 and not have_dates(cells)
    if field == "unit_type":
        return "icu" not in map(words.unit_kind, set(cells))
    if field == "event":
        return "discharged" not in map(words.unit_kind, set(cells))
    if field not in ("urgency", "status"):
        return False
    other = field_by_content(cells) not in (None, field)
    return other or _share(cells, words.KIND_OF_STAY) > 0.5


def name_deaths(cells: Sequence[str]) -> bool:
    """In words: a discharge reason of 1 is a code, and no yes."""
    return any(words.says_death(cell) and not words.answer_of(cell) for cell in set(cells))


def are_answers(cells: Sequence[str]) -> bool:
    return _share(cells, words.YES_NO) == 1


def name_urgencies(cells: Sequence[str]) -> bool:
    return _share(cells, words.URGENCY, words.category_of) > 0


def have_dates(cells: Sequence[str]) -> bool:
    return any(map(date_text.is_date, cells))


def may_be_category(first: Sequence[str]) -> bool:
    """Whether further rows could make this a column of urgencies or statuses."""
    values = set(first)
    worded = any(len(value) > 1 and not value[-1].isdigit() for value in values)
    return len(values) <= _MOST_CATEGORIES and (worded or not values or name_urgencies(first))


def field_by_content(cells: Sequence[str]) -> str | None:
    """Missing one of these columns would turn emergencies and cancellations into planned load."""
    if len(set(cells)) > _MOST_CATEGORIES:
        return None
    # "Planned" is a word of both.
    telling = any(words.meaning_of(cell, words.STATUS) != "planned" for cell in set(cells))
    if telling and _share(cells, words.URGENCY) >= 0.9:
        return "urgency"
    if any(words.category_of(cell, words.STATUS) == "cancelled" for cell in set(cells)):
        return "status" if _share(cells, words.STATUS, words.category_of) >= 0.5 else None
    return "status" if telling and _share(cells, words.STATUS) >= 0.9 else None


def _share(
    cells: Sequence[str],
    vocabulary: dict[str, str],
    meaning_of: Callable[[str, dict[str, str]], str | None] = words.meaning_of,
) -> float:
    known = {cell for cell in set(cells) if meaning_of(cell, vocabulary)}
    return sum(cell in known for cell in cells) / max(len(cells), 1)
