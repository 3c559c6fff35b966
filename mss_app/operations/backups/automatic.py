"""The backups that the product makes by itself, in the backup folder."""

import logging
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from pathlib import Path

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from mss_app.hospital.clock import hospital_zone, today
from mss_app.jobs.models import Turn
from mss_app.jobs.periodic import Unfinished
from mss_app.jobs.registry import name_of
from mss_app.jobs.status import Health
from mss_app.operations.backups.archive import remove_abandoned_drafts
from mss_app.operations.backups.saving import save_backup
from simulation.messages import InputError, Message

logger = logging.getLogger(__name__)

KEPT_FROM_UPGRADES = 3
DAILY = "daily-????-??-??.backup"
# A day, the hour in which the job comes round, the hour that clocks go back, and one to write it.
OVERDUE_AFTER = timedelta(hours=27)


def save_daily_backup() -> None:
    name = f"daily-{today()}.backup"
    if settings.DAILY_BACKUPS and not (settings.BACKUP_FOLDER / name).is_file():
        try:
            _save(name, among=DAILY, keep=settings.DAILY_BACKUPS)
        except InputError as error:
            raise Unfinished(str(error)) from None


def daily_backup_health() -> Health | None:
    if not settings.DAILY_BACKUPS:
        return None
    newest = newest_daily_backup()
    if newest is None:
        return Health(Message("There is no daily backup yet. Please tell your IT department."))
    if timezone.now() - newest > OVERDUE_AFTER or _turn().filter(failed=True).exists():
        problem = Message(
            "The daily backup is overdue: the newest is from %(date)s. "
            "Please tell your IT department.",
            date=timezone.localdate(newest),
        )
        return Health(problem)
    return Health()


def newest_daily_backup() -> datetime | None:
    """By the files. Where another machine writes them, by the last day on which it had one."""
    with suppress(OSError, ValueError):
        newest = max(path for path in settings.BACKUP_FOLDER.glob(DAILY) if path.is_file())
        # Copying a file renews its time, but not its name.
        named = datetime.strptime(f"{newest.name} +0000", "daily-%Y-%m-%d.backup %z")
        return min(datetime.fromtimestamp(newest.stat().st_mtime, UTC), named + timedelta(hours=36))
    succeeded = _turn().values_list("succeeded_at", flat=True).first()
    zone = hospital_zone()
    return succeeded and datetime.combine(succeeded.astimezone(zone), time.min, zone)


def _turn() -> QuerySet[Turn]:
    return Turn.objects.filter(name=name_of(save_daily_backup))


def save_before_upgrade() -> Path:
    name = f"before-upgrade-{timezone.now():%Y-%m-%d-%H%M%S}.backup"
    return _save(name, among="before-upgrade-*.backup", keep=KEPT_FROM_UPGRADES)


def _save(name: str, *, among: str, keep: int) -> Path:
    """Older backups go only once the new one is complete."""
    path: Path = settings.BACKUP_FOLDER / name
    with suppress(OSError):  # writing the file reports the cause
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    save_backup(path)
    logger.info("Wrote the backup %s", path)
    for old in sorted(set(path.parent.glob(among)) - {path}, reverse=True)[keep - 1 :]:
        old.unlink(missing_ok=True)
    remove_abandoned_drafts(path.parent)
    return path
