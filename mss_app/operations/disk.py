"""Whether the database could store more. One whose disk is full still answers questions."""

from django.core.cache import cache
from django.db import OperationalError, connection, transaction

from mss_app.data_folder import folder_has_room, is_disk_full

REMEMBERED_SECONDS = 10


def note_full_disk() -> None:
    """A large write can fail where the probe's small one still fits."""
    cache.set("disk-was-full", True, REMEMBERED_SECONDS)


def database_has_room() -> bool:
    if cache.get("disk-was-full"):
        return False
    return folder_has_room() if connection.vendor == "sqlite" else _postgresql_has_room()


def _postgresql_has_room() -> bool:
    """Its disk is elsewhere, so have it write a temporary file, which changes nothing."""
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET LOCAL work_mem = '64kB'")
            cursor.execute("SELECT count(*) FROM generate_series(1, 10000)")
    except OperationalError as error:
        if connection.connection is None or connection.connection.closed:
            raise
        return not is_disk_full(error)
    return True
