import re

import pytest

from mss_app.environment import Environment, WrongSetting
from tests.support.compose import compose_services
from tests.support.processes import ROOT

SIGN_ON = {
    "PUBLIC_URL": "https://quotas.hospital.example",
    "LDAP_URL": "ldaps://dc1.hospital.example",
    "LDAP_BASE": "dc=example",
    "LDAP_MANAGER_GROUPS": "cn=managers,dc=example",
    "OIDC_ISSUER": "https://login.hospital.example",
    "OIDC_CLIENT_ID": "icu-quotas",
    "OIDC_CLIENT_SECRET": "hunter2",
    "OIDC_MANAGER_GROUPS": "managers",
}


@pytest.fixture
def read(monkeypatch):
    def read(**given):
        monkeypatch.setattr("os.environ", given)
        return Environment.read()

    return read


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SECRET_KEY", "hunter2"),
        ("DATABASE_URL", "mysql://quotas:hunter2@db/quotas"),
        ("DATABASE_URL", "postgres://quotas:hunter2@db:port/quotas"),
        ("DATABASE_URL", "postgres://quotas:hunter2/x@db/quotas"),
        ("DATABASE_URL", "postgres://quotas:hunter2@db"),
        ("REDIS_URL", "localhost:6379"),
        ("REDIS_URL", "redis://:hunter2@cache/first"),
        ("PUBLIC_URL", "quotas.hospital.example"),
        ("PUBLIC_URL", "https://hospital.example/quotas"),
        ("PUBLIC_URL", "https://"),
        ("ALLOWED_HOSTS", "https://quotas.hospital.example"),
        ("ALLOWED_HOSTS", "quotas:8000"),
        ("EMAIL_URL", "imap://quotas:hunter2@mail"),
        ("EMAIL_FROM", "the quotas"),
        ("PROXY_COUNT", "yes"),
        ("SESSION_HOURS", "0"),
        ("RETENTION_DAYS", "-1"),
        ("DAILY_BACKUPS", "1.5"),
        ("LOG_LEVEL", "loud"),
        ("BACKUP_KEY", "hunter2"),
        ("METRICS_TOKEN", "hunter2"),
        ("SECOND_FACTOR", "yes"),
        ("HL7_SENDERS", "10.1.2.3/8"),
        ("HL7_ACK", "sometimes"),
        ("LDAP_URL", "dc1.hospital.example"),
        ("LDAP_URL", "ldaps://reader:hunter2@dc1"),
        ("LDAP_BASE", ""),
        ("LDAP_BIND_PASSWORD", "hunter2"),
        ("LDAP_CA_FILE", __file__),
        ("LDAP_USER_FILTER", "(uid=%s)"),
        ("LDAP_MANAGER_GROUPS", ""),
        ("LDAP_ICU_GROUPS", "icu-leads"),
        ("LDAP_COORDINATOR_GROUPS", "cn=heart,dc=example"),
        ("OIDC_ISSUER", "http://login.hospital.example"),
        ("OIDC_CLIENT_SECRET", ""),
        ("OIDC_VIEWER_GROUPS", "staff => Cardiac"),
        ("PUBLIC_URL", ""),
    ],
)
def test_a_wrong_setting_is_refused_by_name_and_without_its_password(read, name, value):
    with pytest.raises(WrongSetting, match=f"^The setting {name} is wrong") as refusal:
        read(**SIGN_ON | {name: value})
    assert "hunter2" not in str(refusal.value)


def test_a_mail_server_needs_a_sender_and_has_its_usual_port(read):
    with pytest.raises(WrongSetting, match="EMAIL_FROM"):
        read(EMAIL_URL="smtp://mail")
    server = read(EMAIL_URL="smtp+tls://mail", EMAIL_FROM="q@hospital.example").email_url
    assert (server["EMAIL_PORT"], server["EMAIL_USE_TLS"]) == (587, True)


def test_a_database_password_may_hold_special_characters(read):
    assert read(DATABASE_URL="postgres://q:a%2Fb%40c@db/q").database_url["PASSWORD"] == "a/b@c"


def test_an_https_address_implies_one_proxy(read):
    given = read(PUBLIC_URL="https://Quotas.Hospital.example:443/")
    assert (given.public_url, given.proxy_count) == ("https://quotas.hospital.example", 1)
    assert read().proxy_count == 0


@pytest.fixture
def all_names(monkeypatch):
    """Every variable that is looked at."""
    names = set()

    class Watched(dict):
        def get(self, name, default=None):
            names.add(name)
            return super().get(name, default)

    with monkeypatch.context() as patch:
        patch.setattr("os.environ", Watched(SIGN_ON))
        assert "hunter2" not in repr(Environment.read())
    return names


def test_the_manual_lists_exactly_the_settings_there_are(all_names):
    pages = "".join((ROOT / "docs" / name).read_text() for name in ("environment.md", "sign-on.md"))
    listed = re.findall(r"^\| `([A-Z0-9_]+)` \|", pages, re.MULTILINE)
    assert sorted(listed) == sorted([*all_names, "ICU_QUOTAS_DATA"])


def test_compose_passes_every_setting_on(all_names):
    given = dict.fromkeys(("SECRET_KEY", "PUBLIC_URL", "POSTGRES_PASSWORD"), "x")
    assert set(compose_services(given)["web"]["environment"]) == all_names - {
        "HL7_HOST",
        "HL7_PORT",
    }
