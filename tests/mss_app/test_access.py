"""Every route, as nobody, as each role and with each scope, against the tables in access/."""

from copy import deepcopy
from pathlib import Path
from runpy import run_path

import pytest
from django.db import transaction
from django.test import Client
from django.urls import reverse
from django.urls.converters import IntConverter, UUIDConverter

from mss_app.accounts.models import Role, Scope
from tests.support.api import Api
from tests.support.hospital import client_of, make_user
from tests.support.routes import all_routes

TABLES = [run_path(str(path)) for path in sorted(Path(__file__).parent.glob("access/*.py"))]
ROLES = {name: who for table in TABLES for name, who in table.get("ROUTES", {}).items()}
SCOPES = {name: needs for table in TABLES for name, needs in table.get("SCOPES", {}).items()}
ROUTES = {name: (arguments, view) for name, arguments, view in all_routes()}
METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
# Of things that do not exist: who may not come in must not even learn that.
SAMPLES = {IntConverter: 987, UUIDConverter: "00000000-0000-0000-0000-000000000987"}


def url_of(name):
    arguments = ROUTES[name][0].items()
    return reverse(name, kwargs={key: SAMPLES.get(type(kind), "none") for key, kind in arguments})


def any_of(need):
    return {need} if isinstance(need, str) else need


def answer(client, method, name):
    """What a request leads to, or `None` for a wrong method. Whatever it changes is undone."""
    cookies = deepcopy(client.cookies)
    with transaction.atomic():
        response = client.generic(method, url_of(name))
        transaction.set_rollback(True)
    client.cookies = cookies
    status = response.status_code
    if status == 401 or response.get("Location", "").startswith("/accounts/login/?next="):
        return "asked to log in"
    if status == 405:
        return None
    return "refused" if status == 403 else "broken" if status >= 500 else "let in"


def answers(client, name):
    return {answer(client, method, name) for method in SCOPES.get(name, ("GET", "POST"))} - {None}


def test_every_route_is_in_a_table_and_nothing_else_is():
    assert sorted(name for name, _, _ in all_routes()) == sorted([*ROLES, *SCOPES])


def test_every_method_of_the_api_has_its_scope():
    for name, needs in SCOPES.items():
        endpoint = ROUTES[name][1].view_class
        assert set(needs) == {each for each in METHODS if hasattr(endpoint, each.lower())}, name


@pytest.mark.parametrize("who", ["anonymous", *Role.values])
def test_each_role_gets_in_where_the_table_says(who, published, specialties):
    if who == "anonymous":
        client, otherwise = Client(), "asked to log in"
    else:
        client, otherwise = client_of(make_user(who, who, specialties["Cardiac"])), "refused"
    expected = {
        name: {"let in" if who in allowed else otherwise} for name, allowed in ROLES.items()
    }
    # A login opens none of the API.
    expected |= {name: {"asked to log in"} for name in SCOPES}
    assert {name: answers(client, name) for name in expected} == expected


@pytest.mark.parametrize("scope", Scope.values)
def test_each_scope_gets_in_where_the_table_says(scope, published):
    client = Api(scope).client
    expected = {
        (method, name): "let in" if scope in any_of(need) else "refused"
        for name, needs in SCOPES.items()
        for method, need in needs.items()
    }
    # A token opens none of the pages.
    expected |= {
        ("GET", name): "asked to log in" for name in ROLES if "anonymous" not in ROLES[name]
    }
    assert {request: answer(client, *request) for request in expected} == expected
