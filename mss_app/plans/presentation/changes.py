"""Two plans, with what differs between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from mss_app.plans.content import Directory, PlanContent
from mss_app.plans.differences import block_differences, side_by_side, standby_differences
from mss_app.plans.presentation.sheet import colours
from mss_app.refusals import translate
from mss_app.runs.presentation.parts import (
    Cell,
    Row,
    Table,
    days_by_week,
    in_week,
    row,
    specialty_cell,
    weekday,
)
from mss_app.runs.presentation.words import short_number
from simulation.messages import Message


@dataclass(frozen=True)
class Changes:
    before: PlanContent
    after: PlanContent
    directory: Directory

    @classmethod
    def between(
        cls,
        before: PlanContent,
        after: PlanContent,
        directory: Directory,
        week_one_before: date | None = None,
        week_one_after: date | None = None,
    ) -> "Changes":
        return cls(*side_by_side(before, after, week_one_before, week_one_after), directory)

    @property
    def specialties(self) -> list[int]:
        """Those whose quotas differ."""
        return [
            pk for pk in self.directory.specialties if self.before.row(pk) != self.after.row(pk)
        ]

    def sentences(self) -> list[str]:
        found = [self._of_specialty(pk) for pk in self.specialties]
        if self.before.follows_blocks and not self.after.follows_blocks:
            found.insert(0, _("Daily quotas take the place of block types."))
        elif self.after.follows_blocks and not self.before.follows_blocks:
            found.insert(0, _("Block types take the place of daily quotas."))
        elif bool(self.before.standby) != bool(self.after.standby):
            added = _("Standby places take the place of the pool.")
            found.insert(
                0, added if self.after.standby else _("There are no standby places any more.")
            )
        standby = standby_differences(self.before, self.after, self.directory)
        found += (translate(each.sentence) for each in standby)
        if count := len(self._blocks()):
            sentence = ngettext(
                "%(count)d block is different.", "%(count)d blocks are different.", count
            )
            found.append(sentence % {"count": count})
        return found

    def quota_tables(self) -> list[Table]:
        """The weeks and specialties that differ, with the earlier figure below a changed one."""
        before, after, tints = self.before, self.after, colours(self.directory)
        listed = {
            pk: specialty_cell(specialty.name, tints)
            for pk, specialty in self.directory.specialties.items()
            if pk in before.quotas or pk in after.quotas
        }

        def line(head: str | Cell, specialties: Sequence[int], days: Sequence[int]) -> Row:
            old, new = (
                [sum(plan.row(pk)[day] for pk in specialties) for day in days]
                for plan in (before, after)
            )
            return row(head, [*map(_changed, old, new), _changed(sum(old), sum(new), "sum")])

        def differs(pk: int, days: Sequence[int]) -> bool:
            return any(before.row(pk)[day] != after.row(pk)[day] for day in days)

        return [
            Table(
                in_week(_("Changed ICU places"), days, after.days),
                [_("Specialty"), *map(weekday, days), _("Week")],
                [line(head, [pk], days) for pk, head in listed.items() if differs(pk, days)],
                line(_("All specialties"), list(listed), days),
                style="by-day changes",
            )
            for days in days_by_week(before.days_in_use() | after.days_in_use(), after.days)
            if any(differs(pk, days) for pk in listed)
        ]

    def block_table(self) -> Table | None:
        rows = self._blocks()
        columns = [_("Room and day"), _("Before"), _("After")]
        return Table(_("Blocks that differ"), columns, rows, style="words") if rows else None

    def _blocks(self) -> list[Row]:
        if not (self.before.blocks and self.after.blocks):
            return []
        return [
            row(translate(each.where), map(_text, (each.before, each.after)))
            for each in block_differences(self.before, self.after, self.directory)
        ]

    def _of_specialty(self, pk: int) -> str:
        old, new = (
            short_number(round(sum(plan.row(pk)) / plan.weeks, 2))
            for plan in (self.before, self.after)
        )
        if old == new:
            sentence = _("%(specialty)s: as many places, on other days.")
        else:
            sentence = _("%(specialty)s: %(old)s → %(new)s places a week.")
        return sentence % {"specialty": self.directory.specialties[pk].name, "old": old, "new": new}


def _changed(old: int, new: int, style: str = "") -> Cell:
    if old == new:
        return Cell(str(new), style)
    direction = "raised" if new > old else "lowered"
    return Cell(str(new), f"{style} {direction}", _("was %(places)d") % {"places": old})


def _text(value: Message | int) -> str:
    return translate(value) if isinstance(value, Message) else str(value)
