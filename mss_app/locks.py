"""Named locks that last until the end of the transaction."""

from zlib import crc32

from django.db import connection


def lock(name: str) -> None:
    """Wait until no other transaction holds this name.

    SQLite needs nothing more: its immediate transactions already run one at a time.
    """
    assert connection.in_atomic_block, "a lock outside a transaction would guard nothing"
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [crc32(name.encode())])
