"""How the apps above learn of the census. All are sent inside the transaction, and only when
something has really changed. A change of stays is sent under `lock_census`."""

from dataclasses import dataclass
from datetime import datetime

from django.dispatch import Signal


@dataclass(frozen=True)
class Span:
    icu_id: int
    in_time: datetime
    out_time: datetime | None
    admission_type: str = ""

    def holds_at(self, moment: datetime) -> bool:
        return self.in_time <= moment and (self.out_time is None or moment < self.out_time)


@dataclass(frozen=True)
class CaseChange:
    """All of one patient's stays in any ICU, by time, before and after. None is provisional."""

    case_id: str
    before: tuple[Span, ...]
    after: tuple[Span, ...]

    @property
    def began(self) -> bool:
        return len(self.after) > len(self.before)


stays_changed = Signal()
"""With `changes`, a list of `CaseChange` that all have a case number, and `by`.
An upload sends thousands at once."""

case_renumbered = Signal()
"""With `former` and `case_id`, once its stays have the new number. It may have none."""
