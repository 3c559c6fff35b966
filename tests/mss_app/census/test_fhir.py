import pytest

from mss_app.census.models import Stay
from mss_app.hospital.models import Unit
from mss_app.hospital.names import first_icu
from tests.support.api import Api, problem
from tests.support.fhir import bundle, encounter, location, ndjson

PLACES = [location("Intensivstation"), location("Ward 3"), location("North")]


@pytest.fixture
def api(db, settings):
    settings.RETENTION_DAYS = 0
    first_icu()
    return Api("census")


def post(api, *encounters):
    return api.call("POST", "icu-stays/", bundle(*encounters, *PLACES))


def stays():
    counted = Stay.objects.counted().order_by("in_time")
    return [(s.case_id, s.icu.name, s.in_time.day, s.left_at and s.left_at.day) for s in counted]


def test_an_encounter_is_added_updated_and_withdrawn(api):
    assert post(api, encounter("1", ("Intensivstation", 2))).json() == {"added": 1, "updated": 0}
    moved_on = encounter("1", ("Intensivstation", 2, 5), ("Ward 3", 5))
    body = ndjson(moved_on, *PLACES)
    answer = api.client.post("/api/v1/icu-stays/", body, "application/fhir+ndjson")
    assert (answer.json()["updated"], stays()) == (1, [("1", "ICU", 2, 5)])
    assert post(api, moved_on | {"status": "entered-in-error"}).status_code == 200
    assert stays() == []


def test_a_ward_patient_is_accepted_and_dropped(api):
    assert post(api, encounter("1", ("Ward 3", 2))).json() == {"added": 0, "updated": 0}


def test_with_two_icus_a_ward_needs_the_name_of_one(api):
    Unit.objects.create(name="North", is_icu=True)
    good = encounter("1", ("North", 2))
    assert "Intensivstation" in post(api, good, encounter("2", ("Intensivstation", 2))).text
    assert stays() == []
    post(api, good)
    assert stays() == [("1", "North", 2, None)]


@pytest.mark.parametrize("bad", [("Nowhere", 2), ("Intensivstation", 5, 2)])
def test_one_unusable_encounter_stores_nothing(api, bad):
    answer = post(api, encounter("1", ("Intensivstation", 2)), encounter("2", bad))
    assert (problem(answer)[:2], stays()) == ((400, "invalid"), [])
