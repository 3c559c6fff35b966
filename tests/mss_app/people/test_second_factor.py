import time

import pyotp
import pytest
from django.core.management import call_command
from django.test import Client
from playwright.sync_api import expect

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import User
from mss_app.people.users import set_password
from tests.support import browser as chromium
from tests.support.hospital import PASSWORD, client_of, make_user

OWN, CODE, LOGIN = "/accounts/profile/second-factor/", "/accounts/login/code/", "/accounts/login/"
SECRET = "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP"


@pytest.fixture
def protected(manager):
    User.objects.update(totp_secret=SECRET)
    return User.objects.get(pk=manager.pk)


def code(secret=SECRET, seconds_later=0):
    return pyotp.TOTP(secret).at(int(time.time()) + seconds_later)


def half_way():
    client = Client()
    form = {"username": "manager", "password": PASSWORD, "next": "/accounts/users/"}
    assert client.post(LOGIN, form).url == CODE
    return client


def is_in(client):
    return client.get("/accounts/profile/").status_code == 200


def test_the_password_alone_is_not_enough_and_a_code_works_once(protected):
    first, second, digits = half_way(), half_way(), code()
    assert not is_in(first)
    assert first.post(CODE, {"code": f"{digits[:3]} {digits[3:]}"}).url == "/accounts/users/"
    assert is_in(first)
    for wrong in (digits, code(seconds_later=-90), code(seconds_later=120), "٣٣٣"):
        assert "The code is wrong" in second.post(CODE, {"code": wrong}).text
    assert not is_in(second)


def test_five_wrong_codes_lock_out_though_the_password_is_given_anew(protected):
    answers = [half_way().post(CODE, {"code": "no"}).status_code for _ in range(4)]
    last = half_way()
    assert [*answers, last.post(CODE, {"code": "no"}).status_code] == [200] * 4 + [429]
    assert last.post(CODE, {"code": code()}).status_code == 429


def test_a_new_password_or_five_minutes_end_a_login_half_way(protected, monkeypatch):
    client = half_way()
    set_password(protected, PASSWORD, by=SYSTEM)
    assert client.post(CODE, {"code": code()}).url == LOGIN
    client, later = half_way(), time.time() + 301
    monkeypatch.setattr(time, "time", lambda: later)
    assert client.post(CODE, {"code": code()}).url == LOGIN


def test_turning_it_on_takes_password_and_code_and_ends_other_sessions(manager):
    here, elsewhere = client_of(manager), client_of(manager)
    secret = here.get(OWN).context["key"].replace(" ", "")
    assert "not your current" in here.post(OWN, {"current": "no", "code": code(secret)}).text
    assert "The code is wrong" in here.post(OWN, {"current": PASSWORD, "code": "no"}).text
    here.post(OWN, {"current": PASSWORD, "code": code(secret)})
    assert User.objects.get().totp_secret == secret
    assert (is_in(here), is_in(elsewhere)) == (True, False)
    assert "key" not in here.get(OWN).context
    here.post(OWN, {"current": PASSWORD, "code": "no"})
    assert User.objects.get().totp_secret
    here.post(OWN, {"current": PASSWORD, "code": code(secret, 30)})
    assert not User.objects.get().totp_secret


def test_where_it_is_compulsory_a_manager_can_do_nothing_else(settings, as_manager, icu_lead):
    settings.SECOND_FACTOR = "managers"
    assert as_manager.get("/accounts/audit/").url == OWN
    assert as_manager.post("/accounts/tokens/new/", {"name": "x", "scopes": "book"}).url == OWN
    assert is_in(client_of(icu_lead))
    assert as_manager.post("/accounts/logout/").url == LOGIN


def test_another_manager_or_the_command_removes_a_lost_one(protected):
    url, own = f"/accounts/users/{protected.pk}/second-factor/", client_of(protected)
    assert own.post(url).status_code == 404
    client_of(make_user("other", "manager")).post(url)
    assert not User.objects.exclude(totp_secret="").exists()
    assert not is_in(own)
    User.objects.filter(pk=protected.pk).update(totp_secret=SECRET)
    call_command("user", "remove-second-factor", "manager")
    assert not User.objects.exclude(totp_secret="").exists()


@pytest.mark.slow
def test_in_a_browser(page, manager, settings):
    settings.SECOND_FACTOR = "managers"
    chromium.log_in(page, manager)
    chromium.assert_accessible(page)
    assert page.locator("img.qr").evaluate("picture => picture.naturalWidth") > 100
    secret = page.locator("#key").inner_text().replace(" ", "")
    page.get_by_label("Current password").fill(PASSWORD)
    page.get_by_label("Code from").fill(code(secret))
    page.get_by_role("button", name="Turn on").click()
    page.get_by_role("button", name="Log out").click()
    page.get_by_label("User name").fill("manager")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    page.get_by_label("Code from").fill(code(secret, 30))
    chromium.assert_accessible(page)
    page.get_by_role("button", name="Log in").click()
    expect(page.get_by_role("button", name="Log out")).to_be_visible()
