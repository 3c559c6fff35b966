"""A worker: two lanes that take jobs, and the upkeep that goes with them.

The embedded worker looks for jobs by itself. Under Celery, a message sends it looking.
"""

import logging
import os
import socket
import time
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from threading import BoundedSemaphore, Event, Thread

from django.conf import settings
from django.db import connection
from django.db.models import Count
from django.db.models.functions import Now

from mss_app.data_folder import is_disk_full
from mss_app.jobs import queue
from mss_app.jobs.broker import broker_answers, wake_workers
from mss_app.jobs.lanes import SHORT_JOBS_AT_ONCE
from mss_app.jobs.models import Job, Presence
from mss_app.jobs.patience import PROBE_SECONDS, patience
from mss_app.jobs.periodic import run_due
from mss_app.jobs.registry import load_declarations
from mss_app.jobs.work import DATABASE_AWAY, Work, under_way

logger = logging.getLogger(__name__)


def run_pending() -> None:
    """Run all queued jobs, one after the other, in this thread."""
    while job := queue.claim_next(Job.objects.all()):
        Work(job).run()


class Worker:
    def __init__(self) -> None:
        load_declarations()  # in one thread: several could meet a half-imported module
        self.name = f"{socket.gethostname()}:{os.getpid()}"
        self.sizes = {True: settings.WORKER_THREADS, False: SHORT_JOBS_AT_ONCE}
        self._lanes = {long: BoundedSemaphore(size) for long, size in self.sizes.items()}
        self._stopping = Event()
        self._threads: list[Thread] = []
        self._database_lost_at = -float("inf")

    def work_off(self, long: bool) -> None:
        """Run a lane's jobs until none waits. If the lane is full, its own threads will."""
        if not self._lanes[long].acquire(blocking=False):
            return
        try:
            waiting = Job.objects.filter(long=long)
            while not self._stopping.is_set() and (job := queue.claim_next(waiting)):
                Work(job).run()
        finally:
            self._lanes[long].release()

    def start_lanes(self) -> None:
        for long, size in self.sizes.items():
            for _ in range(size):
                self._repeat(partial(self.work_off, long), settings.JOB_POLL_SECONDS)

    def start_upkeep(self) -> None:
        self._repeat(self._keep_up, settings.JOB_LEASE_SECONDS / 5)

    def start_periodic(self) -> None:
        self._repeat(run_due, settings.JOB_LEASE_SECONDS / 2)

    @patience(PROBE_SECONDS)
    def stop(self) -> None:
        """Hand the running jobs back, so that the next worker takes them up at once."""
        self._stopping.set()
        try:
            for work in list(under_way):
                queue.give_back(work.job, lost=False)
            Presence.objects.filter(worker=self.name).delete()
        except DATABASE_AWAY:
            logger.warning("The database does not answer; running jobs will be recovered later.")

    def join(self, seconds: float) -> None:
        give_up_at = time.monotonic() + seconds
        for thread in self._threads:
            thread.join(max(0, give_up_at - time.monotonic()))

    def _keep_up(self) -> None:
        # After the database was away, every heartbeat looks old until it has had time to return.
        if time.monotonic() - self._database_lost_at > settings.JOB_LEASE_SECONDS / 2:
            queue.recover_abandoned(alive=[work.job.pk for work in list(under_way)])
        if settings.REDIS_URL and not broker_answers():
            Presence.objects.filter(worker=self.name).delete()
            return
        until = Now() + timedelta(seconds=settings.JOB_LEASE_SECONDS)
        if not Presence.objects.filter(worker=self.name).update(until=until):
            Presence.objects.filter(until__lt=Now()).delete()
            Presence.objects.create(worker=self.name, until=until)
        # Their messages may have been lost, or have gone to a worker that was busy.
        waiting = Job.objects.filter(status=Job.Status.QUEUED).values_list("long")
        for long, count in waiting.annotate(count=Count("pk")):
            wake_workers(long=long, count=min(count, self.sizes[long]))

    def survive(self, step: Callable[[], None]) -> None:
        """No fault may end one of the worker's threads."""
        try:
            step()
        except DATABASE_AWAY as error:
            if time.monotonic() - self._database_lost_at > settings.JOB_LEASE_SECONDS:
                trouble = "has a full disk" if is_disk_full(error) else "does not answer"
                logger.warning("The database %s: %s", trouble, str(error).split("\n")[0])
            self._database_lost_at = time.monotonic()
            connection.close()
        except Exception:
            logger.exception("The worker met an error, and goes on")
            connection.close()

    def _repeat(self, step: Callable[[], None], seconds: float) -> None:
        def loop() -> None:
            while not self._stopping.is_set():
                self.survive(step)
                self._stopping.wait(seconds)
            connection.close()

        self._threads.append(Thread(target=loop, daemon=True))
        self._threads[-1].start()
