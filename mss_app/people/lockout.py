"""Failed logins, which django-axes counts by name and address."""

from collections.abc import Mapping
from copy import copy

from axes.handlers.proxy import AxesProxyHandler
from axes.utils import reset
from django.contrib.auth.signals import user_login_failed
from django.http import HttpRequest, QueryDict
from django.utils.crypto import salted_hmac

from mss_app.accounts.models import User


class LockedOut(Exception):
    """Too many failures, for this name at this address."""


def counted_as(request: HttpRequest | None, credentials: Mapping[str, str]) -> str:
    """What axes stores in place of the name, which may be a password in the wrong field."""
    return salted_hmac(__name__, credentials["username"], algorithm="sha256").hexdigest()


def refuse_if_locked(request: HttpRequest, name: str) -> None:
    if not AxesProxyHandler.is_allowed(request, {"username": name}):
        raise LockedOut


def count_failure(request: HttpRequest, name: str) -> bool:
    """Whether this one was one too many."""
    # Axes would store the form and the query, and so passwords and case numbers.
    bare = copy(request)
    bare.GET = bare.POST = QueryDict()
    user_login_failed.send(__name__, credentials={"username": name}, request=bare)
    return not AxesProxyHandler.is_allowed(request, {"username": name})


def unlock(user: User) -> None:
    reset(username=counted_as(None, {"username": user.username}))
