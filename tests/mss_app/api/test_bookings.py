from datetime import timedelta

import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import AuditEntry
from mss_app.bookings.actions.priority import enter_free_beds
from mss_app.bookings.models import Booking
from tests.support.api import Api, problem
from tests.support.hospital import make_plan
from tests.support.plans import monday

DAY = timedelta(days=1)


@pytest.fixture
def api(published):
    return Api()


@pytest.fixture
def day(db):
    """Cardiac has two places and General one; the pool is still closed."""
    return monday(3)


def counts(api, specialty, day):
    (row,) = api.rows(f"quotas/?from={day}&to={day}&specialty={specialty}")
    assert (row["date"], row["specialty"]) == (str(day), specialty)
    return row["quota"], row["booked"], row["free"]


def test_before_any_plan_there_is_an_error_and_no_zero_quota(specialties, day):
    api = Api()
    for response in (
        api.get("quotas/"),
        api.get("next-free-dates/?specialty=Cardiac"),
        api.get("plans/in-force/"),
        api.book("1", "Cardiac", day),
    ):
        assert problem(response) == (409, "no_plan")


def test_no_plan_is_the_answer_even_where_no_specialty_exists_yet(day):
    api = Api()
    assert problem(api.get("quotas/?specialty=Cardiac")) == (409, "no_plan")
    assert problem(api.book("1", "Cardiac", day)) == (409, "no_plan")


def test_dates_before_the_first_plan_have_no_rows(specialties, day):
    make_plan({"Cardiac": [1] * 7}, starts_on=day)
    api = Api()
    assert problem(api.get(f"quotas/?to={day - DAY}")) == (409, "no_plan")
    assert {row["date"] for row in api.rows(f"quotas/?to={day}")} == {str(day)}


def test_a_booking_is_new_once_and_repeating_it_changes_nothing(api, day):
    first, again = api.book("007", "Cardiac", day), api.book("007", "cardiac", day)
    assert (first.status_code, again.status_code) == (201, 200)
    assert first.json() == again.json() == api.get("bookings/007/").json()
    assert counts(api, "Cardiac", day) == (2, 1, 1)
    (entry,) = AuditEntry.objects.filter(case_id="007")
    assert (entry.via, entry.actor) == ("token", api.token.name)


def test_a_refused_move_keeps_the_booking_and_offers_other_dates(api, day):
    api.book("A", "General", day)
    api.book("B", "General", day + 2 * DAY)
    refused = api.book("B", "General", day)
    assert problem(refused) == (409, "quota_full")
    assert refused.json()["next_free_dates"][:2] == [str(day + 4 * DAY), str(day + 7 * DAY)]
    assert api.get("bookings/B/").json()["date"] == str(day + 2 * DAY)
    assert api.book("B", "General", day + 4 * DAY).status_code == 200
    assert counts(api, "General", day + 2 * DAY) == (1, 0, 1)


@pytest.mark.parametrize(
    ("path", "number"),
    [
        ("2026/00.1", "2026/00.1"),
        ("2026%2F1", "2026/1"),
        ("0.json", "0.json"),
        ("%C3%A4%201", "ä 1"),
    ],
)
def test_a_case_number_is_kept_as_it_is(api, day, path, number):
    assert api.book(path, "Cardiac", day).json()["case_id"] == number
    assert api.get(f"bookings/{path}/").json()["case_id"] == number


def test_cancelling_frees_the_place_and_stays_in_the_list(api, day):
    api.book("A", "General", day)
    for _retry in range(2):
        assert api.call("DELETE", "bookings/A/?reason=medical").status_code == 204
    assert counts(api, "General", day) == (1, 0, 1)
    (row,) = api.rows(f"bookings/?from={day}")
    assert (row["case_id"], row["status"], row["cancel_reason"]) == ("A", "cancelled", "medical")
    assert api.book("A", "General", day).status_code == 201
    assert problem(api.call("DELETE", "bookings/B/")) == (404, "not_found")


def test_a_second_operation_is_its_own_booking(api, day):
    api.book("A", "Cardiac", day)
    assert api.book("A", "Cardiac", day + DAY, operation=2).status_code == 201
    assert api.get("bookings/A/").json()["date"] == str(day)
    assert api.get("bookings/A/?operation=2").json()["date"] == str(day + DAY)


def test_a_reference_is_replaced_or_not_at_all(api, day):
    api.book("list-3", "Cardiac", day)
    too_early = api.call("PATCH", "bookings/list-3/", {"case_id": "0042", "status": "performed"})
    assert too_early.status_code == 400
    assert Booking.objects.get().case_id == "list-3"
    assert api.call("PATCH", "bookings/list-3/", {"case_id": "0042"}).json()["case_id"] == "0042"


def test_only_an_allowed_token_may_report_a_booking_over_quota(api, day):
    assert problem(api.book("A", "Urology", day, over_quota=True)) == (403, "forbidden")
    allowed = Api("book", may_exceed_quota=True)
    assert problem(allowed.book("A", "Urology", day)) == (409, "quota_full")
    assert allowed.book("A", "Urology", day, over_quota=True).json()["over_quota"] is True
    assert allowed.book("B", "Cardiac", day, over_quota=True).json()["over_quota"] is False


def test_the_read_scope_gives_no_case_numbers(api, day, specialties):
    api.book("SECRET-1", "Cardiac", day)
    api.book("SECRET-2", "General", day)
    enter_free_beds(specialties["Cardiac"].icu, day, 1, by=SYSTEM)
    reader = Api("read")
    for path in (f"bookings/?from={day}", f"priority-list/?date={day}"):
        assert [row["case_id"] for row in reader.rows(path)] == [None, None]
    ranked = [
        (r["rank"], r["case_id"], r["has_bed"]) for r in api.rows(f"priority-list/?date={day}")
    ]
    assert ranked == [(1, "SECRET-1", True), (2, "SECRET-2", False)]


def test_a_token_of_one_specialty_neither_sees_nor_changes_the_others(api, day, specialties):
    api.book("theirs", "General", day)
    own = Api("read", "book", specialty=specialties["Cardiac"])
    assert problem(own.book("new", "General", day)) == (403, "forbidden")
    assert problem(own.get("bookings/theirs/")) == (404, "not_found")
    assert problem(own.call("DELETE", "bookings/theirs/")) == (404, "not_found")
    assert own.rows(f"bookings/?from={day}") == []
    assert own.rows(f"priority-list/?date={day}")[0]["case_id"] is None
    assert counts(own, "General", day) == (1, 1, 0)


@pytest.mark.parametrize("path", ["bookings/?from={}", "quotas/?from={}"])
def test_a_poll_gets_304_until_something_changes(api, day, path):
    path = path.format(day)
    tag = api.get(path)["ETag"]
    unchanged = api.get(path, If_None_Match=tag)
    assert (unchanged.status_code, unchanged.content) == (304, b"")
    api.book("A", "Cardiac", day)
    assert api.get(path, If_None_Match=tag).status_code == 200


def test_changed_since_leaves_out_what_is_known(api, day):
    api.book("A", "Cardiac", day)
    since = api.book("B", "Cardiac", day).json()["changed_at"]
    assert [row["case_id"] for row in api.rows(f"bookings/?from={day}&changed_since={since}")] == [
        "B"
    ]


def test_next_free_dates_skip_what_is_full(api, day, specialties):
    specialties["General"].code = "GEN"
    specialties["General"].save()
    api.book("A", "GEN", day)
    found = api.get(f"next-free-dates/?specialty=gen&from={day}&count=2").json()
    assert found["next_free_dates"] == [str(day + 2 * DAY), str(day + 4 * DAY)]


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ("from=tomorrow", "from"),
        ("from=9999-12-31", "from"),
        ("from=2030-01-02&to=2030-01-01", "to"),
        ("from=2030-01-01&to=2040-01-01", "to"),
        ("specialty=Magic", "specialty"),
        ("limit=0", "limit"),
    ],
)
def test_a_bad_query_names_its_field(api, query, field):
    assert problem(api.get(f"quotas/?{query}")) == (400, "invalid", field)


def test_a_bad_booking_names_its_field(api, day):
    assert problem(api.call("PUT", "bookings/A/", {})) == (400, "invalid", "specialty", "date")
    assert problem(api.book("A", "Cardiac", day, overquota=1)) == (400, "invalid", "overquota")
    assert problem(api.book("A" * 101, "Cardiac", day)) == (400, "invalid", "case_id")
    assert problem(api.book("A", "Cardiac", monday(-1))) == (409, "date_in_past")
    assert not Booking.objects.exists()
