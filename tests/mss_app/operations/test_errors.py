"""Failed requests: what their senders see, and what the log keeps."""

import logging

import pytest
from django.db import OperationalError
from django.test import Client

from mss_app.accounts.models import Token
from mss_app.hospital.models import Setup
from mss_app.operations.logs import Discreet
from tests.support.hospital import client_of

pytestmark = pytest.mark.django_db

CASE = "K 4711-X"
BOOKING = f"/api/v1/bookings/{CASE}/"
BEARER = {"Authorization": "Bearer the-secret-token"}


@pytest.fixture
def log(caplog):
    caplog.handler.setFormatter(Discreet())
    caplog.set_level(logging.INFO, "mss_app")
    caplog.set_level(logging.INFO, "django.request")
    return caplog


@pytest.fixture
def break_with(monkeypatch):
    def break_with(error):
        def fail(*args, **kwargs):
            raise error from KeyError(CASE)

        monkeypatch.setattr(Setup, "load", fail)
        monkeypatch.setattr(type(Token.objects), "get_queryset", fail)

    return break_with


def assert_page(response, status, words):
    assert response.status_code == status
    assert words in response.text
    assert "css/app.css" in response.text


def test_a_missing_or_forbidden_page_keeps_the_menu(viewer):
    missing, forbidden = (client_of(viewer).get(path) for path in ("/nowhere/", "/runs/"))
    assert_page(missing, 404, "This page does not exist")
    assert_page(forbidden, 403, "You may not open this page")
    assert "Log out" in missing.text
    assert "Log out" in forbidden.text


def test_an_expired_form_says_that_nothing_was_saved():
    response = Client(enforce_csrf_checks=True).post("/accounts/login/")
    assert_page(response, 403, "Nothing was saved")


def test_an_unknown_host_names_the_setting(client):
    assert_page(client.get("/", headers={"Host": "other.invalid"}), 400, "PUBLIC_URL")


@pytest.mark.parametrize(
    ("error", "status", "code", "words"),
    [
        (ValueError(CASE), 500, "server_error", "Something went wrong"),
        (OperationalError("gone"), 503, "database_unavailable", "The database does not answer"),
    ],
)
def test_a_fault_is_a_page_or_a_problem(as_manager, break_with, error, status, code, words):
    as_manager.raise_request_exception = False
    break_with(error)
    assert_page(as_manager.get("/"), status, words)
    problem = as_manager.get(BOOKING, headers=BEARER)
    assert (problem.status_code, problem["Content-Type"]) == (status, "application/problem+json")
    assert problem.json()["code"] == code


def test_the_log_names_routes_and_never_paths_queries_or_tokens(client, log):
    client.get(f"{BOOKING}?case={CASE}", headers=BEARER)
    client.get(f"/mistyped/{CASE}/")
    Client(enforce_csrf_checks=True).post(f"/accounts/first-manager/4711-X/?q={CASE}")
    assert "GET /api/v1/bookings/<" in log.text
    assert "GET (no route) 404" in log.text
    assert "CSRF" in log.text
    assert "4711-X" not in log.text
    assert "secret-token" not in log.text


def test_a_traceback_shows_types_and_places_but_no_values(log, break_with):
    break_with(ValueError(CASE))
    Client(raise_request_exception=False).get(BOOKING, headers=BEARER)
    assert "\nValueError\n" in log.text
    assert "from KeyError" in log.text
    assert "in fail" in log.text
    assert "4711-X" not in log.text


def test_pages_allow_no_inline_or_foreign_script(client):
    policy = client.get("/accounts/login/")["Content-Security-Policy"].split("; ")
    assert "default-src 'self'" in policy
    assert not [directive for directive in policy if directive.startswith("script-src")]
