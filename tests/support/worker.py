"""The embedded worker, in threads of the test's own process."""

import time

import pytest

from mss_app.jobs.worker import Worker


@pytest.fixture
def worker(transactional_db, settings):
    """Runs jobs, but no periodic work: a test calls that itself, when it wants it."""
    settings.JOB_POLL_SECONDS = 0.1
    worker = Worker()
    worker.start_upkeep()
    worker.start_lanes()
    yield worker
    worker.stop()
    worker.join(60)


def wait_until(condition, seconds=60):
    """Gives what the condition gave, as soon as that is true."""
    give_up_at = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < give_up_at, "waited in vain"
        time.sleep(0.05)
    return value
