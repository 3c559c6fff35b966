"""Tables, sentences and progress in a terminal."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO

from rich import box
from rich.console import Console
from rich.progress import BarColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as ProgressBar
from rich.table import Table as RichTable
from rich.text import Text

from mss_app.runs.presentation.parts import Cell, Row, Table
from quotas.progress import Progress
from simulation.messages import Message

WIDTH_OF_A_FILE = 120
HEADING_WIDTH = 12
STYLES = {
    "good": "green",
    "warn": "yellow",
    "bad": "red",
    "muted": "dim",
    "shade-0": "dim",
    "sum": "bold",
}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_PLAIN = str.maketrans("−–“”·", '--""-')


class Terminal:
    """All text is shown as it is: neither rich nor the terminal takes any of it for an order."""

    def __init__(self, file: IO[str]) -> None:
        width = None if file.isatty() else WIDTH_OF_A_FILE
        self.console = Console(file=file, width=width, markup=False, emoji=False, highlight=False)

    def heading(self, title: str) -> None:
        self.console.print(self._text(title, "bold cyan"), end="\n\n")

    def paragraph(self, sentences: Iterable[str], style: str = "") -> None:
        self.console.print(
            self._text(" ".join(sentences), style),
            end="\n\n",
            soft_wrap=not self.console.is_terminal,
        )

    def line(self, text: str, style: str = "") -> None:
        self.console.print(self._text(text, style), soft_wrap=True)

    def table(self, table: Table, *, captioned: bool = True) -> None:
        if captioned:
            self.line(table.caption, "bold")
        drawn = RichTable(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
        )
        for index, name in enumerate(table.columns):
            left = index == 0 or table.style == "words"
            # The headings of figures give way before the names do.
            lines = [name] if left else textwrap.wrap(name, HEADING_WIDTH, break_long_words=False)
            heading = Text("\n").join(map(self._text, lines))
            drawn.add_column(heading, justify="left" if left else "right", overflow="fold")
        gap = "\n" if table.style == "stacked" else " "
        for row in table.rows:
            drawn.add_row(*self._cells(row, gap), style="bold" if row.style == "marked" else "")
        if table.totals:
            drawn.add_row(*self._cells(table.totals), style="bold")
        self.console.print(drawn)
        self.console.line()

    @contextmanager
    def progress(self) -> Iterator[Progress]:
        """A bar on a screen. A log gets one line for each step."""
        if not self.console.is_interactive:
            yield self._step_log()
            return
        step_column = TextColumn("{task.description}", markup=False)
        columns = (BarColumn(24), TaskProgressColumn(), TimeElapsedColumn(), step_column)
        with ProgressBar(*columns, console=self.console, transient=True) as bar:
            task = bar.add_task("", total=1)
            yield lambda done, step: bar.update(
                task, completed=done, description=self._text(str(step)).plain
            )

    def _step_log(self) -> Progress:
        seen = set()

        def log(done: float, step: Message) -> None:
            if step not in seen:
                seen.add(step)
                self.line(f"{done:4.0%} {step}")

        return log

    def _cells(self, row: Row, gap: str = " ") -> Iterator[Text]:
        return (self._cell(cell, gap) for cell in (row.head, *row.cells))

    def _cell(self, cell: Cell, gap: str) -> Text:
        text = self._text(cell.text, STYLES.get(cell.style, ""))
        if not cell.note:
            return text
        return Text.assemble(text, gap, self._text(f"({cell.note.strip('()')})", "dim"))

    def _text(self, text: str, style: str = "") -> Text:
        # A plain minus can be pasted into a spreadsheet.
        text, encoding = _CONTROL.sub(" ", text).replace("−", "-"), self.console.encoding
        if not encoding.startswith("utf"):
            text = text.translate(_PLAIN)
        return Text(text.encode(encoding, "replace").decode(encoding), style)
