"""Talk to Redis, where there is one. Nothing depends on a message getting through."""

import logging
from threading import Thread

from django.conf import settings

logger = logging.getLogger(__name__)

PATIENCE_SECONDS = 2
SHORT_JOBS_AT_ONCE = 2


def wake_workers(*, long: bool, count: int = 1) -> None:
    """In the background, so that a broker that hangs cannot hold up a page."""
    if settings.REDIS_URL:
        Thread(target=_send, args=(long, count), daemon=True).start()


def _send(long: bool, count: int) -> None:
    from mss_app.celery import work_off  # Celery is slow to import, and most commands need none

    try:
        for _ in range(count):
            work_off.delay(long)
    except Exception as error:
        logger.warning("Redis does not answer (%s); the job waits.", type(error).__name__)


def broker_answers() -> bool:
    from redis import Redis, RedisError

    patience = {"socket_timeout": PATIENCE_SECONDS, "socket_connect_timeout": PATIENCE_SECONDS}
    try:
        with Redis.from_url(settings.REDIS_URL, **patience) as redis:
            return bool(redis.ping())
    except RedisError:
        return False
