"""What a plan says. It refers to specialties and rooms by id, and so survives renaming."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import add
from typing import Any, Self

from mss_app.hospital.models import Room, Specialty, Unit
from mss_app.plans.models import PlanQuota, PublishedPlan
from mss_app.plans.standby import Standby
from quotas import Policy
from simulation.schedule import Block, Part, Schedule

Quotas = dict[int, list[int]]
"""ICU places by specialty id and day of the cycle."""


@dataclass(frozen=True, order=True)
class PlanBlock:
    room: int
    day: int
    part: str
    specialty: int
    icu: bool = True
    places: int = 0

    @property
    def slot(self) -> tuple[int, int, str]:
        return self.room, self.day, self.part


@dataclass(frozen=True)
class Directory:
    """All specialties and rooms by id, in the order of display, retired ones included."""

    specialties: dict[int, Specialty]
    rooms: dict[int, Room]

    @classmethod
    def load(cls) -> Self:
        specialties = sorted(Specialty.objects.all(), key=lambda each: each.name.casefold())
        return cls({each.pk: each for each in specialties}, Room.objects.in_bulk())

    @property
    def specialty_ids(self) -> dict[str, int]:
        return {each.name: pk for pk, each in self.specialties.items()}

    @property
    def room_ids(self) -> dict[str, int]:
        return {each.name: pk for pk, each in self.rooms.items()}

    @cached_property
    def icus(self) -> dict[int, Unit]:
        return Unit.objects.filter(is_icu=True).in_bulk()

    @property
    def icu_ids(self) -> dict[str, int]:
        return {each.name: pk for pk, each in self.icus.items()}

    @property
    def active(self) -> list[int]:
        return [pk for pk, each in self.specialties.items() if not each.retired]

    @property
    def heirs(self) -> dict[int, int]:
        """The specialty in use that each one stands for: itself, or the one that it has joined."""
        active = set(self.active)
        heirs = {pk: each.merged_into_id or pk for pk, each in self.specialties.items()}
        return {pk: heir for pk, heir in heirs.items() if heir in active}


@dataclass(frozen=True)
class PlanContent:
    policy: Policy
    weeks: int
    quotas: Quotas
    blocks: tuple[PlanBlock, ...] = ()
    standby: Standby | None = None
    """Only with `Policy.STANDBY`. The quotas are then the guaranteed places."""

    @property
    def days(self) -> int:
        return 7 * self.weeks

    @property
    def follows_blocks(self) -> bool:
        """Whether the ICU places are those of the ICU blocks, rather than numbers of their own."""
        return not self.policy.has_quotas

    @property
    def places_per_week(self) -> float:
        return sum(map(sum, self.quotas.values())) / self.weeks

    @cached_property
    def has_ward_blocks(self) -> bool:
        return not all(block.icu for block in self.blocks)

    @cached_property
    def room_ids(self) -> frozenset[int]:
        return frozenset(block.room for block in self.blocks)

    def days_in_use(self) -> set[int]:
        """Those with a block or a quota."""
        with_quota = {day for row in self.quotas.values() for day, n in enumerate(row) if n}
        return with_quota | {block.day for block in self.blocks}

    @classmethod
    def of_version(cls, plan: PublishedPlan) -> Self:
        return cls._of_rows(plan, plan.quotas.values_list("specialty", "day", "places"))

    @classmethod
    def of_versions(cls, pks: Collection[int]) -> dict[int, Self]:
        """By the plans' ids, in two queries."""
        rows = defaultdict(list)
        quotas = PlanQuota.objects.filter(plan__in=pks)
        for pk, *row in quotas.values_list("plan", "specialty", "day", "places"):
            rows[pk].append(row)
        plans = PublishedPlan.objects.filter(pk__in=pks).defer("assumptions", "figures")
        return {plan.pk: cls._of_rows(plan, rows[plan.pk]) for plan in plans}

    @classmethod
    def _of_rows(cls, plan: PublishedPlan, rows: Iterable[Sequence[int]]) -> Self:
        quotas: Quotas = {}
        for specialty, day, places in rows:
            quotas.setdefault(specialty, [0] * 7 * plan.weeks)[day] = places
        blocks = tuple(PlanBlock(**block) for block in plan.blocks)
        return cls(Policy(plan.policy), plan.weeks, quotas, blocks, plan.standby_rule)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        quotas = {int(specialty): list(row) for specialty, row in stored["quotas"].items()}
        blocks = tuple(PlanBlock(**block) for block in stored["blocks"])
        standby = Standby.from_json(stored.get("standby"))
        return cls(Policy(stored["policy"]), stored["weeks"], quotas, blocks, standby)

    def to_json(self) -> dict[str, Any]:
        return {
            "policy": self.policy.value,
            "weeks": self.weeks,
            "quotas": {str(specialty): row for specialty, row in self.quotas.items()},
            "blocks": [vars(block).copy() for block in sorted(self.blocks)],
            **({"standby": self.standby.to_json()} if self.standby else {}),
        }

    def with_standby(self, standby: Standby | None) -> Self:
        """As a table of quotas, with standby places or without."""
        return replace(self, policy=Policy.STANDBY if standby else Policy.QUOTAS, standby=standby)

    def row(self, specialty: int) -> list[int]:
        return self.quotas.get(specialty) or [0] * self.days

    def table(self, directory: Directory) -> dict[str, list[int]]:
        """The quotas by the specialties' present names."""
        specialties = directory.specialties.items()
        return {each.name: self.quotas[pk] for pk, each in specialties if pk in self.quotas}

    def schedule(self, directory: Directory) -> Schedule:
        rooms, specialties = directory.rooms, directory.specialties
        blocks = (
            Block(rooms[b.room].name, b.day, specialties[b.specialty].name, Part(b.part), b.icu)
            for b in sorted(self.blocks)
        )
        return Schedule(tuple(blocks), self.weeks)

    def still_in_use(self, directory: Directory) -> Self:
        """With merged specialties joined, and without what was retired or deleted."""
        heirs = directory.heirs
        quotas: Quotas = {}
        for pk, row in self.quotas.items():
            if heir := heirs.get(pk):
                quotas[heir] = [*map(add, row, quotas.get(heir, [0] * self.days))]
        blocks = (
            block if heir == block.specialty else replace(block, specialty=heir)
            for block in self.blocks
            if (heir := heirs.get(block.specialty)) and block.room in directory.rooms
        )
        return replace(self, quotas=quotas, blocks=tuple(blocks))

    def untyped(self) -> Self:
        """With every block open to ICU patients, as in a schedule."""
        return replace(self, blocks=tuple(replace(block, icu=True) for block in self.blocks))

    def repeated(self, weeks: int) -> Self:
        """The same plan, written out for a cycle that is a multiple of its own."""
        if weeks == self.weeks:
            return self
        times = weeks // self.weeks
        quotas = {specialty: row * times for specialty, row in self.quotas.items()}
        blocks = (replace(b, day=b.day + n * self.days) for n in range(times) for b in self.blocks)
        return replace(self, weeks=weeks, quotas=quotas, blocks=tuple(blocks))

    def shifted(self, weeks: int) -> Self:
        """The same plan, told from the week that comes `weeks` after its week 1."""
        days = 7 * weeks % self.days
        quotas = {specialty: row[days:] + row[:days] for specialty, row in self.quotas.items()}
        blocks = (replace(block, day=(block.day - days) % self.days) for block in self.blocks)
        return replace(self, quotas=quotas, blocks=tuple(blocks))

    def sized(self, max_per_block: Mapping[int, int]) -> Self:
        """With each block's places worked out and, where they follow the blocks, the quotas.

        A block of a specialty with no known maximum holds its even share of the day's quota or,
        where the quota follows from it, keeps its places.
        """
        same_day = Counter((block.specialty, block.day) for block in self.blocks)

        def places(block: PlanBlock) -> int:
            if most := max_per_block.get(block.specialty):
                return Block("", block.day, "", Part(block.part)).places(most)
            if self.follows_blocks:
                return block.places
            quota = self.row(block.specialty)[block.day]
            return math.ceil(quota / same_day[block.specialty, block.day])

        sized = replace(self, blocks=tuple(replace(b, places=places(b)) for b in self.blocks))
        if not self.follows_blocks:
            return sized.untyped()
        icu_blocks = [block for block in sized.blocks if block.icu]
        specialties = [*self.quotas, *(block.specialty for block in self.blocks)]
        return replace(sized, quotas=places_of(icu_blocks, specialties, self.days))


def places_of(blocks: Iterable[PlanBlock], specialties: Sequence[int], days: int) -> Quotas:
    table = {specialty: [0] * days for specialty in specialties}
    for block in blocks:
        table.setdefault(block.specialty, [0] * days)[block.day] += block.places
    return table


def blocks_of(
    schedule: Schedule, specialty_ids: Mapping[str, int], room_ids: Mapping[str, int]
) -> tuple[PlanBlock, ...]:
    blocks = (
        PlanBlock(room_ids[b.room], b.day, b.part.value, specialty_ids[b.specialty], b.icu)
        for b in schedule.blocks
    )
    return tuple(sorted(blocks))
