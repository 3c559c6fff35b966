"""Talk to Redis, where there is one. Nothing depends on a message getting through."""

import logging
from threading import Thread

from django.conf import settings

from mss_app.jobs.lanes import PATIENCE_SECONDS, broker_url

logger = logging.getLogger(__name__)


def wake_workers(*, long: bool, count: int = 1) -> None:
    """In the background, so that a broker that hangs cannot hold up a page."""
    if settings.REDIS_URL:
        Thread(target=_send, args=(long, count), daemon=True).start()


def _send(long: bool, count: int) -> None:
    # Celery is slow to import, and most commands need none.
    from mss_app.jobs.celery_app import WORK_OFF, app

    try:
        for _ in range(count):
            app.send_task(WORK_OFF, args=[long], ignore_result=True)
    except Exception as error:
        logger.warning("Redis does not answer (%s); the job waits.", type(error).__name__)


def broker_answers() -> bool:
    from redis import Redis, RedisError

    patience = {"socket_timeout": PATIENCE_SECONDS, "socket_connect_timeout": PATIENCE_SECONDS}
    try:
        with Redis.from_url(broker_url(), **patience) as redis:
            return bool(redis.ping())
    except RedisError:
        return False
