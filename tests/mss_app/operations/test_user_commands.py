import io

import pytest
from django.core.management import CommandError, call_command
from django.utils import translation

from mss_app.accounts.models import User
from mss_app.people.tokens import authenticate
from tests.support.hospital import PASSWORD

pytestmark = pytest.mark.django_db


@pytest.fixture
def run(monkeypatch):
    def command(line, stdin=""):
        monkeypatch.setattr("sys.stdin", io.StringIO(stdin))
        output = io.StringIO()
        with translation.override("en-gb"):  # as in a process that has served no page
            call_command(*line.split(), stdout=output, stderr=io.StringIO())
        return output.getvalue()

    return command


def test_a_coordinator_is_created_with_the_password_from_standard_input(run, specialties):
    line = "user create kim --role coordinator --specialty cardiac --specialty Urology"
    output = run(f"{line} --password-stdin", f"\ufeff {PASSWORD}\r\n")
    user = User.objects.get()
    assert user.check_password(f" {PASSWORD}")
    assert PASSWORD not in output
    assert [each.name for each in user.specialties.all()] == ["Cardiac", "Urology"]


def test_a_password_in_another_encoding_is_refused(run):
    with pytest.raises(CommandError, match="cannot be typed"):
        run("user create kim --role icu --password-stdin", "gr\udcfcne Wiese")


def test_without_a_terminal_a_password_is_made_up_and_printed(run):
    password = run("user create wall --role viewer").split()[-1]
    assert User.objects.get().check_password(password)


def test_a_new_password_lets_a_deactivated_user_back_in(run, viewer):
    User.objects.update(is_active=False)
    run("user password VIEWER --password-stdin", "another long one")
    viewer.refresh_from_db()
    assert viewer.is_active
    assert viewer.check_password("another long one")


def test_only_the_token_is_printed_and_it_works_until_revoked(run, specialties):
    options = "--scope read --scope book --specialty Cardiac --expires 2999-01-01 --over-quota"
    (secret,) = run(f"token create his {options}").splitlines()
    token = authenticate(secret)
    assert (token.scopes, token.specialty.name) == (["book", "read"], "Cardiac")
    assert (token.expires_on.year, token.may_exceed_quota) == (2999, True)
    run("token revoke his")
    assert authenticate(secret) is None


def test_a_token_without_scopes_may_only_read(run):
    assert authenticate(run("token create screen").strip()).scopes == ["read"]


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("user create Viewer --role viewer", "already a user called viewer"),
        ("user create kim --role viewer --password-stdin", "too short"),
        ("user create a/b --role viewer", "A user name has"),
        ("user create kim --role coordinator --specialty Cardac", "Did you mean “Cardiac”"),
        ("user password viewr", "Did you mean “viewer”"),
        ("token create his --over-quota", "Only a token that may book"),
        ("token revoke his", "no token called “his”"),
    ],
)
def test_unusable_input_ends_with_status_2_and_the_reason(run, viewer, specialties, line, reason):
    with pytest.raises(CommandError, match=reason) as raised:
        run(line)
    assert raised.value.returncode == 2
    assert User.objects.count() == 1
