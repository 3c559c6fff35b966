"""Who is in the ICU, and who is to come."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from simulation.icu_log import AdmissionType


@dataclass(frozen=True)
class Patient:
    came: date
    """Or is booked for."""
    admission_type: str = AdmissionType.ELECTIVE
    specialty: str = ""
    leaves: date | None = None
    """As the ICU has entered it. It is believed until it has passed."""
    nights: int | None = None
    """As the surgeon expects them. The stay scatters around this."""
    chance: float = 1.0
    """Below 1 for an open place, which may stay empty."""


@dataclass(frozen=True)
class State:
    """The ICU at one moment, by the hospital's clock."""

    as_of: datetime
    patients: Sequence[Patient] = ()
    counted: int = 0
    """Further patients, of whom only the number is known."""
    leaving: int | None = None
    """How many of the counted ones leave on that day, if the ICU has said who leaves. Then all
    others stay."""
