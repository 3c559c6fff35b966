from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import AuditEntry
from mss_app.operations.background import forget_old_logins
from mss_app.people.users import create_user, set_password
from mss_app.refusals import Refusal
from tests.support.hospital import PASSWORD, make_user

LOGGED_IN, REFUSED, LOCKED_OUT = 302, 200, 429


@pytest.fixture(autouse=True)
def behind_a_proxy(settings, manager):
    settings.PROXY_COUNT = 1


def log_in(name, password=PASSWORD, forwarded="10.0.0.7"):
    form = {"username": name, "password": password}
    return Client().post("/accounts/login/", form, HTTP_X_FORWARDED_FOR=forwarded).status_code


def mistype_five_times(name="manager"):
    return [log_in(name, "wrong") for _ in range(5)]


def test_five_failures_lock_out_that_name_at_that_address_only(viewer):
    assert mistype_five_times() == [REFUSED] * 4 + [LOCKED_OUT]
    assert log_in("manager") == log_in("MANAGER") == LOCKED_OUT
    assert log_in("viewer") == log_in("manager", forwarded="10.0.0.8") == LOGGED_IN


@pytest.mark.parametrize("forwarded", ["10.9.9.9, 10.0.0.7", "10.0.0.7:51234"])
def test_only_the_address_that_the_proxy_saw_counts(forwarded):
    mistype_five_times()
    assert log_in("manager", forwarded=forwarded) == LOCKED_OUT


def test_without_a_proxy_a_forwarded_address_is_not_believed(settings):
    settings.PROXY_COUNT = 0
    mistype_five_times()
    assert log_in("manager", forwarded="10.0.0.8") == LOCKED_OUT


@pytest.mark.parametrize("name", ["x" * 400, "nul\0", ""])
def test_an_odd_name_or_address_is_only_a_failed_login(name):
    assert log_in(name, "wrong", forwarded="unknown") == REFUSED


def test_a_lock_out_ends_after_a_quarter_of_an_hour():
    mistype_five_times()
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert log_in("manager") == LOGGED_IN


def test_a_command_lets_a_locked_out_manager_back_in(capsys):
    mistype_five_times()
    call_command("user", "password", "manager")
    password = capsys.readouterr().out.split("Password: ")[1].strip()
    assert log_in("manager", password) == LOGGED_IN


@pytest.mark.parametrize(("name", "hours"), [("manager", 12), ("viewer", 30 * 24)])
def test_a_login_ends_at_a_fixed_time(client, viewer, name, hours):
    client.post("/accounts/login/", {"username": name, "password": PASSWORD})
    left = Session.objects.get().expire_date - timezone.now()
    assert round(left / timedelta(hours=1)) == hours
    assert client.get("/accounts/profile/").status_code != 302
    Session.objects.update(expire_date=timezone.now())
    assert client.get("/accounts/profile/").url.startswith("/accounts/login/")
    forget_old_logins()
    assert not Session.objects.exists()


def test_no_page_outlasts_a_login_in_the_browsers_cache(as_manager):
    assert as_manager.get("/runs/")["Cache-Control"] == "no-store"
    assert as_manager.head("/static/js/charts.js")["Cache-Control"] != "no-store"


def test_logins_failures_and_lock_outs_are_recorded_without_what_was_typed(client):
    client.post("/accounts/login/", {"username": "manager", "password": PASSWORD})
    client.post("/accounts/logout/")
    log_in("my-secret-password", "wrong")
    mistype_five_times()
    log_in("manager")
    entries = AuditEntry.objects.filter(area="logins").order_by("pk")
    assert [(entry.actor, entry.message["template"]) for entry in entries] == [
        ("manager", "Logged in"),
        ("manager", "Logged out"),
        ("", "Login failed"),
        *[("manager", "Login failed")] * 5,
        ("manager", "Locked out after too many failed logins"),
    ]
    assert entries.last().after == {"Network address": "10.0.0.7"}
    assert "secret" not in str(list(entries.values()))


def test_counting_a_failure_keeps_nothing_that_was_typed(client):
    client.post("/accounts/login/?next=/secret-case/", {"username": "secret", "password": "x"})
    client.post("/accounts/login/", {"username": "manager", "password": PASSWORD})
    form = {"current": "secret-old", "password": "secret-new", "repeated": "secret-new"}
    assert "not your current" in client.post("/accounts/profile/password/", form).text
    assert AccessAttempt.objects.count() == 2
    assert "secret" not in str(list(AccessAttempt.objects.values()))


def test_a_program_that_repeats_a_wrong_token_is_recorded_once(client):
    headers = {"Authorization": "Bearer wrong", "X-Forwarded-For": "10.4.7.11"}
    for _ in range(3):
        assert client.get("/api/v1/quotas/", headers=headers).status_code == 401
    assert AuditEntry.objects.get(area="logins").via == "token"


def test_a_login_leads_to_no_other_site(client):
    form = {"username": "manager", "password": PASSWORD, "next": "https://other.invalid/"}
    assert client.post("/accounts/login/", form).url == "/"


@pytest.mark.parametrize("password", ["k.lindqvist", "K.Lindqvist2026!!!!!!!!", "tsivqdnil.k"])
def test_a_password_like_the_user_name_is_refused(password):
    with pytest.raises(Refusal) as refusal:
        create_user("k.lindqvist", "viewer", password=password, by=SYSTEM)
    assert refusal.value.field == "password"
    with pytest.raises(Refusal):
        set_password(make_user("k.lindqvist", "viewer"), password, by=SYSTEM)
