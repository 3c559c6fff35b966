from dataclasses import dataclass
from datetime import UTC, date, datetime, tzinfo
from typing import Any


@dataclass(frozen=True)
class Report:
    """A stay as a source tells it. Times without a zone are the hospital's own."""

    icu_id: int
    in_time: datetime
    out_time: datetime | None = None
    case_id: str = ""
    admission_type: str = ""
    specialty_id: int | None = None
    leaves_on: date | None = None

    def fields(self, zone: tzinfo) -> dict[str, Any]:
        """Its part of a `Stay`."""
        in_time = aware(self.in_time, zone)
        return {
            "icu_id": self.icu_id,
            "in_time": in_time,
            # In the hour that repeats in autumn, a stay can seem to end before it began.
            "out_time": self.out_time and max(in_time, aware(self.out_time, zone)),
            "given_type": self.admission_type,
            "given_specialty_id": self.specialty_id,
        }


def aware(moment: datetime, zone: tzinfo) -> datetime:
    """In UTC, since two times of one zone are compared by their wall clocks."""
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC)
