"""A plan in its densest form, with the whole cycle in one table, to fit one sheet of paper."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from mss_app.plans.content import Directory, PlanBlock, PlanContent
from mss_app.plans.presentation.sheet import colours
from mss_app.runs.presentation.parts import Cell, Table, days_by_week, row, specialty_cell, weekday
from simulation.schedule import Part

LETTERS = 3
ICU_MARK, FREE_HALF = "*", "–"


@dataclass(frozen=True)
class Paper:
    content: PlanContent
    directory: Directory
    with_rooms: bool

    @cached_property
    def days(self) -> list[int]:
        weeks = days_by_week(self.content.days_in_use(), self.content.days)
        return [day for week in weeks for day in week]

    @property
    def weeks(self) -> range:
        return range(1, self.content.weeks + 1)

    @property
    def days_a_week(self) -> int:
        return len(self.days) // self.content.weeks

    def quotas(self) -> Table:
        content, tints = self.content, colours(self.directory)

        def head(pk: int) -> Cell:
            name = self.directory.specialties[pk].name
            label = self._labels[pk] if self.with_rooms else name
            return Cell(name, specialty_cell(name, tints).style, "" if label == name else label)

        def cells(places: list[int]) -> list[Cell]:
            by_day = [Cell(str(places[d]), f"shade-{min(places[d], 1)}") for d in self.days]
            return [*by_day, Cell(str(sum(places)))]

        totals = [sum(day) for day in zip(*content.quotas.values(), strict=True)]
        return Table(
            _("ICU places"),
            [_("Specialty"), *self._day_names(), _("All")],
            [row(head(pk), cells(content.row(pk))) for pk in self._labels],
            row(_("All"), map(str, [*(totals[day] for day in self.days), sum(totals)])),
            style="places",
        )

    @cached_property
    def rooms(self) -> Table | None:
        if not (self.with_rooms and self.content.blocks):
            return None
        cells = defaultdict(list)
        for block in sorted(self.content.blocks):
            cells[block.room, block.day].append(block)
        rooms = [room for pk, room in self.directory.rooms.items() if pk in self.content.room_ids]
        return Table(
            _("Rooms by day"),
            [_("Room"), *self._day_names()],
            [row(r.name, [self._room_day(cells[r.pk, day]) for day in self.days]) for r in rooms],
            style="rooms",
        )

    def key(self) -> str:
        """What the marks in the table of rooms mean."""
        if not self.rooms:
            return ""
        marks = [_("* marks an ICU block.")] if self.content.has_ward_blocks else []
        if any(block.part != Part.FULL for block in self.content.blocks):
            marks.append(_("A divided day reads morning / afternoon."))
        return " ".join(marks)

    def _day_names(self) -> list[str]:
        return [weekday(day)[: LETTERS if self.content.weeks == 1 else 2] for day in self.days]

    @cached_property
    def _labels(self) -> dict[int, str]:
        """Names where the columns have room for them, else short forms that all differ."""
        listed = {
            pk: s for pk, s in self.directory.specialties.items() if pk in self.content.quotas
        }
        if self.content.weeks == 1:
            return {pk: each.name for pk, each in listed.items()}
        short = {pk: each.code or each.name[:LETTERS].upper() for pk, each in listed.items()}
        forms = list(short.values())
        return {
            pk: form if forms.count(form) == 1 else f"{form[0]}{number}"
            for number, (pk, form) in enumerate(short.items(), start=1)
        }

    def _room_day(self, blocks: list[PlanBlock]) -> Cell:
        typed = self.content.has_ward_blocks
        texts = {b.part: self._labels[b.specialty] + ICU_MARK * (typed and b.icu) for b in blocks}
        if not blocks:
            return Cell("")
        if Part.FULL not in texts:
            halves = (texts.get(half, FREE_HALF) for half in (Part.MORNING, Part.AFTERNOON))
            return Cell(" / ".join(halves))
        colour = self.directory.specialties[blocks[0].specialty].colour
        return Cell(texts[Part.FULL], f"colour-{colour}" + " icu" * (typed and blocks[0].icu))
