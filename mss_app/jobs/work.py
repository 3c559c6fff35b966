"""What a job's function is given: its payload, its progress, and a way to spread its work."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from threading import Event, Thread, current_thread
from typing import Any

from django.conf import settings
from django.db import Error, InterfaceError, OperationalError, connection, transaction
from django.db.models.functions import Now

from mss_app.data_folder import is_disk_full
from mss_app.jobs import queue
from mss_app.jobs.broker import wake_workers
from mss_app.jobs.models import ACTIVE, Job
from mss_app.jobs.registry import kind_named
from simulation.messages import InputError, Message

logger = logging.getLogger(__name__)

DATABASE_AWAY = (OperationalError, InterfaceError)

under_way: set["Work"] = set()
"""The attempts that this process is running."""


class Stopped(Exception):
    """The job was cancelled, or another attempt has taken it over."""


class PartCrashed(Exception):
    """The cause is in the log of the worker that ran the part."""


class Work:
    """One attempt at a job."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.payload: Any = job.payload
        self._fraction = 0.0
        self._step: Any = None
        self._parts_span: tuple[float, float] | None = None
        self._stopped = Event()
        self._has_written = False
        # Inside a caller's transaction, no other thread could see the job's row.
        self._beats_in = current_thread() if connection.in_atomic_block else None

    def progress(self, fraction: float, step: Message) -> None:
        """Cheap, and safe from any thread. Raises `Stopped` when the job is cancelled."""
        self._fraction, self._step = min(max(0.0, float(fraction)), 1.0), step.to_json()
        if self._beats_in is current_thread():
            self._beat()
        self._raise_if_stopped()

    def map(self, kind: str, payloads: Iterable[Any], *, up_to: float = 1.0) -> list[Any]:
        """Run one job per payload on all free workers, and give their results in order.

        Meanwhile the progress moves from where it is to `up_to`. This thread takes parts too,
        so a lone worker never waits for itself.
        """
        with self._fence():
            count = len(
                Job.objects.bulk_create(
                    Job(kind=kind, payload=payload, parent=self.job, long=True)
                    for payload in payloads
                )
            )
        wake_workers(long=True, count=count)
        self._parts_span = (self._fraction, up_to)
        try:
            self._see_parts_through()
            results = list(self.job.parts.order_by("pk").values_list("result", flat=True))
        finally:
            self._parts_span = None
        if len(results) != count:
            raise Stopped
        queue.discard_parts(self.job.pk)
        self._fraction = up_to
        return results

    def _see_parts_through(self) -> None:
        parts = self.job.parts.all()
        while unfinished := set(parts.exclude(status="done").values_list("status", flat=True)):
            self._raise_if_stopped()
            if unfinished - set(ACTIVE):
                failed = parts.exclude(status__in=[*ACTIVE, Job.Status.DONE]).earliest("pk")
                if failed.error and not failed.crashed:
                    raise InputError(Message.from_json(failed.error))
                raise PartCrashed(str(failed))
            if part := queue.claim_next(parts):
                Work(part).run()
            else:
                time.sleep(settings.JOB_POLL_SECONDS / 5)

    def run(self) -> None:
        """Call the job's function and store how it ended."""
        logger.info("%s starts", self.job)
        under_way.add(self)
        try:
            with self._heartbeat():
                self._call()
        finally:
            under_way.discard(self)

    def _call(self) -> None:
        try:
            result = kind_named(self.job.kind).function(self)
            self._end(Job.Status.DONE, result=result, progress=1)
        except Stopped:
            logger.info("%s stops: it was cancelled or taken over", self.job)
        except InputError as error:
            self._end(Job.Status.FAILED, error=error.message.to_json())
        except Exception as error:
            self._after_fault(error)

    def _after_fault(self, error: Exception) -> None:
        if is_disk_full(error):
            logger.exception("%s met a full disk", self.job)
            why = Message("The server's disk is full. Tell your IT department, then try again.")
            self._end(Job.Status.FAILED, error=why.to_json())
        elif isinstance(error, DATABASE_AWAY):
            logger.exception("%s lost the database", self.job)
            self._persist(lambda: queue.give_back(self.job, lost=True))
        else:
            logger.exception("%s crashed", self.job)
            apology = Message(
                "Something went wrong in the program, not in your data. Please try again, "
                "and tell your IT department that job %(number)s is in the log.",
                number=str(self.job.pk),
            )
            self._end(Job.Status.FAILED, error=apology.to_json(), crashed=True)

    def _end(self, status: Job.Status, **outcome: Any) -> None:
        row = queue.held(self.job)
        if status == Job.Status.DONE and self._has_written:
            # Its changes are stored, so a cancellation in the last instant came too late.
            row |= Job.objects.filter(pk=self.job.pk, attempt=self.job.attempt, status="cancelled")

        def store() -> None:
            if queue.end(row, status, **outcome):
                logger.info("%s is %s", self.job, status.value)
                queue.discard_parts(self.job.pk)

        self._persist(store)

    def _persist(self, write: Callable[[], None]) -> None:
        """Outlast a short restart of the database, rather than compute everything again."""
        give_up_at = time.monotonic() + settings.JOB_LEASE_SECONDS
        while True:
            try:
                return write()
            except DATABASE_AWAY:
                if connection.in_atomic_block or time.monotonic() > give_up_at:
                    raise
                connection.close()
                time.sleep(settings.JOB_POLL_SECONDS)

    @contextmanager
    def storing(self) -> Iterator[None]:
        """The transaction for whatever a job writes. It opens only for the attempt that counts."""
        with self._fence():
            yield
        self._has_written = True

    @contextmanager
    def _fence(self) -> Iterator[None]:
        """The lock keeps recovery away until the transaction ends, but not the heartbeat.

        SQLite needs none, since its transactions run one at a time.
        """
        lock = "FOR KEY SHARE" if connection.vendor == "postgresql" else ""
        query, parameters = queue.held(self.job).values("pk").query.sql_with_params()
        with transaction.atomic():
            with connection.cursor() as cursor:
                cursor.execute(f"{query} {lock}", parameters)
                if not cursor.fetchall():
                    raise Stopped
            yield

    def _raise_if_stopped(self) -> None:
        if self._stopped.is_set():
            raise Stopped

    @contextmanager
    def _heartbeat(self) -> Iterator[None]:
        if self._beats_in:
            yield
            return
        ended = Event()
        thread = Thread(target=self._beat_until, args=(ended,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()

    def _beat_until(self, ended: Event) -> None:
        while not ended.wait(settings.JOB_POLL_SECONDS):
            try:
                self._beat()
            except Error:
                connection.close()
        connection.close()

    def _beat(self) -> None:
        fraction, step = self._fraction, self._step
        if span := self._parts_span:
            parts = list(self.job.parts.order_by("pk").values_list("status", "progress", "step"))
            done = sum(progress for _, progress, _ in parts) / max(len(parts), 1)
            fraction = span[0] + (span[1] - span[0]) * done
            step = next((own for status, _, own in parts if own and status in ACTIVE), step)
        if not queue.held(self.job).update(heartbeat_at=Now(), progress=fraction, step=step):
            self._stopped.set()
