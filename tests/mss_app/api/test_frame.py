from datetime import timedelta
from io import BytesIO

import pytest
from django.core.management import call_command

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import Token
from mss_app.api import limits
from mss_app.hospital.clock import today
from mss_app.people.tokens import revoke_token
from tests.support.api import Api, problem

pytestmark = pytest.mark.django_db


def test_a_call_without_a_token_is_told_how_to_send_one(client, as_manager):
    for caller in (client, as_manager):
        response = caller.get("/api/v1/specialties/")
        assert problem(response) == (401, "not_authenticated")
        assert response["WWW-Authenticate"] == "Bearer"


def test_revoked_expired_and_invented_tokens_open_nothing(client):
    revoked, expired = Api(), Api()
    revoke_token(revoked.token, by=SYSTEM)
    Token.objects.filter(pk=expired.token.pk).update(expires_on=today() - timedelta(days=1))
    for secret in (revoked.secret, expired.secret, "icuq_invented", "ü"):
        response = client.get("/api/v1/rooms/", headers={"Authorization": f"Bearer {secret}"})
        assert problem(response) == (401, "invalid_token")


def test_a_missing_scope_is_named():
    response = Api("read").call("POST", "cases/", [])
    assert problem(response) == (403, "missing_scope")
    assert "history" in response.json()["detail"]


def test_a_token_of_one_specialty_cannot_plan(specialties):
    assert problem(Api(specialty=specialties["Cardiac"]).call("POST", "runs/")) == (
        403,
        "forbidden",
    )


def test_a_path_without_its_last_slash_is_not_redirected():
    assert problem(Api().call("PUT", "bookings/1", {})) == (404, "not_found")


@pytest.mark.parametrize(
    ("body", "media_type", "expected"),
    [
        ("{", "application/json", (400, "parse_error")),
        ("[" * 100_000, "application/json", (400, "parse_error")),
        (b"\xff\xfe", "application/json", (400, "parse_error")),
        ('{"date": NaN}', "application/json", (400, "parse_error")),
        ("[]", "application/json", (400, "invalid", None)),
        ("date=1", "application/x-www-form-urlencoded", (415, "unsupported_media_type")),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_unreadable_body_is_refused(body, media_type, expected):
    assert problem(Api().client.put("/api/v1/bookings/1/", body, media_type)) == expected


def test_a_body_beyond_the_limit_is_refused_unread(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BODY_BYTES", 100)
    assert problem(Api().call("POST", "cases/", ["x" * 100])) == (413, "too_large")


def test_a_body_in_chunks_is_read_up_to_the_same_limit(monkeypatch):
    def post(body):
        as_from_gunicorn = {"wsgi.input": BytesIO(body), "wsgi.input_terminated": True}
        return Api().client.generic(
            "POST", "/api/v1/runs/", CONTENT_TYPE="application/json", **as_from_gunicorn
        )

    monkeypatch.setattr(limits, "MAX_BODY_BYTES", 12)
    assert problem(post(b'{"seed": -1}')) == (400, "invalid", "seed")
    assert problem(post(b'{"seed": -10}')) == (413, "too_large")


@pytest.mark.parametrize(
    ("encoding", "media_type"),
    [("utf-8-sig", "application/json"), ("latin-1", "application/json; charset=ISO-8859-1")],
)
def test_a_byte_order_mark_or_a_declared_charset_is_understood(encoding, media_type):
    body = '{"blocks": [{"room": "Süd", "day": 0, "specialty": "Cardiac"}]}'.encode(encoding)
    response = Api().client.generic("PUT", "/api/v1/schedule/", body, media_type, HTTP_IF_MATCH="*")
    assert response.json()["blocks"][0]["room"] == "Süd"


def test_a_refused_method_is_not_among_the_allowed_ones():
    response = Api().call("OPTIONS", "rooms/")
    assert (problem(response), response["Allow"]) == ((405, "method_not_allowed"), "GET, HEAD")


def test_a_misspelt_parameter_does_not_cancel_the_first_operation():
    response = Api().call("DELETE", "bookings/1/?operaton=2")
    assert problem(response) == (400, "invalid", "operaton")


def test_too_many_calls_are_told_when_to_come_back(monkeypatch):
    monkeypatch.setattr(limits, "REQUESTS_PER_MINUTE", 2)
    api = Api()
    # Five, because a new minute may begin between any two.
    answers = [api.get("rooms/") for _ in range(5)]
    refused = next(answer for answer in answers if answer.status_code != 200)
    assert problem(refused) == (429, "throttled")
    assert 0 < int(refused["Retry-After"]) <= 60
    assert Api().get("rooms/").status_code == 200


def test_following_next_gives_every_row_once(specialties):
    api = Api()
    first = api.get("specialties/?limit=2").json()
    second = api.get(first["next"]).json()
    assert [row["name"] for row in first["results"] + second["results"]] == list(specialties)
    assert (first["previous"], second["next"]) == (None, None)
    assert api.get(second["previous"]).json() == first


def test_the_openapi_document_is_valid_and_open_to_all(client, tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "api.yaml")
    paths = client.get("/api/schema/").json()["paths"]
    assert set(paths["/api/v1/bookings/{case_id}/"]) == {"get", "put", "patch", "delete"}
    assert set(paths["/api/v1/cases/"]["post"]["requestBody"]["content"]) == {"application/json"}


@pytest.mark.slow
def test_a_call_can_be_tried_on_the_documentation_page_without_a_cdn(page, live_server, published):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto("/api/docs/")
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".auth-container input").fill(Api("read").secret)
    page.get_by_role("button", name="Apply credentials").click()
    page.get_by_role("button", name="Close").last.click()
    page.get_by_text("List the specialties").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    page.locator(".live-responses-table").get_by_text('"Cardiac"').first.wait_for()
    assert all(url.startswith((live_server.url, "data:")) for url in asked)
