"""Count requests in memory, and add them up in the database, where all processes meet."""

from contextlib import suppress
from threading import Lock, Timer
from typing import NamedTuple

from django.db import Error, connection, transaction
from django.db.models import F

from mss_app.jobs.patience import PROBE_SECONDS, patience
from mss_app.operations.models import RequestCount

STORE_AFTER_SECONDS = 10
BUCKETS_MS = (25, 100, 250, 1000, 2500, 10_000)
SLOWER = 2**31 - 1


class RequestLabels(NamedTuple):
    route: str
    method: str
    status: int
    within_ms: int


class RequestCounter:
    def __init__(self) -> None:
        self._lock = Lock()
        self._unstored: dict[RequestLabels, tuple[int, float]] = {}
        self._timer: Timer | None = None

    def count(self, route: str, method: str, status: int, seconds: float) -> None:
        within = next((ms for ms in BUCKETS_MS if 1000 * seconds <= ms), SLOWER)
        self._add(RequestLabels(route, method, status, within), 1, seconds)

    def store(self) -> None:
        """What the database cannot take now is kept for the next time."""
        with self._lock:
            unstored, self._unstored = self._unstored, {}
            if self._timer:
                self._timer.cancel()
                self._timer = None
        try:
            if unstored:
                _add_up(unstored)
        except Error:
            for kind, (count, seconds) in unstored.items():
                self._add(kind, count, seconds)

    def _add(self, kind: RequestLabels, count: int, seconds: float) -> None:
        with self._lock:
            count_before, seconds_before = self._unstored.get(kind, (0, 0.0))
            self._unstored[kind] = (count_before + count, seconds_before + seconds)
            if self._timer is None:
                self._timer = Timer(STORE_AFTER_SECONDS, self._store_and_hang_up)
                self._timer.daemon = True
                self._timer.start()

    def _store_and_hang_up(self) -> None:
        with patience(PROBE_SECONDS), suppress(Error):
            self.store()
            connection.close()


@transaction.atomic
def _add_up(counts: dict[RequestLabels, tuple[int, float]]) -> None:
    # In one order, so that two processes cannot wait for each other.
    for kind, (count, seconds) in sorted(counts.items()):
        row, _new = RequestCount.objects.get_or_create(**kind._asdict())
        RequestCount.objects.filter(pk=row.pk).update(
            count=F("count") + count, seconds=F("seconds") + seconds
        )


tally = RequestCounter()
