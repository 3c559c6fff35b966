from dataclasses import dataclass
from datetime import date, datetime

from mss_app.census.state import IcuState
from mss_app.hospital.models import Unit

LIKELY, POSSIBLE = 0.5, 0.2


def risk(chance: float | None) -> str | None:
    """`likely`, `possible` or `low`."""
    if chance is None:
        return None
    return "likely" if chance >= LIKELY else "possible" if chance >= POSSIBLE else "low"


@dataclass(frozen=True)
class OutlookDay:
    date: date
    beds: int | None
    """Those that are open. Without beds there are no chances either."""
    booked: int
    open_places: int
    expected: float
    low: int
    high: int
    """Patients at the midnight that ends the day, if all who are booked come."""
    chance_above_beds: float | None
    put_off: float | None
    """The chance that a planned patient finds no bed."""
    no_bed: float | None
    """The same, if one more is booked."""
    committed: float
    """The day's bookings, and those expected to stay through it: what a standby level limits."""

    @property
    def put_off_risk(self) -> str | None:
        return risk(self.put_off)

    @property
    def no_bed_risk(self) -> str | None:
        return risk(self.no_bed)

    @property
    def above_beds_risk(self) -> str | None:
        return risk(self.chance_above_beds)

    @property
    def risk(self) -> str | None:
        """Of trouble of either kind: a patient put off, or more patients than beds."""
        chances = [each for each in (self.put_off, self.chance_above_beds) if each is not None]
        return risk(max(chances, default=None))


@dataclass(frozen=True)
class Outlook:
    state: IcuState
    days: dict[date, OutlookDay]
    """From today on."""

    @property
    def icu(self) -> Unit:
        return self.state.icu

    @property
    def as_of(self) -> datetime | None:
        """`None` without a census: history and bookings are then all that the forecast has."""
        return self.state.as_of

    @property
    def stale(self) -> bool:
        return self.state.stale
