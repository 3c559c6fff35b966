"""Bring the database up to date."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from zlib import crc32

from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from mss_app import __version__
from mss_app.data_folder import one_at_a_time
from mss_app.jobs.patience import patience
from mss_app.operations.backups.automatic import save_before_upgrade
from mss_app.operations.backups.tables import applied_migrations, filled_tables, known_migrations
from simulation.messages import InputError, Message

logger = logging.getLogger(__name__)


def ensure_database() -> None:
    """Create the database, or back it up and migrate it. Cheap when there is nothing to do."""
    with patience(math.inf), _alone():  # a migration takes as long as it takes
        if not _is_behind():
            return
        if filled_tables(connection):
            logger.warning("Upgrading the database. Its backup is %s", save_before_upgrade())
        executor = MigrationExecutor(connection)
        executor.migrate(executor.loader.graph.leaf_nodes())


def require_current_database() -> None:
    if _is_behind():
        raise InputError(Message("The database is not up to date. Run 'icu-quotas upgrade' first."))


def _is_behind() -> bool:
    if applied_migrations(connection) - known_migrations():
        raise InputError(
            Message(
                "The database belongs to a newer ICU Quotas than this one (%(version)s). "
                "Install the newer version, or restore an older backup into an empty database.",
                version=__version__,
            )
        )
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


@contextmanager
def _alone() -> Iterator[None]:
    """Of several processes that start together, one migrates and the others wait."""
    if connection.vendor == "sqlite":
        with one_at_a_time("upgrade"):
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [crc32(b"upgrade")])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [crc32(b"upgrade")])
