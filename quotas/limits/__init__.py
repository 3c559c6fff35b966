"""The limits that a manager puts on every optimisation. Days count from 0, as in `Block`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from simulation.schedule import Part


@dataclass(frozen=True)
class PinnedBlock:
    """A block that stays where it is, with its type if `icu` is given."""

    room: str
    day: int
    specialty: str
    part: Part = Part.FULL
    icu: bool | None = None


@dataclass(frozen=True)
class PlaceLimit:
    """Bounds on a specialty's ICU places on each of some days.

    Equal bounds pin a quota, and a maximum of 0 keeps ICU patients off those days.
    """

    specialty: str
    days: tuple[int, ...]
    minimum: int = 0
    maximum: int | None = None


@dataclass(frozen=True)
class Limits:
    pinned_blocks: tuple[PinnedBlock, ...] = ()
    places: tuple[PlaceLimit, ...] = ()
    daily_icu_total: Mapping[int, int] = field(default_factory=dict)
    """The most ICU places of all specialties together, by day."""
    rooms: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The only rooms that a specialty may use."""
    max_moved_blocks: float | None = None
    max_blocks_per_day: Mapping[str, float] = field(default_factory=dict)
    """By specialty, in place of its present daily maximum."""
    rooms_per_day: Mapping[int, int] = field(default_factory=dict)
    """By day, in place of the number of rooms in use now."""
    max_delay_days: Mapping[str, float] = field(default_factory=dict)
    """By specialty, in place of `Options.max_delay_days`."""


NO_LIMITS = Limits()
