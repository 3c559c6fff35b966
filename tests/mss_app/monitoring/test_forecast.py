from datetime import UTC, datetime, time, timedelta

import pytest

from mss_app.bookings.models import Booking
from mss_app.hospital.clock import today
from mss_app.hospital.models import Unit
from mss_app.monitoring.forecast import forecasts
from tests.support.api import Api, problem
from tests.support.hospital import make_plan
from tests.support.plans import monday


@pytest.fixture
def now(records):
    """Today's offset, in a hospital whose every ICU stay has lasted three nights."""
    records.case("long ago", -140, nights=3)
    return today().weekday()


def expected():
    (forecast,) = forecasts(today())
    return [round(day.occupancy.mean, 6) for day in forecast.days]


def test_reported_and_booked_patients_count_once_each(records, now):
    make_plan({"Cardiac": [0] * 7})
    records.case("reported", now - 1, nights=None)
    records.booking("reported", now - 1, status="performed")
    records.booking("not reported yet", now - 2)
    records.booking("to come", now + 5)
    records.booking("cancelled", now + 5, status="cancelled", cancel_reason="other")
    assert expected() == [2, 1, 0, 0, 0, 1, 1, 1, 0, 0, 0, 0, 0, 0]


def test_open_places_fill_as_often_as_they_lately_did(records, now):
    make_plan({"Cardiac": [1] * 7}, starts_on=monday(-20))
    unused = expected()[-1]
    for offset in range(now - 84, now):
        made = datetime.combine(records.day(offset - 5), time(12), UTC)
        records.booking(f"B{offset}", offset, placed_at=made)
    assert unused == pytest.approx(3 * 7.5 / 94, abs=1e-5)
    assert expected()[-1] == pytest.approx(3 * 91.5 / 94, abs=1e-5)


def test_emergencies_come_at_their_usual_rate(records, now):
    make_plan({"Cardiac": [0] * 7})
    for offset in range(-140, 0):
        records.case(f"E{offset}", offset, nights=2, emergency=True)
    assert expected() == [2] * 14


def test_days_before_the_first_plan_get_the_usual_planned_patients(records):
    for offset in range(-140, -70):
        records.case(f"{offset}", offset, nights=1)
    start = monday(1)
    make_plan({"Cardiac": [0] * 7}, starts_on=start)
    assert expected() == [float(today() + timedelta(days=n) < start) for n in range(14)]


def test_a_day_with_more_patients_than_beds_is_marked(records, now):
    make_plan({"Cardiac": [0] * 7})
    Unit.objects.filter(is_icu=True).update(beds=1)
    records.booking("1", now + 2)
    records.booking("2", now + 4)
    assert forecasts(today())[0].likely_full == [records.day(now + 4)]
    rows = Api("read").rows("forecast/")
    assert [row["chance_above_beds"] for row in rows] == [day == 4 for day in range(14)]
    assert sum(row["booked"] for row in rows) == Booking.objects.count()


def test_each_icu_gets_its_own_specialties(records, now, specialties):
    make_plan({"Cardiac": [0] * 7})
    specialties["General"].icu = Unit.objects.create(name="Second ICU", is_icu=True)
    specialties["General"].save()
    records.booking("1", now, specialty="General")
    assert [each.days[0].occupancy.mean for each in forecasts(today())] == [0, 1]


def test_a_forecast_says_what_it_lacks(specialties):
    assert problem(Api().get("forecast/")) == (409, "no_plan")
    make_plan({"Cardiac": [1] * 7})
    assert problem(Api().get("forecast/")) == (409, "no_history")
