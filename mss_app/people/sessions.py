"""How long a login lasts."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse

from mss_app.accounts.access import PageRequest
from mss_app.accounts.models import Role, User

# A wall screen has no keyboard, and a viewer sees no case numbers.
VIEWER_SESSION = timedelta(days=30)
CLOCKS_DIFFER_BY = timedelta(minutes=5)


def is_wall_screen(user: User) -> bool:
    """A hospital account must log in again to find out whether it still has its groups."""
    return user.role == Role.VIEWER and user.is_local


def session_length(user: User) -> timedelta:
    usual = timedelta(seconds=settings.SESSION_COOKIE_AGE)
    return max(usual, VIEWER_SESSION) if is_wall_screen(user) else usual


def limit_session(request: HttpRequest, user: User, **signal: Any) -> None:
    """A fixed end, so that a page that refreshes itself cannot keep a login alive."""
    request.session.set_expiry(session_length(user))


def keep_wall_screen_on(request: PageRequest) -> datetime | None:
    """Renew a wall screen's login. Gives the end of any other, which is not renewed."""
    if not is_wall_screen(request.user):
        return request.session.get_expiry_date()
    if request.session.get_expiry_age() < (VIEWER_SESSION - timedelta(days=1)).total_seconds():
        request.session.set_expiry(VIEWER_SESSION)
    return None


def overlong_session_middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """End a session that began under a longer SESSION_HOURS, or under a viewer's role."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if isinstance(request.user, User):
            allowed = session_length(request.user) + CLOCKS_DIFFER_BY
            if request.session.get_expiry_age() > allowed.total_seconds():
                logout(request)
        return get_response(request)

    return middleware


def no_store_middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """On a shared computer, Back after logging out must not bring up a page with case numbers."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    return middleware
