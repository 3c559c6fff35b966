from datetime import timedelta

import pytest
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.census.actions.beds import enter_count
from mss_app.census.models import Stay
from mss_app.census.state import state_of
from mss_app.hospital.models import Unit
from tests.support.api import Api, problem

STAY = {"case_id": "007", "in_time": "2024-03-01 14:00"}


@pytest.fixture
def api(icu):
    return Api()


def post(api, *rows):
    return api.call("POST", "icu-stays/", list(rows))


def test_yesterdays_count_gives_no_free_beds(api, icu, clock):
    enter_count(icu, 5, 1, by=SYSTEM)
    assert api.rows("census/")[0]["free_for_planned"] == 5
    clock.go_to(timezone.now() + timedelta(hours=20))
    (row,) = api.rows("census/")
    assert (row["stale"], row["free_for_planned"]) == (False, None)


def test_a_stay_is_added_repeated_and_ended(api, icu):
    (row,) = api.rows("census/")
    assert (row["icu"], row["beds"], row["occupied"], row["as_of"]) == (icu.name, 10, 0, None)
    extras = {"specialty": "cardiac", "leaves_on": "2024-03-04", "admission_type": "medical"}
    assert post(api, STAY | extras).json() == {"added": 1, "updated": 0}
    (row,) = api.rows("census/")
    assert (row["occupied"], row["leaving"], row["free_for_planned"]) == (1, 1, 9)
    assert row["as_of"] == "2024-03-04T10:00:00+01:00"
    stay = state_of(icu).patients[0].stay
    assert (stay.case_id, stay.specialty.name, stay.admission_type) == ("007", "Cardiac", "medical")

    same_moment = {"in_time": "2024-03-01T13:00:00Z", "out_time": "2024-03-03T09:00:00+01:00"}
    assert post(api, STAY | same_moment).json() == {"added": 0, "updated": 1}
    assert (api.rows("census/")[0]["occupied"], Stay.objects.count()) == (0, 1)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("case_id", None),
        ("in_time", None),
        ("in_time", "soon"),
        ("out_time", "2024-02-01 10:00"),
        ("unit", "Elsewhere"),
        ("specialty", "Nobody's"),
        ("specialty", ["Cardiac"]),
        ("leaves_on", "9999-01-01"),
    ],
)
def test_one_bad_row_is_named_and_stores_nothing(api, field, value):
    answer = post(api, STAY, STAY | {"case_id": "2", field: value})
    assert problem(answer) == (400, "invalid", field)
    assert (answer.json()["errors"][0]["row"], Stay.objects.count()) == (2, 0)


def test_with_two_icus_each_stay_needs_its_unit(api):
    Unit.objects.create(name="Heart ICU", is_icu=True)
    assert problem(post(api, STAY)) == (400, "invalid", "unit")
    post(api, STAY | {"unit": "heart icu"})
    assert {row["icu"]: row["occupied"] for row in api.rows("census/")}["Heart ICU"] == 1


def test_last_years_stays_leave_the_census_stale_and_an_empty_list_does_not(api):
    post(api, STAY | {"in_time": "2023-12-01 10:00", "out_time": "2023-12-02 10:00"})
    assert api.rows("census/")[0]["stale"]
    assert post(api).status_code == 200
    assert not api.rows("census/")[0]["stale"]


def test_only_a_list_from_a_token_of_the_whole_hospital_is_taken(api, specialties):
    assert problem(api.call("POST", "icu-stays/", STAY)) == (400, "invalid", None)
    assert problem(post(api, "text"))[:2] == (400, "invalid")
    assert problem(post(Api("census", specialty=specialties["Cardiac"]), STAY))[0] == 403
