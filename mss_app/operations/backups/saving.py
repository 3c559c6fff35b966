"""Write a backup: the data of one instant, while others go on writing."""

from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path

from django.db import connection, transaction
from django.db.backends.base.base import BaseDatabaseWrapper

from mss_app.data_folder import is_disk_full
from mss_app.operations.backups import archive
from mss_app.operations.backups.tables import Tables, applied_migrations, tables_after
from simulation.messages import InputError, Message


def save_backup(path: Path) -> int:
    """Gives the number of rows. An older backup at `path` is replaced; no other file is."""
    try:
        if path.exists() and not _may_replace(path):
            raise InputError(
                Message("%(file)s exists and is not a backup. Choose another name.", file=str(path))
            )
        with _one_instant():
            migrations = applied_migrations(connection)
            # Closed here, since a cursor that outlives its connection ends with a traceback.
            with closing(rows_of(tables_after(migrations), connection)) as rows:
                return archive.write(path, migrations, rows)
    except OSError as error:
        if is_disk_full(error):
            raise InputError(
                Message(
                    "%(file)s cannot be written, because the disk is full. "
                    "Make room, or choose another place.",
                    file=str(path),
                )
            ) from error
        raise InputError(
            Message(
                "%(file)s cannot be written (%(reason)s). Choose another place.",
                file=str(path),
                reason=error.strerror or "",
            )
        ) from error


def _may_replace(path: Path) -> bool:
    return path.is_file() and (path.stat().st_size == 0 or archive.is_backup(path))


def rows_of(tables: Tables, database: BaseDatabaseWrapper) -> Generator[archive.Rows, None, None]:
    for label, model in tables.items():
        columns = [field.attname for field in model._meta.concrete_fields]
        rows = model._base_manager.using(database.alias).order_by("pk").values_list(*columns)
        stream = rows.iterator()
        while some := list(islice(stream, archive.ROWS_AT_ONCE)):
            yield archive.Rows(label, columns, some)


@contextmanager
def _one_instant() -> Iterator[None]:
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        # `atomic` would begin an immediate transaction, and so hold up every booking.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
