"""The cells of a draft that are settled, so that optimising leaves them alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from mss_app.plans.content import Directory, PlanContent
from quotas import Limits, PinnedBlock, PlaceLimit
from simulation.schedule import Part


@dataclass(frozen=True)
class Pins:
    quotas: frozenset[tuple[int, int]] = frozenset()
    """Specialty id and day."""
    blocks: frozenset[tuple[int, int, str]] = frozenset()
    """Room id, day and part."""

    def __len__(self) -> int:
        return len(self.quotas) + len(self.blocks)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        quotas, blocks = stored.get("quotas", ()), stored.get("blocks", ())
        return cls(frozenset(map(tuple, quotas)), frozenset(map(tuple, blocks)))

    def to_json(self) -> dict[str, Any]:
        return {"quotas": sorted(self.quotas), "blocks": sorted(self.blocks)}

    def within(self, content: PlanContent) -> Self:
        """Only the pins that the plan can have: on blocks if its places follow them."""
        if content.follows_blocks:
            return type(self)(blocks=self.blocks & {block.slot for block in content.blocks})
        cells = {(specialty, day) for specialty in content.quotas for day in range(content.days)}
        return type(self)(quotas=self.quotas & cells)

    def added_to(self, limits: Limits, content: PlanContent, directory: Directory) -> Limits:
        """A pinned block takes the place of whatever the limits pin in its room on its day."""
        rooms, specialties = directory.rooms, directory.specialties
        places = (
            PlaceLimit(specialties[pk].name, (day,), content.row(pk)[day], content.row(pk)[day])
            for pk, day in sorted(self.quotas)
        )
        blocks = [
            PinnedBlock(
                rooms[b.room].name, b.day, specialties[b.specialty].name, Part(b.part), b.icu
            )
            for b in content.blocks
            if b.slot in self.blocks
        ]
        taken = {(block.room, block.day) for block in blocks}
        others = (pin for pin in limits.pinned_blocks if (pin.room, pin.day) not in taken)
        return replace(limits, places=(*limits.places, *places), pinned_blocks=(*others, *blocks))
