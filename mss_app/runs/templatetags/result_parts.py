"""Table cells as HTML. A large hospital's result has thousands, too many for a template loop."""

from collections.abc import Iterable
from html import escape

from django import template
from django.utils.safestring import SafeString

from mss_app.runs.presentation.grid import Tile
from mss_app.runs.presentation.parts import Cell, Row

register = template.Library()


@register.filter
def cells(row: Row) -> SafeString:
    head = f'<th scope="row"{_content(row.head)}</th>'
    return SafeString(head + "".join(f"<td{_content(cell)}</td>" for cell in row.cells))


@register.filter
def tiles(days: Iterable[Iterable[Tile]]) -> SafeString:
    return SafeString("".join(f"<td>{''.join(map(_tile, day))}</td>" for day in days))


def _content(cell: Cell) -> str:
    style = f' class="{escape(cell.style)}"' if cell.style else ""
    return f"{style}>{escape(cell.text)}{_small(cell.note)}"


def _tile(tile: Tile) -> str:
    style = f"block colour-{tile.colour:d}{' icu' * tile.icu}"
    return f'<span class="{style}">{escape(tile.specialty)}{_small(tile.note)}</span>'


def _small(note: str) -> str:
    return f" <small>{escape(note)}</small>" if note else ""
