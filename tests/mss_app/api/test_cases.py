import pytest

from mss_app.api import limits
from mss_app.bookings.models import Booking
from mss_app.history.models import Case
from tests.support.api import Api, problem
from tests.support.plans import monday

pytestmark = pytest.mark.django_db


def case(number, **fields):
    usual = {"specialty": "Cardiac", "surgery_date": "2025-02-03", "room": "OR 1"}
    return {
        "case_id": number,
        **usual,
        "urgency": "elective",
        "icu_days": 2,
        "ward_days": 5,
    } | fields


def report(*cases, api=None):
    return (api or Api("history")).call("POST", "cases/", list(cases))


def test_cases_are_added_and_then_updated_by_number():
    assert report(case("001"), case("002", icu_days=None)).json() == {"added": 2, "updated": 0}
    assert report(case("001", icu_days=3), case("1")).json() == {"added": 1, "updated": 1}
    assert dict(Case.objects.values_list("case_id", "icu_nights")) == {"001": 3, "002": 0, "1": 2}


def test_a_case_twice_in_a_batch_counts_once_with_its_finished_stay():
    assert report(case("1", ward_days=None), case("1")).json() == {"added": 1, "updated": 0}
    assert Case.objects.get().ward_nights == 5


def test_one_bad_row_stores_nothing_and_every_bad_row_is_named():
    response = report(case("1"), case("2", surgery_date="soon"), case("3", icu_days=-1), 4)
    assert problem(response) == (400, "invalid", "surgery_date", "icu_days", None)
    assert [error["row"] for error in response.json()["errors"]] == [2, 3, 4]
    assert not Case.objects.exists()


def test_a_batch_must_be_a_list_of_limited_length(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CASES", 1)
    assert problem(report(case("1"), case("2"))) == (413, "too_large")
    assert problem(Api().call("POST", "cases/", case("1"))) == (400, "invalid", None)
    assert report().json() == {"added": 0, "updated": 0}


def test_a_reported_case_settles_its_booking(published):
    api = Api(may_exceed_quota=True)
    api.book("7", "Cardiac", monday(-1), over_quota=True)
    report(case("7", surgery_date=monday(-1), ward_days=1))
    assert Booking.objects.get().status == "performed"


def test_a_token_of_one_specialty_cannot_touch_the_cases_of_another(specialties):
    report(case("1", specialty="General"))
    own = Api("history", specialty=specialties["Cardiac"])
    assert problem(report(case("2", specialty="General"), api=own)) == (403, "forbidden")
    assert problem(report(case("1"), api=own)) == (403, "forbidden")
    assert report(case("2"), api=own).status_code == 200
    assert dict(Case.objects.values_list("case_id", "specialty__name"))["1"] == "General"
