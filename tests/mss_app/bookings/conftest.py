import pytest
from django.utils import timezone

from tests.support.bookings import Clock, set_up


@pytest.fixture
def clock(monkeypatch, db):
    clock = Clock()
    monkeypatch.setattr(timezone, "now", clock.now)
    set_up(time_zone="Europe/Berlin")
    return clock


@pytest.fixture
def plan(clock, published):
    """Cardiac has 2, 2, 2, 1, 1 places, General 1, 0, 1, 0, 1, and Urology none."""
    return published
