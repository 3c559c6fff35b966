"""Builds a sheet from cells that come one by one, each with its place."""

from mss_app.reading.containers import files
from mss_app.reading.containers.files import Merged, Row, Sheet


class Cells:
    def __init__(self, file: str, title: str = "") -> None:
        self.file, self.title = file, title
        self._rows: list[Row] = []
        self._height = self._width = 0

    def put(self, row: int, column: int, text: str, rows: int = 1, columns: int = 1) -> None:
        """A cell that may cover several `rows` and `columns`."""
        if rows == columns == 1:
            self.fill(row, column, text)
        else:
            columns = min(columns, max(files.MAX_COLUMNS - column, 1))
            self._write(row, column, Merged(text), rows, columns)
            self._rows[row][column] = text

    def fill(self, row: int, column: int, text: str, rows: int = 1, columns: int = 1) -> None:
        """The same text in several cells. Empty ones cost nothing, however many they are."""
        if text:
            self._write(row, column, text, rows, columns)

    def next_free(self, row: int, column: int) -> int:
        """The first column from here on that no earlier cell covers."""
        cells = self._rows[row] if row < len(self._rows) else []
        while column < len(cells) and isinstance(cells[column], Merged):
            column += 1
        return column

    def sheet(self) -> Sheet:
        rows = (row + [""] * (self._width - len(row)) for row in self._rows)
        return Sheet(self.file, rows, self.title)

    def _write(self, row: int, column: int, text: str, rows: int, columns: int) -> None:
        bottom, right = row + rows, column + columns
        if bottom > self._height or right > self._width:
            self._height, self._width = max(self._height, bottom), max(self._width, right)
            files.check_shape(self.file, rows=self._height - 1, columns=self._width)
            files.check_extent(self.file, self._height * self._width)
            self._rows += ([] for _ in range(len(self._rows), bottom))
        for cells in self._rows[row:bottom]:
            cells += [""] * (column - len(cells))
            cells[column:right] = [text] * columns


def count_in(text: str | None, default: int = 1) -> int:
    """An attribute that should be a positive number."""
    return max(int(text), 1) if text and text.isdecimal() and len(text) < 12 else default
