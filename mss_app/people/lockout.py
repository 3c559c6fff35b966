"""Failed logins, which django-axes counts by name and address."""

from axes.handlers.proxy import AxesProxyHandler
from axes.utils import reset
from django.contrib.auth.signals import user_login_failed
from django.http import HttpRequest

from mss_app.accounts.models import User


class LockedOut(Exception):
    """Too many failures, for this name at this address."""


def refuse_if_locked(request: HttpRequest, name: str) -> None:
    if not AxesProxyHandler.is_allowed(request, {"username": name}):
        raise LockedOut


def count_failure(request: HttpRequest, name: str) -> bool:
    """Whether this one was one too many."""
    user_login_failed.send(__name__, credentials={"username": name}, request=request)
    return not AxesProxyHandler.is_allowed(request, {"username": name})


def unlock(user: User) -> None:
    reset(username=user.username)
