"""A system sends an Encounter again whenever it changes."""

import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.census.fhir import report_encounters
from mss_app.census.models import Stay
from tests.support.fhir import encounter, location, ndjson

pytestmark = pytest.mark.usefixtures("icu")
EARLY, LATE = "2024-03-02T08:00:00Z", "2024-03-02T09:00:00Z"
LEFT, BACK = "2024-03-02T15:00:00Z", "2024-03-02T20:00:00Z"


def send(*places):
    content = ndjson(location("ICU"), location("Ward 3"), encounter("1", *places))
    report_encounters(content, by=SYSTEM)


def hours():
    stays = Stay.objects.counted().order_by("in_time")
    return [(each.in_time.hour, each.left_at and each.left_at.hour) for each in stays]


def test_an_admission_that_is_dated_back_stays_one_stay():
    send(("ICU", LATE))
    send(("ICU", EARLY))
    assert hours() == [(8, None)]
    send(("ICU", EARLY, LEFT))
    assert hours() == [(8, 15)]


def test_an_earlier_stay_that_comes_late_is_no_correction():
    send(("ICU", BACK))
    send(("ICU", EARLY, LEFT))
    assert hours() == [(8, 15), (20, None)]


def test_only_a_later_ward_ends_the_stay():
    send(("ICU", LATE))
    send(("Ward 3", EARLY))
    assert hours() == [(9, None)]
    send(("Ward 3", LEFT))
    assert hours() == [(9, 15)]
