"""Celery on Redis. A message carries no work: it sends a worker to look at the jobs' rows.

So a message that is lost, or that arrives twice or late, does no harm, and neither Redis's
visibility time-out nor Celery's time limits matter.
"""

import logging.config
import os
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from celery import Celery, signals
from django.conf import settings

from mss_app.jobs.broker import PATIENCE_SECONDS, SHORT_JOBS_AT_ONCE

if TYPE_CHECKING:
    from mss_app.jobs.worker import Worker

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "mss_app.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # they would load every page's code

if not settings.REDIS_URL:
    raise SystemExit("Celery needs REDIS_URL. Without Redis, run 'icu-quotas worker'.")

app = Celery("icu-quotas", broker=settings.REDIS_URL)
app.conf.update(
    task_default_queue="icu-quotas",
    task_ignore_result=True,
    task_publish_retry=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_channel_error_retry=True,
    broker_transport_options={"socket_connect_timeout": PATIENCE_SECONDS},
    # Solvers are processes of their own, and NumPy releases the GIL.
    worker_pool="threads",
    # One thread more than the lanes hold, so that messages for a full lane are cleared away.
    worker_concurrency=settings.WORKER_THREADS + SHORT_JOBS_AT_ONCE + 1,
    worker_cancel_long_running_tasks_on_connection_loss=True,  # none is acknowledged late
    worker_enable_remote_control=False,
    worker_redirect_stdouts=False,
)


@cache
def this_worker() -> "Worker":
    from mss_app.jobs.worker import Worker  # needs Django's apps, which Celery loads later

    return Worker()


@app.task(name="work_off")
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
