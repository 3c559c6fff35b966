"""What a presentation is made of. All text in it is plain, translated and not yet escaped."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext as _

from mss_app.hospital.models import COLOURS
from mss_app.pages.charts import Figure

Colours = Mapping[str, int]
"""By specialty, the number in its `colour-N` style."""


@dataclass(frozen=True)
class Cell:
    text: str
    style: str = ""
    """Classes of runs.css. They only ever repeat what the text says."""
    note: str = ""
    """Small print."""


@dataclass(frozen=True)
class Row:
    head: Cell
    cells: Sequence[Cell]
    style: str = ""
    choice: str = ""
    """The value by which a manager takes this row's plan."""


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Sequence[str]
    rows: Sequence[Row]
    totals: Row | None = None
    style: str = ""


@dataclass(frozen=True)
class Exhibit:
    """A chart with the table that holds its figures, or tables alone."""

    title: str
    tables: Sequence[Table]
    chart: Figure | None = None
    sentences: Sequence[str] = ()


def row(head: str | Cell, cells: Iterable[str | Cell], style: str = "", choice: str = "") -> Row:
    first, *rest = (cell if isinstance(cell, Cell) else Cell(cell) for cell in (head, *cells))
    return Row(first, rest, style, choice)


def specialty_cell(name: str, colours: Colours) -> Cell:
    return Cell(name, f"specialty colour-{colours.get(name, 0)}")


def colours_in_order(names: Iterable[str]) -> Colours:
    return {name: index % COLOURS for index, name in enumerate(names)}


def weekday(day: int) -> str:
    return str(WEEKDAYS_ABBR[day % 7])


def cycle_day(day: int, cycle_days: int) -> str:
    if cycle_days == 7:
        return weekday(day)
    return _("%(weekday)s, week %(week)d") % {"weekday": weekday(day), "week": day // 7 + 1}


def days_by_week(used: Iterable[int], cycle_days: int) -> list[list[int]]:
    """Monday to Friday of each week, and those days of the weekend that any week uses."""
    weekdays = sorted({*range(5), *(day % 7 for day in used)})
    return [[monday + day for day in weekdays] for monday in range(0, cycle_days, 7)]


def in_week(caption: str, days: Sequence[int], cycle_days: int) -> str:
    if cycle_days == 7:
        return caption
    return _("%(caption)s, week %(week)d") % {"caption": caption, "week": days[0] // 7 + 1}
