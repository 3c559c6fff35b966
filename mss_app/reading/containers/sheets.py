"""Opens any supported file as sheets."""

from collections.abc import Iterator

from mss_app.reading.containers.delimited import text_sheet
from mss_app.reading.containers.files import File, HeaderScore, Sheet
from mss_app.reading.containers.markup import is_markup, markup_sheets
from mss_app.reading.containers.workbook import is_workbook, workbook_sheets


def open_sheets(file: File, score: HeaderScore, encoding: str | None) -> Iterator[Sheet]:
    """The content decides the format, since exports often carry the wrong extension."""
    if is_workbook(file):
        yield from workbook_sheets(file)
    elif is_markup(file):
        yield from markup_sheets(file, encoding)
    else:
        yield text_sheet(file, score, encoding)
