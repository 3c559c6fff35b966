import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.jobs import queue, registry


@pytest.fixture
def declare(monkeypatch):
    """Declare kinds of job for one test."""
    registry.load_declarations()
    monkeypatch.setattr(registry, "_kinds", dict(registry._kinds))
    monkeypatch.setattr(registry, "_periodic", {})

    def declare(function, *, long=False):
        registry.job(function.__name__, long=long)(function)

    return declare


@pytest.fixture
def queued(declare):
    def queued(function, payload=None, *, long=False):
        declare(function, long=long)
        return queue.enqueue(function.__name__, payload, by=SYSTEM)

    return queued
