"""How two plans differ."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from mss_app.plans.content import Directory, PlanBlock, PlanContent
from mss_app.plans.premises import LIMITS
from quotas import Options
from simulation.messages import Message
from simulation.schedule import Part, day_name


@dataclass(frozen=True)
class Difference:
    where: Message
    before: Message | int
    after: Message | int

    @property
    def sentence(self) -> Message:
        return Message(
            "%(where)s: %(before)s → %(after)s",
            where=self.where,
            before=self.before,
            after=self.after,
        )


def side_by_side(
    before: PlanContent,
    after: PlanContent,
    week_one_before: date | None = None,
    week_one_after: date | None = None,
) -> tuple[PlanContent, PlanContent]:
    """Both over the same weeks of the calendar, which start with a week 1 of `after`."""
    if week_one_before and week_one_after:
        before = before.shifted((week_one_after - week_one_before).days // 7)
    weeks = math.lcm(before.weeks, after.weeks)
    return before.repeated(weeks), after.repeated(weeks)


def quota_differences(
    before: PlanContent, after: PlanContent, directory: Directory
) -> list[Difference]:
    """The two plans must have been put `side_by_side`."""
    return [
        Difference(_cell(specialty.name, day, after.weeks), old, new)
        for pk, specialty in directory.specialties.items()
        for day, (old, new) in enumerate(zip(before.row(pk), after.row(pk), strict=True))
        if old != new
    ]


def block_differences(
    before: PlanContent, after: PlanContent, directory: Directory
) -> list[Difference]:
    """By room and day. The places of a block follow from the history, and are left out."""
    if not after.follows_blocks:
        before = before.untyped()
    old, new = _by_room_and_day(before), _by_room_and_day(after)
    return [
        Difference(
            _cell(directory.rooms[room].name, day, after.weeks),
            _holders(old[room, day], directory),
            _holders(new[room, day], directory),
        )
        for room, day in sorted({*old, *new})
        if old[room, day] != new[room, day]
    ]


def standby_differences(
    before: PlanContent, after: PlanContent, directory: Directory
) -> list[Difference]:
    old, new = before.standby, after.standby
    if not (old and new):
        return []
    pairs: list[tuple[Message, Message | float, Message | float]] = [
        *(
            (
                Message("Level of %(icu)s", icu=icu.name),
                old.levels.get(pk, 0),
                new.levels.get(pk, 0),
            )
            for pk, icu in directory.icus.items()
        ),
        (Message("Working days of notice"), old.notice, new.notice),
        (
            Message("Patients who can come at short notice"),
            _share(old.short_notice_chance),
            _share(new.short_notice_chance),
        ),
    ]
    return [Difference(where, _short(was), _short(now)) for where, was, now in pairs if was != now]


def limit_differences(before: Options, after: Options) -> list[Difference]:
    def shown(name: str, options: Options) -> Message:
        value = getattr(options, name)
        return _short(value) if name.endswith("_days") else _share(value)

    return [
        Difference(label, shown(name, before), shown(name, after))
        for name, label in LIMITS.items()
        if getattr(before, name) != getattr(after, name)
    ]


def _short(value: Message | float) -> Message:
    return value if isinstance(value, Message) else Message("%(number)g", number=value)


def _share(share: float) -> Message:
    return Message("%(number)g%%", number=round(100 * share, 1))


def _cell(name: str, day: int, weeks: int) -> Message:
    return Message("%(name)s, %(day)s", name=name, day=day_name(day, weeks))


def _by_room_and_day(content: PlanContent) -> dict[tuple[int, int], list[PlanBlock]]:
    cells = defaultdict(list)
    for b in sorted(content.blocks):
        cells[b.room, b.day].append(PlanBlock(*b.slot, b.specialty, b.icu))
    return cells


def _holders(blocks: list[PlanBlock], directory: Directory) -> Message:
    if not blocks:
        return Message("no block")
    first, *second = (_holder(block, directory) for block in blocks)
    return Message("%(first)s and %(second)s", first=first, second=second[0]) if second else first


def _holder(block: PlanBlock, directory: Directory) -> Message:
    name = directory.specialties[block.specialty].name
    holder = {
        Part.FULL: Message("%(specialty)s", specialty=name),
        Part.MORNING: Message("%(specialty)s in the morning", specialty=name),
        Part.AFTERNOON: Message("%(specialty)s in the afternoon", specialty=name),
    }[Part(block.part)]
    return holder if block.icu else Message("%(block)s (ward block)", block=holder)
