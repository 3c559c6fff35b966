"""The embedded worker, in threads of the test's own process."""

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
