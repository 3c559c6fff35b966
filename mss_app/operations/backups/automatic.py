"""The backups that the product makes by itself, in the backup folder."""

import logging
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from mss_app.hospital.clock import today
from mss_app.operations.backups.archive import remove_abandoned_drafts
from mss_app.operations.backups.saving import save_backup

logger = logging.getLogger(__name__)

KEPT_FROM_UPGRADES = 3


def save_daily_backup() -> None:
    name = f"daily-{today()}.backup"
    if settings.DAILY_BACKUPS and not (settings.BACKUP_FOLDER / name).exists():
        _save(name, among="daily-????-??-??.backup", keep=settings.DAILY_BACKUPS)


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
