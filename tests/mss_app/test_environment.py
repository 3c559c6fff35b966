import re
from dataclasses import fields

import pytest

from mss_app.environment import Environment, WrongSetting
from tests.support.processes import ROOT

NAMES = [field.name.upper() for field in fields(Environment)]


@pytest.fixture
def read(monkeypatch):
    def read(**given):
        for name in NAMES:
            monkeypatch.setenv(name, given.get(name, ""))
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
    ],
)
def test_a_wrong_setting_is_refused_by_name_and_without_its_password(read, name, value):
    with pytest.raises(WrongSetting, match=f"^The setting {name} is wrong") as refusal:
        read(**{name: value})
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


def test_the_manual_lists_exactly_the_settings_there_are():
    listed = re.findall(r"^\| `([A-Z_]+)` \|", (ROOT / "docs/server.md").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted([*NAMES, "ICU_QUOTAS_DATA"])
