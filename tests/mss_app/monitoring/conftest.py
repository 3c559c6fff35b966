from datetime import datetime, time, timedelta

import pytest
from django.utils import timezone

from mss_app.bookings.models import Booking
from mss_app.history.models import Case
from mss_app.hospital.clock import hospital_zone
from tests.support.plans import monday


class Records:
    """Stores cases and bookings as they are. Days count from this week's Monday."""

    def __init__(self, specialties):
        self.specialties, self.monday = specialties, monday()

    def day(self, offset):
        return self.monday + timedelta(days=offset)

    def case(self, number, offset, nights=1, specialty="Cardiac", **fields):
        icu = {"icu_patient": nights != 0, "icu_nights": nights, "ward_nights": nights and 3}
        return Case.objects.create(
            case_id=number,
            specialty=self.specialties[specialty],
            surgery_date=self.day(offset),
            **icu | fields,
        )

    def cancelled_case(self, offset, reason):
        return self.case("", offset, None, icu_patient=False, cancelled=True, cancel_reason=reason)

    def booking(self, number, offset, specialty="Cardiac", **fields):
        return Booking.objects.create(
            case_id=number, specialty=self.specialties[specialty], day=self.day(offset), **fields
        )


@pytest.fixture
def records(specialties):
    return Records(specialties)


@pytest.fixture
def set_clock(monkeypatch, db):
    """Moves the hospital's clock to an hour of a day, counted from this week's Monday."""
    start, zone = monday(), hospital_zone()

    def set_clock(offset, hour):
        moment = datetime.combine(start + timedelta(days=offset), time(hour), zone)
        monkeypatch.setattr(timezone, "now", lambda: moment)
        return moment

    return set_clock
