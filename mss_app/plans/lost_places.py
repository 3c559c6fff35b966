"""A published plan never changes, but a cleared block takes its places with it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from django.db.models import F

from mss_app.accounts.actors import Actor
from mss_app.hospital.models import Setup
from mss_app.hospital.schedule import Slot, stored_slots
from mss_app.plans.content import PlanContent
from mss_app.plans.in_force import terms
from mss_app.plans.models import LostPlaces, PublishedPlan
from mss_app.plans.signals import places_lost
from simulation.cycles import cycle_day
from simulation.schedule import MOST_PLACES, Block, Part


def lost_places(since: date) -> list[LostPlaces]:
    """Those that bear on the days from `since` on."""
    # Every booking asks this, and the ORM takes longer to word it than the database to answer.
    query = 'SELECT * FROM plans_lostplaces WHERE "last" IS NULL OR "last" >= %s'
    return list(LostPlaces.objects.raw(query, [since.isoformat()]))


def follow_schedule(
    before: Sequence[Slot], weeks_before: int, since: date, by: Actor, **_signal: object
) -> None:
    """Work the losses out anew from `since` on. Earlier days keep theirs."""
    setup, known = Setup.load(), lost_places(since)
    old, new = _Blocks.of(before, weeks_before), _Blocks.of(stored_slots(), setup.cycle_weeks)
    found = [
        row
        for term in terms(PublishedPlan.objects.defer("assumptions", "figures"))
        if (term.last_day or date.max) >= max(since, term.plan.first_day)
        for row in _losses(term.plan, setup, old, new, known, since)
    ]
    ended = LostPlaces.objects.filter(pk__in=[row.pk for row in known])
    ended.update(last=since - timedelta(days=1))
    ended.filter(last__lt=F("first")).delete()
    LostPlaces.objects.bulk_create(found)
    if found or known:
        places_lost.send(LostPlaces, by=by)


def inherit_losses(plan: PublishedPlan) -> None:
    """A new version that still counts on a cleared block does not bring its places back."""
    if known := lost_places(plan.first_day):
        setup, content = Setup.load(), PlanContent.of_version(plan)
        stored = _Blocks.of(stored_slots(), setup.cycle_weeks)
        counted_on = {(block.specialty, block.day) for block in content.blocks}
        LostPlaces.objects.bulk_create(
            row
            for row in _losses(plan, setup, stored, stored, known, plan.first_day)
            if (row.specialty_id, plan.cycle_day(row.first)) in counted_on
        )


@dataclass(frozen=True)
class _Blocks:
    weeks: int
    by_day: dict[tuple[int, int], list[Slot]] = field(default_factory=lambda: defaultdict(list))

    @classmethod
    def of(cls, slots: Sequence[Slot], weeks: int) -> "_Blocks":
        blocks = cls(weeks)
        for slot in slots:
            blocks.by_day[slot.specialty, slot.day].append(slot)
        return blocks

    def on(self, specialty: int, day: date, week_one: date) -> list[Slot]:
        return self.by_day[specialty, cycle_day(day, week_one, self.weeks)]


def _losses(
    plan: PublishedPlan,
    setup: Setup,
    old: _Blocks,
    new: _Blocks,
    known: Sequence[LostPlaces],
    since: date,
) -> Iterator[LostPlaces]:
    content, week_one = PlanContent.of_version(plan), setup.week_one or plan.week_one
    every = math.lcm(content.days, 7 * old.weeks, 7 * new.weeks, *(r.every_days for r in known))
    for specialty in content.quotas:
        earlier = [row for row in known if specialty == _heir(row)]
        for day in (since + timedelta(days=offset) for offset in range(every)):
            left = new.on(specialty, day, week_one)
            if _size(left) < _size(old.on(specialty, day, week_one)):
                starts = since
            elif pending := [row.first for row in earlier if row.recurs_on(day)]:
                starts = max(since, min(pending))
            else:
                continue
            places = _places(left, content, specialty, plan.cycle_day(day))
            if not left or places < content.row(specialty)[plan.cycle_day(day)]:
                first = starts + timedelta(days=(day - starts).days % every)
                yield LostPlaces(
                    plan=plan, specialty_id=specialty, places=places, first=first, every_days=every
                )


def _heir(row: LostPlaces) -> int:
    return row.specialty.merged_into_id or row.specialty_id


def _size(slots: Sequence[Slot]) -> float:
    return sum(_plain(slot.part).size for slot in slots)


def _places(slots: Sequence[Slot], content: PlanContent, specialty: int, day: int) -> int:
    """What they hold, by the plan's own measure of a block. Its ward blocks hold none."""
    own = [block for block in content.blocks if block.specialty == specialty]
    for_wards = {(block.room, block.part) for block in own if block.day == day and not block.icu}
    whole = max((block.places for block in own if block.part == Part.FULL), default=0)
    whole = whole or 2 * max((block.places for block in own), default=0)
    return sum(
        _plain(slot.part).places(whole or MOST_PLACES)
        for slot in slots
        if (slot.room, slot.part) not in for_wards
    )


def _plain(part: str) -> Block:
    return Block("", 0, "", Part(part))
