"""Decides which column is what, from the names and from the first rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mss_app.reading.containers.files import Row
from mss_app.reading.tables import contents
from mss_app.reading.tables.header_words import mentions
from mss_app.reading.tables.headers import Form
from mss_app.reading.values import words

BY_USER = -1
"""The rank of a column that the user has mapped."""
_MANY_ROWS = 30
CATEGORIES = {
    "urgency": ("urgency", "emergency", "elective"),
    "status": ("status", "cancelled", "performed"),
}


class Claim(NamedTuple):
    """A column's name fits a field. The lower the rank, the better."""

    rank: int
    position: int
    field: str


@dataclass(frozen=True)
class Header:
    names: list[str]
    positions: dict[str, int]
    """By field."""
    clocks: dict[str, int]
    """By field: a second column that holds its time of day."""
    rivals: list[tuple[str, int]]
    """Columns whose names fit a field as well as that of the column which got it."""


def choose_columns(
    form: Form,
    names: list[str],
    claims: Sequence[Claim],
    unmapped: Sequence[int],
    sample: Sequence[Row],
) -> Header:
    """`unmapped` are the named columns that the user has said nothing about."""
    choice = _Choice(form, names, sample)
    for claim in sorted(claims, key=choice.order):
        choice.weigh(claim)
    if "urgency" in form.fields:
        choice.find_categories(unmapped)
        choice.drop_stand_ins()
    return choice.header


class _Choice:
    def __init__(self, form: Form, names: list[str], sample: Sequence[Row]) -> None:
        self.form, self.sample = form, sample
        self.header = Header(names, {}, {}, [])
        self.ranks: dict[str, int] = {}

    def cells(self, position: int) -> list[str]:
        return contents.cells_at(self.sample, position)

    def order(self, claim: Claim) -> tuple[int, ...]:
        """A column that holds the right thing goes before one that only has a better name."""
        return (
            claim.rank != BY_USER,
            not self._could_hold(claim),
            claim.rank,
            self._is_named_a_time(claim),
            claim.field == "specialty" and len(set(self.cells(claim.position))) == 1,
            claim.position,
        )

    def weigh(self, claim: Claim) -> None:
        rank, position, field = claim
        header, cells = self.header, self.cells(position)
        if position in header.positions.values():
            return
        if rank != BY_USER and self.form.setting and contents.hold_something_else(cells, field):
            return
        if field == "death" and rank != BY_USER and not self._tells_of_death(claim):
            return
        taken = field in header.positions
        if field in self.form.dated and (
            contents.are_clocks(cells) if cells else taken and self._is_named_a_time(claim)
        ):
            header.clocks.setdefault(field, position)
        elif not taken:
            header.positions[field], self.ranks[field] = position, rank
        elif rank == self.ranks[field] and field != "death" and self._could_hold(claim):
            chosen = self.cells(header.positions[field])
            # A few cells under the same name belong to a summary beside the table.
            if cells != chosen and len(cells) * 5 > len(chosen):
                header.rivals.append((field, position))

    def find_categories(self, unmapped: Sequence[int]) -> None:
        positions = self.header.positions
        wanted = {field for field, kin in CATEGORIES.items() if positions.keys().isdisjoint(kin)}
        if self.ranks.get("urgency", 0) > 0 and not contents.name_urgencies(
            self.cells(positions["urgency"])
        ):
            wanted.add("urgency")  # "Case type" or "Priority" may mean something else
        for position in unmapped:
            if wanted and position not in positions.values():
                field = contents.field_by_content(self.cells(position))
                if field in wanted:
                    self._forget(field)
                    positions[field] = position
                    wanted.remove(field)

    def drop_stand_ins(self) -> None:
        """Leaves out the columns that would only do if nothing better were there."""
        positions = self.header.positions
        if self.ranks.get("emergency", 0) > 0 and "urgency" in positions:
            self._forget("emergency")  # it is about the admission, not the surgery
        if (
            self.ranks.get("icu_days", 0) > 0
            and contents.are_answers(self.cells(positions["icu_days"]))
            and "icu_days" not in self.form.missing(positions.keys() - {"icu_days"})
        ):
            # "ICU stay" only says whether there was one.
            positions.setdefault("icu_patient", positions["icu_days"])
            self._forget("icu_days")
        if len(lone := positions.keys() & {"icu_in", "icu_out"}) == 1 and not self.form.missing(
            positions
        ):
            self._forget(lone.pop())
        for field in self.form.idle(positions):
            if self.ranks.get(field) != BY_USER:
                self._forget(field)

    def _could_hold(self, claim: Claim) -> bool:
        cells = self.cells(claim.position)
        if claim.field in self.form.dated:
            is_export_date = len(set(cells)) == 1 and len(cells) >= _MANY_ROWS
            return contents.have_dates(cells) and not is_export_date
        if claim.field == "specialty":  # its name goes before its code
            return not all(map(str.isdigit, cells))
        if claim.field == "case_id":  # not the place on the day's list
            return len(set(cells)) * 20 > len(cells)
        return bool(cells)

    def _tells_of_death(self, claim: Claim) -> bool:
        cells = self.cells(claim.position)
        if mentions(self.header.names[claim.position], "death"):
            return True
        return contents.name_deaths(cells) and not any(map(words.answer_of, set(cells)))

    def _is_named_a_time(self, claim: Claim) -> bool:
        name = self.header.names[claim.position]
        return (
            claim.field in self.form.dated and mentions(name, "time") and not mentions(name, "date")
        )

    def _forget(self, field: str) -> None:
        self.header.positions.pop(field, None)
        self.header.clocks.pop(field, None)
        self.header.rivals[:] = [rival for rival in self.header.rivals if rival[0] != field]
