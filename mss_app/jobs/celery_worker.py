"""A worker that Celery sends looking for jobs."""

import logging.config
from functools import cache, partial
from typing import Any

from celery import signals
from django.conf import settings

from mss_app.jobs.celery_app import WORK_OFF, app
from mss_app.jobs.worker import Worker

__all__ = ["app", "this_worker"]


@cache
def this_worker() -> Worker:
    return Worker()


@app.task(name=WORK_OFF)
def work_off(long: bool) -> None:
    worker = this_worker()
    worker.survive(partial(worker.work_off, long))


@signals.setup_logging.connect
def keep_our_logging(**signal: Any) -> None:
    logging.config.dictConfig(settings.LOGGING)


@signals.worker_init.connect
def create_worker(**signal: Any) -> None:
    """Before any pool thread exists, so that they all share the one worker's lanes."""
    this_worker()


@signals.worker_ready.connect
def start_upkeep(**signal: Any) -> None:
    this_worker().start_upkeep()


@signals.worker_shutting_down.connect
def hand_jobs_back(**signal: Any) -> None:
    this_worker().stop()
