"""Who calls, whether they may, and how often."""

import time
from typing import TYPE_CHECKING, Any

from django.core.cache import cache
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import exceptions
from rest_framework.authentication import BaseAuthentication, get_authorization_header
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from mss_app.accounts.models import Token
from mss_app.api import limits
from mss_app.people.logins import record_refused_token
from mss_app.people.tokens import authenticate

if TYPE_CHECKING:
    from rest_framework.views import APIView


class BearerToken(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, Token]:
        scheme, _space, secret = get_authorization_header(request).decode("latin-1").partition(" ")
        if scheme.lower() != "bearer":
            raise exceptions.NotAuthenticated(_("Send the header Authorization: Bearer TOKEN."))
        token = authenticate(secret.strip())
        if token is None:
            record_refused_token(request._request)
            raise exceptions.AuthenticationFailed(
                _("This token is unknown, expired or revoked."), "invalid_token"
            )
        return None, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerTokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = BearerToken
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class RequestsPerMinute(BaseThrottle):
    """One counter per token and minute; DRF's own throttles keep a list of every request."""

    def allow_request(self, request: Request, view: "APIView") -> bool:
        assert isinstance(request.auth, Token)
        key = f"api-requests/{request.auth.digest}/{int(time.time() // 60)}"
        cache.add(key, 0, timeout=120)
        return cache.incr(key) <= limits.REQUESTS_PER_MINUTE

    def wait(self) -> float:
        return 60 - time.time() % 60
