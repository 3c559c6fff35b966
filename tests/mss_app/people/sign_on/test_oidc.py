"""Against a real provider, in a browser."""

import pytest
from django.core.management import CommandError, call_command
from playwright.sync_api import expect

from mss_app.accounts.models import User
from tests.support.browser import PATIENCE_MS, assert_accessible
from tests.support.hospital import make_user
from tests.support.processes import free_port
from tests.support.sign_on import OidcProvider, configure

pytestmark = pytest.mark.slow

KIM = {"preferred_username": "kim", "email": "kim@hospital.example", "groups": ["heart"]}


@pytest.fixture(scope="module")
def server(live_server):
    with OidcProvider(f"{live_server.url}/accounts/oidc/callback/") as server:
        yield server


@pytest.fixture
def provider(server, live_server, specialties, settings, monkeypatch):
    settings.PUBLIC_URL = live_server.url
    server.use = lambda **other: configure(settings, monkeypatch, server.variables | other)
    server.use()
    server.know(id1=KIM)
    return server


@pytest.fixture
def page(browser, live_server, transactional_db):
    """The browser does not know the tests' authority. The product is given it."""
    with browser.new_context(base_url=live_server.url, ignore_https_errors=True) as context:
        context.set_default_timeout(PATIENCE_MS)
        yield context.new_page()


def sign_on(page, sub):
    page.get_by_role("link", name="Log in with your hospital account").click()
    page.locator("[name=login]").fill(sub)
    page.locator("[name=password]").fill("any")
    page.get_by_role("button", name="Sign-in").click()
    page.get_by_role("button", name="Continue").click()


def test_a_login_reaches_the_wanted_page_and_takes_over_no_account(page, provider):
    local = make_user("kim", "manager")
    User.objects.update(email=KIM["email"])
    answers = []
    page.on("request", lambda request: "/callback/" in request.url and answers.append(request.url))
    page.goto("/accounts/profile/")
    assert_accessible(page)
    sign_on(page, "id1")
    expect(page.locator("main")).to_contain_text("kim-2 · Coordinator · Cardiac")
    assert User.objects.get(pk=local.pk).is_local

    assert page.goto(answers[0]).ok
    provider.know(id1=KIM | {"preferred_username": "renamed", "groups": ["managers"]})
    page.goto("/accounts/oidc/?next=/accounts/profile/")
    expect(page.locator("main")).to_contain_text("kim-2 · OT manager")

    page.get_by_role("button", name="Log out").click()
    page.goto(answers[0])
    expect(page.locator("main")).to_contain_text("The login was not completed")
    page.get_by_role("link", name="Log in with your hospital account").click()
    expect(page.locator("[name=password]")).to_be_visible()
    assert page.url.startswith(provider.variables["OIDC_ISSUER"])


def test_without_a_group_nobody_gets_in(page, provider):
    provider.know(id1=KIM | {"groups": ["canteen"]})
    page.goto("/")
    sign_on(page, "id1")
    expect(page.locator("main")).to_contain_text("has no access")
    assert not User.objects.exists()


def test_the_command_passes_good_settings(provider, capsys):
    call_command("signon")
    assert f"redirect address must be {provider.redirect}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"OIDC_ISSUER": "https://127.0.0.1:{closed}"}, "does not answer"),
        ({"OIDC_ISSUER": "https://127.0.0.1:{port}/realm"}, "status 404"),
        ({"OIDC_ISSUER": "https://localhost:{port}"}, "certificate"),
        ({"OIDC_CA_FILE": ""}, "certificate"),
        ({"OIDC_CLIENT_SECRET": "hunter2"}, "Log in as the client"),
    ],
)
def test_the_command_says_which_step_fails(provider, capsys, wrong, words):
    ports = {"closed": free_port(), "port": provider.port}
    provider.use(**{name: text.format(**ports) for name, text in wrong.items()})
    with pytest.raises(CommandError):
        call_command("signon")
    assert words in capsys.readouterr().out.partition("FAILED")[2]
