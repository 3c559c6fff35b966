"""Read a backup into an empty installation, all or nothing.

An older version's backup is first loaded into a scratch database of its own age, and migrated
there. So a data migration must use `schema_editor.connection.alias`, never the default database.
"""

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.conf import settings
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, connections, models, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.executor import MigrationExecutor
from django.db.utils import ConnectionHandler

from mss_app.operations.backups import archive
from mss_app.operations.backups.saving import rows_of
from mss_app.operations.backups.tables import (
    LISTENERS_OWN,
    Tables,
    filled_tables,
    known_migrations,
    tables_after,
)
from mss_app.operations.database import ensure_database
from simulation.messages import InputError, Message

STORED_AS_TEXT = (
    models.BinaryField,
    models.DateField,
    models.DecimalField,
    models.TimeField,
    models.UUIDField,
)


def restore_backup(path: Path) -> int:
    """Gives the number of rows."""
    then, now = archive.verified_migrations(path), known_migrations()
    if then - now:
        raise archive.too_new(path)
    _require_empty()
    ensure_database()
    try:
        if then == now:
            return _fill(tables_after(now), archive.read(path))
        with _scratch_database() as scratch:
            # Each app's last only. Named beside it, an earlier one would mean going back.
            MigrationExecutor(scratch).migrate(list(dict(sorted(then)).items()))
            _insert(tables_after(then), archive.read(path), scratch)
            executor = MigrationExecutor(scratch)
            executor.migrate(executor.loader.graph.leaf_nodes())
            tables = tables_after(now)
            with closing(rows_of(tables, scratch)) as rows:
                return _fill(tables, rows)
    except (DataError, IntegrityError) as error:
        raise InputError(
            Message(
                "The database does not accept the data in %(file)s (%(reason)s). "
                "Nothing was restored.",
                file=str(path),
                reason=str(error).partition("\n")[0],
            )
        ) from error


@transaction.atomic
def _fill(tables: Tables, content: Iterable[archive.Rows]) -> int:
    if connection.vendor == "postgresql":
        names = (connection.ops.quote_name(model._meta.db_table) for model in tables.values())
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {', '.join(names)} IN EXCLUSIVE MODE")
    _require_empty()  # again, now that nobody else can write
    for label in LISTENERS_OWN:
        tables[label]._base_manager.all().delete()
    return _insert(tables, content, connections["default"])


def _require_empty() -> None:
    if filled_tables(connection):
        raise InputError(
            Message(
                "This installation already holds data, so nothing was changed. Restore into an "
                "empty data folder (ICU_QUOTAS_DATA) or an empty database (DATABASE_URL)."
            )
        )


def _insert(tables: Tables, content: Iterable[archive.Rows], database: BaseDatabaseWrapper) -> int:
    """Plain INSERTs, so that no default and no `save` can alter a value."""
    count, quote = 0, database.ops.quote_name
    with transaction.atomic(database.alias), database.cursor() as cursor:
        for rows in content:
            if rows.table not in tables:
                continue  # since then, it has come to be left out of backups
            meta = tables[rows.table]._meta
            by_name = {field.attname: field for field in meta.concrete_fields}
            fields = [by_name[name] for name in rows.columns]
            columns = ", ".join(quote(str(field.column)) for field in fields)
            marks = ", ".join(["%s"] * len(fields))
            cursor.executemany(
                f"INSERT INTO {quote(meta.db_table)} ({columns}) VALUES ({marks})",
                [_prepared(fields, row, database) for row in rows.values],
            )
            count += len(rows.values)
        for statement in database.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)
    return count


def _prepared(
    fields: list[models.Field[Any, Any]], row: Iterable[Any], database: BaseDatabaseWrapper
) -> list[Any]:
    values = []
    for field, value in zip(fields, row, strict=True):
        if isinstance(field, STORED_AS_TEXT):
            value = field.to_python(value)
        # In a JSON field that may not be empty, None is JSON's own null.
        is_empty = value is None and field.null
        values.append(None if is_empty else field.get_db_prep_value(value, database))
    return values


@contextmanager
def _scratch_database() -> Iterator[BaseDatabaseWrapper]:
    with TemporaryDirectory(dir=settings.DATA_FOLDER, prefix=".restore-") as folder:
        sqlite = {"ENGINE": "django.db.backends.sqlite3", "NAME": Path(folder) / "scratch.sqlite3"}
        scratch = ConnectionHandler({"default": {}, "scratch": sqlite})["scratch"]
        connections["scratch"] = scratch
        try:
            yield scratch
        finally:
            scratch.close()
            del connections["scratch"]
