"""What lists and grids both come down to, and the faults that both can have."""

from dataclasses import dataclass

from mss_app.reading.cycles.when import When
from mss_app.reading.values.date_text import open_order
from simulation.messages import InputError, Message


@dataclass(frozen=True)
class Assignment:
    """One cell of a grid, or one row of a list."""

    file: str
    row: int
    label: str
    """The room of a schedule, or the specialty of a quota."""
    text: str
    when: When
    icu: bool = True
    kind: str | None = None
    """Whether a grid calls its labels rooms or specialties, if it does."""
    half: bool = False
    """Half a day, without saying which half."""
    alternates: bool = False
    """Its week was given as odd or even, which takes a cycle of two weeks or four."""

    def refusal(self, reason: Message) -> InputError:
        return at_row(self.file, self.row, reason)


def at_row(file: str, row: int, reason: Message) -> InputError:
    return InputError(
        Message("%(file)s, row %(row)d: %(reason)s", file=file, row=row, reason=reason)
    )


def unknown_day(text: str) -> Message:
    if open_order(text):
        return Message(
            "“%(value)s” does not show the order of day and month. Write the day as Mon or "
            "2025-02-03, or give the date order (--date-order).",
            value=text,
        )
    return Message("“%(value)s” is not a day. Write it as Mon, Monday or Montag.", value=text[:60])


def unknown_week(text: str) -> Message:
    return Message("“%(value)s” is not a week. Number the weeks from 1.", value=text[:60])
