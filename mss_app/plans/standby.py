"""What a standby plan has beside its table of guaranteed places."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class Standby:
    levels: dict[int, float]
    """By the ICU's id: extra places open while its expected occupancy stays within the level."""
    notice: int = 2
    """The working days ahead at which they open."""
    short_notice_chance: float = 0.5
    """The assumed chance that a waiting patient can come at that notice."""

    @classmethod
    def from_json(cls, stored: Mapping[str, Any] | None) -> Self | None:
        if stored is None:
            return None
        levels = {int(icu): level for icu, level in stored["levels"].items()}
        return cls(levels, stored["notice"], stored["short_notice_chance"])

    def by_name(self, icu_ids: Mapping[str, int]) -> dict[str, Any]:
        levels = {name: self.levels[pk] for name, pk in icu_ids.items() if pk in self.levels}
        return vars(self) | {"levels": levels}

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"levels": {str(icu): level for icu, level in self.levels.items()}}
