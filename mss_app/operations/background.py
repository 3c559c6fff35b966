from collections.abc import Iterator
from datetime import timedelta

from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore
from django.utils import timezone

from mss_app.jobs.registry import periodic
from mss_app.jobs.status import Metric, health_check, metrics
from mss_app.operations.backups.automatic import (
    daily_backup_health,
    newest_daily_backup,
    save_daily_backup,
)
from mss_app.operations.retention import remove_old_case_numbers

HOUR = timedelta(hours=1)

# In this order, so that a backup holds no number that is overdue.
periodic(every=HOUR)(remove_old_case_numbers)
periodic(every=HOUR)(save_daily_backup)
health_check("backup")(daily_backup_health)


@periodic(every=HOUR)
def forget_old_logins() -> None:
    SessionStore.clear_expired()
    cooled_off = timezone.now() - settings.AXES_COOLOFF_TIME
    AccessAttempt.objects.filter(attempt_time__lt=cooled_off).delete()


@metrics
def last_backup() -> Iterator[Metric]:
    if settings.DAILY_BACKUPS:
        newest = newest_daily_backup()
        meaning = "When the newest daily backup was made; 0 if there is none."
        yield Metric("last_backup_timestamp_seconds", meaning, newest.timestamp() if newest else 0)
