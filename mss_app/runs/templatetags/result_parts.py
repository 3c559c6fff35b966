"""Table cells as HTML. A large hospital's result has thousands, too many for a template loop."""

from collections.abc import Iterable

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from mss_app.runs.presentation.grid import Tile
from mss_app.runs.presentation.parts import Cell, Row

register = template.Library()


@register.filter
def cells(row: Row) -> SafeString:
    data = format_html_join("", "<td{}>{}{}</td>", map(_content, row.cells))
    return format_html('<th scope="row"{}>{}{}</th>{}', *_content(row.head), data)


@register.filter
def tiles(days: Iterable[Iterable[Tile]]) -> SafeString:
    span = '<span class="block colour-{}{}">{}{}</span>'
    in_days = (format_html_join("", span, map(_tile, day)) for day in days)
    return format_html_join("", "<td>{}</td>", zip(in_days))


def _content(cell: Cell) -> tuple[str, str, str]:
    style = format_html(' class="{}"', cell.style) if cell.style else ""
    return style, cell.text, _small(cell.note)


def _tile(tile: Tile) -> tuple[int, str, str, str]:
    return tile.colour, " icu" * tile.icu, tile.specialty, _small(tile.note)


def _small(note: str) -> str:
    return format_html(" <small>{}</small>", note) if note else ""
