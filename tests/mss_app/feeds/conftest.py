import pytest

from mss_app.census.models import Stay
from mss_app.feeds.hl7.frames import Frame
from mss_app.feeds.receiver import Receiver
from mss_app.hospital.models import Setup
from mss_app.hospital.names import first_icu
from tests.support.hl7 import START, code_of


@pytest.fixture
def icu(db, settings):
    settings.RETENTION_DAYS = 0
    Setup.locked()
    Setup.objects.update(time_zone="UTC")
    return first_icu()


@pytest.fixture
def receiver(icu):
    return Receiver()


@pytest.fixture
def send(receiver):
    """Gives the codes of the answers."""
    return lambda *messages: [code_of(receiver.take(Frame(each))) for each in messages]


@pytest.fixture
def stays():
    """The census, as (case number, hour in, hour out)."""

    def hours(moment):
        return moment and (moment.replace(tzinfo=None) - START).total_seconds() / 3600

    def stays():
        counted = Stay.objects.counted().order_by("in_time", "case_id")
        return [(each.case_id, hours(each.in_time), hours(each.left_at)) for each in counted]

    return stays
