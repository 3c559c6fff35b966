"""Remove case numbers when their time is up. The rows stay, and so does every statistic."""

from datetime import date, datetime, time
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import connection, transaction
from django.db.models import CharField, DateTimeField, F, Model, QuerySet, TextField

from mss_app.accounts import audit
from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.retention import Expiry, first_kept_day, numbers_expiring
from mss_app.hospital.clock import hospital_zone, today
from simulation.messages import Message

AT_ONCE = 5000


def number_fields(model: type[Model]) -> list[str]:
    texts = (field for field in model._meta.fields if isinstance(field, CharField | TextField))
    return [field.name for field in texts if field.name.endswith("case_id")]


def expiries() -> dict[type[Model], Expiry]:
    """Fails on a model that holds case numbers and does not say when they expire."""
    return {
        model: model.expiry  # type: ignore[attr-defined]
        for model in apps.get_models()
        if number_fields(model) or hasattr(model, "expiry")
    }


def remove_old_case_numbers() -> None:
    first_kept = first_kept_day(today())
    removed = first_kept is not None and _expire_all(first_kept)
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        _leave_no_trace(rewrite=removed)


@transaction.atomic
def _expire_all(first_kept: date) -> bool:
    numbers_expiring.send(None, first_kept=first_kept)
    removed, expired = 0, set[str]()
    for model, expiry in expiries().items():
        old = _too_old(model, expiry, first_kept)
        if _holds_cases(model, expiry):
            expired |= _numbers(old)
        removed += _remove(old, expiry)
    _remove_mentions(sorted(expired))
    if removed:
        message = Message("Removed the case numbers from before %(date)s", date=first_kept)
        audit.record(SYSTEM, audit.Area.HISTORY, message)
    return bool(removed)


def _leave_no_trace(*, rewrite: bool) -> None:
    """SQLite keeps old pages in its log, and stray copies of rows that it has moved."""
    with connection.cursor() as cursor:
        if rewrite:
            cursor.execute("VACUUM")
        # Bookings wait while this waits for a reader. If it gives up, the next hour's turn will do.
        cursor.execute("PRAGMA busy_timeout = 3000")
        try:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {1000 * settings.SQLITE_WAIT_SECONDS}")


def _too_old(model: type[Model], expiry: Expiry, first_kept: date) -> QuerySet[Any]:
    dated_by = expiry.dated_by() if callable(expiry.dated_by) else expiry.dated_by
    rows = model._base_manager.alias(dated=F(dated_by) if isinstance(dated_by, str) else dated_by)
    if isinstance(rows.query.annotations["dated"].output_field, DateTimeField):
        first_kept = datetime.combine(first_kept, time.min, hospital_zone())
    old: QuerySet[Any] = rows.filter(dated__lt=first_kept)
    return old


def _remove(rows: QuerySet[Any], expiry: Expiry) -> int:
    if expiry.delete:
        return int(rows.delete()[0])
    blank = dict.fromkeys([*number_fields(rows.model), *expiry.also], "")
    return int(rows.exclude(**blank).update(**blank))


def _holds_cases(model: type[Model], expiry: Expiry) -> bool:
    return "case_id" in number_fields(model) and not expiry.mentions


def _numbers(rows: QuerySet[Any]) -> set[str]:
    return set(rows.exclude(case_id="").order_by().values_list("case_id", flat=True))


def _remove_mentions(expired: list[str]) -> None:
    """Of the numbers that no case, stay or booking has any longer."""
    models = expiries()
    for start in range(0, len(expired), AT_ONCE):
        gone = set(expired[start : start + AT_ONCE])
        for model, expiry in models.items():
            if _holds_cases(model, expiry):
                gone -= _numbers(model._base_manager.filter(case_id__in=gone))
        for model, expiry in models.items():
            if expiry.mentions:
                _remove(model._base_manager.filter(case_id__in=gone), expiry)
