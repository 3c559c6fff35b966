from datetime import timedelta

import pytest

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import AuditEntry
from mss_app.bookings.actions.board import enter_free_beds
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


def test_details_are_optional_and_stay_until_they_are_changed(api, day):
    details = {"latest_date": str(day + DAY), "expected_nights": 0, "short_notice": True}
    assert details.items() <= api.book("1", "Cardiac", day, **details).json().items()
    moved = api.book("1", "Cardiac", day + 2 * DAY).json()
    assert (details | {"time_critical": True}).items() <= moved.items()
    assert [each["code"] for each in moved["warnings"]] == ["after_latest_date"]
    changed = api.call("PATCH", "bookings/1/", {"latest_date": None}).json()
    assert (changed["time_critical"], changed["short_notice"], changed["warnings"]) == (
        False,
        True,
        [],
    )
    refused = api.book("2", "Cardiac", day, expected_nights=-1)
    assert problem(refused) == (400, "invalid", "expected_nights")


def test_a_move_for_want_of_a_bed_counts_and_leaves_no_place_behind(api, day):
    api.book("1", "Cardiac", day)
    for _ in range(2):
        moved = api.book("1", "Cardiac", day + DAY, for_want_of_a_bed=True)
        assert moved.json()["times_put_off"] == 1
    assert counts(api, "Cardiac", day) == (2, 0, 1)


def test_cancelling_a_case_that_only_waited_can_be_repeated(api, day):
    api.book("1", "General", day)
    assert wait(api, "3", day).status_code == 201
    answers = [api.call("DELETE", f"bookings/{case_id}/").status_code for case_id in "334"]
    assert answers == [204, 204, 404]


def test_a_cancellation_that_names_a_day_spares_a_booking_that_has_moved(api, day):
    api.book("1", "Cardiac", day + DAY)
    assert problem(api.call("DELETE", f"bookings/1/?date={day}")) == (412, "stale")
    assert api.call("DELETE", f"bookings/1/?date={day + DAY}").status_code == 204


def test_a_twin_number_is_a_warning_for_those_who_may_see_both(api, day, specialties):
    def codes(response):
        return [each["code"] for each in response.json()["warnings"]]

    general = Api("book", specialty=specialties["General"])
    assert codes(api.book("Ä1", "Cardiac", day)) == []
    assert codes(general.book("Ä1", "General", day)) == []
    assert codes(api.get("bookings/Ä1/?specialty=General")) == ["other_specialty"]
    assert codes(api.book("ä1", "Cardiac", day)) == ["other_letter_case"]


def wait(api, case_id, day, **more):
    return api.call(
        "PUT", f"waiting-list/{case_id}/", {"specialty": "General", "date": day, **more}
    )


def test_a_case_waits_once_and_gets_the_place_that_comes_free(api, day):
    assert problem(wait(api, "2", day)) == (409, "place_is_free")
    assert problem(wait(api, "2", day + 5 * DAY)) == (409, "no_places_that_day")
    api.book("1", "General", day)
    first, again = wait(api, "2", day, expected_nights=3), wait(api, "2", day)
    assert (first.status_code, again.status_code) == (201, 200)
    assert api.rows(f"waiting-list/?to={day}") == [first.json()] == [again.json()]
    assert Api("read").rows(f"waiting-list/?to={day}")[0]["case_id"] is None
    api.call("DELETE", "bookings/1/")
    assert api.get("bookings/2/").json()["expected_nights"] == 3


@pytest.mark.parametrize("route", ["bookings", "waiting-list"])
def test_a_waiting_case_can_be_deleted(api, day, route, specialties):
    api.book("1", "General", day)
    wait(api, "2", day)
    Api("book", specialty=specialties["Cardiac"]).call("DELETE", f"{route}/2/")
    assert len(api.rows(f"waiting-list/?to={day}")) == 1
    assert api.call("DELETE", f"{route}/2/").status_code == 204
    api.call("DELETE", "bookings/1/")
    assert counts(api, "General", day) == (1, 0, 1)


def test_an_offer_is_answered_once(api, day, specialties):
    api.book("1", "General", day)
    later = api.book("2", "General", day + 2 * DAY).json()
    # Whoever has been granted a bed is asked, however far away the day is.
    api.call("PUT", f"board/decisions/{later['id']}/", {"decision": "go"})
    wait(api, "2", day)
    api.call("DELETE", "bookings/1/")
    (offer,) = api.rows(f"offers/?to={day}&status=open")
    assert (offer["case_id"], offer["instead_of"]) == ("2", later["date"])
    path = f"offers/{offer['id']}/"
    other = Api("book", specialty=specialties["Cardiac"])
    assert problem(other.call("PATCH", path, {"status": "accepted"})) == (404, "not_found")
    for _ in range(2):
        assert api.call("PATCH", path, {"status": "accepted"}).json()["status"] == "accepted"
    assert problem(api.call("PATCH", path, {"status": "declined"})) == (409, "offer_closed")
    assert api.get("bookings/2/").json()["date"] == str(day)


def test_the_icu_decides_and_a_granted_bed_goes_only_when_that_is_confirmed(api, day):
    icu, path = Api("census"), f"board/decisions/{api.book('1', 'Cardiac', day).json()['id']}/"
    assert icu.call("PUT", path, {"decision": "go"}).json()["case_id"] is None
    assert api.get("bookings/1/").json()["decision"] == "go"
    assert problem(icu.call("PUT", path, {"decision": "no_bed"})) == (409, "needs_confirmation")
    refused = icu.call("PUT", path, {"decision": "no_bed", "confirmed": True}).json()
    assert (refused["status"], refused["cancel_reason"]) == ("cancelled", "no_icu_bed")
    (board,) = api.rows(f"board/?date={day}")
    assert (board["stopped"], board["patients"][0]["rank"]) == (None, None)
    assert api.rows(f"priority-list/?date={day}") == []
    assert api.book("1", "Cardiac", day + DAY).json()["times_put_off"] == 1


def test_a_stopped_day_is_full_and_opened_places_come_on_top(api, day, specialties):
    assert (
        api.call("PATCH", "board/", {"date": day, "stopped": True}).json()["stopped"] == "ordered"
    )
    refused = api.book("1", "Cardiac", day)
    assert problem(refused) == (409, "quota_full")
    assert refused.json()["next_free_dates"][0] == str(day + DAY)
    api.call("PATCH", "board/", {"date": day, "opened_places": 1})
    assert counts(api, "Cardiac", day) == (2, 0, 3)
    assert api.book("1", "Urology", day).json()["place"] == "opened"
    own = Api("census", specialty=specialties["Cardiac"])
    assert problem(own.call("PATCH", "board/", {"date": day, "stopped": True})) == (
        403,
        "forbidden",
    )
