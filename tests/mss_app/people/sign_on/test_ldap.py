"""Against a real OpenLDAP."""

import io
import signal

import pytest
from django.core.management import CommandError, call_command
from django.test import Client
from playwright.sync_api import expect

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import AuditEntry, User
from mss_app.people.first_manager import setup_path
from mss_app.people.sign_on import ldap
from mss_app.people.users import LastManager, change_user, set_password
from mss_app.refusals import Refusal
from tests.support.browser import assert_accessible
from tests.support.certificates import Authority
from tests.support.hospital import PASSWORD, make_user
from tests.support.processes import free_port
from tests.support.sign_on import BASE, OpenLdap, configure, group, ldap3, person

THEIRS = "größer als x²"
WRONG, NO_ACCESS, DOWN = "password is wrong", "has no access", "does not work at the moment"
ADD, REMOVE = ldap3.MODIFY_ADD, ldap3.MODIFY_DELETE


@pytest.fixture
def directory(specialties, settings, monkeypatch):
    with OpenLdap() as server:
        server.use = lambda **other: configure(settings, monkeypatch, server.variables | other)
        server.use()
        server.hire("kim", THEIRS, "heart")
        yield server


def log_in(name="kim", password=THEIRS, client=None):
    """Gives the user who got in, or else the page."""
    client = client or Client()
    response = client.post("/accounts/login/", {"username": name, "password": password})
    if response.status_code == 302:
        return User.objects.get(pk=client.session["_auth_user_id"])
    return response.text


def rights(user):
    return user.role, *sorted(each.name for each in user.specialties.all())


def is_in(client):
    return client.get("/accounts/profile/").status_code == 200


def test_groups_give_role_and_specialties_at_each_login(directory):
    first = Client()
    assert rights(log_in(client=first)) == ("coordinator", "Cardiac")
    assert log_in().email == "kim@hospital.example"
    assert is_in(first)
    directory.change(r"Gefäße\2C Bauch", ADD, person("kim"))
    assert rights(log_in()) == ("coordinator", "Cardiac", "General")
    assert not is_in(first)
    directory.change("managers", ADD, person("kim"))
    assert rights(log_in()) == ("manager",)
    assert User.objects.count() == 1


def test_groups_within_groups_count_even_in_a_circle(directory):
    directory.change("icu", ADD, group("staff"))
    directory.change("staff", ADD, group("heart"))
    directory.change("heart", ADD, group("icu"))
    assert rights(log_in()) == ("icu",)


def test_a_posix_group_counts(directory):
    with directory.admin() as admin:
        admin.add(group("unix"), "posixGroup", {"gidNumber": 7, "memberUid": "kim"})
    directory.use(LDAP_ICU_GROUPS=group("unix"))
    assert rights(log_in()) == ("icu",)


def test_without_a_group_nobody_gets_in_and_an_earlier_login_ends(directory):
    directory.hire("sam", THEIRS)
    assert NO_ACCESS in log_in("sam")
    assert not User.objects.exists()
    earlier = Client()
    log_in(client=earlier)
    directory.change("heart", REMOVE, person("kim"))
    assert NO_ACCESS in log_in()
    assert not is_in(earlier)
    assert rights(User.objects.get()) == ("viewer",)


def test_a_user_who_is_disabled_here_stays_out(directory):
    change_user(log_in(), {"is_active": False}, by=SYSTEM)
    assert NO_ACCESS in log_in()


@pytest.mark.parametrize("name", ["KIM", "HOSPITAL\\kim", " kim "])
def test_every_way_to_write_a_name_is_one_account(directory, name):
    assert log_in(name) == log_in()


def test_failures_count_together_however_the_name_is_written(directory):
    answers = [log_in(f"{domain}\\kim", "wrong") for domain in "ABCDE"]
    assert WRONG in answers[3]
    assert "Too many attempts" in answers[4]
    assert "Too many attempts" in log_in("F\\kim")


def test_a_name_is_no_pattern_and_an_empty_password_no_login(directory, settings):
    for name in ("k*", "*", "kim)(uid=*", "\\", "nobody"):
        assert WRONG in log_in(name)
    with ldap.link_to(settings.DIRECTORY) as link:
        assert not link.accepts(person("kim"), "")


def test_an_account_follows_the_id_and_not_the_name(directory):
    kim = log_in()
    with directory.admin() as admin:
        admin.modify_dn(person("kim"), "uid=lee")
    directory.change("heart", ADD, person("lee"))
    directory.hire("kim", "another person")
    assert log_in("lee") == kim
    newcomer = log_in("kim", "another person")
    assert (newcomer.username, newcomer.email) == ("kim-2", "kim@hospital.example")


def test_a_local_account_of_the_same_name_and_address_is_not_taken_over(directory):
    local = make_user("Kim", "manager")
    User.objects.update(email="kim@hospital.example")
    assert rights(log_in()) == ("coordinator", "Cardiac")
    assert log_in("kim", PASSWORD) == local
    assert rights(User.objects.get(pk=local.pk)) == ("manager",)


def test_the_directory_alone_gives_rights_and_passwords(directory, as_manager):
    kim = log_in()
    with pytest.raises(Refusal, match="groups give"):
        change_user(kim, {"role": "manager"}, by=SYSTEM)
    with pytest.raises(Refusal, match="hospital account"):
        set_password(kim, PASSWORD, by=SYSTEM)
    as_manager.post(f"/accounts/users/{kim.pk}/", {"role": "manager", "language": "de"})
    kim.refresh_from_db()
    assert (*rights(kim), kim.language, kim.is_active) == ("coordinator", "Cardiac", "de", False)


def test_the_last_local_manager_stays(directory, manager):
    directory.change("managers", ADD, person("kim"))
    log_in()
    with pytest.raises(LastManager, match="sign-on is down"):
        change_user(manager, {"is_active": False}, by=SYSTEM)


def test_the_link_for_the_first_manager_does_not_come_back(directory):
    link = setup_path()
    directory.change("managers", ADD, person("kim"))
    log_in()
    directory.change("managers", REMOVE, person("kim"))
    log_in()
    assert Client().get(link).status_code == 404


def test_a_viewer_from_the_directory_gets_no_long_session(directory):
    directory.hire("sam", THEIRS, "staff")
    client = Client()
    assert rights(log_in("sam", client=client)) == ("viewer",)
    assert client.session.get_expiry_age() <= 12 * 3600


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP])
def test_a_local_manager_gets_in_while_the_directory_is_down(directory, manager, monkeypatch, how):
    monkeypatch.setattr(ldap, "TIMEOUT_SECONDS", 1)
    directory.process.popen.send_signal(how)
    assert log_in("manager", PASSWORD) == manager
    assert DOWN in log_in()
    assert AuditEntry.objects.first().after["Reason"]["template"] == "Sign-on does not work"


def test_an_outage_locks_nobody_out_and_gives_no_free_guesses(directory, manager):
    directory.use(LDAP_URL=f"ldaps://127.0.0.1:{free_port()}")
    for _ in range(5):
        log_in()
        log_in("manager", "wrong")
    directory.use()
    assert log_in().username == "kim"
    assert "Too many attempts" in log_in("manager", PASSWORD)


def test_a_second_server_and_start_tls(directory):
    directory.use(LDAP_URL=f"ldaps://127.0.0.1:{free_port()}, {directory.plain_url}")
    assert log_in().username == "kim"
    assert "STARTTLS" in directory.process.output


def test_no_password_goes_to_a_server_that_cannot_prove_its_name(directory, tmp_path):
    for url in (directory.url, directory.plain_url):
        for wrong in (
            {"LDAP_CA_FILE": Authority(tmp_path).file},
            {"LDAP_CA_FILE": ""},
            {"LDAP_URL": url.replace("127.0.0.1", "localhost")},
        ):
            directory.use(**{"LDAP_URL": url} | wrong)
            assert DOWN in log_in()
    assert 'BIND dn="cn=service' not in directory.process.output
    directory.use()
    log_in()
    assert 'BIND dn="cn=service' in directory.process.output


@pytest.mark.django_db(transaction=True)
def test_the_account_survives_backup_and_restore(directory, tmp_path):
    kim = log_in()
    call_command("backup", tmp_path / "all")
    call_command("flush", interactive=False)
    call_command("restore", tmp_path / "all")
    assert (log_in().pk, User.objects.count()) == (kim.pk, 1)


def test_active_directorys_id_is_read_as_its_tools_show_it():
    entry = ldap.DirectoryEntry("", {"objectGUID": [bytes(range(16))], "entryUUID": [b"other"]})
    assert ldap._stable_id(entry) == "03020100-0504-0706-0809-0a0b0c0d0e0f"


def test_the_command_passes_good_settings(directory, monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{THEIRS}\n"))
    call_command("signon", "kim", "--password-stdin")
    output = capsys.readouterr()
    assert "ok      Give a role: coordinator, Cardiac\n  ok      Check the password" in output.out
    assert "no local manager" in output.err
    assert not User.objects.exists()


@pytest.mark.parametrize(
    ("wrong", "step"),
    [
        ({"LDAP_URL": "ldaps://127.0.0.1:{closed}"}, "Connect to ldaps://127.0.0.1"),
        ({"LDAP_CA_FILE": ""}, "Verify the certificate"),
        ({"LDAP_BIND_PASSWORD": "hunter2"}, "Log in as the service account"),
        ({"LDAP_BASE": f"ou=nowhere,{BASE}"}, "Read ou=nowhere"),
        ({"LDAP_ICU_GROUPS": group("mistyped")}, "Read cn=mistyped"),
        ({"LDAP_COORDINATOR_GROUPS": f"{group('heart')} => Eyes"}, "Find the specialty Eyes"),
        ({"LDAP_USER_FILTER": "(mail={{name}})"}, "Find the user: nobody"),
        ({"LDAP_USER_FILTER": "(|(uid={{name}})(sn=service))"}, "Find the user: several"),
        ({"LDAP_USER_FILTER": "((uid={{name}})"}, "Find the user"),
        ({"LDAP_COORDINATOR_GROUPS": ""}, "Give a role"),
    ],
)
def test_the_command_says_which_step_fails(directory, capsys, wrong, step):
    directory.use(**{name: text.format(closed=free_port()) for name, text in wrong.items()})
    with pytest.raises(CommandError):
        call_command("signon", "kim")
    output = capsys.readouterr().out
    assert output.splitlines()[-1].startswith(f"  FAILED  {step}")
    assert "hunter2" not in output


@pytest.mark.slow
def test_in_a_browser(page, directory):
    page.goto("/accounts/profile/")
    assert_accessible(page)
    page.get_by_label("User name").fill("kim")
    page.get_by_label("Password").fill(THEIRS)
    page.get_by_role("button", name="Log in").click()
    expect(page.locator("main")).to_contain_text("kim · Coordinator · Cardiac")
    expect(page.get_by_text("Change your password")).to_have_count(0)
