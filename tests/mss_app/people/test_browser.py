import pytest
from playwright.sync_api import expect

from mss_app.accounts.models import AuditEntry
from mss_app.people.first_manager import setup_path
from mss_app.people.tokens import authenticate
from tests.support.browser import assert_accessible
from tests.support.hospital import PASSWORD

pytestmark = pytest.mark.slow


def choose_name_and_password(page, name):
    page.get_by_label("User name").fill(name)
    page.get_by_label("New password").fill(PASSWORD)
    page.get_by_label("Repeat the password").fill(PASSWORD)
    assert_accessible(page)
    page.get_by_role("button", name="Create the account").click()


def test_the_first_manager_adds_a_user_and_a_token_on_accessible_pages(page, specialties):
    page.goto(setup_path())
    choose_name_and_password(page, "first")

    page.get_by_role("link", name="Users", exact=True).click()
    page.get_by_role("link", name="Add a user").click()
    expect(page.get_by_label("Cardiac")).to_be_hidden()
    page.get_by_role("radio", name="Coordinator").check()
    page.get_by_label("Cardiac").check()
    choose_name_and_password(page, "kim")
    expect(page.get_by_role("row", name="kim")).to_contain_text("Cardiac")
    assert_accessible(page)

    page.goto("/accounts/tokens/new/")
    page.get_by_label("Name").fill("HIS")
    assert_accessible(page)
    page.get_by_role("button", name="Create the token").click()
    secret = page.get_by_label("HIS").input_value()
    assert authenticate(secret)
    assert_accessible(page)
    page.get_by_role("link", name="Back to the tokens").click()
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Revoke HIS").click()
    expect(page.get_by_text("Revoked")).to_be_visible()
    assert authenticate(secret) is None
    assert_accessible(page)

    for path in ("audit/", f"audit/{AuditEntry.objects.last().pk}/", "profile/"):
        page.goto(f"/accounts/{path}")
        assert_accessible(page)

    page.get_by_role("button", name="Log out").click()
    page.get_by_role("button", name="Deutsch").click()
    expect(page.locator("html")).to_have_attribute("lang", "de")
    assert_accessible(page)
