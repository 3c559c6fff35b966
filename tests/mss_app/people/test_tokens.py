from datetime import UTC, date, datetime, timedelta

import pytest
from django.utils import timezone

from mss_app.accounts.actors import SYSTEM
from mss_app.accounts.models import AuditEntry, Token
from mss_app.hospital.models import Setup
from mss_app.people.tokens import authenticate, create_token, revoke_token
from mss_app.refusals import Refusal

pytestmark = pytest.mark.django_db


def test_only_the_secret_opens_the_door_and_it_is_stored_nowhere():
    token, secret = create_token("HIS", ["read"], by=SYSTEM)
    assert authenticate(secret) == token
    for wrong in ("", secret[:-1], token.digest, "\0", "\ud800"):
        assert authenticate(wrong) is None
    assert secret not in str([*Token.objects.values(), *AuditEntry.objects.values()])


def test_a_revoked_token_stops_working_and_frees_its_name():
    token, secret = create_token("HIS", ["read"], by=SYSTEM)
    revoke_token(token, by=SYSTEM)
    revoke_token(token, by=SYSTEM)
    assert authenticate(secret) is None
    assert AuditEntry.objects.count() == 2
    create_token("HIS", ["read"], by=SYSTEM)


def test_a_token_expires_at_the_hospitals_midnight(monkeypatch):
    Setup.objects.create(pk=1, time_zone="Asia/Seoul")
    token, secret = create_token("HIS", ["read"], expires_on=date(2090, 3, 1), by=SYSTEM)
    monkeypatch.setattr(timezone, "now", lambda: datetime(2090, 3, 1, 14, 59, tzinfo=UTC))
    assert authenticate(secret) == token
    monkeypatch.setattr(timezone, "now", lambda: datetime(2090, 3, 1, 15, 0, tzinfo=UTC))
    assert authenticate(secret) is None


def test_the_last_use_is_written_only_now_and_then(django_assert_num_queries):
    _, secret = create_token("HIS", ["read"], by=SYSTEM)
    first_use = authenticate(secret).last_used_at
    with django_assert_num_queries(1):
        assert authenticate(secret).last_used_at == first_use
    Token.objects.update(last_used_at=first_use - timedelta(hours=1))
    authenticate(secret)
    assert Token.objects.get().last_used_at >= first_use


@pytest.mark.parametrize(
    ("wrong", "field"),
    [
        ({"name": " h i s "}, "name"),
        ({"name": "x" * 101}, "name"),
        ({"name": "a\0b"}, "name"),
        ({"scopes": []}, "scopes"),
        ({"scopes": ["admin"]}, "scopes"),
        ({"expires_on": date(2020, 1, 1)}, "expires_on"),
        ({"may_exceed_quota": True}, "may_exceed_quota"),
    ],
)
def test_an_unusable_token_is_refused_by_field(wrong, field):
    create_token("HIS", ["read"], by=SYSTEM)
    with pytest.raises(Refusal) as refusal:
        create_token(**{"name": "New", "scopes": ["read"], **wrong}, by=SYSTEM)
    assert refusal.value.field == field
