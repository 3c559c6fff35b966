"""No session and no token outlives the rights that it was given under, unnoticed."""

from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.contrib.auth.base_user import AbstractBaseUser
from django.db import connection

from mss_app.accounts.actors import SYSTEM, Actor
from mss_app.accounts.models import Token, User
from mss_app.people.tokens import create_token, revoke_token
from mss_app.people.users import change_user
from tests.support.hospital import client_of, make_user


def is_in(client):
    return client.get("/accounts/profile/").status_code == 200


@pytest.mark.parametrize(
    ("changes", "stays"),
    [
        ([{"is_active": False}, {"is_active": True}], False),
        ([{"role": "manager"}], False),
        ([{"specialties": []}], False),
        ([{"email": "kim@hospital.example", "language": "de"}, {"role": "coordinator"}], True),
    ],
)
def test_a_change_of_rights_ends_a_session_for_good(coordinator, changes, stays):
    client = client_of(coordinator)
    for change in changes:
        change_user(coordinator, change, by=SYSTEM)
    assert is_in(client) == stays
    assert is_in(client_of(User.objects.get(pk=coordinator.pk)))


def test_a_long_session_from_before_the_upgrade_lasts_only_for_a_viewer(viewer):
    assert viewer.get_session_auth_hash() == AbstractBaseUser.get_session_auth_hash(viewer)
    client = client_of(viewer)
    assert is_in(client)
    User.objects.update(role="manager")
    assert not is_in(client)


def test_disabling_a_user_lists_the_tokens_that_they_have_seen(as_manager):
    leaver = make_user("leaver", "manager")
    by, page = Actor.of_user(leaver), f"/accounts/users/{leaver.pk}/"
    create_token("kept-copy", ["book"], by=by)
    revoke_token(create_token("long-gone", ["book"], by=by)[0], by=by)
    create_token("not-theirs", ["book"], by=SYSTEM)
    assert "No longer an OT manager" not in as_manager.get("/accounts/tokens/").text
    saved = as_manager.post(page, {"role": "manager"}, follow=True)
    assert [token.name for token in saved.context["tokens"]] == ["kept-copy"]
    assert "These tokens still work" in saved.text
    assert as_manager.get("/accounts/tokens/").text.count("No longer an OT manager") == 1


def test_the_upgrade_finds_each_tokens_creator_in_the_audit_log(manager):
    revoke_token(create_token("his", ["read"], by=SYSTEM)[0], by=SYSTEM)
    create_token("his", ["read"], by=Actor.of_user(manager))
    Token.objects.update(created_by="")
    migration = import_module("mss_app.accounts.migrations.0002_sign_on_and_sightings")
    migration.name_creators_of_tokens(apps, SimpleNamespace(connection=connection))
    assert [token.created_by for token in Token.objects.order_by("pk")] == ["", "manager"]
