from datetime import UTC, datetime

from django.db import connection
from django.test.utils import CaptureQueriesContext

from mss_app.accounts import audit
from mss_app.accounts.actors import COMMAND_LINE, SYSTEM, Actor
from mss_app.accounts.models import AuditEntry
from mss_app.hospital.models import Setup
from mss_app.people.tokens import create_token
from mss_app.people.views.audit import PAGE_SIZE
from simulation.messages import Message
from tests.support.hospital import make_user

URL = "/accounts/audit/"


def note(text, by=SYSTEM, area=audit.Area.PLANS, **details):
    audit.record(by, area, Message("%(text)s", text=text), **details)


def listed(response):
    return [entry.message["values"].get("text") for entry, _changes in response.context["rows"]]


def test_entries_are_filtered_by_area_and_by_user_or_token_of_the_same_name(as_manager, manager):
    token, _secret = create_token("manager", ["read"], by=SYSTEM)
    note("user", Actor.of_user(manager))
    note("token", Actor.of_token(token), audit.Area.BOOKINGS)
    note("command", COMMAND_LINE)
    assert listed(as_manager.get(URL, {"who": "user:manager"})) == ["user"]
    assert listed(as_manager.get(URL, {"who": "token:manager"})) == ["token"]
    assert listed(as_manager.get(URL, {"who": "command:"})) == ["command"]
    assert listed(as_manager.get(URL, {"area": "plans"})) == ["command", "user"]


def test_dates_and_times_are_the_hospitals(as_manager):
    Setup.objects.create(pk=1, time_zone="Asia/Seoul")
    note("late")
    AuditEntry.objects.update(at=datetime(2025, 3, 3, 23, 30, tzinfo=UTC))
    found = as_manager.get(URL, {"first": "2025-03-04", "last": "2025-03-04"})
    assert "08:30:00" in found.text
    assert listed(as_manager.get(URL, {"last": "2025-03-03"})) == []


def test_a_case_is_followed_without_its_number_in_any_address(as_manager):
    note("other", case_id="8")
    for number in range(PAGE_SIZE + 1):
        note(number, case_id="007/1")
    first = as_manager.post(URL, {"case_id": "007/1"})
    assert '<form class="actions" method="post">' in first.text
    onwards = {"page": first.context["older"], "newest": first.context["newest"]}
    second = as_manager.post(URL, {"case_id": "007/1", **onwards})
    assert listed(first) + listed(second) == list(range(PAGE_SIZE, -1, -1))
    assert second.context["older"] is None


def test_a_long_change_has_its_own_page_and_names_stay_text(as_manager):
    note("<i>x</i>", before={f"<b>{n}": n for n in range(7)}, after={"<b>0": "<u>"})
    details = f"{URL}{AuditEntry.objects.get().pk}/"
    assert f'href="{details}">Show 7 details' in as_manager.get(URL).text
    text = as_manager.get(details).text
    assert all(f"&lt;{tag}&gt;" in text and f"<{tag}>" not in text for tag in "ibu")


def test_odd_filters_get_an_error_message(as_manager):
    for query in ("page=0", f"page={10**30}", "who=%00", "last=9999-12-31", "first=0001-01-01"):
        assert "There is a problem" in as_manager.get(f"{URL}?{query}").text, query


def test_no_list_needs_more_queries_for_more_entries(as_manager, specialties):
    def queries_after_adding(numbers):
        cardiac = specialties["Cardiac"]
        for number in numbers:
            make_user(f"user{number}", "coordinator", cardiac)
            create_token(f"token {number}", ["read"], specialty=cardiac, by=SYSTEM)
        as_manager.get(URL)  # the first request renews the session
        with CaptureQueriesContext(connection) as captured:
            for page in ("audit", "users", "tokens"):
                assert as_manager.get(f"/accounts/{page}/").status_code == 200
        return len(captured)

    assert queries_after_adding([0]) == queries_after_adding(range(1, 10))
