"""A server that is frozen keeps its connections open and enforces no time-out, so we must."""

import time
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

import psycopg
from django.db.backends.postgresql import base

from mss_app.jobs.patience import PROBE_SECONDS, patience, present_patience

# Whatever the server's defaults are. A count made after taking a lock must see what the last
# holder wrote, and a booking that was confirmed must outlast a crash.
OUR_SETTINGS = """
    SET default_transaction_isolation = 'read committed';
    SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off'
"""


class Overdue(Exception):
    pass


class ImpatientConnection(psycopg.Connection[Any]):
    def wait(self, gen: Any, *args: Any, **kwargs: Any) -> Any:
        """Every exchange with the server goes through here."""
        seconds = present_patience()
        try:
            return super().wait(_until(gen, time.monotonic() + seconds), *args, **kwargs)
        except Overdue:
            if psycopg.capabilities.has_cancel_safe():
                with suppress(psycopg.Error):  # a server that is only slow should stop working
                    self.cancel_safe(timeout=1)
            self.pgconn.finish()
            raise psycopg.OperationalError(f"no answer within {seconds:g} seconds") from None


def _until(exchange: Any, deadline: float) -> Any:
    """psycopg resumes an exchange ten times a second, whether or not the server has answered."""
    try:
        wanted = next(exchange)
        while True:
            ready = yield wanted
            if not ready and time.monotonic() > deadline:
                raise Overdue
            wanted = exchange.send(ready)
    except StopIteration as end:
        return end.value


class DatabaseWrapper(base.DatabaseWrapper):
    Database = SimpleNamespace(**vars(psycopg) | {"connect": ImpatientConnection.connect})

    def init_connection_state(self) -> None:
        with patience(PROBE_SECONDS):
            super().init_connection_state()
            with self.wrap_database_errors:
                self.connection.execute(OUR_SETTINGS)

    def is_usable(self) -> bool:
        with patience(PROBE_SECONDS):
            return super().is_usable()
