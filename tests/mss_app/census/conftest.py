import pytest
from django.utils import timezone

from mss_app.hospital.models import Unit
from tests.support.bookings import Clock, set_up


@pytest.fixture
def clock(monkeypatch, db):
    """Monday 4 March 2024, 10:00 in the hospital."""
    clock = Clock()
    monkeypatch.setattr(timezone, "now", clock.now)
    set_up(time_zone="Europe/Berlin")
    return clock


@pytest.fixture
def icu(clock, specialties):
    Unit.objects.filter(is_icu=True).update(beds=10, reserve=1)
    return Unit.objects.get(is_icu=True)
