"""Celery on Redis. A message carries no work: it sends a worker to look at the jobs' rows.

So a message that is lost, or that arrives twice or late, does no harm, and neither Redis's
visibility time-out nor Celery's time limits matter.
"""

import os

from celery import Celery
from django.conf import settings

from mss_app.jobs.lanes import PATIENCE_SECONDS, SHORT_JOBS_AT_ONCE, broker_url

WORK_OFF = "work_off"

os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # they would load every page's code

app = Celery("icu-quotas", broker=broker_url())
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
