"""No action trusts its caller to have checked the actor's right."""

import inspect
from importlib import import_module
from pkgutil import walk_packages
from unittest.mock import MagicMock

import pytest

import mss_app
from mss_app.accounts.actors import Actor
from mss_app.accounts.models import AuditEntry, Role
from mss_app.refusals import NotAllowed

VIEWER = Actor("viewer", AuditEntry.Via.USER, Role.VIEWER, frozenset())
READER = Actor("his", AuditEntry.Via.TOKEN, scopes=frozenset(["read"]))
# Bookings are refused by specialty, which takes real rows: see their own tests.
APPS = ("census", "feeds", "history", "hospital", "monitoring", "people", "plans", "runs")
STEPS_INSIDE_ACTIONS = {
    "apply_change",
    "is_self",
    "record_change",
    "start_provisional_stay",
    "withdraw_provisional_stay",
}


def actions():
    for found in walk_packages(mss_app.__path__, "mss_app."):
        if found.name.split(".")[1] in APPS:
            for name, function in inspect.getmembers(import_module(found.name), inspect.isfunction):
                is_own = function.__module__ == found.name and not name.startswith("_")
                parameters = inspect.signature(function).parameters if is_own else {}
                # A signal's receiver runs inside the action that sent it.
                if "by" in parameters and "_signal" not in parameters:
                    yield function


ACTIONS = [each for each in actions() if each.__name__ not in STEPS_INSIDE_ACTIONS]


def test_the_actions_are_found():
    assert {"publish", "start_run", "store_cases"} <= {each.__name__ for each in ACTIONS}


@pytest.mark.parametrize("by", [VIEWER, READER], ids=["viewer", "token"])
def test_who_may_only_look_is_refused_before_anything_is_read(db, by):
    trusting = []
    for action in ACTIONS:
        needed = [
            each.name
            for each in inspect.signature(action).parameters.values()
            if each.default is each.empty
            and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
        ]
        try:
            action(**{name: MagicMock() for name in needed} | {"by": by})
        except NotAllowed:
            continue
        except Exception:
            pass
        trusting.append(f"{action.__module__}.{action.__name__}")
    assert trusting == []
