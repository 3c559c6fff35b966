"""The worker as a process of its own."""

import os
import time
from contextlib import suppress
from functools import partial
from typing import NoReturn

from django.conf import settings

from mss_app.jobs.supervision import end_with_parent, stop_like_ctrl_c
from mss_app.jobs.worker import Worker


def run_worker(*, jobs: bool, periodic: bool, follow_parent: bool) -> NoReturn:
    celery = jobs and bool(settings.REDIS_URL)
    if celery:
        from mss_app.jobs.celery_worker import app, this_worker
    worker = this_worker() if celery else Worker()
    stop_like_ctrl_c()
    if follow_parent:
        end_with_parent(partial(_leave, worker))
    with suppress(KeyboardInterrupt):
        if periodic:
            worker.start_periodic()
        if celery:
            app.worker_main(["--quiet", "worker", "--without-gossip", "--without-mingle"])
            _leave(worker)
        if jobs:
            worker.start_upkeep()
            worker.start_lanes()
        while True:
            time.sleep(1)
    _leave(worker)


def _leave(worker: Worker) -> NoReturn:
    """Jobs are handed back, not waited for. Their solvers end when this process does."""
    try:
        worker.stop()
    finally:
        os._exit(0)
