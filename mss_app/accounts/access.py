"""Which roles may open a page. Logging in is required everywhere, by middleware."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django_htmx.middleware import HtmxDetails

from mss_app.accounts.actors import Actor
from mss_app.accounts.models import Role, User

View = Callable[..., HttpResponseBase]


class PageRequest(HttpRequest):
    """A request that `allow` has let through."""

    user: User
    actor: Actor
    htmx: HtmxDetails


def allow(*roles: Role) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(plain: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            request = cast(PageRequest, plain)
            if request.user.role not in roles:
                raise PermissionDenied
            request.actor = Actor.of_user(request.user)
            return view(request, *args, **kwargs)

        return guarded

    return decorate


managers_only = allow(Role.MANAGER)
any_role = allow(*Role)
