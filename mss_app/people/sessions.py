"""How long a login lasts."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from mss_app.accounts.models import Role, User

# A wall screen has no keyboard, and a viewer sees no case numbers.
VIEWER_SESSION = timedelta(days=30)


def limit_session(request: HttpRequest, user: User, **signal: Any) -> None:
    """A fixed end, so that a page that refreshes itself cannot keep a login alive."""
    length = timedelta(seconds=settings.SESSION_COOKIE_AGE)
    request.session.set_expiry(max(length, VIEWER_SESSION) if user.role == Role.VIEWER else length)


def no_store_middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """On a shared computer, Back after logging out must not bring up a page with case numbers."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    return middleware
