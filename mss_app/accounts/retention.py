"""How long case numbers are kept. `operations.retention` removes them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

from django.conf import settings
from django.db.models import Expression
from django.dispatch import Signal

numbers_expiring = Signal()
"""Sent with `first_kept`, in the transaction that then removes older numbers: the last chance to
note what only they tell, such as which case belongs to which booking."""


@dataclass(frozen=True)
class Expiry:
    """Every model that has a `case_id` declares this, as its attribute `expiry`."""

    dated_by: str | Expression | Callable[[], Expression]
    """The date or time from which a row's age counts. While it is NULL, the number is kept.
    A function gives an expression that can only be built once all models are loaded."""
    delete: bool = False
    """Whether the whole row goes, and not only its number."""
    also: tuple[str, ...] = ()
    """Further text fields that may hold a number."""
    mentions: bool = False
    """The row only speaks of a case. However young, it loses the number when the case does."""


def first_kept_day(today: date) -> date | None:
    """Whatever is dated earlier must be stored without its number. `None` if all are kept."""
    return today - timedelta(days=settings.RETENTION_DAYS) if settings.RETENTION_DAYS else None
